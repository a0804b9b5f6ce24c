//! What a model that cannot work is told.

use oes_core::model::ErrorKind;
use oes_core::prelude::*;

use crate::lab::*;

#[track_caller]
fn fails(mut simulation: Simulation<Lab>, kind: ErrorKind) -> String {
    let error = simulation.run(Until::empty()).unwrap_err();
    let state = simulation.to_checkpoint().unwrap();
    assert_eq!(simulation.run(Until::empty()).unwrap_err(), error);
    assert_eq!(simulation.to_checkpoint().unwrap(), state);
    assert_eq!(error.kind(), kind, "{error}");
    error.to_string()
}

#[test]
fn a_request_larger_than_a_pool_names_the_role_and_the_pool() {
    let expected = "`desk` can never start: its role `first` needs 3, but the pool `servers` has at most 2";
    let by_task = desk(2, &[(1, Arrival { units: Some(3), ..job(1) })], |desk| desk);
    assert!(fails(by_task, ErrorKind::Model).contains(expected));
    let by_station = desk(2, &[(1, job(1))], |desk| desk.units(Step::FIRST, 3));
    assert!(fails(by_station, ErrorKind::Model).contains(expected));
    let by_two_roles = desk(2, &[(1, job(1))], |desk| desk.units(Step::SECOND, 2));
    assert!(
        fails(by_two_roles, ErrorKind::Model).contains("`second` needs 2 beside what its other roles take")
    );
}

#[test]
fn a_deadlock_names_its_cycle() {
    let simulation = lab(&[(0, at_node(0)), (0, at_node(1))], |init| {
        let [a, b] = ["a", "b"].map(|name| init.pool(name, 1).id());
        vec![
            Node::of(station(init, "take_a", a)).carrying_to(2),
            Node::of(station(init, "take_b", b)).carrying_to(3),
            Node::of(station_of_two(init, "p", [a, b])),
            Node::of(station_of_two(init, "q", [b, a])),
        ]
    });
    insta::assert_snapshot!(fails(simulation, ErrorKind::Deadlock));
}

#[test]
fn stations_that_block_each_other_are_a_deadlock_though_shifts_go_on() {
    let simulation = lab(&[(0, at_node(0)), (0, at_node(1))], |init| {
        let node = |(name, next): (&str, usize)| {
            let machine = init.pool(format!("{name}_machine"), 1).shifts(shifts(&[(0, 1), (7, 0)]));
            let machine = machine.shift_cycle(Time::from(9)).id();
            Node::of(station(init, name, machine).blocking_room(0)).then(&[next])
        };
        [("a", 1), ("b", 0)].map(node).into()
    });
    insta::assert_snapshot!(fails(simulation, ErrorKind::Deadlock));
}

#[test]
fn a_deadlock_is_noted_while_other_work_goes_on() {
    let notes = |patience: Option<f64>| {
        let mut simulation = lab(&[(0, at_node(0)), (0, at_node(1)), (0, at_node(4))], |init| {
            let [a, b, c] = ["a", "b", "c"].map(|name| init.pool(name, 1).id());
            let patience = patience.map(|patience| Dist::constant(patience).unwrap());
            vec![
                Node::of(station(init, "take_a", a)).carrying_to(2),
                Node::of(station(init, "take_b", b)).carrying_to(3),
                Node::of(station_of_two(init, "p", [a, b]).patience(patience)),
                Node::of(station_of_two(init, "q", [b, a])),
                Node::of(station(init, "other", c)).then(&[4]),
            ]
        });
        simulation.run(Until::time(9)).unwrap();
        simulation.statistics().notes().collect::<String>()
    };
    let expected = "deadlock: these tasks can never release what they hold\n  \
                    Step#1 at p holds a and needs b\n  Step#2 at q holds b and needs a";
    let mut lines: Vec<_> = notes(None).lines().map(str::to_owned).collect();
    lines[1..].sort();
    assert_eq!(lines.join("\n"), expected);
    assert_eq!(notes(Some(20.0)), "");
}

#[test]
fn tasks_that_are_merely_left_waiting_are_noted() {
    let mut simulation = lab(&vec![(0, job(3)); 3], |init| {
        let servers = init.pool("servers", 1).shifts(shifts(&[(2, 0)])).id();
        vec![Node::of(station(init, "desk", servers))]
    });
    simulation.run(Until::empty()).unwrap();
    insta::assert_snapshot!(simulation.statistics());
}

#[test]
fn a_loop_of_tasks_that_take_no_time_is_a_zeno_error() {
    let simulation = try_lab(Settings::default().with_zeno_limit(200), &vec![(3, at_node(0)); 2], |init| {
        let servers = init.pool("servers", 2).id();
        vec![Node::of(station(init, "desk", servers)).taking(0).then(&[0])]
    });
    assert_eq!(simulation.unwrap().run(Until::empty()).unwrap_err().kind(), ErrorKind::Zeno);
}

#[test]
fn bad_plans_and_changes_are_refused() {
    assert!(
        fails(desk(1, &[(0, Arrival { rank: f64::NAN, ..job(1) })], |desk| desk), ErrorKind::Model)
            .contains("NaN")
    );
    let negative = desk(1, &vec![(0, job(1)); 2], |desk| desk.patience(Dist::constant(-1.0).unwrap()));
    assert!(
        fails(negative, ErrorKind::Time).contains("Step#2 has no deadline: its patience -1.0 is negative")
    );
    let growing = lab(&[], |init| {
        let pool = init.pool("servers", 1).id();
        init.schedule(Duty { pool, individual: None, by: 1 }.at(1));
        vec![Node::of(station(init, "desk", pool))]
    });
    assert!(fails(growing, ErrorKind::Model).contains("the pool `servers` cannot grow so far"));
}

#[test]
fn bad_set_ups_are_refused() {
    let refusal = |setup: fn(&mut Init<Lab>)| {
        let simulation = try_lab(1, &[], |init| {
            setup(init);
            Vec::new()
        });
        simulation.unwrap_err().to_string()
    };
    let refusals = [
        refusal(|_| {}),
        refusal(|init| _ = ["a", "b"].map(|name| init.pool::<Unit>(name, 1).id())),
        refusal(|init| _ = init.pool::<Unit>("step", 1)),
        refusal(|init| _ = init.pool::<Unit>("staff", 1).shifts(shifts(&[(5, 1), (5, 2)]))),
        refusal(|init| {
            _ = init.pool::<Unit>("staff", 1).shifts(shifts(&[(5, 1)])).shift_cycle(Time::from(5))
        }),
        refusal(|init| _ = init.pool::<Unit>("staff", 1).shift_cycle(Time::from(5))),
        refusal(|init| _ = init.individuals("staff", [Unit { speed: 1.0 }]).shifts(shifts(&[(5, 2)]))),
        refusal(|init| {
            let ann = init.create_named("ann", Unit { speed: 1.0 });
            init.pool_of("staff", [ann, ann]);
        }),
        refusal(|init| {
            let never = Dist::constant(0.0).unwrap();
            init.pool::<Unit>("staff", 1).failures(never.clone(), never);
        }),
        refusal(|init| {
            init.pool::<Unit>("staff", 1);
            init.activity::<Step>().join(0);
        }),
    ];
    insta::assert_snapshot!(refusals.join("\n\n"));
}
