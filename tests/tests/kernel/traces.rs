//! Traces as text and as data, and the test of one rule.

use std::ops::ControlFlow;

use oes_core::kernel::Ending;
use oes_core::model::ErrorKind;
use oes_core::prelude::*;
use oes_examples::events::car_wash::CarWash;
use oes_examples::events::workstation::{Factory, FactoryParams};

use crate::lab::*;

/// Parts arrive at 2, 4, 6, … and take 3 each.
fn busy_station() -> Simulation<Factory> {
    let params = FactoryParams { interarrival: "2".parse().unwrap(), processing_time: "3".parse().unwrap() };
    Simulation::new(params, 1).unwrap()
}

/// The events that the trace shows.
fn shown(trace: Trace) -> Vec<String> {
    let text = busy_station().trace(trace).unwrap();
    let events = text.lines().map(|line| &line[18..]).filter(|rest| !rest.starts_with(' '));
    events.map(str::to_owned).collect()
}

#[test]
fn workstation() {
    let mut simulation = Simulation::<Factory>::new(FactoryParams::default(), 1).unwrap();
    insta::assert_snapshot!(simulation.trace(Until::steps(9)).unwrap());
}

#[test]
fn workstation_with_a_tie_and_the_state() {
    let trace = Trace::new(Until::time(8)).since(8).with_state().with_pending();
    insta::assert_snapshot!(busy_station().trace(trace).unwrap());
}

#[test]
fn car_wash() {
    let mut simulation = Simulation::<CarWash>::new(Default::default(), 1).unwrap();
    insta::assert_snapshot!(simulation.trace(Until::steps(6)).unwrap());
}

#[test]
fn a_trace_in_two_parts_equals_the_whole() {
    let mut simulation = busy_station();
    let parts =
        [Until::time(5), Until::steps(2), Until::time(20)].map(|until| simulation.trace(until).unwrap());
    assert_eq!(parts.concat(), busy_station().trace(Until::time(20)).unwrap());
}

#[test]
fn a_traced_run_equals_an_untraced_one() {
    let untraced =
        Simulation::<Factory>::new(FactoryParams::default(), Settings::from(4).with_warm_up(30)).unwrap();
    for until in
        [Until::time(200), Until::steps(50), Until::time(200).or_steps(5), Until::time(200).or_steps(50)]
    {
        for since in [0, 30, 60, 200, 500] {
            let (mut untraced, mut traced) = (untraced.clone(), untraced.clone());
            let ending = traced.trace_each(Trace::new(until).since(since), |_| ControlFlow::Continue(()));
            assert_eq!(ending, untraced.run(until));
            assert_eq!(everything(&traced), everything(&untraced), "{until:?} since {since}");
        }
    }
}

#[test]
fn filters_of_one_kind_add_up_and_of_different_kinds_must_all_pass() {
    let to_8 = || Trace::new(Until::time(8));
    assert_eq!(
        shown(to_8().event_type("ProcessingEnd")),
        ["ProcessingEnd(ws1, Part#1)@5", "ProcessingEnd(ws1, Part#2)@8"]
    );
    assert_eq!(shown(to_8().event_type("ProcessingEnd").event_type("PartArrival").since(6)).len(), 3);
    let second_part = ["PartArrival(ws1)@4", "ProcessingStart(ws1)@5", "ProcessingEnd(ws1, Part#2)@8"];
    assert_eq!(shown(to_8().object("Part#2")), second_part);
    assert_eq!(shown(to_8().object("Part#2").since(5).event_type("ProcessingStart")), second_part[1..2]);
    assert_eq!(shown(to_8().object("ws1")), shown(to_8()));
    assert!(shown(to_8().object("Part#")).is_empty());
}

#[test]
fn an_object_filter_narrows_the_state_and_the_pending_events() {
    let trace = Trace::new(Until::time(5)).since(5).object("Part#2").with_state().with_pending();
    insta::assert_snapshot!(busy_station().trace(trace).unwrap());
}

