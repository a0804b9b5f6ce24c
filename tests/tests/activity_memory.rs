//! Activities and actors need no more memory as cases and tokens pass. This is a program of its own, with one test, as it counts
//! all of the program's allocations.

use std::alloc::System;
use std::ops::ControlFlow;

use oes_core::actor::library::{counter, discrete_clock, map, time_delay};
use oes_core::actor::{Builder, Wiring};
use oes_core::prelude::*;
use oes_examples::activities::medical_department::{DepartmentParams, MedicalDepartment};
use oes_examples::activities::production_line::ProductionLine;
use oes_examples::activities::service_desk::{DeskParams, ServiceDesk};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// The allocations and the growth in bytes during 200,000 steps, after 50,000.
fn usage<M: Model>(params: M::Params, logs: bool) -> (usize, isize) {
    let mut simulation = Simulation::<M>::new(params, 1).unwrap();
    simulation.run(Until::steps(50_000)).unwrap();
    let region = Region::new(ALLOCATOR);
    if logs {
        simulation.log_each(Until::steps(200_000), |_| ControlFlow::Continue(())).unwrap();
    } else {
        simulation.run(Until::steps(200_000)).unwrap();
    }
    let change = region.change();
    (
        change.allocations + change.reallocations,
        change.bytes_allocated as isize - change.bytes_deallocated as isize,
    )
}

/// Five tokens are under way in its delay.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(network)]
struct Chain;

impl Wiring for Chain {
    fn wire(net: &mut Builder<Self>, (): &()) -> Result<(), Error> {
        let ticks = net.add("clock", (), discrete_clock(1));
        let first = net.add("first", ticks, map(|()| (0_u64, 0.5)));
        let last = (1..10).fold(first, |wire, k| net.add(&format!("map{k}"), wire, map(|(n, x)| (n + 1, x))));
        let delayed = net.add("delay", last, time_delay(4.5));
        net.add("count", delayed, counter());
        Ok(())
    }
}

impl Setup for Chain {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.network().map(|()| Self)
    }
}

#[test]
fn memory_stays_flat_and_steps_do_not_allocate() {
    let busy =
        DeskParams { servers: 10, interarrival: Dist::exp_rate(8.0).unwrap(), ..DeskParams::default() };
    let patient = DeskParams { patience: Dist::exp_mean(1e6).ok(), waiting_room: Some(9), ..busy.clone() };
    let department = DepartmentParams { rooms: 4, ..DepartmentParams::default() };
    for (allocations, growth) in [
        usage::<ServiceDesk>(busy.clone(), false),
        usage::<ServiceDesk>(patient, false),
        usage::<MedicalDepartment>(department, false),
        usage::<ProductionLine>(Default::default(), false),
    ] {
        // A longer queue than any before still needs room. There are over 10,000 cases in each.
        assert!(allocations < 300 && growth < 60_000, "{allocations} allocations of {growth} bytes");
    }
    assert_eq!(usage::<Chain>((), false), (0, 0));
    let (_, growth) = usage::<ServiceDesk>(busy, true);
    assert!(growth < 60_000, "a log keeps {growth} bytes");
}
