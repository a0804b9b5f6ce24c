//! Who gets which resources, and when.

use oes_core::prelude::*;

use crate::lab::*;

fn urgent(work: u32) -> Arrival {
    Arrival { priority: -1, ..job(work) }
}

fn wide(units: u32, work: u32) -> Arrival {
    Arrival { units: Some(units), ..job(work) }
}

#[test]
fn two_arrivals_at_once_take_one_server_in_turn() {
    assert_eq!(spans(&mut desk(1, &[(1, job(3)), (1, job(3))], |desk| desk)), ["1-4", "4-7"]);
}

#[test]
fn an_urgent_arrival_is_seen_by_the_release_at_its_instant_under_every_tie_policy() {
    for ties in [Ties::Simultaneous, Ties::Fifo, Ties::Lifo] {
        let arrivals = [(0, job(4)), (1, job(1)), (4, urgent(2))];
        let simulation = try_lab(Settings::default().with_ties(ties), &arrivals, |init| {
            let servers = init.pool("servers", 1).id();
            vec![Node::of(station(init, "desk", servers))]
        });
        assert_eq!(spans(&mut simulation.unwrap()), ["0-4", "6-7", "4-6"], "{ties}");
    }
}

#[test]
fn queues_can_be_last_in_first_out_or_ranked() {
    let ranked = |rank| Arrival { rank, ..job(1) };
    let arrivals = [(0, job(5)), (1, job(1)), (2, job(1)), (3, job(1))];
    assert_eq!(spans(&mut desk(1, &arrivals, |desk| desk.lifo())), ["0-5", "7-8", "6-7", "5-6"]);
    let arrivals = [
        (0, job(5)),
        (1, ranked(2.5)),
        (1, ranked(-1.0)),
        (2, ranked(-0.0)),
        (3, ranked(-7.0)),
        (4, urgent(1)),
    ];
    assert_eq!(spans(&mut desk(1, &arrivals, |desk| desk)), ["0-5", "9-10", "7-8", "8-9", "6-7", "5-6"]);
}

#[test]
fn the_head_of_a_queue_is_overtaken_only_on_request() {
    let arrivals = [(0, wide(2, 6)), (1, wide(3, 2)), (2, wide(1, 9))];
    assert_eq!(spans(&mut desk(3, &arrivals, |desk| desk)), ["0-6", "6-8", "8-17"]);
    assert_eq!(spans(&mut desk(3, &arrivals, |desk| desk.overtaking())), ["0-6", "11-13", "2-11"]);
}

#[test]
fn stations_that_share_a_pool_are_served_by_priority_and_then_by_age() {
    let arrivals = [(0, job(5)), (1, at_node(1)), (2, at_node(0)), (3, at_node(1)), (4, urgent(1))];
    let mut simulation = lab(&arrivals, |init| {
        let servers = init.pool("servers", 1).id();
        ["a", "b"].map(|name| Node::of(station(init, name, servers))).into()
    });
    assert_eq!(spans(&mut simulation), ["0-5", "6-7", "7-8", "8-9", "5-6"]);
}

#[test]
fn a_task_takes_all_its_roles_or_none() {
    let mut simulation = lab(&[(0, job(5)), (1, at_node(1)), (2, at_node(2))], |init| {
        let [a, b] = ["a", "b"].map(|name| init.pool(name, 1).id());
        let (only_a, both) =
            (Node::of(station(init, "only_a", a)), Node::of(station_of_two(init, "both", [b, a])));
        vec![only_a, both, Node::of(station(init, "only_b", b))]
    });
    assert_eq!(spans(&mut simulation), ["0-5", "5-6", "2-3"]);
}

#[test]
fn a_role_gives_way_to_one_that_has_no_alternative() {
    let mut simulation = lab(&[(0, job(1))], |init| {
        let [a, b] = ["a", "b"].map(|name| init.pool("pool_".to_owned() + name, 1).id());
        vec![Node::of(station_of_two(init, "desk", [a, a]).stand_in(Step::FIRST, b))]
    });
    assert_eq!(simulation.log(Until::empty()).unwrap()[0].resources, ["pool_b", "pool_a"]);
}

#[test]
fn a_range_takes_what_is_free_but_leaves_other_roles_their_least() {
    let mut simulation = lab(&[(0, job(1)), (0, job(1))], |init| {
        let servers = init.pool("servers", 7).id();
        vec![Node::of(station_of_two(init, "desk", [servers; 2]).units(Step::FIRST, 1..=3))]
    });
    let held: Vec<_> =
        simulation.log(Until::empty()).unwrap().iter().map(|task| task.resources.join(" ")).collect();
    assert_eq!(held, ["servers*3 servers", "servers*2 servers"]);
}

fn doctors(arrivals: &[(u32, Arrival)], speeds: &[f64]) -> Simulation<Lab> {
    lab(arrivals, |init| {
        let doctors = init.individuals("doctors", speeds.iter().map(|&speed| Unit { speed })).id();
        vec![Node::of(station(init, "visit", doctors))]
    })
}

#[test]
fn a_duration_can_depend_on_the_individual() {
    let mut simulation = doctors(&[(0, job(6)), (0, job(6))], &[1.0, 2.0]);
    assert_eq!(spans(&mut simulation), ["0-6", "0-3"]);
    simulation.run(Until::time(10)).unwrap();
    let names = ["doctors.1.utilization", "doctors.2.utilization", "doctors.utilization"];
    assert_eq!(figures(&simulation, names), [0.6, 0.3, 0.45]);
}

