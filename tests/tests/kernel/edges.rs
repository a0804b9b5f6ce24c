//! Runs at the edges: of the clock, of memory, and of what a step can take back.

use std::cmp::Ordering;

use oes_core::kernel::Ending;
use oes_core::model::ErrorKind;
use oes_core::prelude::*;

use crate::lab::*;

fn notes<M: Model>(simulation: &Simulation<M>) -> String {
    simulation.statistics().notes().collect()
}

#[test]
fn a_delay_that_is_none_is_refused_at_any_time() {
    for time in [0.0, 1.2e6, 3e9, 4.7e9, 9.2e9] {
        for delay in [-1.0, -1e-12, -9e9, f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 9.3e9, 1e300]
        {
            let error = failure(&mut lab(Delay(delay).at(time)));
            assert_eq!(error.kind(), ErrorKind::Time, "{delay} at {time}: {error}");
        }
    }
    assert_eq!(failure(&mut lab(Delay(5e9).at(5e9))).kind(), ErrorKind::Time);
    let mut simulation = lab(Delay(4e9).at(5e9));
    assert_eq!((simulation.run(Until::empty()), simulation.now().as_f64()), (Ok(Ending::Empty), 9e9));
}

#[test]
fn delays_that_round_to_zero_are_noted() {
    let noted = |delay| {
        let mut simulation = lab(each((0..3).map(|time| Delay(delay).at(time))));
        simulation.run(Until::empty()).unwrap();
        notes(&simulation)
    };
    assert!(noted(4e-10).starts_with("3 positive delays were rounded to zero"), "{}", noted(4e-10));
    assert_eq!([noted(0.0), noted(6e-10)], ["", ""]);
}

#[test]
fn a_run_that_is_mostly_lead_in_is_noted_unless_a_warm_up_covers_it() {
    let noted = |warm_up: u32| {
        let settings = Settings::default().with_warm_up(warm_up);
        let mut simulation = Lab::default().under(settings, [Deliver(1).at(1000), Deliver(1).at(1060)]);
        simulation.run(Until::empty()).unwrap();
        notes(&simulation)
    };
    assert!(noted(0).contains("until the first event at 1000") && noted(0).contains("--warm-up"));
    assert_eq!(noted(1000), "");
}

#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(objects(Crate), events(File, Stack, Sweep))]
struct Depot {
    filed: u32,
    labels: Set<Label>,
    sweeps: u32,
}

#[derive(Object, Clone, Serialize, Deserialize)]
struct Crate;

/// Comparing 13 with a smaller label panics.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Label(u32);

impl Ord for Label {
    fn cmp(&self, other: &Self) -> Ordering {
        assert!(self.0 != 13 || other.0 >= 13, "unlucky");
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Label {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct File(u32);

#[derive(Event, Clone, Serialize, Deserialize)]
struct Stack;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(background)]
struct Sweep;

impl Rule<Depot> for File {
    fn on(&self, _: &Context<Depot>) -> impl Effects<Depot> {
        (Depot::filed().add(1), Depot::labels().insert(Label(self.0)))
    }
}

impl Rule<Depot> for Stack {
    fn on(&self, cx: &Context<Depot>) -> impl Effects<Depot> {
        (cx.create(Crate), Stack.after(1))
    }
}

impl Rule<Depot> for Sweep {
    fn on(&self, _: &Context<Depot>) -> impl Effects<Depot> {
        (Depot::sweeps().add(1), Sweep.after(2))
    }
}

impl Setup for Depot {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Ok(Self::default())
    }
}

fn depot(settings: Settings, events: impl Effects<Depot>) -> Simulation<Depot> {
    let setup = |init: &mut Init<Depot>| {
        init.schedule(events);
        Depot::setup(init)
    };
    Simulation::with_setup((), settings, setup).unwrap()
}

#[test]
fn a_panic_while_changes_are_applied_is_an_error_on_every_path_and_nothing_goes_on() {
    for (is_wide, is_observed) in [(false, false), (false, true), (true, false), (true, true)] {
        let events = (File(1).at(1), File(13).at(2), is_wide.then(|| Stack.at(2)), File(2).at(3));
        let mut simulation = depot(Settings::default(), events);
        let error = match is_observed {
            true => simulation.trace(Until::time(9)).unwrap_err(),
            false => simulation.run(Until::time(9)).unwrap_err(),
        };
        assert!(error.kind() == ErrorKind::Panic && error.to_string().contains("unlucky"), "{error}");
        let again = simulation.run(Until::time(9)).unwrap_err();
        assert!(error.to_string().starts_with(&again.to_string()), "{again}");
        assert_eq!(simulation.apply(Depot::filed().add(1)).unwrap_err(), again);
        assert!(simulation.to_checkpoint().is_err());
    }
}

#[test]
fn the_object_limit_refuses_one_object_more() {
    let mut simulation = depot(Settings::default().with_object_limit(5), Stack.at(1));
    simulation.run(Until::time(5)).unwrap();
    let error = failure(&mut simulation);
    assert_eq!(error.kind(), ErrorKind::ObjectLimit);
    assert!(error.to_string().contains("more than 5 objects of the type Crate"), "{error}");
}

#[test]
fn background_events_keep_no_run_going_but_occur_in_one_that_goes_on() {
    let mut simulation = depot(Settings::default(), (Sweep.at(0), File(1).at(5)));
    assert_eq!(simulation.run(Until::empty()), Ok(Ending::Empty));
    assert_eq!((simulation.now(), simulation.state().vars().sweeps), (5.into(), 3));
    simulation.run(Until::time(10)).unwrap();
    assert_eq!(simulation.state().vars().sweeps, 6);
}
