//! Small networks, worked out by hand, for the rules that the engine is most easily wrong about.

use oes_core::model::outline::ModelOutline;

use super::agreement::agrees;
use super::interpreter::interpret;
use super::network::{Action, Beats, Network, Order, PoolSpec, RoleSpec, StationSpec, Taste};
use super::passes;

pub fn counted(size: u32) -> PoolSpec {
    PoolSpec { size, ..PoolSpec::default() }
}

pub fn individuals(size: u32) -> PoolSpec {
    PoolSpec { individuals: true, ..counted(size) }
}

/// Each role is a pool and a number of units.
pub fn station(work: Beats, roles: &[(usize, u32)]) -> StationSpec {
    let roles = roles.iter().map(|&(pool, units)| RoleSpec { units: (units, units), pools: vec![pool] });
    StationSpec { roles: roles.collect(), work: (work, work), ..StationSpec::default() }
}

pub fn to(station: usize) -> Order {
    Order { station, ..Order::default() }
}

pub fn plan(station: usize) -> Action {
    Action::Plan(to(station))
}

fn urgent(station: usize) -> Action {
    Action::Plan(Order { priority: Some(-1), ..to(station) })
}

/// Carries the first role to the first role.
pub fn carry(station: usize) -> Action {
    Action::Plan(Order { carries: vec![(0, 0)], ..to(station) })
}

pub fn network(pools: &[PoolSpec], stations: &[StationSpec], cues: &[(Beats, Action)]) -> Network {
    Network { pools: pools.into(), stations: stations.into(), cues: cues.into(), ..Network::default() }
}

/// Both the interpreter and the engine must give this log and error. A row has the station and case, the times of
/// planning, start and end, the outcome and the resources.
#[track_caller]
pub fn gives(network: &Network, log: &[&str], error: Option<&str>) {
    let verdict = interpret(network, 100);
    assert_eq!(
        verdict.results.log.iter().map(ToString::to_string).collect::<Vec<_>>(),
        log,
        "in the interpreter"
    );
    assert_eq!(verdict.results.errors.first().map(String::as_str), error, "in the interpreter");
    passes(agrees(network, &verdict));
}

#[test]
fn a_rule_that_carries_and_fails_gives_its_own_error() {
    let first = StationSpec { on_end: vec![carry(1), Action::Underflow], ..station(1, &[(0, 1)]) };
    let network = network(&[counted(1)], &[first, station(1, &[(0, 1)])], &[(0, plan(0))]);
    gives(&network, &["s0#1 0 0 - in_progress p0"], Some("Overflow"));
}

#[test]
fn taking_out_and_putting_back_in_one_step_conflict() {
    let cues = [(1, Action::TakeOut(0, 0)), (1, Action::PutBack(0, 0))];
    gives(&network(&[individuals(1)], &[station(1, &[(0, 1)])], &cues), &[], Some("Conflict"));
}

#[test]
fn changes_of_capacity_that_pass_the_limit_together_are_an_error() {
    let (pool, cues) =
        (PoolSpec { up_to: 2, ..counted(1) }, [1, 1].map(|by| (1, Action::ChangeCapacity(0, by))));
    gives(&network(&[pool], &[station(1, &[(0, 1)])], &cues), &[], Some("Model"));
}

#[test]
fn changes_of_capacity_that_cancel_out_are_none() {
    let cues = [(1, Action::ChangeCapacity(0, 1)), (1, Action::ChangeCapacity(0, -1)), (1, plan(0))];
    gives(&network(&[counted(1)], &[station(1, &[(0, 1)])], &cues), &["s0#1 1 1 2 completed p0"], None);
}

#[test]
fn a_join_that_a_lost_case_reaches_later_is_given_up() {
    // One branch abandons at 1, while the other is on its way from s0 to s2. That one reaches the join at 4.
    let stations = [
        StationSpec { on_end: vec![Action::After(3, Box::new(plan(2)))], ..station(0, &[(0, 1)]) },
        StationSpec { patience: Some(1), ..station(1, &[(1, 1)]) },
        StationSpec { on_end: vec![carry(3)], ..station(1, &[(0, 1)]) },
        StationSpec { join: Some(2), ..station(1, &[(0, 1)]) },
        station(1, &[(0, 1)]),
    ];
    let pools = [counted(1), PoolSpec { up_to: 1, ..counted(0) }];
    let log = [
        "s0#1 0 0 0 completed p0",
        "s1#1 0 - 1 abandoned",
        "s2#1 3 3 4 completed p0",
        "s4#2 5 5 6 completed p0",
    ];
    gives(&network(&pools, &stations, &[(0, Action::Split(to(0), to(1))), (5, plan(4))]), &log, None);
}

#[test]
fn a_task_that_carries_what_its_other_role_needs_is_an_error() {
    // With a stand-in for its first role, s1 could run, if it were not given the only unit of p0 for that role.
    let mut second = station(1, &[(0, 1), (0, 1)]);
    second.roles[0].pools.push(1);
    let stations = [StationSpec { on_end: vec![carry(1)], ..station(1, &[(0, 1)]) }, second];
    gives(
        &network(&[counted(1), counted(1)], &stations, &[(0, plan(0))]),
        &["s0#1 0 0 - in_progress p0"],
        Some("Model"),
    );
}

#[test]
fn units_carried_from_another_pool_count_towards_a_role() {
    let stations = [StationSpec { on_end: vec![carry(1)], ..station(1, &[(0, 1)]) }, station(1, &[(1, 2)])];
    let log = ["s0#1 0 0 1 completed p0", "s1#1 1 1 2 completed p0;p1"];
    gives(&network(&[counted(1), counted(1)], &stations, &[(0, plan(0))]), &log, None);
}

