//! A run in its steady state allocates nothing for an event, so its memory does not grow with its length.
//!
//! The counting allocator sees all threads, so this binary has one test.

use std::alloc::System;

use oes_core::prelude::*;
use oes_examples::events::{car_wash, hold, life, mm1, workstation};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// Runs for `steps`, then on to ten times that length.
fn assert_steady<M: Model>(params: M::Params, steps: u64) {
    let whole = Region::new(ALLOCATOR);
    let held = || whole.change().bytes_allocated - whole.change().bytes_deallocated;
    let mut simulation = Simulation::<M>::new(params, 1).unwrap();
    simulation.run(Until::steps(steps)).unwrap();
    let (held_early, events_early) = (held(), simulation.event_count());

    let rest = Region::new(ALLOCATOR);
    simulation.run(Until::steps(9 * steps)).unwrap();
    let (allocations, held_late) = (rest.change().allocations + rest.change().reallocations, held());
    let events = simulation.event_count() - events_early;

    // A queue that sets a new record, or a bucket of the event list in its first use, may still grow.
    assert!(events >= 9 * steps, "{} ran dry", M::NAME);
    assert!(allocations as u64 * 2000 < events, "{}: {allocations} allocations for {events} events", M::NAME);
    assert!(
        held_late < held_early + held_early / 4 + 4096,
        "{}: {held_early} bytes, then {held_late}",
        M::NAME
    );
}

#[test]
fn steady_runs_do_not_allocate() {
    assert_steady::<mm1::Mm1>(Default::default(), 100_000);
    assert_steady::<workstation::Factory>(Default::default(), 100_000);
    assert_steady::<car_wash::CarWash>(Default::default(), 50_000);
    assert_steady::<hold::Hold>(Default::default(), 100_000);
    assert_steady::<life::Life>(life::LifeParams { size: 32, pattern: life::Pattern::Random }, 100);
}
