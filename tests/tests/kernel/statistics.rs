//! Counters, tallies, levels and the warm-up.

use oes_core::prelude::*;

use crate::lab::*;

/// The statistics of a tally that observes these values, one per time unit from time 1.
fn observed(tally: Tally, warm_up: u32, values: impl IntoIterator<Item = f64>) -> Statistics {
    let events = each(values.into_iter().zip(1..).map(|(value, time)| Observe(value).at(time)));
    let settings = Settings::default().with_warm_up(warm_up);
    let mut simulation = Lab { tally, ..Lab::default() }.under(settings, events);
    simulation.run(Until::empty()).unwrap();
    simulation.statistics()
}

fn summary(statistics: &Statistics) -> [Option<f64>; 5] {
    ["count", "mean", "sd", "min", "max"].map(|part| statistics.get(&format!("tally.{part}")))
}

fn level(simulation: &Simulation<Lab>, name: &str) -> [f64; 3] {
    ["mean", "min", "max"].map(|part| simulation.statistics().get(&format!("{name}.{part}")).unwrap())
}

#[test]
fn a_tally_gives_the_sample_standard_deviation() {
    let statistics = observed(Tally::default(), 0, [2.0, 4.0, 4.0, 4.0, 5.0, 5.0, 7.0, 9.0]);
    assert_eq!(summary(&statistics), [8.0, 5.0, (32.0_f64 / 7.0).sqrt(), 2.0, 9.0].map(Some));
}

#[test]
fn a_large_offset_costs_a_tally_no_digits() {
    let statistics = observed(Tally::default(), 0, [4.0, 7.0, 13.0, 16.0].map(|value| value + 1e12));
    assert_eq!(summary(&statistics)[1..3], [Some(1e12 + 10.0), Some(30.0_f64.sqrt())]);
}

#[test]
fn figures_without_data_are_absent() {
    let empty = observed(Tally::default().with_percentiles(&[50.0]).unwrap(), 0, []);
    assert_eq!(summary(&empty), [Some(0.0), None, None, None, None]);
    let json = serde_json::to_value(&empty).unwrap();
    for name in ["tally.mean", "tally.p50", "stock.mean"] {
        assert_eq!(json.get(name), Some(&serde_json::Value::Null), "{name}");
    }
    let single = observed(Tally::default(), 0, [-3.0]);
    assert_eq!(summary(&single), [Some(1.0), Some(-3.0), None, Some(-3.0), Some(-3.0)]);
}

#[test]
fn percentiles_are_within_half_a_percent() {
    let tally = Tally::default().with_percentiles(&[0.0, 10.0, 50.0, 99.9, 100.0]).unwrap();
    // −500 to 1500, shuffled.
    let statistics = observed(tally, 0, (0..2001).map(|n| f64::from(n * 1000 % 2001 - 500)));
    for (name, exact) in
        [("p0", -500.0), ("p10", -300.0), ("p50", 500.0), ("p99.9", 1498.0), ("p100", 1500.0)]
    {
        let value = statistics.get(&format!("tally.{name}")).unwrap();
        assert!((value / exact - 1.0).abs() <= 0.005, "{name} is {value}, not {exact}");
    }
}

/// Compares percentiles with the sorted values, whose rank is computed in integers.
#[test]
fn a_percentile_is_the_observation_of_the_nearest_rank_at_any_magnitude() {
    let per_milles = [0, 1, 70, 143, 333, 499, 500, 501, 550, 900, 950, 990, 999, 1000];
    let percents = per_milles.map(|per_mille| per_mille as f64 / 10.0);
    let powers = Vec::from_iter((-307..=308).map(|exponent| 10_f64.powi(exponent)));
    for sorted in [
        vec![1.0, 100.0],
        [vec![0.0; 9], vec![60.0]].concat(),
        (1..=101).map(|n| f64::from(n) * 1e-12).collect(),
        (0..1000).map(|n| 1.02_f64.powi(n)).collect(),
        powers.iter().rev().map(|power| -power).chain([-0.0, 0.0]).chain(powers.clone()).collect(),
        vec![f64::MIN, -5e-324, 5e-324, 1e-310, f64::MAX, f64::MAX],
    ] {
        let tally = Tally::default().with_percentiles(&percents).unwrap();
        let statistics = observed(tally, 0, sorted.iter().rev().copied());
        for (per_mille, percent) in per_milles.into_iter().zip(percents) {
            let exact = sorted[(per_mille * sorted.len()).div_ceil(1000).max(1) - 1];
            let value = statistics.get(&format!("tally.p{percent}")).unwrap();
            assert!(
                (value - exact).abs() <= 0.005_000_001 * exact.abs(),
                "p{percent} is {value}, not {exact}"
            );
        }
    }
}

