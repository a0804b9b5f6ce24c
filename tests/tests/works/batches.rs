//! Tasks that run as one.

use oes_core::prelude::*;

use crate::works::*;

#[test]
fn an_oven_starts_with_its_least_fills_to_its_most_and_waits_no_longer_than_it_may() {
    for ties in [Ties::Simultaneous, Ties::Fifo, Ties::Lifo] {
        let orders = (0..6).map(|time| (f64::from(time), job(1, 5)));
        let oven = build(Settings::from(1).with_ties(ties), orders, |init, _| {
            station(init, "oven", 1).batch(2..=3).longest_wait(10);
        });
        let ran = finish(oven.unwrap());
        assert_eq!(ran.starts(), [1.0, 1.0, 6.0, 6.0, 6.0, 15.0]);
        assert_eq!(ran.ends(), [6.0, 6.0, 11.0, 11.0, 11.0, 20.0]);
        let figures = [
            "oven.waiting_time.mean",
            "oven.batch_size.mean",
            "oven.servers.utilization",
            "lot.closed",
            "ends",
        ];
        assert_eq!(ran.figures(figures), [1.0 + 14.0 / 6.0, 2.0, 0.75, 6.0, 6.0]);
        assert!(ran.log.iter().all(|task| task.resources == ["oven.servers"]));
    }
}

#[test]
fn a_timeout_that_is_not_needed_does_not_move_the_clock() {
    let ran = run([(0.0, job(1, 1)), (1.0, job(1, 1))], |init, _| {
        _ = station(init, "oven", 1).batch(2).longest_wait(50)
    });
    assert_eq!(ran.end.now(), 2.into());
}

#[test]
fn two_packers_take_disjoint_batches() {
    let ran = run(vec![(0.0, job(1, 2)); 7], |init, _| _ = station(init, "packing", 2).batch(3));
    assert_eq!(ran.ends(), [2.0, 2.0, 2.0, 2.0, 2.0, 2.0, -1.0]);
    assert!(
        ran.end
            .statistics()
            .notes()
            .any(|note| note.contains("Work#7 waits for more tasks to fill its batch"))
    );
}

#[test]
fn only_equal_keys_share_a_batch_and_sizes_add_up() {
    let lot = |time, kind, share| (time, Job { kind, keyed: true, share: Some(share), ..job(1, 1) });
    let orders = [
        lot(0.0, Kind::A, 3.0),
        lot(1.0, Kind::B, 3.0),
        lot(2.0, Kind::B, 3.0),
        lot(3.0, Kind::B, 1.5),
        lot(5.0, Kind::A, 2.0),
    ];
    let ran = run(orders, |init, _| _ = station(init, "oven", 1).batch(4..=5));
    assert_eq!(ran.starts(), [5.0, 3.0, -1.0, 3.0, 5.0]);
}

#[test]
fn a_batch_keeps_its_oven_while_any_of_its_tasks_runs_or_is_blocked() {
    for aborted in [1, 2] {
        let ran = run([(0.0, job(1, 5)), (0.0, job(1, 5)), (1.0, job(1, 1))], |init, _| {
            station(init, "oven", 1).batch(1..=2);
            init.schedule(Steer(Deed::AbortCase(aborted)).at(2));
        });
        assert_eq!(ran.starts(), [0.0, 0.0, 5.0]);
    }
    let cooled = job(1, 5).then(job(2, 3));
    let ran = run([(0.0, cooled.clone()), (0.0, cooled), (1.0, job(1, 1))], |init, _| {
        station(init, "oven", 1).batch(1..=2);
        station(init, "cooling", 1).blocking_room(0);
    });
    assert_eq!(ran.starts(), [0.0, 0.0, 8.0, 5.0, 8.0]);
}

#[test]
fn a_batch_is_preempted_and_resumes_as_a_whole() {
    let orders = [
        (0.0, job(1, 5)),
        (0.0, job(1, 5)),
        (1.0, job(1, 1)),
        (2.0, Job { priority: -1, keyed: true, ..job(1, 4) }),
    ];
    let ran = run(orders, |init, _| _ = station(init, "oven", 1).batch(1..=3).preemption(Preemption::Resume));
    assert_eq!(ran.ends(), [9.0, 9.0, 10.0, 6.0]);
}

#[test]
fn a_batch_of_no_duration_starts_and_ends_each_task_once_under_every_tie_policy() {
    for ties in [Ties::Simultaneous, Ties::Fifo, Ties::Lifo] {
        let packing =
            build(Settings::from(1).with_ties(ties), vec![(0.0, job(1, 0).then(job(2, 1))); 3], |init, _| {
                station(init, "packing", 1).batch(3);
                station(init, "shipping", 3);
            });
        assert_eq!(
            finish(packing.unwrap()).figures(["ends", "packing.completed", "lot.lead_time.max"]),
            [6.0, 3.0, 1.0]
        );
    }
}

#[test]
fn mistakes_are_named() {
    let large = error([(0.0, Job { share: Some(6.0), ..job(1, 1) })], |init, _| {
        _ = station(init, "oven", 1).batch(5)
    });
    assert!(large.contains("it fills 6 of a batch of at most 5"), "{large}");
    let no_batch = error([(0.0, Job { keyed: true, ..job(1, 1) })], |init, _| _ = station(init, "desk", 1));
    assert!(no_batch.contains("its station has no `batch`"), "{no_batch}");
    let no_size = error([], |init, _| _ = station(init, "oven", 1).batch(0));
    assert!(no_size.contains("no batch has a size from 0 to 0"), "{no_size}");
}
