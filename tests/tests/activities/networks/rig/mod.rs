//! The model that plays a network's script on the engine.

mod rules;
mod set_up;
mod work;

use std::ops::ControlFlow;

use oes_core::activity::{Case, Stock, Store, TaskRecord};
use oes_core::prelude::*;

use super::network::{Action, Beats, Class, Network};
use super::results::{Results, Row};
pub use set_up::set_up;
use work::{Chosen, Job, Tuned};

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(objects(Member, Lot), cases(Lot), events(Cue), activities(Job, Tuned, Chosen))]
pub struct Rig {
    network: Network,
    pools: Vec<(Pool<Member>, Vec<Id<Member>>)>,
    stocks: Vec<Supply>,
    zero: u32,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Supply {
    Stock(Stock),
    Store(Store<Lot>),
}

/// The data of a case, or an item, or both.
#[derive(Object, Clone, Serialize, Deserialize)]
pub struct Lot {
    #[oes(class)]
    class: Option<Class>,
    tag: u32,
}

#[derive(Object, Clone, Serialize, Deserialize)]
pub struct Member {
    pool: usize,
    position: usize,
}

#[derive(Event, Clone, Serialize, Deserialize)]
pub struct Cue {
    case: Option<Case>,
    /// If so, its branch does not come back once the case has closed.
    has_data: bool,
    depth: u32,
    action: Action,
}

impl Setup for Rig {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Err(Error::model("each network has its own set-up"))
    }
}

/// What lies past the clock's range becomes `Time::MAX`.
pub fn time(network: &Network, beats: Beats) -> Time {
    Time::from_ticks(beats.saturating_mul(network.beat).try_into().unwrap_or(i64::MAX))
}

pub fn until(network: &Network) -> Until {
    network.end.map_or(Until::empty(), |end| Until::time(time(network, end)))
}

fn beats(network: &Network, time: Time) -> Beats {
    let ticks = u64::try_from(time.ticks()).unwrap();
    assert!(ticks.is_multiple_of(network.beat), "{time} is between two beats");
    ticks / network.beat
}

/// Runs the network on the engine.
pub fn results(network: &Network) -> Results {
    let failed = |error: Error| vec![format!("{:?}", error.kind())];
    let mut simulation = match set_up(network) {
        Ok(simulation) => simulation,
        Err(error) => return Results { log: Vec::new(), figures: [].into(), end: 0, errors: failed(error) },
    };
    let (mut log, beats) = (Vec::new(), |time| beats(network, time));
    // The limit makes an endless instant a quick failure.
    let ending = simulation.log_each(until(network).or_steps(4000), |record| {
        let TaskRecord { case, activity: station, planned, started, ended, outcome, resources, .. } = record;
        let (planned, started, ended) = (beats(planned), started.map(beats), ended.map(beats));
        log.push(Row { case, station, planned, started, ended, outcome: outcome.to_string(), resources });
        ControlFlow::Continue(())
    });
    let statistics = simulation.statistics();
    let figures = statistics
        .iter()
        .filter(|(name, _)| !name.starts_with("unused"))
        .map(|(name, value)| (name.to_owned(), value))
        .collect();
    Results { log, figures, end: beats(simulation.now()), errors: ending.map_or_else(failed, |_| Vec::new()) }
}
