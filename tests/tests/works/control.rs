//! Dispatching, set-ups, steering, speeds, outages and joins.

use oes_core::activity::{Outage, TaskOutcome};
use oes_core::prelude::*;

use crate::works::*;

fn constant(value: f64) -> Dist {
    Dist::constant(value).unwrap()
}

#[test]
fn the_critical_ratio_is_that_of_the_moment_at_which_the_machine_comes_free() {
    let due = |due, work| Job { due: Some(due), ..job(0, work) };
    let orders = [(0.0, due(0.0, 10)), (1.0, due(100.0, 50)), (2.0, due(13.0, 2))];
    assert_eq!(run(orders, |_, works| works.by_ratio = true).starts(), [0.0, 12.0, 10.0]);
}

#[test]
fn set_ups_follow_the_last_class_and_a_dispatch_can_avoid_them() {
    let orders = |due| [Kind::A, Kind::B, Kind::A, Kind::B].map(|kind| (0.0, Job { kind, due, ..job(0, 2) }));
    let in_order = run(orders(None), |_, _| {});
    assert_eq!(in_order.ends(), [2.0, 7.0, 12.0, 17.0]);
    assert_eq!(
        in_order.figures(["tooled.setup_time.count", "machines.setup", "machines.1.setup"]),
        [3.0, 9.0 / 17.0, 9.0 / 17.0]
    );
    assert_eq!(run(orders(Some(0.0)), |_, _| {}).ends(), [2.0, 9.0, 4.0, 11.0]);
}

#[test]
fn a_set_up_counts_only_within_the_time_of_the_statistics() {
    let settings = Settings::from(1).with_warm_up(1);
    let cut =
        build(settings, [(0.0, Job { kind: Kind::B, ..job(0, 2) })], |init, _| init.end_at(2.5).unwrap());
    assert_eq!(finish(cut.unwrap()).figures(["machines.setup"]), [1.0]);
}

#[test]
fn a_task_that_becomes_urgent_goes_on_waiting() {
    let orders = [(0.0, job(1, 10)), (1.0, job(1, 1)), (2.0, Job { priority: -1, ..job(1, 1) })];
    let ran = run(orders, |init, _| {
        station(init, "desk", 1);
        init.schedule(Steer(Deed::Priority(2, -2)).at(6));
    });
    assert_eq!(ran.starts(), [0.0, 10.0, 11.0]);
    assert_eq!(ran.figures(["desk.waiting_time.max", "desk.abandoned", "desk.planned"]), [9.0, 0.0, 3.0]);
}

#[test]
fn two_priorities_for_one_task_conflict() {
    let error = error([(0.0, job(1, 10))], |init, _| {
        station(init, "desk", 1);
        init.schedule([1, 2].map(|priority| Steer(Deed::Priority(1, priority)).at(6)));
    });
    assert!(error.contains("conflict on Case#1.priority"), "{error}");
}

#[test]
fn a_strict_pool_keeps_the_turn_of_a_task_that_needs_two() {
    let start_of_the_large = |strict: bool| {
        let small = (0..20).map(|time| (f64::from(time), Job { priority: 9, ..job(0, 2) }));
        let ran = run(small.chain([(0.5, Job { due: Some(0.0), ..job(0, 1) })]), |init, _| {
            let pool = init.individuals("servers", vec![Machine { set_for: Kind::A }; 2]);
            let pool = if strict { pool.strict() } else { pool }.id();
            init.activity::<Tooled>().uses(Tooled::MACHINE, pool);
            init.activity::<Chosen>().uses(Chosen::MACHINE, pool).units(Chosen::MACHINE, 2);
        });
        ran.starts()[1]
    };
    assert_eq!([true, false].map(start_of_the_large), [2.0, 21.0]);
}

#[test]
fn an_aborted_task_frees_its_server_and_has_no_end_rule() {
    let abort_at = |time, deed| {
        run([(0.0, job(1, 10).then(job(1, 1))), (0.0, job(1, 1))], |init, _| {
            station(init, "desk", 1);
            init.schedule(Steer(deed).at(time));
        })
    };
    for deed in [Deed::AbortTask(1), Deed::AbortCase(1)] {
        let ran = abort_at(4, deed);
        assert_eq!((ran.starts(), ran.log[0].outcome), (vec![0.0, 4.0], TaskOutcome::Aborted));
        assert_eq!(ran.figures(["ends", "desk.aborted", "lot.lost", "lot.closed"]), [1.0; 4]);
        assert_eq!(ran.end.now(), 5.into());
    }
    // At its end it completes. Its successor belongs to the case, but is another task.
    assert_eq!(abort_at(10, Deed::AbortTask(1)).figures(["ends", "desk.aborted"]), [3.0, 0.0]);
    assert_eq!(abort_at(10, Deed::AbortCase(1)).figures(["ends", "desk.aborted"]), [2.0, 1.0]);
}

