//! The gaps between the events of a Poisson process: actors fire in the order of their dependencies.
//!
//! ```text
//!  clock ──▶ time ──┬─────────────▶ sampler ──▶ + difference ──▶ interarrival
//!                   ╰─▶ previous ──┬───╯        −
//!                                  ╰────────────╯
//! ```
//!
//! Without the sampler, the first event, which has no previous one, would count as a gap of zero. After
//! example 7.3 of *System Design, Modeling, and Simulation using Ptolemy II*; `time_gap` does the same alone.

use oes_core::actor::library::{add_subtract, current_time, poisson_clock, previous, sampler, tally_with};
use oes_core::actor::{Builder, Wiring};
use oes_core::prelude::*;

/// The parameters of [`Interarrival`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct InterarrivalParams {
    /// The mean time between two events.
    #[oes(default = 1)]
    pub mean_time: f64,
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = InterarrivalParams, network)]
pub struct Interarrival;

impl Wiring for Interarrival {
    fn wire(net: &mut Builder<Self>, params: &InterarrivalParams) -> Result<(), Error> {
        let ticks = net.add("clock", (), poisson_clock(params.mean_time, true));
        let now = net.add("time", ticks, current_time());
        let before = net.add("previous", now, previous(None));
        let later = net.add("sampler", (now, before), sampler());
        let gaps = net.add("difference", (vec![later], vec![before]), add_subtract());
        net.add("interarrival", gaps, tally_with(Tally::default().with_percentiles(&[50.0])?));
        Ok(())
    }
}

impl Setup for Interarrival {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.network()?;
        init.end_at(10_000)?;
        Ok(Self)
    }
}
