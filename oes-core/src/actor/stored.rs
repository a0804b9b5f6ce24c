//! A network in a checkpoint. Code cannot be stored, so the wiring runs again when it is read.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::Wiring;
use super::builder::build;
use super::firing::Timer;
use super::plan::{Node, Plan};
use super::reaction::Role;
use super::state::{Actors, Gauge, Memory, Network};
use super::token::Packet;
use crate::model::Model;
use crate::state::Set;
use crate::time::Time;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    last: Option<(Time, u64)>,
    actors: Vec<StoredActor>,
}

/// Its state and tokens are each a CBOR document.
#[derive(Serialize, Deserialize)]
struct StoredActor {
    path: String,
    kind: String,
    state: Vec<u8>,
    firings: u64,
    timers_set: u64,
    /// The number, microstep and token of each.
    timers: Vec<(u64, u64, Vec<u8>)>,
    due: Set<(u64, u64)>,
    gauge: Option<Gauge>,
    log: Vec<(Time, u64, Vec<u8>)>,
}

impl StoredActor {
    fn new(node: &Node, memory: &Memory, due: Set<(u64, u64)>) -> Result<Self, String> {
        let timers =
            memory.timers.iter().map(|(number, timer)| Ok((*number, timer.microstep, timer.token.encode()?)));
        let log = memory.log.iter().map(|(time, microstep, token)| Ok((*time, *microstep, token.encode()?)));
        Ok(Self {
            path: node.path.clone(),
            kind: node.behaviour.kind.to_owned(),
            state: memory.state.encode()?,
            firings: memory.firings,
            timers_set: memory.timers_set,
            timers: timers.collect::<Result<_, String>>()?,
            due,
            gauge: memory.gauge.clone(),
            log: log.collect::<Result<_, String>>()?,
        })
    }

    fn memory(&self, node: &Node) -> Result<Memory, String> {
        let behaviour = &node.behaviour;
        if (node.path.as_str(), behaviour.kind) != (&self.path, &self.kind) {
            return Err(format!("the wiring now has the {} `{}` in its place", behaviour.kind, node.path));
        }
        let timers = self.timers.iter().map(|(number, microstep, token)| {
            Ok((*number, Timer { microstep: *microstep, token: (behaviour.decode_timer)(token)? }))
        });
        let decode = if let Role::Record(decode) = behaviour.role { decode } else { Packet::decode::<()> };
        let log = self.log.iter().map(|(time, microstep, token)| Ok((*time, *microstep, decode(token)?)));
        Ok(Memory {
            state: (behaviour.decode_state)(&self.state)?,
            firings: self.firings,
            timers_set: self.timers_set,
            timers: timers.collect::<Result<_, String>>()?,
            gauge: self.gauge.clone(),
            log: log.collect::<Result<_, String>>()?,
        })
    }
}

impl Stored {
    fn new(actors: &Actors) -> Result<Self, String> {
        let stored =
            actors.plan.nodes.iter().zip(&actors.memories).enumerate().map(|(actor, (node, memory))| {
                StoredActor::new(node, memory, actors.due.get(&actor).cloned().unwrap_or_default())
                    .map_err(|why| format!("the actor `{}` cannot be stored: {why}", node.path))
            });
        Ok(Self { version: VERSION, last: actors.last, actors: stored.collect::<Result<_, _>>()? })
    }

    fn restore(self, plan: Plan) -> Result<Actors, String> {
        if self.version != VERSION {
            return Err(format!("the network is stored in version {}, and this is {VERSION}", self.version));
        }
        if self.actors.len() != plan.nodes.len() {
            let (then, now) = (self.actors.len(), plan.nodes.len());
            return Err(format!("the stored network has {then} actors, and the wiring now has {now}"));
        }
        let memories = self.actors.iter().zip(&plan.nodes).map(|(stored, node)| {
            stored
                .memory(node)
                .map_err(|why| format!("the actor `{}` cannot be restored: {why}", stored.path))
        });
        let memories = memories.collect::<Result<_, _>>()?;
        let due =
            self.actors.into_iter().map(|actor| actor.due).enumerate().filter(|(_, due)| !due.is_empty());
        Ok(Actors {
            plan: Arc::new(plan),
            memories,
            due: due.collect(),
            last: self.last,
            ..Actors::default()
        })
    }
}

impl<M: Model> Serialize for Network<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let params = self.params.as_ref().ok_or_else(|| ser::Error::custom("the network is not built"))?;
        (params, Stored::new(&self.actors).map_err(ser::Error::custom)?).serialize(serializer)
    }
}

impl<'de, M: Wiring> Deserialize<'de> for Network<M> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (params, stored) = <(M::Params, Stored)>::deserialize(deserializer)?;
        let (plan, _) = build::<M>(&params).map_err(de::Error::custom)?;
        Ok(Self { params: Some(params), actors: stored.restore(plan).map_err(de::Error::custom)? })
    }
}
