//! The structure of networks as data.

use serde::Serialize;

use super::plan::Plan;
use super::ports::Port;
use super::state::Network;
use crate::kernel::{AnySimulation, Simulation};
use crate::model::Model;
use crate::sorting::Arrange;
use crate::state::{Map, short_type_name};

/// The actors and wires of one network.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NetworkOutline {
    /// The path of the component instance; empty in the model being run.
    pub instance: String,
    /// The actors, by path.
    pub actors: Vec<ActorOutline>,
    /// A wire for each connected input channel.
    pub wires: Vec<WireOutline>,
}

/// An actor.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ActorOutline {
    /// The names of its composites and its own, with dots between them.
    pub path: String,
    /// What it is, such as `Server`.
    pub kind: String,
    /// The most actors on a path to it from a source or a delay, both of which have level 0.
    pub level: u32,
    /// Its priority within its level.
    pub priority: i32,
    /// Its input channels, as `trigger` or `plus[0]`.
    pub inputs: Vec<String>,
    /// Its output channels.
    pub outputs: Vec<String>,
}

/// A connection from an output channel to an input channel.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WireOutline {
    /// The position of the sender among the actors.
    pub from: usize,
    /// The sender's channel.
    pub output: String,
    /// The position of the receiver.
    pub to: usize,
    /// The receiver's channel.
    pub input: String,
    /// The type of the tokens.
    pub token: String,
}

impl NetworkOutline {
    fn new(prefix: &str, plan: &Plan) -> Self {
        let labels = |ports: &[Port]| ports.iter().flat_map(Port::labelled).map(|(label, _)| label).collect();
        let actors = plan.nodes.iter().map(|node| ActorOutline {
            path: node.path.clone(),
            kind: node.behaviour.kind.to_owned(),
            level: node.tasks.first().map_or(0, |task| plan.tasks[*task].level),
            priority: node.behaviour.priority,
            inputs: labels(&node.inputs),
            outputs: labels(&node.outputs),
        });
        let mut sources = Map::new();
        for (from, node) in plan.nodes.iter().enumerate() {
            sources.extend(
                node.outputs.iter().flat_map(Port::labelled).map(|(label, wire)| (wire, (from, label))),
            );
        }
        let mut wires = Vec::new();
        for (to, node) in plan.nodes.iter().enumerate() {
            for port in &node.inputs {
                wires.extend(port.labelled().filter_map(|(input, wire)| {
                    let (from, output) = sources.get(&wire)?.clone();
                    Some(WireOutline { from, output, to, input, token: short_type_name(port.token) })
                }));
            }
        }
        Self {
            instance: prefix.strip_suffix('.').unwrap_or_default().to_owned(),
            actors: actors.collect(),
            wires,
        }
    }
}

impl<M: Model> Simulation<M> {
    /// The networks of the model and of its component instances, by instance.
    pub fn networks(&self) -> Vec<NetworkOutline> {
        self.any.networks()
    }
}

impl AnySimulation {
    pub(crate) fn networks(&self) -> Vec<NetworkOutline> {
        let mut networks = Vec::new();
        self.machine.world().walk(&mut |world| {
            let network = world.part::<Network>();
            networks.extend(network.map(|network| NetworkOutline::new(world.prefix(), &network.actors.plan)));
        });
        networks.arrange_by(|a, b| a.instance.cmp(&b.instance));
        networks
    }
}
