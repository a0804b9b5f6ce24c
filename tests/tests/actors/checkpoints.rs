//! A network that is stored and read back continues as the original does.

use oes_core::actor::library::*;
use oes_core::actor::{Actor, Wire};
use oes_core::prelude::*;
use oes_examples::actors::car_wash::CarWashActors;
use oes_examples::actors::storage_network::{StorageNetwork, StorageParams};
use oes_examples::actors::stuck_at_fault::StuckAtFault;
use oes_examples::actors::wireless::Wireless;
use proptest::prelude::*;

use crate::bench::*;
use crate::hosting::{Bakery, Office};
use crate::order::{config, in_order, network, signals, specs};

fn restored<M: Model>(simulation: &Simulation<M>) -> Simulation<M> {
    Simulation::from_checkpoint(&simulation.to_checkpoint().unwrap()).unwrap()
}

/// Stores and reads back a copy before each step.
fn assert_continues<M: Model>(mut original: Simulation<M>) {
    let mut copy = original.clone();
    for _ in 0..40 {
        copy = restored(&copy);
        let step = || Trace::new(Until::steps(1)).with_state().with_pending();
        assert_eq!(copy.trace(step()), original.trace(step()));
    }
    assert_eq!(copy.statistics(), original.statistics());
    assert!(original.step_count() > 10);
}

#[test]
fn models_survive_a_checkpoint_at_every_step() {
    fn check<M: Model<Params: Default>>() {
        assert_continues(Simulation::<M>::new(Default::default(), 3).unwrap());
    }
    check::<StorageNetwork>();
    check::<StuckAtFault>();
    check::<Wireless>();
    check::<CarWashActors>();
    check::<Office>();
    check::<Bakery>();
}

#[test]
fn a_held_token_without_content_and_unfinished_work_survive() {
    let simulation = build(|net| {
        let clock = net.add("clock", (), discrete_clock(1));
        let held = [
            net.add("previous", clock, previous(None)),
            net.add("register", (clock, clock), register(None)),
            net.add("threaded", clock, threaded(2.5, |()| ())),
        ];
        let all = net.add("merge", held.to_vec(), merge());
        net.add("out", all, recorder());
    });
    assert_continues(simulation.unwrap());
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_random_network_survives_a_checkpoint(specs in specs(), steps in 0..40u64) {
        let mut original = network(&specs, &in_order(), &in_order(), Ties::Simultaneous);
        original.run(Until::time(6).or_steps(steps)).unwrap();
        let mut copy = restored(&original);
        prop_assert_eq!(copy.run(Until::time(6)), original.run(Until::time(6)));
        prop_assert_eq!(signals(&copy), signals(&original));
    }
}

#[test]
fn a_checkpoint_of_another_wiring_is_refused() {
    let stored = run(0, |net| _ = net.add("a", Wire::SILENT, previous(Some(1u8)))).to_checkpoint().unwrap();
    type Wiring = fn(&mut Net);
    let others: [(&str, Wiring); 3] = [
        ("has 1 actors, and the wiring now has 0", |_| {}),
        ("now has the Previous `b`", |net| _ = net.add("b", Wire::SILENT, previous(Some(1u8)))),
        ("`a` cannot be restored", |net| _ = net.add("a", Wire::SILENT, previous(Some(true)))),
    ];
    for (why, other) in others {
        build(other).unwrap();
        let error = Simulation::<Bench>::from_checkpoint(&stored).unwrap_err().to_string();
        assert!(error.contains(why), "{error}");
    }
}

#[test]
fn a_state_of_some_nothing_is_stored() {
    let simulation = run(0, |net| {
        let tick = ticks(net, "tick", &[0]);
        net.add("a", tick, Actor::<Wire<()>, ()>::new("Latch", None, |last, tick, _| *last = tick));
    });
    assert_eq!(restored(&simulation).to_checkpoint(), simulation.to_checkpoint());
}

const FIXTURES: [&str; 2] = [
    concat!(env!("CARGO_MANIFEST_DIR"), "/tests/actors/version-1.checkpoint"),
    concat!(env!("CARGO_MANIFEST_DIR"), "/tests/actors/version-2.checkpoint"),
];

/// One letter has been served, one is in service, and one is due.
fn at_the_checkpoint() -> Simulation<Bench> {
    let mut fresh = build(|net| {
        let letters = source(net, "letters", &[(0, 'a'), (1, 'b'), (1, 'c')]);
        let (served, size) = net.add("server", letters, server(1));
        net.add("served", served, recorder());
        net.add("size", size, level(0));
        net.add("sizes", size, tally());
    })
    .unwrap();
    fresh.run(Until::steps(5)).unwrap();
    fresh
}

#[test]
#[ignore = "writes into the source tree"]
fn write_the_fixtures_that_are_missing() {
    let [.., latest] = FIXTURES;
    if !std::path::Path::new(latest).exists() {
        at_the_checkpoint().save(latest).unwrap();
    }
}

#[test]
fn each_version_of_a_stored_network_is_read() {
    let fresh = at_the_checkpoint();
    for fixture in FIXTURES {
        let mut stored = Simulation::<Bench>::restore(fixture).unwrap();
        assert_eq!(stored.object_states(), fresh.object_states());
        stored.run(Until::time(4)).unwrap();
        assert_eq!(signal(&stored, "served"), [(1.0, 0, 'a'), (2.0, 0, 'b'), (3.0, 0, 'c')]);
        assert_eq!(
            ["size.mean", "sizes.count"].map(|name| stored.statistics().get(name)),
            [Some(1.0), Some(5.0)]
        );
    }
}

#[test]
fn parameters_cannot_change_under_a_wired_network() {
    let mut simulation = Simulation::<StorageNetwork>::new(StorageParams::default(), 1).unwrap();
    let slower = StorageParams { cpu: Dist::constant(1.0).unwrap(), ..Default::default() };
    assert!(simulation.set_params(slower).unwrap_err().to_string().contains("cannot change during a run"));
}
