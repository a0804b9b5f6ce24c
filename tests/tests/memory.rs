//! Memory follows the live events and objects. This is a program of its own, with one test, as it counts
//! all of the program's allocations.

use std::alloc::System;
use std::ops::ControlFlow;

use oes_core::prelude::*;
use oes_examples::events::{mm1::Mm1, workstation::Factory};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, Stats, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(events(Kick, Watchdog))]
struct Guarded;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Kick;

#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(cancellable, coalescing, watched)]
struct Watchdog;

impl Rule<Guarded> for Kick {
    fn on(&self, _: &Context<Guarded>) -> impl Effects<Guarded> {
        (Watchdog.cancel(), Watchdog.after(1e9), Kick.after(1))
    }
}

impl Rule<Guarded> for Watchdog {
    fn on(&self, _: &Context<Guarded>) -> impl Effects<Guarded> {
        fail("the watchdog barked")
    }
}

impl Setup for Guarded {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.schedule(Kick.now());
        Ok(Self)
    }
}

/// What `work` allocates, after a first stretch in which buffers find their size.
fn allocations<M: Model<Params: Default>>(work: impl FnOnce(&mut Simulation<M>) -> bool) -> Stats {
    let mut simulation = Simulation::<M>::new(M::Params::default(), 1).unwrap();
    simulation.run(Until::steps(10_000)).unwrap();
    let region = Region::new(ALLOCATOR);
    assert!(work(&mut simulation));
    region.change()
}

fn growth(stats: Stats) -> usize {
    stats.bytes_allocated.saturating_sub(stats.bytes_deallocated)
}

#[test]
fn memory_stays_flat() {
    let watchdog =
        allocations::<Guarded>(|run| run.run(Until::steps(1_000_000)).is_ok() && run.pending_count() == 2);
    assert!(growth(watchdog) < 10_000, "a watchdog that is set again and again: {watchdog:?}");

    // A queue that reaches a new length may still grow.
    let queue = allocations::<Mm1>(|run| run.run(Until::steps(100_000)).is_ok());
    let parts = allocations::<Factory>(|run| run.run(Until::steps(100_000)).is_ok());
    for stats in [queue, parts] {
        assert!(stats.allocations + stats.reallocations < 20, "events allocate: {stats:?}");
    }

    let traced = allocations::<Factory>(|run| {
        run.trace_each(Until::steps(20_000), |_| ControlFlow::Continue(())).is_ok()
    });
    assert!(growth(traced) < 10_000, "a streamed trace: {traced:?}");
}
