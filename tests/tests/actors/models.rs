//! The example networks against theory.

use oes_core::prelude::*;
use oes_examples::actors::car_wash::CarWashActors;
use oes_examples::actors::interarrival::Interarrival;
use oes_examples::actors::storage_network::StorageNetwork;
use oes_examples::actors::stuck_at_fault::StuckAtFault;
use oes_examples::actors::wireless::{Wireless, WirelessParams};
use oes_tests::support::{assert_exact, column, mean_and_error, replicate};

#[test]
fn the_storage_network_obeys_jacksons_theorem() {
    let runs = replicate::<StorageNetwork>(&Default::default(), 2, Until::time(100), 30);
    // Precise enough to tell 0.059375 from the 0.057 that the chapter quotes.
    assert_exact(&column(&runs, "latency.mean"), 0.059375, 0.035);
    assert_exact(&column(&runs, "cpu.jobs.mean"), 0.36 / 0.64, 0.03);
    assert_exact(&column(&runs, "disk2.jobs.mean"), 0.6 / 0.4, 0.08);
}

#[test]
fn the_car_wash_waits_as_long_as_the_event_graph_implies() {
    let runs = replicate::<CarWashActors>(&Default::default(), 1000, Until::time(50_000), 20);
    // The references are long runs of the Kiefer-Wolfowitz recursion, with their standard errors.
    for (name, reference, its_error) in [("waiting_time.mean", 4.20, 0.01), ("queue.mean", 0.764, 0.002)] {
        let (mean, error) = mean_and_error(&column(&runs, name));
        let tolerance = 4.0 * error.hypot(its_error);
        assert!(
            tolerance < 0.1 * reference && (mean - reference).abs() < tolerance,
            "{name}: {mean} ± {tolerance}"
        );
    }
}

#[test]
fn interarrival_times_are_exponential_without_a_zero() {
    let runs = replicate::<Interarrival>(&Default::default(), 0, Until::time(1000), 20);
    assert!(column(&runs, "interarrival.min").iter().all(|least| *least > 0.0));
    assert_exact(&column(&runs, "interarrival.mean"), 1.0, 0.04);
    assert_exact(&column(&runs, "interarrival.p50"), std::f64::consts::LN_2, 0.06);
}

#[test]
fn the_stuck_value_is_the_whole_part_of_an_exponential_time() {
    let runs = replicate::<StuckAtFault>(&Default::default(), 0, Until::end(), 1000);
    let exact = (1..=20).map(|value| (-f64::from(value) / 10.0).exp()).sum();
    assert_exact(&column(&runs, "output.max"), exact, 0.12);
    assert!(column(&runs, "output.count").iter().all(|count| *count == 21.0));
}

#[test]
fn the_wireless_delay_is_distance_over_speed() {
    let run = |params| replicate::<Wireless>(&params, 0, Until::end(), 1).remove(0);
    let heard = run(WirelessParams::default());
    assert_eq!(
        ["delay.min", "delay.max", "gap.min"].map(|name| heard.get(name)),
        [1.75, 1.75, 1.0].map(Some)
    );
    assert_eq!(run(WirelessParams { range: 174.0, ..Default::default() }).get("delay.count"), Some(0.0));
}
