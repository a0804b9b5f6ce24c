//! Every edge that a run takes is in the diagram: `trace` against `diagram`.

use oes_core::actor::NetworkOutline;
use oes_core::input::Scenario;
use oes_core::model::outline::ModelOutline;
use oes_core::prelude::*;
use oes_examples::{Visitor, visit_all};
use serde_json::Value;

use crate::output_of;

/// Parameters under which examples take edges that they do not take by default.
const VARIANTS: &[(&str, &str)] =
    &[("rts", "--set tasks=[{wcet=2,period=5},{wcet=4,period=7}]"), ("car-wash-days", "--set sites=2")];

fn text<'a>(value: &'a Value, field: &str) -> &'a str {
    value[field].as_str().unwrap_or_default()
}

/// The id of the node that stands for an event of the trace, unless all activities share the event.
fn node(model: &ModelOutline, event: &Value) -> Option<String> {
    fn find(model: &ModelOutline, depth: usize, name: &str) -> Option<Option<String>> {
        if depth > 0 {
            let inside = |part: &ModelOutline| {
                Some(find(part, depth - 1, name)?.map(|id| format!("{}/{id}", part.name)))
            };
            return model.components.iter().find_map(inside);
        }
        let event = model.events.iter().find(|event| event.name == name)?;
        let title = event.activity.as_ref().map_or(&event.name, |activity| &activity.name);
        Some(Some(title.clone()).filter(|title| !title.is_empty()))
    }
    let depth = text(event, "instance").split_terminator('.').count();
    find(model, depth, text(event, "name")).expect("the model has the event")
}

struct Picture {
    dot: String,
    svg: String,
}

impl Picture {
    /// Whether both forms have an arrow whose caption fits.
    fn has(&self, from: &str, to: &str, fits: impl Fn(&str) -> bool) -> bool {
        let any = |text: &str, start: String, end| {
            text.split(&start).skip(1).any(|rest| fits(rest.split(end).next().unwrap()))
        };
        any(&self.dot, format!(r#""{from}" -> "{to}" [label=""#), '"')
            && any(&self.svg, format!(r#"data-from="{from}" data-to="{to}">"#), '\n')
    }

    fn shows_change(&self, node: &str, field: &str) -> bool {
        let boxes =
            self.dot.lines().filter(|line| line.trim_start().starts_with(&format!("\"{node} changes ")));
        boxes.flat_map(|line| line.split("\\n")).any(|line| line.split([' ', '.']).next() == Some(field))
    }
}

struct EachExample;

impl Visitor for EachExample {
    fn model<M: Model>(&mut self, _: &'static str) {
        let simulation = Simulation::<M>::new(Scenario::new().params().unwrap(), 1).unwrap();
        check_example(M::NAME, &ModelOutline::of::<M>(), &simulation.networks());
    }
}

#[test]
fn every_edge_that_a_run_takes_is_in_the_diagram() {
    visit_all(&mut EachExample);
}

fn check_example(name: &str, model: &ModelOutline, networks: &[NetworkOutline]) {
    let variants = VARIANTS.iter().filter(|variant| variant.0 == name).map(|variant| variant.1);
    for options in std::iter::once("").chain(variants) {
        let [dot, svg] =
            ["dot", "svg"].map(|format| output_of(&format!("{name} diagram --format {format} {options}")));
        let picture = Picture { dot, svg };
        // A step of `life` has a thousand events. The seed is not that of a diagram's sample.
        let steps = if name == "life" { 3 } else { 2500 };
        let trace = output_of(&format!("{name} trace --format json --seed 7 --steps {steps} {options}"));
        let mut found = 0;
        for step in trace.lines().skip(1).map(|line| serde_json::from_str::<Value>(line).unwrap()) {
            found += match networks {
                [] if picture.dot.contains("Processing network/") => check_items(&picture, &step),
                [] => check_events(model, &picture, &step),
                [network] => check_tokens(network, &picture, &step),
                _ => panic!("{name} has several networks"),
            };
        }
        assert!(found > 0, "{name} took no edge");
    }
}

/// Returns the number of items that moved through a processing network.
fn check_items(picture: &Picture, step: &Value) -> usize {
    let moves = step["events"].as_array().unwrap().iter().filter_map(|event| {
        let node = |words: [&str; 2]| {
            let fits = |change: &&Value| change["field"] == words[0] || change["operation"] == words[1];
            let change = event["changes"].as_array().unwrap().iter().find(fits)?;
            Some(format!("Processing network/{}", text(change, "object")))
        };
        Some((node(["arrived", "complete"])?, node(["departed", "plan"]).unwrap()))
    });
    moves.inspect(|(from, to)| assert!(picture.has(from, to, |_| true), "{from} to {to}")).count()
}

/// Returns the number of wires that carried a token.
fn check_tokens(network: &NetworkOutline, picture: &Picture, step: &Value) -> usize {
    let changes =
        step["events"].as_array().unwrap().iter().flat_map(|event| event["changes"].as_array().unwrap());
    let mut found = 0;
    for change in changes.filter(|change| change["operation"] == "send") {
        for wire in &network.wires {
            let [from, to] = [wire.from, wire.to].map(|actor| &network.actors[actor].path);
            if change["object"] == *from && change["field"] == wire.output {
                let [from, to] = [from, to].map(|path| format!("Actor network/{path}"));
                let ports = format!("{} → {}", wire.output, wire.input);
                assert!(picture.has(&from, &to, |caption| caption.contains(&ports)), "{wire:?}");
                found += 1;
            }
        }
    }
    found
}

/// Returns the number of edges that it found.
fn check_events(model: &ModelOutline, picture: &Picture, step: &Value) -> usize {
    let mut found = 0;
    for event in step["events"].as_array().unwrap() {
        let Some(from) = node(model, event) else { continue };
        let is_activity = !from.ends_with(text(event, "name"));
        let mut expect = |to: &str, fits: &dyn Fn(&str) -> bool| {
            assert!(
                picture.has(&from, to, fits),
                "no arrow from {from} to {to} for {event}\n{}",
                picture.dot
            );
            found += 1;
        };
        let targets = |field: &str| {
            let nodes = event[field].as_array().unwrap().iter().filter_map(|it| Some((it, node(model, it)?)));
            Vec::from_iter(nodes.filter(|(_, to)| !is_activity || *to != from))
        };
        for (follow_up, to) in targets("follow_ups") {
            let is_later = follow_up["time"] != step["time"];
            let has_delay = |caption: &str| caption.contains("delayed") || caption.contains("recurs");
            expect(&to, &|caption| !caption.contains("cancels") && (!is_later || has_delay(caption)));
        }
        for (_, to) in targets("cancels") {
            expect(&to, &|caption| caption.contains("cancels"));
        }
        for change in event["changes"].as_array().unwrap() {
            if ["plan", "join"].contains(&text(change, "operation")) {
                let task = change["arguments"][0].as_str().unwrap();
                expect(task.split('#').next().unwrap(), &|caption| caption.contains("waits for resources"));
            }
            // A diagram names the field of a keyed statistic, and not its key.
            let field = text(change, "field").split('.').next().unwrap();
            assert!(field.is_empty() || picture.shows_change(&from, field), "{from} does not show {change}");
        }
    }
    found
}
