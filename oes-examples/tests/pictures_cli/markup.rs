//! A model in which every name that a user can choose holds markup.

use oes_core::diagram::Diagram;
use oes_core::experiment::{Experiment, Grid};
use oes_core::prelude::*;
use oes_core::report::{Report, Timeline};
use serde_json::Value;

/// The name of an object, and the value of a parameter.
pub const NAME: &str = r#"</script><i id='x'>"a" &lt; {{7*7}} <!-- \N"#;
pub const OBJECT_TYPE: &str = r#"</script><i id='x'>"T" &lt; \N `b` #35;\"#;
pub const EVENT_TYPE: &str = r#"]]></svg><i id='x'>"E" -->\"#;

#[derive(Params, Clone, Serialize, Deserialize)]
pub struct MarkupParams {
    /// <i id='x'>The name</i> of the object.
    #[oes(default = r#"</script><i id='x'>"a" &lt; {{7*7}} <!-- \N"#)]
    name: String,
}

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(name = "</title><i id='x'>", params = MarkupParams, objects(Thing), events(Touch))]
pub struct Markup;

#[derive(Object, Clone, Default, Serialize, Deserialize)]
#[oes(name = r#"</script><i id='x'>"T" &lt; \N `b` #35;\"#)]
struct Thing {
    #[oes(level)]
    touches: u32,
    #[oes(timeline)]
    holder: Option<Id<Thing>>,
    times: Tally,
}

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(name = r#"]]></svg><i id='x'>"E" -->\"#)]
struct Touch(Id<Thing>);

impl Rule<Markup> for Touch {
    fn on(&self, cx: &Context<Markup>) -> impl Effects<Markup> {
        let Self(thing) = *self;
        let changes =
            (thing.touches().add(1), thing.holder().set(Some(thing)), thing.times().record(cx.now()));
        (changes, Touch(thing).after(1))
    }
}

impl Setup for Markup {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let name = init.params().name.clone();
        let thing = init.create_named(&name, Thing::default());
        init.schedule(Touch(thing).after(1));
        init.end_at(5)?;
        Ok(Self)
    }
}

fn simulation() -> Simulation<Markup> {
    Simulation::new(MarkupParams { name: NAME.to_owned() }, 1).unwrap()
}

pub fn diagrams() -> [Diagram; 2] {
    [Diagram::process(&simulation()).unwrap(), Diagram::classes::<Markup>()]
}

pub fn run_report() -> Report {
    Report::of_run(&simulation(), Until::end()).unwrap()
}

pub fn experiment_report() -> Report {
    let experiment = Experiment::on_grid::<Markup>(&Grid::default().vary("name", [NAME, "plain"])).unwrap();
    let summary = experiment.with_replications(2).run().unwrap().summary();
    Report::of_experiment::<Markup>(&summary, Some(&diagrams()[0])).unwrap()
}

#[test]
fn no_name_becomes_an_element() {
    let pages = [run_report(), experiment_report()].map(|report| report.html().to_owned());
    for text in pages.iter().chain(&diagrams().map(|diagram| diagram.svg())) {
        assert!(!text.contains("<i ") && !text.contains("<!--") && !text.contains("]]>"), "{text}");
    }
    assert!(pages.iter().all(|page| page.matches("</script>").count() == 2));
}

#[test]
fn mermaid_labels_hold_names_as_entities() {
    let decode = |piece: &str| match piece.split_once(';') {
        Some((code, rest)) => format!("{}{rest}", char::from_u32(code.parse().unwrap()).unwrap()),
        None => piece.to_owned(),
    };
    for diagram in diagrams() {
        let text = diagram.mermaid();
        let lines: Vec<_> =
            text.split('"').skip(1).step_by(2).flat_map(|label| label.split("<br>")).collect();
        assert!(lines.iter().all(|line| !line.contains(['<', '>', '&', '`', '\\', '*', '$', ':'])), "{text}");
        let decoded: Vec<String> = lines.iter().map(|line| line.split('#').map(decode).collect()).collect();
        assert!(
            [OBJECT_TYPE, EVENT_TYPE].iter().all(|name| decoded.iter().any(|line| line == name)),
            "{text}"
        );
    }
}

#[test]
fn trace_events_hold_names_as_strings() {
    let mut json = Vec::new();
    Timeline::record(&mut simulation(), Until::end()).unwrap().write_trace_events(&mut json).unwrap();
    let events = &serde_json::from_slice::<Value>(&json).unwrap()["traceEvents"];
    assert_eq!(events[0]["args"]["name"], format!("{NAME}.holder"));
    assert_eq!(events[2]["name"], NAME);
}
