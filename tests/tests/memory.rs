//! Memory follows the live events and objects. This is a program of its own, with one test, as it counts
//! all of the program's allocations.

use std::alloc::System;
use std::ops::ControlFlow;

use oes_core::prelude::*;
use oes_examples::activities::service_desk::{DeskParams, ServiceDesk};
use oes_examples::events::{car_wash, hold, life, mm1::Mm1, workstation::Factory};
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

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(objects(Press), events(Stroke))]
struct Limited;

#[derive(Object, Clone, Serialize, Deserialize)]
struct Press;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Stroke(#[oes(limit(pending = 1), limit(instant = 1))] Id<Press>);

impl Rule<Limited> for Stroke {
    fn on(&self, _: &Context<Limited>) -> impl Effects<Limited> {
        Stroke(self.0).after(1)
    }
}

impl Setup for Limited {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let press = init.create(Press);
        init.schedule(Stroke(press).now());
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
fn memory_stays_flat() {
    let watchdog =
        allocations::<Guarded>(|run| run.run(Until::steps(1_000_000)).is_ok() && run.pending_count() == 2);
    assert!(growth(watchdog) < 10_000, "a watchdog that is set again and again: {watchdog:?}");

    let limited =
        allocations::<Limited>(|run| run.run(Until::steps(10_000)).is_ok() && run.pending_count() == 1);
    assert_eq!(limited.allocations + limited.reallocations, 0, "an event with limits: {limited:?}");

    assert_steady::<Mm1>(Default::default(), 100_000);
    assert_steady::<Factory>(Default::default(), 100_000);
    assert_steady::<car_wash::CarWash>(Default::default(), 50_000);
    assert_steady::<hold::Hold>(Default::default(), 100_000);
    assert_steady::<life::Life>(life::LifeParams { size: 32, pattern: life::Pattern::Random }, 100);
    // Memory follows the longest queue so far, which the waiting room bounds.
    assert_steady::<ServiceDesk>(DeskParams { waiting_room: Some(40), ..Default::default() }, 100_000);

    let traced = allocations::<Factory>(|run| {
        run.trace_each(Until::steps(20_000), |_| ControlFlow::Continue(())).is_ok()
    });
    assert!(growth(traced) < 10_000, "a streamed trace: {traced:?}");
}
