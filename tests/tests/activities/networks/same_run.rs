//! Watching a run, failing in it and restoring it change nothing.

use std::cell::Cell;
use std::ops::ControlFlow;

use oes_core::kernel::Ending;
use oes_core::prelude::*;

use super::generate::{MISTAKEN, RICH, RICH_MISTAKEN, RICH_SMALL, SMALL, USUAL};
use super::network::Network;
use super::rig::{Rig, set_up, until};
use super::{Check, assert_reached, failures_among, passes, same};

fn start(network: &Network) -> Result<Simulation<Rig>, String> {
    set_up(network).map_err(|error| error.to_string())
}

/// Without the last steps, which only an observed run adds.
fn text(ending: Result<Ending, Error>) -> Result<Ending, String> {
    ending.map_err(|error| error.to_string().split("\nthe steps before:").next().unwrap().to_owned())
}

fn same_state(one: &Simulation<Rig>, other: &Simulation<Rig>) -> Check {
    let counts =
        |simulation: &Simulation<Rig>| (simulation.now(), simulation.step_count(), simulation.event_count());
    same("the times and counts", counts(one), counts(other))?;
    same("the pending events", one.pending_events(), other.pending_events())?;
    same("the objects", one.object_states(), other.object_states())?;
    same("the statistics", one.statistics(), other.statistics())
}

fn restored(simulation: &Simulation<Rig>) -> Simulation<Rig> {
    Simulation::from_checkpoint(&simulation.to_checkpoint().unwrap()).unwrap()
}

#[test]
fn an_observed_run_gives_the_same_results_and_error() {
    let check = |network: &Network, _: &_| {
        let (mut plain, mut observed) = (start(network)?, start(network)?);
        let ending = observed.observe(until(network), |_, _| ControlFlow::Continue(()));
        same("the endings of `run` and `observe`", text(plain.run(until(network))), text(ending))?;
        same_state(&plain, &observed)
    };
    passes(failures_among(&[(USUAL, 100), (MISTAKEN, 150), (RICH, 60), (RICH_MISTAKEN, 40)], check));
}

#[test]
fn an_error_leaves_the_state_as_it_was_before_the_step() {
    let errors = Cell::new(0);
    passes(failures_among(&[(MISTAKEN, 150), (RICH_MISTAKEN, 40)], |network, _| {
        let (mut failed, mut before) = (start(network)?, start(network)?);
        let Err(error) = text(failed.run(until(network))) else { return Ok(()) };
        errors.set(errors.get() + 1);
        same(
            "the endings",
            text(before.run(until(network).or_steps(failed.step_count()))),
            Ok(Ending::Steps),
        )?;
        same_state(&failed, &before)?;
        same("the first error and the second", Err(error), text(failed.run(until(network))))?;
        same_state(&failed, &before)
    }));
    assert_reached("an error", errors.get(), 75);
}

#[test]
fn a_run_that_is_restored_after_every_step_equals_an_unbroken_one() {
    passes(failures_among(&[(SMALL, 16), (RICH_SMALL, 5)], |network, _| {
        let (mut unbroken, mut broken) = (start(network)?, start(network)?);
        loop {
            broken = restored(&broken);
            let [one, other] = [&mut unbroken, &mut broken].map(|simulation| {
                let mut taken = None;
                let ending = simulation.observe(until(network).or_steps(1), |step, _| {
                    taken = Some(step.clone());
                    ControlFlow::Continue(())
                });
                (text(ending), taken)
            });
            same("the steps", &one, &other)?;
            if one.0 != Ok(Ending::Steps) {
                return same_state(&unbroken, &broken);
            }
        }
    }));
}

#[test]
fn a_run_that_is_restored_at_a_random_step_equals_an_unbroken_one() {
    passes(failures_among(&[(USUAL, 200), (RICH, 80)], |network, _| {
        let (mut unbroken, mut first_part) = (start(network)?, start(network)?);
        let ending = text(unbroken.run(until(network)));
        let steps = network.salt.wrapping_mul(0x9e37_79b9) % (unbroken.step_count() + 1);
        same("the endings", text(first_part.run(until(network).or_steps(steps))), Ok(Ending::Steps))?;
        let mut second_part = restored(&first_part);
        same("the endings", ending, text(second_part.run(until(network))))?;
        same_state(&unbroken, &second_part)
    }));
}
