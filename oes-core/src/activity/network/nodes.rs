//! The nodes of a network, and how a set-up makes and connects them.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{Entry, Network, Processing, Server};
use crate::activity::{ArrivalRate, Pool, PoolSetup, Station, StationSetup};
use crate::model::{Context, Error, HasObject, Id, Init, Model, Object, weighted_position};
use crate::random::Dist;
use crate::stats::{Counter, Tally};

/// When items arrive at an entry node. A [`Dist`] and an [`ArrivalRate`] convert into it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Arrivals {
    /// With these times between them.
    Every(Dist),
    /// At a rate that varies with time.
    Varying(ArrivalRate),
    /// Only when a rule returns [`enter`](super::enter).
    ByRules,
}

impl From<Dist> for Arrivals {
    fn from(interarrival: Dist) -> Self {
        Self::Every(interarrival)
    }
}

impl From<ArrivalRate> for Arrivals {
    fn from(rate: ArrivalRate) -> Self {
        Self::Varying(rate)
    }
}

/// A node where items come in. It reports `arrived`.
#[derive(Debug, Object, Clone, Serialize, Deserialize)]
pub struct EntryNode {
    pub(crate) arrivals: Arrivals,
    pub(crate) routes: Routes,
    pub(crate) arrived: Counter,
}

/// A node where items wait for a server and are processed. It has the statistics of an activity, and its
/// pool is named as `lathe.servers`.
#[derive(Debug, Object, Clone, Serialize, Deserialize)]
pub struct ProcessingNode {
    pub(crate) station: Station<Processing>,
    servers: Pool<Server>,
    pub(crate) duration: Dist,
    pub(crate) routes: Routes,
}

/// A node where items leave. It reports `departed` and `time_in_system`.
#[derive(Debug, Object, Clone, Serialize, Deserialize)]
pub struct ExitNode {
    pub(crate) departed: Counter,
    pub(crate) time_in_system: Tally,
}

macro_rules! node_choice {
    ($(#[$doc:meta])* $Name:ident { $($variant:ident($Node:ident)),* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $Name {
            $(#[doc = concat!("An [`", stringify!($Node), "`].")] $variant(Id<$Node>)),*
        }

        $(impl From<Id<$Node>> for $Name {
            fn from(node: Id<$Node>) -> Self {
                Self::$variant(node)
            }
        })*
    };
}

node_choice! {
    /// A node that items come from. The ids of such nodes convert into it.
    Source { Entry(EntryNode), Processing(ProcessingNode) }
}

node_choice! {
    /// A node that items go to. The ids of such nodes convert into it.
    Destination { Processing(ProcessingNode), Exit(ExitNode) }
}

/// The next nodes, with their weights.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Routes(Vec<(Destination, f64)>);

impl Routes {
    pub(crate) fn choose<M: Model>(&self, cx: &Context<'_, M>) -> Destination {
        let share = if self.0.len() > 1 { cx.rng().random() } else { 0.0 };
        self.0[weighted_position(&|| self.0.iter().map(|(_, weight)| *weight), share).unwrap_or(0)].0
    }

    fn total(&self) -> f64 {
        self.0.iter().map(|(_, weight)| weight).sum()
    }

    fn check(&self, node: &str) -> Result<(), Error> {
        if self.0.is_empty() {
            return Err(Error::model(format!("items have nowhere to go from the node `{node}`"))
                .with_help("`init.connect` it to a processing node or an exit node"));
        }
        if self.0.iter().any(|(_, weight)| *weight < 0.0) || !(self.total() > 0.0 && self.total().is_finite())
        {
            let message =
                format!("the routes from `{node}` need finite weights, zero or more, and not all zero");
            return Err(Error::input(message));
        }
        Ok(())
    }
}

impl<M: Network> Init<M> {
    /// Creates a node where items arrive.
    pub fn entry_node(&mut self, name: &str, arrivals: impl Into<Arrivals>) -> Id<EntryNode> {
        let node =
            EntryNode { arrivals: arrivals.into(), routes: Routes::default(), arrived: Counter::default() };
        let node = self.create_named(name, node);
        self.start(Entry(node));
        node
    }

    /// Creates a node with its own servers and a buffer without limit.
    pub fn processing_node(&mut self, name: &str, servers: u32, duration: Dist) -> Id<ProcessingNode> {
        let servers = self.pool(format!("{name}.servers"), servers).id();
        let station = self.station(name).uses(Processing::SERVER, servers).id();
        self.create_named(name, ProcessingNode { station, servers, duration, routes: Routes::default() })
    }

    /// The settings of a node's buffer, such as its size and whether it blocks.
    pub fn buffer(&mut self, node: Id<ProcessingNode>) -> StationSetup<'_, Processing> {
        let station = self[node].station;
        StationSetup::new(M::engine_mut(&mut self.parts), station.index)
    }

    /// The settings of a node's servers, such as their shifts and failures.
    pub fn servers(&mut self, node: Id<ProcessingNode>) -> PoolSetup<'_, Server> {
        let pool = self[node].servers;
        PoolSetup::new(M::engine_mut(&mut self.parts), pool)
    }

    /// Creates a node where items leave.
    pub fn exit_node(&mut self, name: &str) -> Id<ExitNode> {
        self.create_named(name, ExitNode { departed: Counter::default(), time_in_system: Tally::default() })
    }

    /// Sends items from one node to another, with the weight 1.
    pub fn connect(&mut self, from: impl Into<Source>, to: impl Into<Destination>) {
        self.connect_weighted(from, to, 1.0);
    }

    /// Adds a route. An item takes one of its node's routes at random, in proportion to their weights.
    pub fn connect_weighted(&mut self, from: impl Into<Source>, to: impl Into<Destination>, weight: f64) {
        let routes = match from.into() {
            Source::Entry(node) => &mut self[node].routes,
            Source::Processing(node) => &mut self[node].routes,
        };
        routes.0.push((to.into(), weight));
    }
}

fn check_routes<M: HasObject<T>, T: Object>(init: &Init<M>, routes: fn(&T) -> &Routes) -> Result<(), Error> {
    let store = M::store(&init.parts);
    let name = |id| store.register.name(&init.head.prefix, Id::raw(id));
    store.iter().try_for_each(|(id, node)| routes(node).check(&name(id)))
}

/// Ends the set-up of a network.
#[doc(hidden)]
pub fn check<M: Network>(init: &mut Init<M>) -> Result<(), Error> {
    M::engine_mut(&mut init.parts).flow = Some(Default::default());
    if <M as HasObject<ProcessingNode>>::store(&init.parts).iter().len() == 0 {
        return Err(Error::input("the network has no processing node"));
    }
    check_routes(init, |node: &EntryNode| &node.routes)?;
    check_routes(init, |node: &ProcessingNode| &node.routes)
}
