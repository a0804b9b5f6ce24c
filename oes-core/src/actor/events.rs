//! The two kernel events of a network, and its changes.

use serde::{Deserialize, Serialize, Serializer};

use super::firing::Timer;
use super::stamp::Stamp;
use super::state::Actors;
use super::token::Packet;
use super::{HasNetwork, Wiring, bridge};
use crate::effect::{Account, ChangeRecord, Each, Effects, Operation, Settlement};
use crate::model::outline::EventOutline;
use crate::model::{Context, Event, RawId, Rule};
use crate::state::{Names, Value, World};

/// An actor's position in the plan. Traces show its path.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(transparent)]
pub(super) struct ActorId(usize);

impl Serialize for ActorId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawId(self.0 as u64).serialize_as::<Self, S>(serializer)
    }
}

/// The time of an actor's timer has come.
#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(cancellable)]
#[doc(hidden)]
pub struct Wake {
    actor: ActorId,
    timer: u64,
}

impl Wake {
    pub(super) fn new(actor: usize, timer: u64) -> Self {
        Self { actor: ActorId(actor), timer }
    }
}

/// The actors of the next stamp fire. It is late, so that the stamp has all tokens of the model's events.
#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(coalescing, priority = 1_000_000)]
#[doc(hidden)]
pub struct React;

impl<M: Wiring> Rule<M> for Wake {
    fn on(&self, _: &Context<'_, M>) -> impl Effects<M> {
        (Update::Due(self.actor.0, self.timer), React.now())
    }
}

impl<M: Wiring> Rule<M> for React {
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        let actors = cx.actors();
        actors.evaluate(cx.now()).unwrap_or_else(|error| error.raise()).map(|stamp| {
            let (mut cancels, mut wakes) = (Each::new(), Each::new());
            stamp.cancelled(actors, &mut |wake| cancels.push(wake.cancel()));
            stamp.wakes(actors, &mut |time, wake| wakes.push(wake.at(time)));
            let again = stamp.leaves_due(actors).then(|| React.now());
            let outlets = bridge::outlet_effects(&stamp, cx);
            (Update::Stamp(stamp), cancels, wakes, again, outlets)
        })
    }
}

/// A change to the network. None can fail or conflict: a step has at most one `React` for a network, and
/// the others only add timers that are due.
pub(super) enum Update {
    /// The actor's timer with this number is due.
    Due(usize, u64),
    /// A token enters at an inlet.
    Feed(usize, Packet),
    Stamp(Stamp),
}

impl Update {
    fn describe_in(&self, actors: &Actors, names: &dyn Names, changes: &mut Vec<ChangeRecord>) {
        let (actor, verb, argument) = match self {
            Self::Due(actor, timer) => (*actor, "wake", Value::Integer((*timer).into())),
            Self::Feed(actor, token) => (*actor, "feed", token.show(names)),
            Self::Stamp(stamp) => return stamp.describe(actors, names, changes),
        };
        let object = Some(actors.name(actor, names));
        changes.push(ChangeRecord::new(names, object, None, Operation::Other(verb), vec![argument]));
    }

    fn apply_to(&mut self, actors: &mut Actors) {
        match self {
            Self::Due(actor, timer) => actors.mark_due(*actor, *timer),
            Self::Feed(actor, token) => {
                let timer = actors.memories[*actor].set_timer(Timer { microstep: 0, token: token.clone() });
                actors.mark_due(*actor, timer);
            }
            Self::Stamp(stamp) => stamp.apply(actors),
        }
    }
}

impl<M: HasNetwork> Effects<M> for Update {
    fn outline(_: &mut EventOutline, _: bool) {}

    fn describe(&self, world: &World<M>, account: &mut Account) {
        self.describe_in(&M::network(&world.parts).actors, world, &mut account.outcome.changes);
    }

    // No invariant can see the network, so it changes only once the step is sure to succeed.
    fn settle(&mut self, world: &mut World<M>, _: &mut Settlement) {
        self.apply_to(&mut M::network_mut(&mut world.parts).actors);
    }
}
