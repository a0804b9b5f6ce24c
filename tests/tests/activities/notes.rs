//! What the figures of a run would hide, and the notes under them say.

use oes_core::activity::{ArrivalRate, Rate};
use oes_core::prelude::*;

use crate::lab::*;

fn notes<M: Model>(simulation: &Simulation<M>) -> String {
    simulation.statistics().notes().collect()
}

#[test]
fn a_first_cycle_of_shifts_that_differs_from_the_others_is_noted_or_wraps() {
    let run = |wraps| {
        let mut simulation = lab(&[(2, job(1)), (26, job(1))], |init| {
            let day = init.pool("servers", 1).shifts(shifts(&[(9, 1), (17, 0)])).shift_cycle(Time::from(24));
            let day = day.wrap_shifts(wraps).id();
            vec![Node::of(station(init, "desk", day))]
        });
        (spans(&mut simulation), notes(&simulation))
    };
    let ((spans, note), wrapped) = (run(false), run(true));
    assert_eq!(spans, ["2-3", "33-34"]);
    assert!(note.contains("has a size of 1 until 9 in its first cycle, but of 0 in later ones"), "{note}");
    assert_eq!(wrapped, (vec!["9-10".to_owned(), "33-34".to_owned()], String::new()));
}

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(events(Call))]
struct NightLine {
    rate: ArrivalRate,
    calls: Counter,
}

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(exogenous)]
struct Call;

impl Exogenous<NightLine> for Call {
    fn recurrence(&self, cx: &Context<NightLine>) -> Recurrence {
        cx.vars().rate.next(cx)
    }
}

impl Rule<NightLine> for Call {
    fn on(&self, _: &Context<NightLine>) -> impl Effects<NightLine> {
        NightLine::calls().increment()
    }
}

impl Setup for NightLine {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Err(Error::model("the test has its own set-up"))
    }
}

#[test]
fn a_first_night_without_arrivals_is_noted_or_wraps() {
    let until_six = |rate| {
        let setup = |init: &mut Init<NightLine>| {
            init.start(Call);
            Ok(NightLine { rate, calls: Counter::default() })
        };
        let mut simulation = Simulation::with_setup((), 1, setup).unwrap();
        simulation.run(Until::time(6)).unwrap();
        (figures(&simulation, ["calls"])[0], notes(&simulation))
    };
    let rates = [(6, 0.0), (22, 100.0)].map(|(from, rate)| Rate { from: Time::from(from), rate });
    let night = ArrivalRate::new(rates, Time::from(24)).unwrap();
    let ((calls, note), (wrapped_calls, wrapped_note)) = (until_six(night.clone()), until_six(night.wrap()));
    assert!(calls == 0.0 && note.starts_with("Call") && note.contains("wrap"), "{note}");
    // A Poisson count with the mean 600, within four standard deviations.
    assert!((wrapped_calls - 600.0).abs() < 98.0 && wrapped_note.is_empty(), "{wrapped_calls}");
}

#[test]
fn the_task_at_the_root_of_a_chain_of_waits_is_named_first() {
    // Six tasks wait for the desk. Its one clerk is held by a task that needs a press, and no press is on duty.
    let mut simulation = lab(&vec![(0, at_node(0)); 7], |init| {
        let (clerks, presses) = (init.pool("clerks", 1).id(), init.pool("presses", 0).up_to(1).id());
        vec![
            Node::of(station(init, "desk", clerks)).carrying_to(1),
            Node::of(station_of_two(init, "print", [clerks, presses])),
        ]
    });
    simulation.run(Until::empty()).unwrap();
    let note = notes(&simulation);
    assert_eq!(note.lines().nth(1), Some("  Step#1 at print holds clerks and needs presses"), "{note}");
}

#[test]
fn tasks_are_refused_at_the_object_limit_with_the_longest_queue() {
    let simulation =
        try_lab(Settings::default().with_object_limit(3), &[0, 1, 2, 3].map(|time| (time, job(5))), |init| {
            let servers = init.pool("servers", 1).id();
            vec![Node::of(station(init, "desk", servers))]
        });
    let error = simulation.unwrap().run(Until::empty()).unwrap_err();
    assert_eq!(error.kind(), oes_core::model::ErrorKind::ObjectLimit);
    assert!(error.to_string().contains("more than 3 tasks would exist at once"), "{error}");
}
