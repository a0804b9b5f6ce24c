//! A stored checkpoint with activities stays readable.

use oes_core::prelude::*;

use crate::lab::*;

const FIXTURES: [&str; 2] = [
    concat!(env!("CARGO_MANIFEST_DIR"), "/tests/activities/fixtures/version-1.checkpoint"),
    concat!(env!("CARGO_MANIFEST_DIR"), "/tests/activities/fixtures/version-2.checkpoint"),
];

/// A run in which tasks wait, run and are blocked, units have failed, and joins are open.
fn at_the_checkpoint() -> Simulation<Lab> {
    let arrivals: Vec<_> =
        (0..12).map(|time| (time, Arrival { priority: -(time as i32 % 2), ..at_node(0) })).collect();
    let mut simulation = lab(&arrivals, |init| {
        let time = |units| Dist::constant(units).unwrap();
        let staff = init.individuals("staff", vec![Unit { speed: 1.0 }; 3]).failures(time(5.0), time(1.0));
        let staff = staff.off_duty(OffDuty::Interrupt).id();
        let ovens = init.pool("ovens", 1).shifts(shifts(&[(0, 1), (9, 2)])).shift_cycle(Time::from(12)).id();
        vec![
            Node::of(station(init, "split", staff).patience(time(9.0))).then(&[1, 2]),
            Node::of(station(init, "quick", staff).preemption(Preemption::Resume)).then(&[3]),
            Node::of(station(init, "slow", ovens).blocking_room(1)).taking(4).then(&[3]),
            Node::of(station(init, "join", ovens).join(2)),
        ]
    });
    simulation.run(Until::time(8)).unwrap();
    simulation
}

#[test]
fn a_checkpoint_of_each_version_runs_on() {
    for fixture in FIXTURES {
        let (mut restored, mut unbroken) =
            (Simulation::<Lab>::restore(fixture).unwrap(), at_the_checkpoint());
        let names = ["join.joining", "staff.blocked", "staff.overtime", "split.waiting", "slow.in_progress"];
        assert!(figures(&restored, names).iter().all(|figure| *figure > 0.0), "{}", restored.statistics());
        assert_eq!(restored.trace(Until::time(40)).unwrap(), unbroken.trace(Until::time(40)).unwrap());
        assert_eq!(restored.statistics(), unbroken.statistics());
    }
}

#[test]
#[ignore = "writes into the source tree"]
fn write_the_fixtures_that_are_missing() {
    let [.., latest] = FIXTURES;
    if !std::path::Path::new(latest).exists() {
        at_the_checkpoint().save(latest).unwrap();
    }
}
