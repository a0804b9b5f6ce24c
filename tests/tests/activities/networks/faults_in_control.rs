//! Small networks, worked out by hand, for the rules of control and batches that the engine is most easily wrong about.

use super::agreement::agrees;
use super::faults_found::{carry, counted, gives, individuals, network, plan, station, to};
use super::interpreter::interpret;
use super::network::{Action, Kind, Network, Order, PoolSpec, StationSpec};
use super::passes;

#[test]
fn fit_is_not_asked_about_the_units_of_a_counted_pool() {
    let pool = PoolSpec { pauses: true, ..counted(1) };
    gives(&network(&[pool], &[station(1, &[(0, 1)])], &[(0, plan(0))]), &["s0#1 0 0 1 completed p0.1"], None);
}

#[test]
fn a_task_takes_no_second_place_of_a_unit_that_it_carries() {
    let pool = PoolSpec { places: Some(2), shifts: vec![(0, 1), (5, 2)], ..individuals(2) };
    let stations = [StationSpec { on_end: vec![carry(1)], ..station(1, &[(0, 1)]) }, station(1, &[(0, 2)])];
    let log = ["s0#1 0 0 1 completed p0.0", "s1#1 1 5 6 completed p0.0;p0.1"];
    gives(&network(&[pool], &stations, &[(0, plan(0))]), &log, None);
}

#[test]
fn set_ups_are_a_part_of_the_utilization() {
    let shared = PoolSpec { places: Some(3), ..individuals(1) };
    let in_overtime = PoolSpec { shifts: vec![(1, 0)], ..counted(3) };
    for (pool, salt) in [shared, in_overtime].iter().flat_map(|pool| (0..4).map(move |salt| (pool, salt))) {
        let stations = [StationSpec { kind: Kind::WithSetUp, ..station(0, &[(0, 1)]) }];
        let network =
            Network { salt, ..network(std::slice::from_ref(pool), &stations, &vec![(0, plan(0)); 3]) };
        let verdict = interpret(&network, 100);
        assert!(verdict.results.figures["p0.setup"] <= verdict.results.figures["p0.utilization"]);
        passes(agrees(&network, &verdict));
    }
}

#[test]
fn a_pause_is_no_restart() {
    let pool = PoolSpec { pauses: true, shifts: vec![(2, 0), (5, 1)], ..individuals(1) };
    let stations = [StationSpec { restarts: true, ..station(3, &[(0, 1)]) }];
    gives(
        &Network { end: Some(10), ..network(&[pool], &stations, &[(0, plan(0))]) },
        &["s0#1 0 0 6 completed p0.0"],
        None,
    );
}

#[test]
fn a_batch_yields_only_if_all_its_tasks_are_less_urgent() {
    let oven = StationSpec { batch: Some((2, 2)), preemptible: true, ..station(3, &[(0, 1)]) };
    let with = |priority| Action::Plan(Order { priority: Some(priority), ..to(0) });
    let cues = [(0, with(-1)), (0, with(1)), (1, plan(1))];
    let log = ["s0#1 0 0 3 completed p0", "s0#2 0 0 3 completed p0", "s1#3 1 3 4 completed p0"];
    gives(&network(&[counted(1)], &[oven, station(1, &[(0, 1)])], &cues), &log, None);
}

#[test]
fn a_join_goes_on_once_though_a_successor_is_lost() {
    let stations = [
        StationSpec { on_end: vec![plan(2)], ..station(1, &[(0, 1)]) },
        StationSpec { on_end: vec![plan(2)], ..station(5, &[(1, 1)]) },
        StationSpec { join: Some(2), go_on_after: Some(1), on_end: vec![plan(3)], ..station(1, &[(0, 1)]) },
        StationSpec { patience: Some(1), ..station(1, &[(1, 1)]) },
    ];
    let log = [
        "s0#1 0 0 1 completed p0",
        "s1#1 0 0 5 completed p1",
        "s2#1 1 1 2 completed p0",
        "s3#1 2 - 3 abandoned",
    ];
    gives(&network(&[counted(1), counted(1)], &stations, &[(0, Action::Split(to(0), to(1)))]), &log, None);
}