#[test]
fn a_deviation_at_the_ends_of_the_floats_is_right_or_absent() {
    for gap in [1e160, 1e308, 1e-160, 1e-170, 1e-300] {
        let sd = observed(Tally::default(), 0, [0.0, gap]).get("tally.sd");
        assert!(sd.is_none_or(|sd| (sd / gap - 0.5_f64.sqrt()).abs() < 1e-12), "{sd:?} for {gap}");
    }
    // The squares fit, and the square of the sum does not.
    let sd = observed(Tally::default(), 0, [vec![0.0], vec![1e153; 99]].concat()).get("tally.sd");
    assert!((sd.unwrap() / 1e152 - 1.0).abs() < 1e-9);
    assert_eq!(observed(Tally::default(), 0, [1e300; 3]).get("tally.sd"), Some(0.0));
}

#[test]
fn a_level_whose_sum_overflows_has_no_figures() {
    let mut simulation = lab(());
    let tank = tank(&simulation);
    simulation.run(Until::time(1)).unwrap();
    simulation.apply(tank.pressure().set(-1e308)).unwrap();
    simulation.apply(tank.pressure().set(1e308)).unwrap();
    simulation.run(Until::time(2)).unwrap();
    assert_eq!(simulation.statistics().get("tank.pressure.max"), Some(1e308));
    assert!(simulation.statistics().get("pressure.max").is_none_or(|max| max == 1e308));
}

#[test]
fn a_decimal_on_an_edge_is_in_the_bin_above_and_the_float_before_it_is_not() {
    for (first, bins, per_unit) in [(0, 100, 100.0), (-70, 130, 10.0), (1_000_001, 77, 1000.0)] {
        let edge = |bin: i32| f64::from(first + bin) / per_unit;
        let tally = Tally::default().with_histogram(edge(0)..edge(bins), bins as usize).unwrap();
        for shift in [|bin, _| bin, |_, next: f64| next.next_down()] {
            let statistics = observed(tally.clone(), 0, (0..bins).map(|bin| shift(edge(bin), edge(bin + 1))));
            assert_eq!(statistics.histogram("tally").unwrap().counts, vec![1; bins as usize], "from {first}");
        }
    }
    let wide = observed(Tally::default().with_histogram(0.0..1e308, 4).unwrap(), 0, [6e307]);
    assert_eq!(wide.histogram("tally").unwrap().counts, [0, 0, 1, 0]);
}

#[derive(Model, Clone, Default, Serialize, Deserialize)]
struct Shelves {
    pair: [Counter; 2],
    list: Vec<Option<Box<Counter>>>,
    both: (Counter, Tally),
    by_name: Map<String, Counter>,
    plain: Vec<u32>,
}

impl Setup for Shelves {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        let counted = |count: u64| serde_json::from_value::<Counter>(count.into()).unwrap();
        Ok(Self {
            pair: [counted(1), counted(2)],
            list: vec![None, Some(counted(3).into())],
            both: (counted(4), Tally::default()),
            by_name: [("left".to_owned(), counted(5))].into(),
            plain: vec![6],
        })
    }
}

#[test]
fn collectors_in_containers_are_reported_and_reset() {
    let names = ["pair.0", "pair.1", "list.1", "both.0", "by_name.left", "both.1.count"];
    for (warm_up, expected) in [(0, [1.0, 2.0, 3.0, 4.0, 5.0, 0.0]), (1, [0.0; 6])] {
        let mut simulation =
            Simulation::<Shelves>::new((), Settings::default().with_warm_up(warm_up)).unwrap();
        simulation.run(Until::time(2)).unwrap();
        assert_eq!(names.map(|name| simulation.statistics().get(name)), expected.map(Some));
    }
}

#[test]
fn a_bin_holds_its_lower_edge() {
    let tally = Tally::default().with_histogram(0.0..3.0, 3).unwrap();
    let statistics = observed(tally, 0, [-0.1, 0.0, 0.9, 1.0, 2.0, 2.5, 2.999, 3.0, 8.0]);
    let histogram = statistics.histogram("tally").unwrap();
    assert_eq!((histogram.below, &histogram.counts[..], histogram.above), (1, &[2, 1, 3][..], 2));
}

