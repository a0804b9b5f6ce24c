//! Patience, waiting rooms, blocking, carried resources and joins.

use oes_core::prelude::*;

use crate::lab::*;

fn patient(patience: u32) -> Arrival {
    Arrival { patience: Some(patience), ..job(1) }
}

#[test]
fn a_task_leaves_only_if_it_still_waits_after_the_allocation_at_its_deadline() {
    let run = |patience| {
        spans(&mut desk(1, &[(0, job(5)), (1, patient(patience)), (4, patient(patience))], |bed| bed))
    };
    assert_eq!(run(2), ["0-5", "abandoned 3", "5-6"]);
    assert_eq!(run(4), ["0-5", "5-6", "6-7"]);
    assert_eq!(spans(&mut desk(1, &[(0, patient(0)), (0, patient(0))], |bed| bed)), ["0-1", "abandoned 0"]);
}

#[test]
fn tasks_with_one_deadline_leave_together_however_long_they_have_waited() {
    let wide = Arrival { units: Some(2), ..patient(2) };
    let mut simulation = desk(2, &[(0, job(5)), (1, wide), (3, patient(0))], |desk| desk);
    assert_eq!(spans(&mut simulation), ["0-5", "abandoned 3", "abandoned 3"]);
}

#[test]
fn a_deadline_that_is_met_does_not_move_the_clock() {
    let mut simulation = desk(1, &[(0, job(2)), (0, patient(100))], |desk| desk);
    simulation.run(Until::empty()).unwrap();
    assert_eq!(simulation.now(), 3.into());
}

#[test]
fn an_abandoned_task_gives_back_exactly_what_it_carries() {
    let mut pools = Vec::new();
    let mut simulation = lab(&[(0, at_node(0)), (0, at_node(2))], |init| {
        pools = vec![init.pool("rooms", 2).id(), init.pool("carts", 3).id()];
        let both = [pools[0], pools[1]];
        let walk = Node::of(station_of_two(init, "walk", both).units(Step::SECOND, 2)).carrying_to(1);
        let visit = station_of_two(init, "visit", both).units(Step::SECOND, 3);
        let visit = Node::of(visit.patience(Dist::constant(2.0).unwrap()));
        vec![
            Node { carries_both: true, ..walk },
            visit,
            Node::of(station_of_two(init, "other", both)).taking(9),
        ]
    });
    let mut held_at = |time| {
        simulation.run(Until::time(time)).unwrap();
        pools.iter().map(|pool| pool.held(&simulation.state())).collect::<Vec<_>>()
    };
    assert_eq!([held_at(2), held_at(3), held_at(9)], [[2, 3], [1, 1], [0, 0]]);
}

#[test]
fn the_newest_are_rejected_once_the_instant_has_made_room() {
    let run = |places, arrivals: &[_]| spans(&mut desk(1, arrivals, |desk| desk.waiting_room(places)));
    assert_eq!(run(0, &[(0, job(2)), (0, job(2)), (2, job(2))]), ["0-2", "rejected 0", "2-4"]);
    assert_eq!(run(1, &[(0, job(5)), (1, patient(2)), (3, job(1))]), ["0-5", "abandoned 3", "5-6"]);
    assert_eq!(run(1, &[(0, job(5)), (1, patient(0)), (1, job(1))]), ["0-5", "abandoned 1", "5-6"]);
    let urgent = Arrival { priority: -1, ..patient(9) };
    assert_eq!(run(1, &[(0, job(5)), (1, job(1)), (2, urgent)]), ["0-5", "5-6", "rejected 2"]);
}

fn line(arrivals: &[(u32, Arrival)], stations: [(u32, u32); 3]) -> Simulation<Lab> {
    lab(arrivals, |init| {
        let node = |(position, (work, places)): (usize, (u32, u32))| {
            let machine = init.pool(format!("m{position}"), 1).id();
            let node = Node::of(station(init, &format!("s{position}"), machine).blocking_room(places));
            node.taking(work).then(&[position + 1][..usize::from(position < 2)])
        };
        stations.into_iter().enumerate().map(node).collect()
    })
}

