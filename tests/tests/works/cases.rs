//! Cases with data: when they close, what they report, and how one is followed.

use oes_core::prelude::*;
use oes_core::state::Value;

use crate::works::*;

#[test]
fn a_case_closes_once_with_its_last_branch_and_sums_its_waits() {
    let orders =
        [(0.0, job(1, 2).then(job(1, 1)).then(job(1, 3))), (1.0, Job { kind: Kind::B, ..job(1, 2) })];
    let ran = run(orders, |init, _| {
        station(init, "desk", 1);
        init.cases::<Lot>()
            .times(Tally::default().with_percentiles(&[100.0]).unwrap().with_targets(&[3.0]).unwrap());
    });
    let figures = [
        "lot.opened",
        "lot.closed",
        "lot.a.lead_time.mean",
        "lot.a.waiting_time.mean",
        "lot.b.lead_time.p100",
    ];
    assert_eq!(ran.figures(figures), [2.0, 2.0, 8.0, 2.0 + 3.0, 3.0]);
    assert_eq!(
        ran.figures(["lot.lead_time.within_3", "lot.in_progress.mean", "lot.b.in_progress.max"]),
        [0.5, 11.0 / 8.0, 1.0]
    );
    assert_eq!(ran.end.state().objects::<Lot>().len(), 0);
    let steps = ran.log.iter().map(|task| task.data[1].clone());
    assert!(steps.eq([1, 1, 2, 3].map(|steps| ("lot.steps".to_owned(), Value::Integer(steps)))));
}

#[test]
fn a_case_whose_only_branch_gives_up_is_lost() {
    let ran = run([(0.0, job(1, 9)), (0.0, Job { patience: Some(2.0), ..job(1, 1) })], |init, _| {
        _ = station(init, "desk", 1)
    });
    assert_eq!(
        ran.figures(["lot.closed", "lot.lost", "lot.lead_time.count", "lot.in_progress.mean"]),
        [1.0, 1.0, 1.0, 11.0 / 9.0]
    );
}

#[test]
fn a_suspended_case_stays_open_across_a_plain_event() {
    let travel = |next| (0.0, Job { then: vec![Then::Travel(4.0, next)], ..job(1, 1) });
    let ran = run([travel(Some(job(1, 2))), travel(None)], |_, _| {});
    assert_eq!(ran.figures(["lot.closed", "lot.lead_time.min", "lot.lead_time.max"]), [2.0, 5.0, 7.0]);

    let late = error([travel(Some(job(1, 2)))], |init, _| init.schedule(Steer(Deed::AbortCase(1)).at(2)));
    assert!(late.contains("Case#1 has closed"), "{late}");
}

#[test]
fn the_data_of_an_open_case_cannot_be_destroyed() {
    let error = error([(0.0, job(1, 5))], |init, _| init.schedule(Steer(Deed::Destroy(1)).at(2)));
    assert!(error.contains("Lot#1 is destroyed while it is the data of Case#1"), "{error}");
}

#[test]
fn a_trace_follows_one_case_from_its_opening_to_its_closing() {
    let orders = [(0.0, job(1, 2)), (1.0, Job { kind: Kind::B, ..job(1, 2) })];
    let mut simulation = build(1, orders, |init, _| _ = station(init, "desk", 1)).unwrap();
    let trace = simulation.trace(Trace::new(Until::end()).case(2)).unwrap();
    let lines = [
        "create Lot#2",
        "Case#2.open(Lot#2)",
        "desk.start(Work#2)",
        "Lot#2.steps += 1",
        "Case#2.close(Lot#2)",
    ];
    assert!(lines.iter().all(|line| trace.contains(line)) && !trace.contains("Work#1"), "{trace}");
}
