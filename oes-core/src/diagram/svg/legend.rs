//! The key to the signs that a diagram uses, and its notes.

use super::arrow;
use super::pen::{Align, Pen};
use crate::diagram::Diagram;
use crate::diagram::graph::{Arrow, ArrowKind, EdgeKind, Node, Shape};
use crate::diagram::text::Font;

const ROW: i32 = 20;

/// The sign, its width and its meaning.
type Entry = (Pen, i32, &'static str);

/// The drawing, and its height.
pub(super) fn draw(diagram: &Diagram, width: i32) -> (Pen, i32) {
    let (entries, mut pen) = (entries(diagram), Pen::default());
    if entries.is_empty() && diagram.notes.is_empty() {
        return (pen, 0);
    }
    pen.path("rule", (0, 18), &format!("h{width}"));
    let (mut x, mut y) = (0, if entries.is_empty() { 18 } else { 16 + ROW });
    for (sign, sign_width, meaning) in entries {
        let entry_width = sign_width + 6 + Font::Note.width(meaning);
        if x + entry_width > width {
            (x, y) = (0, y + ROW);
        }
        pen.place((x, y), &sign);
        pen.text(Font::Note, Align::Start, (x + sign_width + 6, y), meaning);
        x += entry_width + 16;
    }
    y += 4;
    for line in diagram.notes.iter().flat_map(|note| Font::Note.wrap(note, width)) {
        y += 14;
        pen.text(Font::Note, Align::Start, (0, y), &line);
    }
    (pen, y)
}

fn entries(diagram: &Diagram) -> Vec<Entry> {
    let graphs = diagram.graph.with_nested();
    let mut entries = Vec::new();
    let mut shape = |class, width, corner, meaning, shows: fn(&Node) -> bool| {
        if graphs.iter().flat_map(|graph| &graph.nodes).any(shows) {
            let mut sign = Pen::default();
            sign.rectangle(class, (0, -6), (width, 12), corner);
            entries.push((sign, width, meaning));
        }
    };
    shape("event", 12, 6, "event", |node| matches!(node.shape, Shape::Event));
    shape("activity", 20, 4, "activity and its roles", |node| matches!(node.shape, Shape::Activity));
    shape("object", 12, 1, "stock or store", |node| matches!(node.shape, Shape::Stock));
    shape("object", 20, 1, "changes", |node| !node.changes.is_empty());

    let mut line = |kind: ArrowKind, conditional, sampled, meaning, shows: &dyn Fn(&Arrow) -> bool| {
        if graphs.iter().flat_map(|graph| &graph.arrows).any(shows) {
            let example = Arrow { conditional, sampled, ..Arrow::new(0.into(), 0.into(), kind) };
            let mut sign = Pen::default();
            sign.group(&[("class", arrow::class(&example))], "", &arrow::draw(&example, &[(0, 0), (34, 0)]));
            entries.push((sign, 34, meaning));
        }
    };
    use ArrowKind::Rule;
    use EdgeKind::{Cancel, Delayed, Immediate, Plan, Recurrence};
    line(Rule(Immediate), false, false, "at once", &|arrow| arrow.is(Immediate));
    line(Rule(Delayed), false, false, "delayed", &|arrow| arrow.is(Delayed) || arrow.is(Recurrence));
    line(Rule(Immediate), true, false, "conditional", &|arrow| arrow.conditional);
    line(Rule(Plan), false, false, "waits for resources", &|arrow| arrow.is(Plan));
    line(Rule(Cancel), false, false, "cancels", &|arrow| arrow.is(Cancel));
    line(Rule(Immediate), false, true, "seen in a run", &|arrow| arrow.sampled);
    line(ArrowKind::Supply, false, false, "puts or takes", &|arrow| arrow.kind == ArrowKind::Supply);
    entries
}