#[test]
fn a_chain_of_blocked_stations_unblocks_within_one_instant() {
    let mut simulation = line(&vec![(0, at_node(0)); 4], [(1, 3), (1, 0), (10, 0)]);
    let records = simulation.log(Until::time(12)).unwrap();
    let started_last: Vec<_> = records.iter().filter(|task| task.started == Some(12.into())).collect();
    let places: Vec<_> = started_last.iter().map(|task| (task.case, &*task.activity)).collect();
    assert_eq!(places, [(4, "s0"), (2, "s2"), (3, "s1")]);
    let names = ["m0.blocked", "m1.blocked", "m0.utilization", "s1.queue_length.max"];
    assert_eq!(figures(&simulation, names), [0.75, 0.75, 1.0, 0.0]);
}

#[test]
fn a_blocked_task_gets_a_place_before_a_newcomer() {
    let arrivals = [(0, at_node(2)), (0, at_node(2)), (0, at_node(1)), (5, at_node(2))];
    let spans = spans(&mut line(&arrivals, [(1, 0), (1, 0), (5, 1)]));
    assert_eq!(spans, ["0-5", "5-10", "0-1", "10-15", "rejected 5"]);
}

/// A split into two branches of 2 and 5 time units, which join. The first carries its unit to the join.
fn diamond(arrivals: &[(u32, Arrival)], patience: Option<f64>) -> Simulation<Lab> {
    lab(arrivals, |init| {
        let [many, one] = [("many", 9), ("one", 1)].map(|(name, size)| init.pool(name, size).id());
        let patience = patience.map(|patience| Dist::constant(patience).unwrap());
        vec![
            Node::of(station(init, "split", many)).then(&[1, 2]),
            Node::of(station(init, "quick", many)).taking(2).carrying_to(3),
            Node::of(station(init, "slow", one).patience(patience)).taking(5).then(&[3]),
            Node::of(station(init, "join", many).join(2)),
        ]
    })
}

#[test]
fn a_join_waits_for_the_branches_of_its_own_case() {
    let mut simulation = diamond(&vec![(0, at_node(0)); 2], None);
    simulation.run(Until::time(5)).unwrap();
    assert_eq!(figures(&simulation, ["join.planned", "join.joining"]), [0.0, 2.0]);
    let records = simulation.log(Until::empty()).unwrap();
    let joins = records.iter().filter(|task| task.activity == "join").map(|task| (task.case, task.started));
    assert_eq!(joins.collect::<Vec<_>>(), [(1, Some(6.into())), (2, Some(11.into()))]);
}

#[test]
fn a_join_that_has_lost_a_branch_gives_back_what_it_holds() {
    for patience in [1.0, 4.0] {
        let mut simulation = diamond(&vec![(0, at_node(0)); 2], Some(patience));
        simulation.run(Until::empty()).unwrap();
        assert_eq!(
            figures(&simulation, ["slow.abandoned", "join.completed", "join.joining"]),
            [1.0, 1.0, 0.0]
        );
        assert!(simulation.statistics().levels().all(|(_, height)| height == 0.0));
    }
}

#[test]
fn the_trace_tells_of_preemption_shifts_and_patience() {
    let arrivals = [(0, job(4)), (1, Arrival { priority: -1, ..job(1) }), (1, patient(1))];
    let mut simulation = lab(&arrivals, |init| {
        let servers =
            init.pool("servers", 1).shifts(shifts(&[(3, 0), (5, 1)])).off_duty(OffDuty::Interrupt).id();
        vec![Node::of(station(init, "desk", servers).preemption(Preemption::Resume))]
    });
    insta::assert_snapshot!(simulation.trace(Until::empty()).unwrap());
}
