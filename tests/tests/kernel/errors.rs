//! What a user reads after a mistake in a model.

use oes_core::model::ErrorKind;
use oes_core::prelude::*;

use crate::lab::*;

#[test]
fn an_overflow_names_the_field_and_each_amount() {
    let mut simulation =
        Lab { stock: u32::MAX - 5, ..Lab::default() }.with([Deliver(3).at(1), Deliver(4).at(1)]);
    insta::assert_snapshot!(failure(&mut simulation), @r"
    at time 1, microstep 0: stock would go from 4294967290 to 4294967297, outside 0..=4294967295
      in Deliver(3)@1: stock += 3
      in Deliver(4)@1: stock += 4
    help: each of these rules saw the value before the step; give one event type a `priority`, or leave the decision to one `coalescing` event
    ");
}

#[test]
fn reading_a_destroyed_object_names_it() {
    let mut simulation = lab(());
    simulation.apply((destroy(tank(&simulation)), Inspect(tank(&simulation)).at(4))).unwrap();
    insta::assert_snapshot!(failure(&mut simulation), @r"
    at time 4, microstep 0: tank has been destroyed
      in Inspect(tank)@4
    help: cancel an object's events when destroying it, or test for it with `cx.get(id)`
    ");
}

#[test]
fn changes_from_outside_are_checked_and_undone_like_those_of_a_step() {
    let mut simulation = lab(());
    let (tank, before) = (tank(&simulation), everything(&simulation));
    let messages = [
        simulation.apply((Lab::x().set(1), Alarm.now(), tank.litres().add(101))),
        simulation.apply(tank.litres().subtract(1)),
        simulation.apply(tank.pressure().set(f64::NAN)),
        simulation.apply([tank.pressure().add(f64::MAX), tank.pressure().add(f64::MAX)]),
        simulation.apply(Lab::waiting().pop()),
        simulation.apply(Lab::waiting().remove(3)),
        simulation.apply((Lab::x().set(1), Lab::x().add(1))),
        simulation.apply(fail("no such route")),
    ];
    assert_eq!(everything(&simulation), before);
    insta::assert_snapshot!(messages.map(|result| result.unwrap_err().to_string()).join("\n\n"));
}

#[test]
fn an_object_cannot_be_created_from_outside_a_step() {
    let mut simulation = lab(());
    let (before, creation) = (everything(&simulation), simulation.state().create(Tank::default()));
    assert_eq!(simulation.apply(creation).unwrap_err().kind(), ErrorKind::Model);
    assert_eq!(everything(&simulation), before);
}

#[test]
fn reading_a_destroyed_object_outside_a_step_panics_with_a_message() {
    let mut simulation = lab(());
    let tank = tank(&simulation);
    simulation.apply(destroy(tank)).unwrap();
    let read = std::panic::AssertUnwindSafe(|| simulation.state()[tank].litres);
    let payload = std::panic::catch_unwind(read).unwrap_err();
    assert!(payload.downcast_ref::<String>().is_some_and(|text| text.contains("tank has been destroyed")));
}

#[test]
fn an_observation_must_be_finite() {
    insta::assert_snapshot!(failure(&mut lab(Observe(f64::NAN).at(1))), @r"
    at time 1, microstep 0: tally cannot record a value that is not finite
      in Observe(NaN)@1: tally.record(NaN)
    help: look for a division by zero or a NaN in the rule
    ");
}

#[test]
fn a_creation_must_be_returned() {
    insta::assert_snapshot!(failure(&mut lab(Forget.at(1))), @r"
    at time 1, microstep 0: the rule calls `cx.create` but does not return the change
      in Forget@1
    help: return what `cx.create` gives, and call it only in the branch that does
    ");
}

#[test]
fn a_panic_in_a_rule_is_an_error_of_its_step() {
    let error = failure(&mut lab((Deliver(1).at(1), Crash.at(1))));
    assert_eq!(error.kind(), ErrorKind::Panic);
    assert!(error.to_string().ends_with("\n  in Crash@1"), "{error}");
}

#[test]
fn a_model_that_multiplies_its_events_meets_the_pending_limit() {
    let mut simulation = Lab::default().under(Settings::default().with_pending_limit(64), Multiply.at(1));
    simulation.run(Until::steps(6)).unwrap();
    assert_eq!(simulation.pending_count(), 64);
    insta::assert_snapshot!(failure(&mut simulation), @r"
    at time 7, microstep 0: more than 64 events would be pending
      in Multiply@7
      in Multiply@7
      in Multiply@7
    help: look for a rule that schedules more events than end, or an exogenous event that its rule also schedules; if the model needs so many, raise the pending limit
    ");
}

#[test]
fn an_error_in_a_trace_carries_the_last_steps() {
    let mut simulation = lab((Tick(1).at(0.1), [AssignX(5).at(0.45), AssignX(6).at(0.45)]));
    insta::assert_snapshot!(simulation.trace(Until::empty()).unwrap_err());
}

#[test]
fn a_failed_step_after_the_warm_up_leaves_the_clock_at_its_end() {
    let events = (Deliver(1).at(1), Delay(-1.0).at(9));
    let mut simulation = Lab::default().under(Settings::default().with_warm_up(5), events);
    assert_eq!(simulation.run(Until::empty()).unwrap_err().time(), Some(9.into()));
    assert_eq!((simulation.now(), simulation.pending_count()), (5.into(), 1));
}

#[test]
fn the_set_up_is_checked() {
    let refusal = |setup: fn(&mut Init<Lab>)| {
        let result = Simulation::<Lab>::with_setup((), 1, |init| Ok((setup(init), Lab::default()).1));
        result.unwrap_err().to_string().lines().next().unwrap().to_owned()
    };
    let messages = [
        refusal(|init| _ = init.create(Tank { litres: 101, ..Tank::default() })),
        refusal(|init| _ = ["a", "a"].map(|name| init.create_named(name, Tank::default()))),
        refusal(|init| init.schedule(Alarm.at(-1))),
    ];
    insta::assert_snapshot!(messages.join("\n"), @r"
    Tank#1 breaks its invariant `self.litres <= 100`
    Lab has more than one object named `a`
    Alarm cannot be scheduled: its time -1.0 is negative
    ");
}

#[test]
fn a_level_must_start_finite() {
    let setup = |init: &mut Init<Lab>| {
        init.create(Tank { pressure: f64::NAN, ..Tank::default() });
        Ok(Lab::default())
    };
    assert_eq!(Simulation::with_setup((), 1, setup).unwrap_err().kind(), ErrorKind::Overflow);
}

#[test]
fn a_warm_up_that_is_no_time_is_refused() {
    for warm_up in [-1.0, f64::NAN, 1e10] {
        let settings = Settings::default().with_warm_up(warm_up);
        let error = Simulation::with_setup((), settings, |_| Ok(Lab::default())).unwrap_err();
        assert_eq!(error.to_string(), "the warm-up must be a time from 0 to 9.2e9");
    }
}
