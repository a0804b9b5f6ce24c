//! Random networks, with loops, give one result however they are declared and however ties are broken.

use oes_core::actor::Wire;
use oes_core::actor::library::*;
use oes_core::prelude::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::bench::*;

const SIZE: usize = 10;

/// An actor: its kind, a small number, and the positions of two actors to read.
pub type Spec = (u8, u32, usize, usize);

pub fn specs() -> impl Strategy<Value = Vec<Spec>> {
    prop::collection::vec((0..12u8, 1..4u32, 0..SIZE, 0..SIZE), SIZE)
}

/// A port that delays reads any actor, and other ports only earlier ones, so every loop has a delay. Those
/// that can delay by a microstep alone read earlier ones too, so no loop chatters.
fn add(net: &mut Net, position: usize, (kind, number, a, b): Spec, wires: &[Wire<i64>]) -> Wire<i64> {
    let name = &format!("actor{position}");
    if position < 2 {
        return net.add(name, (), pattern_clock(number, [(0, a as i64), (0, b as i64)]));
    }
    let (any, first, second) = (wires[a], wires[a % position], wires[b % position]);
    match kind {
        0 => net.add(name, any, time_delay(number)),
        1 => net.add(name, any, server(number)).0,
        2 => net.add(name, (any, second), register(None)),
        3 => net.add(name, first, microstep_delay()),
        4 => net.add(name, vec![first, second], merge()),
        5 => net.add(name, (vec![first], vec![second]), add_subtract()),
        6 => net.add(name, (first, second), sampler()),
        7 => net.add(name, (first, second), inhibit()),
        8 => net.add(name, (first, second), most_recent(None)),
        9 => net.add(name, (first, second), queue(QueueOptions::default().with_persistent_trigger())).0,
        10 => net.add(name, first, random(rand::distr::Uniform::new(0, 1000).unwrap())),
        _ => net.add(name, first, previous(None)),
    }
}

pub fn network(specs: &[Spec], added: &[usize], connected: &[usize], ties: Ties) -> Simulation<Bench> {
    let (specs, added, connected) = (specs.to_vec(), added.to_vec(), connected.to_vec());
    build_with(Settings::default().with_ties(ties), move |net| {
        let (wires, mut ends): (Vec<_>, Vec<_>) =
            (0..SIZE).map(|_| net.feedback()).map(|(wire, end)| (wire, Some(end))).unzip();
        let mut outputs = [Wire::SILENT; SIZE];
        for &position in &added {
            outputs[position] = add(net, position, specs[position], &wires);
        }
        for &position in &connected {
            net.connect(outputs[position], ends[position].take().unwrap());
            net.add(&format!("out{position}"), wires[position], recorder());
        }
    })
    .unwrap()
}

pub fn signals(simulation: &Simulation<Bench>) -> Vec<Signal<i64>> {
    (0..SIZE).map(|position| signal(simulation, &format!("out{position}"))).collect()
}

pub fn in_order() -> Vec<usize> {
    (0..SIZE).collect()
}

pub fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_order_of_declaration_never_matters(
        specs in specs(),
        added in Just(in_order()).prop_shuffle(),
        connected in Just(in_order()).prop_shuffle(),
    ) {
        let mut plain = network(&specs, &in_order(), &in_order(), Ties::Simultaneous);
        let mut shuffled = network(&specs, &added, &connected, Ties::Simultaneous);
        prop_assert_eq!(plain.trace(Until::time(6)).unwrap(), shuffled.trace(Until::time(6)).unwrap());
        prop_assert_eq!(signals(&plain), signals(&shuffled));
        prop_assert_eq!(plain.networks(), shuffled.networks());
    }

    #[test]
    fn the_tie_check_finds_no_race(specs in specs()) {
        let mut simulation = network(&specs, &in_order(), &in_order(), Ties::Simultaneous);
        let report = simulation.check_ties(Until::time(2)).unwrap();
        prop_assert!(report.checked_steps > 0);
        prop_assert_eq!((report.no_serial_order, report.order_matters, report.error), (0, 0, None));
    }

    #[test]
    fn the_tie_policy_never_matters(specs in specs()) {
        let [simultaneous, fifo, lifo] = [Ties::Simultaneous, Ties::Fifo, Ties::Lifo].map(|ties| {
            let mut simulation = network(&specs, &in_order(), &in_order(), ties);
            simulation.run(Until::time(6)).unwrap();
            signals(&simulation)
        });
        prop_assert!(simultaneous.iter().all(|signal| signal.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1))));
        prop_assert_eq!(&fifo, &simultaneous);
        prop_assert_eq!(&lifo, &simultaneous);
    }
}

#[test]
fn an_actors_draws_depend_on_its_name_alone() {
    let draws = |name: &'static str, others: bool| {
        output(20, move |net| {
            if others {
                net.add("another", (), poisson_clock(1.0, false));
            }
            net.add(name, (), poisson_clock(1.0, false))
        })
    };
    assert_eq!(draws("clock", true), draws("clock", false));
    assert_ne!(draws("clock", false), draws("other_clock", false));
}