#[test]
fn the_longest_idle_individual_is_taken_unless_the_model_chooses() {
    let taken = |arrivals: &[_], speeds: &[_]| -> Vec<_> {
        let records = doctors(arrivals, speeds).log(Until::empty()).unwrap();
        records.iter().map(|task| format!("{} at {}", task.resources[0], task.started.unwrap())).collect()
    };
    let arrivals = [(0, job(4)), (0, job(2)), (5, job(1))];
    assert_eq!(taken(&arrivals, &[1.0; 2]), ["doctors.1 at 0", "doctors.2 at 0", "doctors.2 at 5"]);
    let picky = Arrival { speed: Some(2.0), ..job(12) };
    let arrivals = [(0, picky.clone()), (0, picky.clone()), (0, picky)];
    assert_eq!(taken(&arrivals, &[1.0, 2.0, 3.0]), ["doctors.3 at 0", "doctors.2 at 0", "doctors.3 at 4"]);
}

#[test]
fn a_victim_resumes_or_restarts() {
    let arrivals = [(0, job(10)), (3, urgent(5))];
    for (preemption, expected) in [
        (Preemption::None, ["0-10", "10-15"]),
        (Preemption::Resume, ["0-15", "3-8"]),
        (Preemption::Restart, ["0-18", "3-8"]),
    ] {
        let mut simulation = desk(1, &arrivals, |desk| desk.preemption(preemption));
        assert_eq!(spans(&mut simulation), expected);
        let preempted = f64::from(preemption != Preemption::None);
        let names = ["desk.started", "desk.completed", "desk.waiting_time.count", "desk.preempted"];
        assert_eq!(figures(&simulation, names), [2.0, 2.0, 2.0, preempted]);
    }
}

#[test]
fn preemption_spares_what_it_can() {
    let run = |servers, arrivals: &[_]| {
        spans(&mut desk(servers, arrivals, |desk| desk.preemption(Preemption::Resume)))
    };
    let urgent_pair = Arrival { priority: -1, ..wide(2, 1) };
    // What ends at that instant completes.
    assert_eq!(run(1, &[(0, job(3)), (3, urgent(1))]), ["0-3", "3-4"]);
    // The latest started goes, and keeps its place before a later arrival.
    assert_eq!(
        run(2, &[(0, job(9)), (1, job(9)), (2, job(1)), (3, urgent(1))]),
        ["0-9", "1-11", "9-10", "3-4"]
    );
    // One victim of two units rather than two of one.
    let arrivals = [(0, wide(2, 9)), (1, job(9)), (1, job(9)), (2, urgent_pair.clone())];
    assert_eq!(run(4, &arrivals), ["0-10", "1-10", "1-10", "2-3"]);
    // Nobody goes until that is enough.
    assert_eq!(run(2, &[(0, urgent(5)), (0, job(9)), (1, urgent_pair)]), ["0-5", "0-10", "5-6"]);
}

#[test]
fn a_victim_keeps_what_it_carries_unless_that_is_needed() {
    let rooms_held = |rooms| {
        let mut simulation = lab(&[(0, at_node(0)), (3, Arrival { node: 1, ..urgent(2) })], |init| {
            let pools = [init.pool("rooms", rooms).id(), init.pool("doctors", 1).id()];
            let walk = Node::of(station(init, "walk", pools[0])).carrying_to(1);
            vec![
                walk,
                Node::of(station_of_two(init, "visit", pools).preemption(Preemption::Resume)).taking(5),
            ]
        });
        let held = simulation.log(Until::time(4)).unwrap()[1].resources.len();
        assert_eq!(spans(&mut simulation), ["1-8", "3-5"]);
        held
    };
    assert_eq!([rooms_held(2), rooms_held(1)], [1, 0]);
}

#[test]
fn a_carried_unit_can_be_preempted_as_soon_as_it_is_in_use() {
    let mut simulation = lab(&[(0, at_node(0)), (1, Arrival { node: 2, ..urgent(1) })], |init| {
        let cart = init.pool("carts", 1).id();
        let load = Node::of(station(init, "load", cart)).taking(2).carrying_to(1);
        let haul = Node::of(station(init, "haul", cart).preemption(Preemption::Resume)).taking(5);
        vec![load, haul, Node::of(station(init, "rush", cart))]
    });
    assert_eq!(spans(&mut simulation), ["0-2", "2-3", "2-8"]);
}

#[test]
fn very_many_starts_at_one_instant_are_not_a_zeno_chain() {
    let arrivals = vec![(1, job(1)); 3000];
    let simulation = try_lab(Settings::default().with_zeno_limit(2000), &arrivals, |init| {
        let servers = init.pool("servers", 3000).id();
        vec![Node::of(station(init, "desk", servers))]
    });
    assert!(spans(&mut simulation.unwrap()).iter().all(|span| span == "1-2"));
}

#[test]
fn unfinished_work_counts_and_a_warm_up_cuts_it() {
    let mut simulation = desk(1, &[2, 4, 6, 8].map(|time| (time, job(2))), |desk| desk);
    simulation.run(Until::time(9)).unwrap();
    let names = ["desk.completed", "desk.in_progress", "servers.utilization", "desk.queue_length.max"];
    assert_eq!(figures(&simulation, names), [3.0, 1.0, 7.0 / 9.0, 0.0]);

    let simulation = try_lab(Settings::default().with_warm_up(10), &[(8, job(6))], |init| {
        let servers = init.individuals("servers", [Unit { speed: 1.0 }]).id();
        vec![Node::of(station(init, "desk", servers))]
    });
    let mut simulation = simulation.unwrap();
    simulation.run(Until::time(20)).unwrap();
    let names = ["servers.utilization", "servers.1.utilization", "desk.planned", "desk.cycle_time.mean"];
    assert_eq!(figures(&simulation, names), [0.4, 0.4, 0.0, 6.0]);
}