#[test]
fn a_bad_filter_is_refused_before_any_step() {
    let mut simulation = busy_station();
    let misspelt = simulation.trace(Trace::new(Until::end()).event_type("PartArival")).unwrap_err();
    insta::assert_snapshot!(misspelt, @r"
    the model has no event type `PartArival`
    help: did you mean `PartArrival`?
    ");
    assert_eq!(simulation.trace(Trace::new(Until::end()).since(-1)).unwrap_err().kind(), ErrorKind::Input);
    insta::assert_snapshot!(simulation.trace(Trace::new(Until::end()).instance("north")).unwrap_err(), @r"
    the model has no component instance `north`
    help: it has none
    ");
    assert_eq!(simulation.step_count(), 0);
}

#[test]
fn entries_arrive_as_they_happen() {
    let mut simulation = busy_station();
    let ending = simulation.trace_each(Until::empty(), |_| ControlFlow::Break(()));
    assert_eq!((ending, simulation.step_count()), (Ok(Ending::Interrupted), 1));
}

#[test]
fn entries_serialize_as_plain_data() {
    let mut lines = String::new();
    let take = |entry| {
        lines += &(serde_json::to_string(&entry).unwrap() + "\n");
        ControlFlow::Continue(())
    };
    busy_station().trace_each(Trace::new(Until::time(2)).with_state().with_pending(), take).unwrap();
    insta::assert_snapshot!(lines);
}

#[test]
fn a_preview_shows_one_rule_and_changes_nothing() {
    let simulation = Lab { waiting: [7, 8].into(), idle: 1, ..Lab::default() }.with(Timeout.at(9));
    let before = everything(&simulation);
    insta::assert_snapshot!(simulation.preview(Dispatch, 3).unwrap(), @r"
    Δ  waiting.pop()
    Δ  idle -= 1
    Δ  started += 1
    ");
    assert_eq!(simulation.preview(Reply, 3).unwrap().to_string(), "Δ  cancel Timeout\n");
    assert_eq!(simulation.preview(Tick(1), 3).unwrap().to_string(), "FE Tick(2)@3.1\n");
    assert_eq!(simulation.preview(Delay(-1.0), 3).unwrap_err().kind(), ErrorKind::Time);
    assert_eq!(everything(&simulation), before);
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum Shape {
    Dot,
    Line(f32),
    Box { width: u8, owner: Option<Id<Note>> },
}

#[derive(Object, Clone, Default, Serialize, Deserialize)]
struct Note {
    text: String,
    shapes: Queue<Shape>,
    due: Map<char, (Time, bool)>,
    sizes: Set<i64>,
    ratio: f64,
}

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(objects(Note), events(Edit))]
struct Board;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Edit(Id<Note>, Option<u8>);

impl Rule<Board> for Edit {
    fn on(&self, cx: &Context<Board>) -> impl Effects<Board> {
        let note = self.0;
        let shapes = [Shape::Dot, Shape::Line(0.1), Shape::Box { width: 2, owner: Some(note) }];
        (
            note.text().set("a \"b\"\n".into()),
            shapes.map(|shape| note.shapes().push(shape)),
            note.due().insert('x', (cx.now(), true)),
            (note.sizes().insert(-4), note.sizes().remove(1)),
            (note.ratio().add(100.0), note.ratio().subtract(1e-7)),
            cx.create(Note::default()),
            stop(),
        )
    }
}

impl Setup for Board {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let note = init.create_named("two\nlines", Note { sizes: [1].into(), ..Note::default() });
        init.schedule(Edit(note, None).at(1_234_567.000_000_001));
        Ok(Self)
    }
}

#[test]
fn every_kind_of_value_stays_on_its_line() {
    let trace = Trace::new(Until::end()).with_state();
    let mut simulation = Simulation::<Board>::new((), 1).unwrap();
    let json = serde_json::to_string(&simulation.clone().step().unwrap()).unwrap();
    insta::assert_snapshot!(simulation.trace(trace).unwrap() + &json);
}
