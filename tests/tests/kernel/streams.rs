//! The random streams, as rules see them.

use std::ops::ControlFlow;

use oes_core::prelude::*;
use oes_examples::events::car_wash::{CarWash, CarWashParams};
use rand::Rng;

use crate::stream_recipe::Family;

const DRAWS: usize = 2;

#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(events(Red, Ree))]
struct Dice {
    red: Queue<[u64; DRAWS]>,
    ree: Queue<[u64; DRAWS]>,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Red;

/// Its name is one bit from the other's.
#[derive(Event, Clone, Serialize, Deserialize)]
struct Ree;

fn draws(cx: &Context<Dice>) -> [u64; DRAWS] {
    std::array::from_fn(|_| cx.rng().next_u64())
}

impl Rule<Dice> for Red {
    fn on(&self, cx: &Context<Dice>) -> impl Effects<Dice> {
        (Dice::red().push(draws(cx)), Red.after(1))
    }
}

impl Rule<Dice> for Ree {
    fn on(&self, cx: &Context<Dice>) -> impl Effects<Dice> {
        (Dice::ree().push(draws(cx)), Ree.after(1))
    }
}

impl Setup for Dice {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.schedule((Red.at(1), Ree.at(1)));
        Ok(Self::default())
    }
}

fn roll(seed: u64, replication: u64, occurrences: usize) -> Dice {
    let mut simulation =
        Simulation::<Dice>::new((), Settings::from(seed).with_replication(replication)).unwrap();
    simulation.run(Until::time(occurrences)).unwrap();
    simulation.state().vars().clone()
}

fn nth(rolls: &Queue<[u64; DRAWS]>, draw: usize) -> Vec<u64> {
    rolls.iter().map(|draws| draws[draw]).collect()
}

/// Pearson's test that pairs are uniform on a grid of 16 × 16, for each four of their 64 bits. It fails for
/// a bias in either sequence and for a dependence between them.
#[track_caller]
fn assert_independent(first: &[u64], second: &[u64]) {
    // The 10⁻⁵ and 1 − 10⁻⁵ quantiles of χ² with 255 degrees of freedom, by Wilson and Hilferty's formula.
    const PLAUSIBLE: std::ops::Range<f64> = 169.8..363.1;
    let expected = first.len().min(second.len()) as f64 / 256.0;
    assert!(expected >= 10.0);
    for shift in (0..64).step_by(4) {
        let mut cells = [0.0_f64; 256];
        first
            .iter()
            .zip(second)
            .for_each(|(a, b)| cells[((a >> shift & 15) * 16 + (b >> shift & 15)) as usize] += 1.0);
        let statistic: f64 = cells.iter().map(|count| (count - expected).powi(2) / expected).sum();
        assert!(PLAUSIBLE.contains(&statistic), "χ² is {statistic} for the bits from {shift}");
    }
}

#[test]
#[should_panic(expected = "χ² is")]
fn the_test_of_independence_notices_one_copied_word_in_twenty() {
    let Dice { red, ree } = roll(1, 0, 20_000);
    let (first, mut second) = (nth(&red, 0), nth(&ree, 0));
    (0..first.len()).step_by(20).for_each(|position| second[position] = first[position]);
    assert_independent(&first, &second);
}

#[test]
fn draws_are_independent_within_and_across_occurrences_and_types() {
    let Dice { red, ree } = roll(1, 0, 20_000);
    let (first, second) = (nth(&red, 0), nth(&red, 1));
    assert_independent(&first, &second);
    assert_independent(&first, &nth(&ree, 0));
    assert_independent(&first[1..], &second);
    assert_independent(&first[1..], &nth(&ree, 0));
    for lag in [1, 2, 64] {
        let pairs = first.chunks_exact(2 * lag).flat_map(|block| block.iter().zip(&block[lag..]));
        let (earlier, later): (Vec<_>, Vec<_>) = pairs.map(|(a, b)| (*a, *b)).unzip();
        assert_independent(&earlier, &later);
    }
}

#[test]
fn neighbouring_seeds_and_replications_are_independent() {
    let runs =
        [(1, 0), (1, 1), (2, 0), (0, 1), (2, 1)].map(|(seed, number)| nth(&roll(seed, number, 5000).red, 0));
    for (position, run) in runs.iter().enumerate() {
        runs[..position].iter().for_each(|other| assert_independent(run, other));
    }
}

#[test]
fn the_first_draws_of_successive_replications_and_seeds_are_independent() {
    let first = |seed, replication| roll(seed, replication, 1).red[0][0];
    let by_replication = |offset: u64| (0..2560).map(|n| first(1, 2 * n + offset)).collect::<Vec<_>>();
    let by_seed = |offset: u64| (0..2560).map(|n| first(2 * n + offset, 0)).collect::<Vec<_>>();
    assert_independent(&by_replication(0), &by_replication(1));
    assert_independent(&by_seed(0), &by_seed(1));
}

#[test]
fn streams_are_splitmix64_seeded_as_documented() {
    for (seed, replication) in [(0, 0), (1, 0), (7, 3), (u64::MAX, u64::MAX)] {
        let Dice { red, ree } = roll(seed, replication, 50);
        for (name, rolls) in [("Red", red), ("Ree", ree)] {
            let family = Family::of_rule(seed, replication, name);
            let streams = (0..50).map(|occurrence| family.stream(occurrence));
            let expected: Queue<_> =
                streams.map(|mut stream| [(); DRAWS].map(|()| stream.next_u64())).collect();
            assert_eq!(rolls, expected, "{name}, seed {seed}");
        }
    }
}

#[test]
fn another_event_type_leaves_the_draws_alone() {
    let setup = |init: &mut Init<Dice>| {
        init.schedule(Red.at(1));
        Ok(Dice::default())
    };
    let mut alone = Simulation::with_setup((), 5, setup).unwrap();
    alone.run(Until::time(20)).unwrap();
    assert_eq!(alone.state().vars().red, roll(5, 0, 20).red);
}

#[test]
fn scenarios_share_their_arrival_times() {
    let arrivals = |servers| {
        let mut times = Vec::new();
        let mut simulation =
            Simulation::<CarWash>::new(CarWashParams { servers, ..Default::default() }, 3).unwrap();
        let note = |entry: oes_core::trace::Entry| {
            times.push(entry.step.time);
            ControlFlow::Continue(())
        };
        simulation.trace_each(Trace::new(Until::time(500)).event_type("Enter"), note).unwrap();
        times
    };
    assert!(arrivals(1).len() > 60);
    assert_eq!(arrivals(1), arrivals(4));
}