#[test]
fn work_goes_on_at_the_speed_of_the_moment() {
    let with_speeds = |speeds: &[(u32, f64)]| {
        run([(0.0, job(0, 8))], |init, _| {
            init.schedule(each(speeds.iter().map(|(time, speed)| Steer(Deed::Speed(*speed)).at(*time))))
        })
        .ends()
    };
    assert_eq!(with_speeds(&[(0, 2.0), (3, 0.5)]), [7.0]);
    assert_eq!(with_speeds(&[(2, 0.0), (12, 3.0)]), [14.0]);
    assert_eq!(with_speeds(&[(8, 0.0)]), [8.0]);
}

#[test]
fn a_machine_fails_by_the_time_that_it_has_worked() {
    for (policy, ends) in
        [(OffDuty::Interrupt, [3.0, 14.0]), (OffDuty::Pause, [3.0, 14.0]), (OffDuty::Finish, [3.0, 13.0])]
    {
        let ran = run([(0.0, job(1, 3)), (10.0, job(1, 3))], |init, _| {
            station(init, "lathe", 1)
                .pool()
                .outage(Outage::by_busy_time(constant(5.0), constant(1.0)))
                .off_duty(policy);
        });
        assert_eq!(ran.ends(), ends, "{policy:?}");
    }
}

#[test]
fn a_paused_task_stays_on_its_unit_though_another_is_free() {
    let end = |policy| {
        let ran = run([(0.0, job(1, 4))], |init, _| {
            let outage = Outage::by_clock(constant(100.0), constant(5.0)).first(constant(4.0)).staggered();
            station(init, "lathe", 2).pool().outage(outage).off_duty(policy);
        });
        (ran.ends()[0], ran.log[0].resources.join(""))
    };
    assert_eq!(end(OffDuty::Pause), (9.0, "lathe.servers.1".to_owned()));
    assert_eq!(end(OffDuty::Interrupt), (4.0, "lathe.servers.2".to_owned()));
}

#[test]
fn outages_wait_for_the_work_and_run_one_after_another() {
    let ran = run(vec![(0.0, job(1, 2)); 3], |init, _| {
        let cleaning = Outage::by_count(constant(2.0), constant(1.0));
        let inspection = Outage::periodic(constant(100.0), constant(4.0)).first(constant(3.0));
        station(init, "lathe", 1).pool().outage(cleaning).outage(inspection);
    });
    assert_eq!(ran.starts(), [0.0, 2.0, 9.0]);
    assert_eq!(ran.figures(["lathe.servers.availability", "lathe.servers.utilization"]), [6.0 / 11.0, 1.0]);
}

#[test]
fn a_unit_with_two_places_is_held_while_it_has_any_task() {
    let ran = run([(0.0, job(1, 4)), (1.0, job(1, 4)), (2.0, job(1, 1)), (9.0, job(1, 1))], |init, _| {
        station(init, "track", 1).pool().places(2);
    });
    assert_eq!((ran.starts(), ran.figures(["track.servers.utilization"])), (vec![0.0, 1.0, 4.0, 9.0], [0.6]));
}

#[test]
fn a_join_can_go_on_with_its_first_branch() {
    let branch = |work| job(1, work).then(job(2, 1));
    let ran = run([(0.0, job(1, 0).then(branch(1)).then(branch(3)))], |init, _| {
        station(init, "branch", 2);
        station(init, "first", 1).join(2).go_on_after(1);
    });
    assert_eq!(ran.starts(), [0.0, 0.0, 0.0, 1.0]);
    assert_eq!(ran.figures(["first.joining", "lot.closed", "lot.lead_time.mean"]), [0.0, 1.0, 3.0]);
}

#[test]
fn a_join_of_named_branches_counts_a_repeated_one_once() {
    let branch = |at, work| job(at, work).then(job(3, 1));
    let describe = |init: &mut Init<Works>, _: &mut Works| {
        let (left, right) = (station(init, "left", 2).id(), station(init, "right", 1).id());
        station(init, "both", 1).awaits(left).awaits(right);
    };
    let ran = run([(0.0, job(1, 0).then(branch(1, 1)).then(branch(1, 2)).then(branch(2, 5)))], describe);
    assert_eq!(ran.starts(), [0.0, 0.0, 0.0, 0.0, 5.0]);
    let stray = error([(0.0, job(3, 1))], describe);
    assert!(stray.contains("awaits `left`, `right`, but this branch comes from no task"), "{stray}");
}

#[test]
fn a_background_report_does_not_keep_the_run_going() {
    let ran = run([(3.0, job(1, 0)), (12.0, job(1, 10))], |init, _| {
        station(init, "desk", 1);
        init.start(Report);
    });
    assert_eq!(
        (&ran.end.state().vars().reports, ran.end.now()),
        (&[5, 10, 15, 20].map(Time::from).into(), 22.into())
    );
}
