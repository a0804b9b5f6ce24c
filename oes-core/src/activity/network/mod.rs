//! Processing networks: items enter, pass through nodes that each have a buffer and servers, and exit.
//!
//! A model with `#[oes(processing_network)]` needs no types or rules of its own, only a set-up. Nodes are objects, an
//! entry is an exogenous event and processing is an activity, so they mix with anything else.
//!
//! ```
//! use oes_core::prelude::*;
//!
//! #[derive(Model, Clone, Serialize, Deserialize)]
//! #[oes(processing_network)]
//! struct Workshop;
//!
//! impl Setup for Workshop {
//!     fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
//!         let orders = init.entry_node("orders", Dist::constant(5.0)?);
//!         let (lathe, exit) = (init.processing_node("lathe", 1, Dist::constant(3.0)?), init.exit_node("shipped"));
//!         init.connect(orders, lathe);
//!         init.connect(lathe, exit);
//!         Ok(Self)
//!     }
//! }
//!
//! let mut simulation = Simulation::<Workshop>::new((), 1)?;
//! simulation.run(Until::time(100))?;
//! assert_eq!(simulation.statistics().get("time_in_system.mean"), Some(3.0));
//! # Ok::<(), Error>(())
//! ```

mod nodes;

use serde::{Deserialize, Serialize};

#[doc(inline)]
pub use super::declare::Server;
pub use nodes::{Arrivals, Destination, EntryNode, ExitNode, ProcessingNode, Source, check};

use super::Activity;
use super::declare::{ActivityRules, HasActivities, HasActivity, Narrator, Plan, Task, outline_change};
use crate::effect::{Account, Agenda, Effects, Left, Right};
use crate::model::outline::EventOutline;
use crate::model::{Context, Event, Exogenous, HasEvent, HasObject, Id, Recurrence, Rule};
use crate::state::{Value, World};
use crate::time::{IntoTime, Time};

/// A model with `#[oes(processing_network)]`.
#[diagnostic::on_unimplemented(
    message = "the model `{Self}` is not a processing network",
    note = "add `#[oes(processing_network)]` to it"
)]
pub trait Network:
    HasActivity<Processing>
    + HasEvent<Entry>
    + HasObject<EntryNode>
    + HasObject<ProcessingNode>
    + HasObject<ExitNode>
{
}

/// The event of an item's arrival at an entry node.
#[derive(Debug, Event, Clone, Serialize, Deserialize)]
#[oes(exogenous)]
pub struct Entry(Id<EntryNode>);

/// The activity of all processing nodes, each of which is one of its stations.
#[derive(Debug, Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Server))]
pub struct Processing {
    node: Id<ProcessingNode>,
    entered: Time,
}

/// Lets an item into the network at an entry node, from any rule.
pub fn enter<M: Network>(node: Id<EntryNode>, cx: &Context<'_, M>) -> impl Effects<M> + use<M> {
    let onward = forward(cx[node].routes.choose(cx), cx.now(), cx, &Processing::plan);
    (node.arrived().increment(), Passage::In, onward)
}

fn forward<M: Network, Before: 'static>(
    next: Destination,
    entered: Time,
    cx: &Context<'_, M>,
    plan: &dyn Fn(Processing) -> Plan<Processing, Before>,
) -> impl Effects<M> + use<M, Before> {
    match next {
        Destination::Processing(node) => {
            Left(plan(Processing { node, entered }).at_station(cx[node].station))
        }
        Destination::Exit(node) => {
            let time = cx.now() - entered;
            Right((node.departed().increment(), node.time_in_system().record(time), Passage::Out(time)))
        }
    }
}

impl<M: Network> Exogenous<M> for Entry {
    fn recurrence(&self, cx: &Context<'_, M>) -> Recurrence {
        match &cx[self.0].arrivals {
            Arrivals::Every(interarrival) => Recurrence::after(cx.sample(interarrival)),
            Arrivals::Varying(rate) => rate.next(cx),
            Arrivals::ByRules => Recurrence::never(),
        }
    }
}

impl<M: Network> Rule<M> for Entry {
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        enter(self.0, cx)
    }
}

impl<M: Network> ActivityRules<M> for Processing {
    fn duration(task: Task<'_, Self>, cx: &Context<'_, M>) -> impl IntoTime {
        cx.sample(&cx[task.node].duration)
    }

    fn on_end(task: Task<'_, Self>, cx: &Context<'_, M>) -> impl Effects<M> {
        forward(cx[task.node].routes.choose(cx), task.entered, cx, &|next| task.then(next))
    }

    fn on_abandon(_: Task<'_, Self>, _: &Context<'_, M>) -> impl Effects<M> {
        Passage::Lost
    }

    fn on_reject(_: Task<'_, Self>, _: &Context<'_, M>) -> impl Effects<M> {
        Passage::Lost
    }
}

/// Counts an item into or out of the network's totals.
#[derive(Clone, Copy)]
enum Passage {
    In,
    /// With its time in the system.
    Out(Time),
    Lost,
}

impl<M: HasActivities> Effects<M> for Passage {
    fn outline(outline: &mut EventOutline, _: bool) {
        outline_change(outline, "Network", "count");
    }

    fn describe(&self, world: &World<M>, account: &mut Account) {
        let (verb, arguments) = match *self {
            Self::In => ("enter", Vec::new()),
            Self::Out(time) => ("exit", vec![Value::Time(time)]),
            Self::Lost => ("lose", Vec::new()),
        };
        Narrator::new(world, account).change(format!("{}network", world.head.prefix), verb, arguments);
    }

    #[inline]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, _: &mut A) {
        let Some(flow) = &mut M::engine_mut(&mut world.parts).flow else { return };
        flow.work_in_progress.add(now, if matches!(self, Self::In) { 1.0 } else { -1.0 });
        match *self {
            Self::In => flow.arrived.count(1),
            Self::Lost => flow.lost.count(1),
            Self::Out(time) => {
                flow.departed.count(1);
                flow.time_in_system.observe(time.as_f64());
            }
        }
    }
}