#[test]
fn destroying_an_individual_is_an_error() {
    gives(
        &network(&[individuals(1)], &[station(1, &[(0, 1)])], &[(1, Action::Destroy(0, 0))]),
        &[],
        Some("Model"),
    );
}

#[test]
fn a_run_waits_for_the_shift_in_which_a_task_fits() {
    let pool = PoolSpec { shifts: vec![(0, 0), (9, 1), (17, 0)], cycle: Some(24), ..individuals(1) };
    let machine = StationSpec { taste: Taste::WithinShift, ..station(5, &[(0, 1)]) };
    gives(&network(&[pool], &[machine], &[(14, plan(0))]), &["s0#1 14 33 38 completed p0.0"], None);
}

const PAST_THE_RANGE: Beats = 10_000_000_000;

#[test]
fn a_deadline_past_the_range_never_comes() {
    let cues = [(0, plan(0)), (0, Action::Plan(Order { patience: Some(PAST_THE_RANGE), ..to(0) }))];
    let log = ["s0#1 0 0 1 completed p0", "s0#2 0 1 2 completed p0"];
    gives(&network(&[counted(1)], &[station(1, &[(0, 1)])], &cues), &log, None);
}

#[test]
fn a_failure_or_repair_past_the_range_never_comes() {
    for failures in [(PAST_THE_RANGE, 1), (1, PAST_THE_RANGE)] {
        let pool = PoolSpec { failures: Some(failures), ..counted(1) };
        gives(
            &network(&[pool], &[station(2, &[(0, 1)])], &[(0, plan(0))]),
            &["s0#1 0 0 2 completed p0"],
            None,
        );
    }
}

#[test]
fn a_victim_gives_up_what_it_carries_from_a_pool_that_its_station_does_not_list() {
    let stations = [
        StationSpec { on_end: vec![carry(1)], ..station(1, &[(0, 1)]) },
        StationSpec { preemptible: true, ..station(5, &[(1, 1)]) },
        station(1, &[(0, 1)]),
    ];
    let log = ["s0#1 0 0 1 completed p0", "s1#1 1 1 6 completed p1", "s2#2 2 2 3 completed p0"];
    gives(&network(&[counted(1), counted(1)], &stations, &[(0, plan(0)), (2, urgent(2))]), &log, None);
}

#[test]
fn the_fewest_victims_go_though_a_later_task_holds_as_many_individuals() {
    // The second task works overtime on p0.3, so it and the third would free only what the first frees alone.
    let [pair, single] = [2, 1].map(|units| StationSpec { preemptible: true, ..station(5, &[(0, units)]) });
    let cues = [(0, plan(0)), (0, plan(0)), (0, plan(1)), (1, Action::TakeOut(0, 3)), (2, urgent(2))];
    let log = [
        "s0#1 0 0 6 completed p0.0;p0.1",
        "s0#2 0 0 5 completed p0.2;p0.3",
        "s1#3 0 0 5 completed p0.4",
        "s2#4 2 2 3 completed p0.0;p0.1",
    ];
    gives(&network(&[individuals(5)], &[pair, single, station(1, &[(0, 2)])], &cues), &log, None);
}

#[test]
fn a_role_can_carry_more_units_than_one_pool_can_have() {
    let both = Action::Plan(Order { carries: vec![(0, 0), (1, 0)], ..to(1) });
    let first = StationSpec { on_end: vec![both], ..station(1, &[(0, u32::MAX), (1, u32::MAX)]) };
    let network =
        network(&[counted(u32::MAX), counted(u32::MAX)], &[first, station(1, &[(0, 1)])], &[(0, plan(0))]);
    let run = super::rig::results(&network);
    assert_eq!((run.errors, run.end), (vec![], 2));
}

#[test]
fn the_outline_shows_that_a_rejection_cancels_the_abandonment() {
    let outline = ModelOutline::of::<super::rig::Rig>();
    let rejection = outline.events.iter().find(|event| event.name == "JobReject").unwrap();
    assert!(rejection.edges.iter().any(|edge| edge.target == "JobAbandon"));
}

#[test]
fn branches_that_arrive_together_and_carry_too_much_are_an_error() {
    // Both units of p0 go to the first role of s1, whose second role then has none.
    let first = StationSpec { on_end: vec![carry(1)], ..station(1, &[(0, 1)]) };
    let join = StationSpec { join: Some(2), ..station(1, &[(0, 1), (0, 1)]) };
    let network = network(&[counted(2)], &[first, join], &[(0, Action::Split(to(0), to(0)))]);
    gives(&network, &["s0#1 0 0 - in_progress p0"; 2], Some("Model"));
}

#[test]
fn a_lost_branch_that_tries_again_meets_the_one_that_was_away() {
    let later = |delay, station| vec![Action::After(delay, Box::new(plan(station)))];
    let stations = [
        StationSpec { on_end: later(9, 2), ..station(1, &[(0, 1)]) },
        StationSpec {
            patience: Some(2),
            on_loss: later(2, 1),
            on_end: vec![plan(2)],
            ..station(1, &[(1, 1)])
        },
        StationSpec { join: Some(2), ..station(1, &[(0, 1)]) },
    ];
    let pools = [counted(1), PoolSpec { shifts: vec![(3, 1)], ..counted(0) }];
    let log = [
        "s0#1 0 0 1 completed p0",
        "s1#1 0 - 2 abandoned",
        "s1#1 4 4 5 completed p1",
        "s2#1 10 10 11 completed p0",
    ];
    gives(&network(&pools, &stations, &[(0, Action::Split(to(0), to(1)))]), &log, None);
}
