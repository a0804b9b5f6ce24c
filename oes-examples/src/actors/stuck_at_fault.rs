//! A signal that sticks at its last value once an error occurs: a state machine as an actor.
//!
//! ```text
//!  clock ──▶ ramp ──▶ fault ──▶ output
//!           errors ─────╯
//! ```
//!
//! After example 7.1 of *System Design, Modeling, and Simulation using Ptolemy II*.

use oes_core::actor::library::{StateMachine, discrete_clock, poisson_clock, ramp, tally};
use oes_core::actor::{Actor, Builder, Wire, Wiring};
use oes_core::prelude::*;

/// The parameters of [`StuckAtFault`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct FaultParams {
    /// The time between two values of the signal, which counts 0, 1, 2 and so on.
    #[oes(default = 1)]
    pub period: f64,
    /// The mean time until the error.
    #[oes(default = 10)]
    pub mean_time: f64,
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = FaultParams, network)]
pub struct StuckAtFault;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum Mode {
    Normal,
    Faulty,
}

type Inputs = (Wire<u64>, Wire<()>);

/// Copies its input until an error arrives. From then on it answers each input with the last one copied.
pub fn fault() -> Actor<Inputs, Wire<u64>> {
    use Mode::{Faulty, Normal};
    StateMachine::<_, u64, Inputs, Wire<u64>>::new(Normal, 0)
        .when(Normal, Faulty, |_, (_, error)| error.is_some(), |last, (input, _)| input.and(Some(*last)))
        .when(
            Normal,
            Normal,
            |_, (input, _)| input.is_some(),
            |last, (input, _)| input.inspect(|v| *last = *v),
        )
        .when(Faulty, Faulty, |_, (input, _)| input.is_some(), |last, _| Some(*last))
        .build()
        .with_ports(&["input", "error"], &["output"])
}

impl Wiring for StuckAtFault {
    fn wire(net: &mut Builder<Self>, params: &FaultParams) -> Result<(), Error> {
        let ticks = net.add("clock", (), discrete_clock(params.period));
        let signal = net.add("ramp", ticks, ramp(0, 1));
        let errors = net.add("errors", (), poisson_clock(params.mean_time, false));
        let output = net.add("fault", (signal, errors), fault());
        net.add("output", output, tally());
        Ok(())
    }
}

impl Setup for StuckAtFault {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.network()?;
        init.end_at(20)?;
        Ok(Self)
    }
}
