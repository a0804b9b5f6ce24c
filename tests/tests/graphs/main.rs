//! Event graphs: components, their example models, and the tie check.

mod activities;
mod car_wash_days;
mod components;
mod lab;
mod rts;
mod tie_check;

use oes_core::input::Scenario;
use oes_core::prelude::*;

/// Parameters as `--set` gives them.
fn params<P: Params>(values: &[(&str, &str)]) -> P {
    let mut scenario = Scenario::new();
    for (name, value) in values {
        scenario.set(name, value);
    }
    scenario.params().unwrap()
}

fn start<M: Model>(values: &[(&str, &str)]) -> Simulation<M> {
    Simulation::new(params(values), 1).unwrap()
}

fn figures<M: Model>(mut simulation: Simulation<M>, until: Until) -> impl Fn(&str) -> f64 {
    simulation.run(until).unwrap();
    let statistics = simulation.statistics();
    move |name| statistics.get(name).unwrap_or_else(|| panic!("no `{name}` among\n{statistics}"))
}
