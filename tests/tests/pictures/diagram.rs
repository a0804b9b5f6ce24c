use oes_core::diagram::Diagram;
use oes_core::input::Scenario;
use oes_core::prelude::*;
use oes_examples::activities::load_haul_dump::LoadHaulDump;
use oes_examples::events::workstation::Factory;

/// `Tick` returns a `Batch`. It rings at every second tick, and retires only after the default sample.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(objects(Bell), events(Tick, Ring, Alarm, Retire))]
struct Clock {
    ticks: u32,
}

#[derive(Object, Clone, Default, Serialize, Deserialize)]
struct Bell {
    rings: u32,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Tick(Id<Bell>);

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(priority = 2)]
struct Ring(Option<Id<Bell>>);

#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(cancellable)]
struct Alarm;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Retire;

impl Rule<Clock> for Tick {
    fn on(&self, cx: &Context<Clock>) -> impl Effects<Clock> {
        let mut batch = Batch::new();
        batch.push((Clock::ticks().add(1), Tick(self.0).after(1), Alarm.cancel()));
        if cx.vars().ticks.is_multiple_of(2) {
            batch.push((self.0.rings().add(1), cx.create(Bell::default()), Ring(None).now()));
        }
        if cx.vars().ticks == 14_000 {
            batch.push(Retire.now());
        }
        batch
    }
}

impl Rule<Clock> for Ring {
    fn on(&self, _: &Context<Clock>) -> impl Effects<Clock> {
        self.0.map(|_| Alarm.after(3))
    }
}

impl Rule<Clock> for Alarm {
    fn on(&self, _: &Context<Clock>) -> impl Effects<Clock> {}
}

impl Rule<Clock> for Retire {
    fn on(&self, _: &Context<Clock>) -> impl Effects<Clock> {
        stop()
    }
}

impl Setup for Clock {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let bell = init.create_named("big", Bell::default());
        init.schedule(Tick(bell).now());
        Ok(Self::default())
    }
}

/// Each arrow of the DOT form as `from -> to: label`.
fn arrows(diagram: &Diagram) -> Vec<String> {
    let arrow = |line: &str| match line.split('"').collect::<Vec<_>>()[..] {
        [_, from, " -> ", to, " [label=", label, _] => Some(format!("{from} -> {to}: {label}")),
        _ => None,
    };
    diagram.dot().lines().filter_map(arrow).collect()
}

#[test]
fn the_arrows_are_those_of_the_rules_return_types() {
    let diagram =
        Diagram::process(&Simulation::<Factory>::new(Scenario::new().params().unwrap(), 1).unwrap()).unwrap();
    let mut found = arrows(&diagram);
    found.sort();
    let expected = [
        "PartArrival -> PartArrival: recurs",
        "PartArrival -> ProcessingStart: ",
        "ProcessingEnd -> ProcessingStart: ",
        "ProcessingStart -> ProcessingEnd: conditional, delayed",
    ];
    assert_eq!(found, expected);
    assert!(!diagram.svg().contains("seen in a run"));
}

#[test]
fn a_batch_shows_what_a_bounded_run_takes_and_the_picture_says_so() {
    let simulation = Simulation::<Clock>::new((), 1).unwrap();
    let diagram = Diagram::process(&simulation).unwrap();
    let expected = [
        "Tick -> Tick: delayed, sampled",
        "Tick -> Ring: conditional, sampled",
        "Tick -> Alarm: cancels, sampled",
        "Ring -> Alarm: conditional, delayed",
    ];
    assert_eq!(arrows(&diagram), expected);
    assert!(diagram.dot().contains(r#"label="Bell\nrings += …\ncreate""#), "{}", diagram.dot());
    for text in [diagram.svg(), diagram.dot(), diagram.mermaid()] {
        assert!(text.contains("20000"), "{text}");
    }
    assert_eq!(simulation.step_count(), 0);

    let longer = Diagram::process_with_sample(&simulation, Until::end()).unwrap();
    assert!(arrows(&longer).contains(&"Tick -> Retire: conditional, sampled".to_owned()));
}

#[test]
fn fields_refer_to_classes_with_their_multiplicity() {
    assert_eq!(arrows(&Diagram::classes::<Clock>()), ["Tick -> Bell: 0 [1]", "Ring -> Bell: 0 [0..1]"]);
    assert!(
        arrows(&Diagram::classes::<Factory>()).contains(&"WorkStation -> Part: buffer [0..*]".to_owned())
    );
}

#[test]
fn activities_show_their_roles_and_what_they_carry() {
    let classes = arrows(&Diagram::classes::<LoadHaulDump>());
    let of_load: Vec<_> = classes.iter().filter(|arrow| arrow.starts_with("Load ")).collect();
    assert_eq!(of_load, ["Load -> Truck: truck [1]", "Load -> Loader: loader [1..2]"]);

    let simulation = Simulation::<LoadHaulDump>::new(Scenario::new().params().unwrap(), 1).unwrap();
    let process = arrows(&Diagram::process(&simulation).unwrap());
    assert!(process.contains(&"Dump -> GoHome: conditional, waits for resources, keeps Truck".to_owned()));
    assert_eq!(process.len(), 7);
}

#[test]
fn mermaid_has_the_shapes_and_line_styles() {
    let diagram = Diagram::process_with_sample(&Simulation::<Clock>::new((), 1).unwrap(), Until::steps(3));
    insta::assert_snapshot!(diagram.unwrap().mermaid());
}
