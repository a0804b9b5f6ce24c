//! Steps and time: faults that users have met in other simulators.

use oes_core::kernel::Ending;
use oes_core::model::ErrorKind;
use oes_core::prelude::*;

use crate::lab::*;

/// The events of each step up to the end of the run.
fn steps(simulation: &mut Simulation<Lab>, until: Until) -> Vec<String> {
    let mut steps = Vec::new();
    let observer = |step: &oes_core::kernel::Step, _: &_| {
        let events: Vec<_> = step.events.iter().map(|it| format!("{}@{}", it.event, step.time)).collect();
        steps.push(events.join(" "));
        std::ops::ControlFlow::Continue(())
    };
    simulation.observe(until, observer).unwrap();
    steps
}

#[test]
fn the_tenth_tick_of_a_tenth_shares_a_step_with_an_alarm_at_one() {
    let steps = steps(&mut lab((Tick(1).at(0.1), Alarm.at(1))), Until::time(1));
    assert_eq!(steps[8..], ["Tick(9)@0.9", "Alarm@1 Tick(10)@1"]);
}

#[test]
fn simultaneous_assignments_swap_two_variables() {
    for (ties, expected) in [(Ties::Simultaneous, (2, 1)), (Ties::Fifo, (2, 2)), (Ties::Lifo, (1, 1))] {
        let settings = Settings::default().with_ties(ties);
        let mut simulation =
            Lab { x: 1, y: 2, ..Lab::default() }.under(settings, (CopyToX.at(5), CopyToY.at(5)));
        simulation.run(Until::empty()).unwrap();
        assert_eq!((simulation.state().vars().x, simulation.state().vars().y), expected, "{ties}");
    }
}

#[test]
fn equal_deliveries_both_count() {
    let mut simulation = Lab { stock: 10, ..Lab::default() }.with([Deliver(3).at(2), Deliver(3).at(2)]);
    simulation.run(Until::empty()).unwrap();
    assert_eq!((simulation.state().vars().stock, simulation.step_count()), (16, 1));
}