#[test]
fn bad_percentiles_and_bins_are_refused() {
    for percentile in [-1.0, 100.1, f64::NAN] {
        assert!(Tally::default().with_percentiles(&[percentile]).is_err(), "{percentile}");
    }
    for (range, bins) in [(1.0..1.0, 3), (0.0..f64::INFINITY, 3), (f64::NAN..1.0, 3), (0.0..1.0, 0)] {
        assert!(Tally::default().with_histogram(range.clone(), bins).is_err(), "{range:?} in {bins}");
    }
}

#[test]
fn the_warm_up_forgets_what_came_before_its_time() {
    let tally = Tally::default().with_percentiles(&[0.0]).unwrap().with_histogram(0.0..10.0, 1).unwrap();
    let statistics = observed(tally, 3, [1.0, 2.0, 3.0, 4.0, 5.0]);
    assert_eq!(summary(&statistics), [3.0, 4.0, 1.0, 3.0, 5.0].map(Some));
    assert_eq!(statistics.get("tally.p0"), Some(3.0));
    assert_eq!(statistics.histogram("tally").unwrap().counts, [3]);
}

#[test]
fn the_warm_up_resets_statistics_but_not_state() {
    let events = (Deliver(2).at(4), Deliver(3).at(16), Series(true).at(7));
    let mut simulation = Lab::default().under(Settings::default().with_warm_up(10), events);
    simulation.apply(tank(&simulation).fills().increment()).unwrap();
    simulation.run(Until::time(9)).unwrap();
    assert!(simulation.statistics().iter().all(|(_, value)| value.is_none()));
    simulation.run(Until::time(20)).unwrap();
    assert_eq!(level(&simulation, "stock"), [(2.0 * 6.0 + 5.0 * 4.0) / 10.0, 2.0, 5.0]);
    let statistics = simulation.statistics();
    assert_eq!((statistics.get("started"), statistics.get("tank.fills")), (Some(7.0), Some(0.0)));
}

#[test]
fn a_level_counts_once_its_instant_has_settled() {
    let mut simulation = lab(Deliver(9).at(1));
    simulation.run(Until::time(1)).unwrap();
    simulation.apply(Lab::stock().set(2)).unwrap();
    simulation.run(Until::time(2)).unwrap();
    assert_eq!(level(&simulation, "stock"), [1.0, 0.0, 2.0]);
}

#[test]
fn an_object_level_is_summed_over_its_type_and_kept_for_each_named_object() {
    let setup = |init: &mut Init<Lab>| {
        init.create_named("tank", Tank { litres: 4, ..Tank::default() });
        init.create(Tank { litres: 10, ..Tank::default() });
        Ok(Lab::default())
    };
    let mut simulation = Simulation::with_setup((), 1, setup).unwrap();
    simulation.run(Until::time(1)).unwrap();
    simulation.apply(destroy(tank(&simulation))).unwrap();
    simulation.run(Until::time(4)).unwrap();
    assert_eq!(
        (level(&simulation, "litres"), level(&simulation, "tank.litres")),
        ([11.0, 10.0, 14.0], [1.0, 0.0, 4.0])
    );
}

#[test]
fn a_level_ignores_that_a_sum_leaves_its_range_on_the_way() {
    let mut simulation = lab(());
    let tank = tank(&simulation);
    simulation.apply((tank.litres().subtract(1), tank.litres().add(3))).unwrap();
    simulation.run(Until::time(1)).unwrap();
    assert_eq!((simulation.state()[tank].litres, level(&simulation, "litres")), (2, [2.0; 3]));
}

#[test]
fn a_float_level_does_not_drift() {
    let mut simulation = lab(());
    let tank = tank(&simulation);
    for (pressure, until) in [(0.1, 1), (1e17, 2), (0.7, 3), (0.0, 4)] {
        simulation.apply(tank.pressure().set(pressure)).unwrap();
        simulation.run(Until::time(until)).unwrap();
        assert_eq!(level(&simulation, "pressure"), level(&simulation, "tank.pressure"), "at {until}");
    }
}

#[test]
fn reading_statistics_changes_nothing() {
    let mut read = lab((Deliver(1).at(0.7), Observe(0.1).at(1), Deliver(2).at(2.3)));
    let mut unread = read.clone();
    for tenths in 1..=30 {
        read.run(Until::time(f64::from(tenths) / 10.0)).unwrap();
        read.statistics();
    }
    unread.run(Until::time(3)).unwrap();
    assert_eq!(read.statistics(), unread.statistics());
}

#[test]
fn statistics_print_as_a_table() {
    insta::assert_snapshot!(observed(Tally::default(), 0, [1.0, 2.0, 2.0]));
}
