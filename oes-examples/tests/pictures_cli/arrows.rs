//! Every edge that a run takes is in the diagram: `trace` against `diagram`.

use oes_core::model::outline::ModelOutline;
use serde_json::Value;

use crate::{examples, output_of};

/// Parameters under which examples take edges that they do not take by default.
const VARIANTS: &[(&str, &str)] = &[("rts", "--set tasks=[{wcet=2,period=5},{wcet=4,period=7}]")];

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

#[test]
fn every_edge_that_a_run_takes_is_in_the_diagram() {
    for (name, model) in examples() {
        let variants = VARIANTS.iter().filter(|variant| variant.0 == name).map(|variant| variant.1);
        for options in std::iter::once("").chain(variants) {
            let [dot, svg] = ["dot", "svg"]
                .map(|format| output_of(&format!("{name} diagram --format {format} {options}")));
            let picture = Picture { dot, svg };
            // A step of `life` has a thousand events. The seed is not that of a diagram's sample.
            let steps = if name == "life" { 3 } else { 1500 };
            let trace = output_of(&format!("{name} trace --format json --seed 7 --steps {steps} {options}"));
            let steps = trace.lines().skip(1).map(|line| serde_json::from_str::<Value>(line).unwrap());
            let checked: usize = steps.map(|step| check_step(&model, &picture, &step)).sum();
            assert!(checked > 0, "{name} took no edge");
        }
    }
}

/// Returns the number of edges that it found.
fn check_step(model: &ModelOutline, picture: &Picture, step: &Value) -> usize {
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
            let field = text(change, "field");
            assert!(field.is_empty() || picture.shows_change(&from, field), "{from} does not show {change}");
        }
    }
    found
}