#[test]
fn two_values_for_one_field_conflict() {
    let error = failure(&mut lab([AssignX(5).at(2), AssignX(6).at(2)]));
    assert_eq!((error.kind(), error.time()), (ErrorKind::Conflict, Some(2.into())));
    insta::assert_snapshot!(error, @r"
    at time 2, microstep 0: conflict on x: it is assigned two values
      in AssignX(5)@2: x := 5
      in AssignX(6)@2: x := 6
    help: simultaneous rules all see the state before the step; use `add` for amounts, give one event type a `priority`, or leave the decision to one `coalescing` event
    ");
}

#[test]
fn two_servers_cannot_pop_one_customer_but_a_coalescing_dispatch_starts_one() {
    let one_waits = || Lab { waiting: [7].into(), ..Lab::default() };
    insta::assert_snapshot!(failure(&mut one_waits().with([Grab.at(1), Grab.at(1)])), @r"
    at time 1, microstep 0: conflict on waiting: both take the same item
      in Grab@1: waiting.pop()
      in Grab@1: waiting.pop()
    help: simultaneous rules all see the state before the step; use `add` for amounts, give one event type a `priority`, or leave the decision to one `coalescing` event
    ");

    let mut simulation = one_waits().with([Idle.at(1), Idle.at(1)]);
    assert_eq!(steps(&mut simulation, Until::empty()), ["Idle@1 Idle@1", "Dispatch@1"]);
    assert_eq!((simulation.statistics().get("started"), simulation.state().vars().idle), (Some(1.0), 1));
}

#[test]
fn a_reply_with_the_earlier_priority_cancels_its_timeout_at_the_same_time() {
    assert_eq!(steps(&mut lab((Timeout.at(8), Reply.at(8))), Until::empty()), ["Reply@8"]);
}

#[test]
fn a_bad_delay_is_an_error_that_names_the_event() {
    let first_lines = [-3.0, f64::NAN, f64::INFINITY, 1e30, 9e9].map(|delay| {
        let error = failure(&mut lab(Delay(delay).at(1e9)));
        assert_eq!(error.kind(), ErrorKind::Time);
        error.to_string().split("\nhelp").next().unwrap().to_owned()
    });
    insta::assert_snapshot!(first_lines.join("\n"), @r"
    at time 1000000000, microstep 0: Alarm cannot be scheduled: its delay -3.0 is negative
      in Delay(-3)@1000000000
    at time 1000000000, microstep 0: Alarm cannot be scheduled: its delay NaN is not a finite number
      in Delay(NaN)@1000000000
    at time 1000000000, microstep 0: Alarm cannot be scheduled: its delay inf is not a finite number
      in Delay(inf)@1000000000
    at time 1000000000, microstep 0: Alarm cannot be scheduled: its delay 1e30 is past the range of the clock, which ends at 9.2e9
      in Delay(1e30)@1000000000
    at time 1000000000, microstep 0: Alarm cannot be scheduled: its delay 9000000000 ends past the range of the clock, which ends at 9.2e9
      in Delay(9000000000)@1000000000
    ");
}

#[test]
fn an_endless_chain_of_zero_delays_is_a_zeno_error() {
    let error = lab(Ping(u32::MAX).at(3)).run(Until::empty()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Zeno);
    insta::assert_snapshot!(error, @r"
    at time 3, microstep 1000000: time does not advance: a chain of more than 1000000 zero-delay follow-ups runs through Ping, Pong
      in Ping(4293967295)@3
    help: give one of these events a delay of at least 1e-9, or a condition that ends the chain; if it does end, raise the Zeno limit
    ");
}

#[test]
fn a_chain_may_be_as_long_as_the_zeno_limit() {
    let run = |limit| {
        Lab::default().under(Settings::default().with_zeno_limit(limit), Ping(500).at(3)).run(Until::empty())
    };
    assert_eq!(run(Settings::default().zeno_limit), Ok(Ending::Empty));
    assert_eq!(run(500), Ok(Ending::Empty));
    assert_eq!(run(499).unwrap_err().kind(), ErrorKind::Zeno);
}

#[test]
fn many_independent_events_at_one_instant_are_no_zeno_error() {
    for ties in [Ties::Simultaneous, Ties::Fifo, Ties::Lifo] {
        let settings = Settings::default().with_zeno_limit(3).with_ties(ties);
        let mut simulation = Lab::default().under(settings, each((0..100).map(|_| Ping(3).at(1))));
        assert_eq!((simulation.run(Until::empty()), simulation.event_count()), (Ok(Ending::Empty), 400));
    }
}

#[test]
fn delays_that_shrink_to_nothing_are_a_zeno_error() {
    let error = lab(Shrink(1).now()).run(Until::time(2)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Zeno);
    // The delays sum to π²/6, less the tail that rounds to no tick.
    assert!((error.time().unwrap().as_f64() - 1.644_934).abs() < 1e-4, "{error}");
}

#[test]
fn until_includes_its_time_and_repeats_nothing() {
    let mut simulation = lab([(); 3].map(|()| Deliver(1).at(10)));
    for end in [10, 10, 20] {
        assert_eq!(simulation.run(Until::time(end)), Ok(Ending::Time));
        assert_eq!((simulation.now(), simulation.state().vars().stock), (end.into(), 3));
    }
    assert_eq!(simulation.run(Until::time(15)).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn a_level_is_weighted_up_to_the_end_of_the_run() {
    let mut simulation = lab((Deliver(1).at(7), Alarm.at(14)));
    simulation.run(Until::time(10)).unwrap();
    let mean = simulation.statistics().get("stock.mean");
    assert_eq!((simulation.now(), mean, simulation.pending_count()), (10.into(), Some(0.3), 1));
}

#[test]
fn a_cancelled_event_never_moves_the_clock() {
    for warm_up in [0, 50] {
        let settings = Settings::default().with_warm_up(warm_up);
        let mut simulation = Lab::default().under(settings, (Reply.at(2), Timeout.at(100)));
        assert_eq!((simulation.run(Until::empty()), simulation.now()), (Ok(Ending::Empty), 2.into()));
    }
}

#[test]
fn a_run_ends_at_a_condition_and_goes_on_from_there() {
    let mut simulation = lab(each((1..=9).map(|time| Deliver(1).at(time))));
    assert_eq!(simulation.run_while(Until::empty(), |cx| cx.vars().stock < 4), Ok(Ending::Interrupted));
    assert_eq!(simulation.now(), 4.into());
    assert_eq!(simulation.run_while(Until::time(6.5), |_| true), Ok(Ending::Time));
    assert_eq!(simulation.state().vars().stock, 6);
}

#[test]
fn a_stopped_run_stays_stopped() {
    let mut simulation = lab((Alarm.at(1), stop()));
    assert_eq!((simulation.run(Until::time(5)), simulation.step()), (Ok(Ending::Stopped), Ok(None)));
    assert_eq!((simulation.now(), simulation.pending_count()), (Time::ZERO, 1));
}

#[test]
fn the_limit_of_a_recurrence_counts_the_events_of_all_series() {
    let mut simulation = lab([Series(true).at(1), Series(true).at(1.5)]);
    simulation.run(Until::empty()).unwrap();
    assert_eq!(simulation.event_count(), 10);
}

#[test]
fn a_series_that_ends_leaves_the_limit_to_the_others() {
    let mut simulation = lab([Series(false).at(1), Series(true).at(2)]);
    simulation.run(Until::empty()).unwrap();
    assert_eq!(simulation.event_count(), 10);
}
