//! The drawing of one node, with the middle of its axis at the origin.

use super::pen::{Align, Pen};
use super::{Drawing, Ports};
use crate::diagram::graph::{Changes, Node, Shape, Stereotype};
use crate::diagram::layout::{PORT_SPACING, Room, Side};
use crate::diagram::text::Font;

const LINE: i32 = 15;
const PADDING: i32 = 10;
const LEAST_RADIUS: i32 = 44;
const COMPONENT_PADDING: i32 = 16;
const COMPONENT_HEADING: i32 = 36;

#[derive(Default)]
pub(super) struct Figure {
    pub(super) pen: Pen,
    pub(super) room: Room,
    round: bool,
    /// The height of each port on the left, by its number.
    pub(super) entries: Vec<i32>,
    pub(super) exits: Vec<i32>,
}

impl Figure {
    /// `degree` is the most arrows that meet one side of the node anywhere but at a port.
    pub(super) fn of(node: &Node, degree: usize, ports: &Ports) -> Self {
        let reach = (degree.max(1) as i32 - 1) * PORT_SPACING / 2;
        let mut figure = match &node.shape {
            Shape::Event => Self::event(node, reach),
            Shape::Activity => Self::card(node, reach, "activity", 14),
            Shape::Stock => Self::card(node, reach, "object", 2),
            Shape::Class(stereotype) => Self::class(node, *stereotype, reach),
            Shape::Block { inputs, outputs } => Self::block(node, inputs, outputs),
            Shape::Component(inner) => Self::component(node, &Drawing::of(inner, ports), ports),
        };
        figure.hang(&node.changes);
        figure
    }

    /// Where a wire inside a component meets the box around it.
    pub(super) fn port(side: Side) -> Self {
        let room = Room { inset: COMPONENT_PADDING - 4, border: Some(side), ..Room::default() };
        Self { room, ..Self::default() }
    }

    /// How far from the middle the outline is, at this distance from the axis.
    pub(super) fn rim(&self, offset: i32) -> i32 {
        let half = self.room.width / 2 - self.room.inset;
        if self.round {
            (i64::from(half).pow(2) - i64::from(offset).pow(2)).max(0).isqrt() as i32 + 1
        } else {
            half
        }
    }

    /// An empty rectangle.
    fn frame(class: &str, width: i32, height: i32, corner: i32) -> Self {
        let (x, y) = ((width + 1) / 2, (height + 1) / 2);
        let room = Room { width: 2 * x, above: y, below: y, reach: y - corner.max(6), ..Room::default() };
        let mut figure = Self { room, ..Self::default() };
        figure.pen.rectangle(class, (-x, -y), (2 * x, 2 * y), corner);
        figure
    }

    fn event(node: &Node, reach: i32) -> Self {
        let title = Font::Title.wrap(&node.title, 72);
        let lines =
            || title.iter().map(|line| (Font::Title, line)).chain(node.lines.iter().map(|l| (Font::Note, l)));
        let height = |font| if font == Font::Title { LINE } else { 12 };
        let mut top = -lines().map(|(font, _)| height(font)).sum::<i32>() / 2;
        let (mut radius, mut text) = (LEAST_RADIUS.max(reach * 4 / 3 + 1), Pen::default());
        for (font, line) in lines() {
            let middle = top + height(font) / 2;
            let farthest = i64::from(font.width(line) / 2).pow(2) + i64::from(middle.abs() + 5).pow(2);
            radius = radius.max(farthest.isqrt() as i32 + 4);
            text.text(font, Align::Middle, (0, middle), line);
            top += height(font);
        }
        let room = Room {
            width: 2 * radius,
            above: radius,
            below: radius,
            reach: radius * 3 / 4,
            ..Room::default()
        };
        let mut figure = Self { room, round: true, ..Self::default() };
        figure.pen.circle("event", (0, 0), radius);
        figure.pen.0 += &text.0;
        figure
    }

    fn card(node: &Node, reach: i32, class: &str, corner: i32) -> Self {
        let roles: Vec<_> = node.lines.iter().flat_map(|role| Font::Detail.wrap(role, 190)).collect();
        let width = Font::Title.width(&node.title).max(Font::Detail.widest(&roles)).max(70) + 3 * PADDING;
        let text_height = LINE + if roles.is_empty() { 0 } else { 10 + LINE * roles.len() as i32 };
        let height = (text_height + 2 * PADDING).max(2 * (reach.max(PORT_SPACING) + corner.max(6)));
        let mut figure = Self::frame(class, width, height, corner);
        let top = -text_height / 2;
        figure.pen.text(Font::Title, Align::Middle, (0, top + LINE / 2), &node.title);
        figure.list(top + LINE + 5, &roles);
        figure
    }

    fn class(node: &Node, stereotype: Stereotype, reach: i32) -> Self {
        const HEADING: i32 = 38;
        let heading = Font::Title.width(&node.title).max(Font::Note.width(stereotype.text()));
        let width = heading.max(Font::Detail.widest(&node.lines)) + 2 * PADDING;
        let height = HEADING + if node.lines.is_empty() { 0 } else { 10 + LINE * node.lines.len() as i32 };
        let class = match stereotype {
            Stereotype::Model | Stereotype::Object | Stereotype::Resource => "object",
            Stereotype::Event | Stereotype::ExogenousEvent => "event",
            Stereotype::Activity => "activity",
        };
        let mut figure = Self::frame(class, width, height.max(2 * reach + 24), 2);
        let top = -figure.room.above;
        figure.pen.text(Font::Note, Align::Middle, (0, top + 11), stereotype.text());
        figure.pen.text(Font::Title, Align::Middle, (0, top + 26), &node.title);
        figure.exits = figure.list(top + HEADING, &node.lines);
        figure
    }

    fn block(node: &Node, inputs: &[String], outputs: &[String]) -> Self {
        let heading = Font::Title.width(&node.title).max(Font::Note.widest(&node.lines));
        let width = heading.max(Font::Detail.widest(inputs) + PADDING + Font::Detail.widest(outputs));
        let (top, rows) = (26 + 12 * node.lines.len() as i32, inputs.len().max(outputs.len()) as i32);
        let mut figure = Self::frame("block", width + 2 * PADDING, top + rows * PORT_SPACING + 6, 3);
        let (x, y) = (figure.room.width / 2, -figure.room.above);
        figure.pen.text(Font::Title, Align::Middle, (0, y + 14), &node.title);
        for (line, text) in (0..).zip(&node.lines) {
            figure.pen.text(Font::Note, Align::Middle, (0, y + 28 + 12 * line), text);
        }
        let mut ports = |names: &[String], align, x| {
            let heights: Vec<_> =
                (0..names.len() as i32).map(|row| y + top + 9 + row * PORT_SPACING).collect();
            names
                .iter()
                .zip(&heights)
                .for_each(|(name, &y)| figure.pen.text(Font::Detail, align, (x, y), name));
            heights
        };
        (figure.entries, figure.exits) =
            (ports(inputs, Align::Start, 6 - x), ports(outputs, Align::End, x - 6));
        figure
    }

    fn component(node: &Node, inner: &Drawing, ports: &Ports) -> Self {
        let heading = Font::Title.width(&node.title) + PADDING + Font::Note.widest(&node.lines);
        let width = inner.width.max(heading) + 2 * COMPONENT_PADDING;
        let height = COMPONENT_HEADING + inner.height + COMPONENT_PADDING;
        let mut figure = Self::frame("component", width, height, 6);
        let (x, y) = (figure.room.width / 2, -figure.room.above);
        let (left, top) = (COMPONENT_PADDING - x, y + COMPONENT_HEADING);
        figure.pen.text(Font::Title, Align::Start, (left, y + 17), &node.title);
        node.lines.iter().for_each(|line| figure.pen.text(Font::Note, Align::End, (-left, y + 17), line));
        figure.pen.place((left, top), &inner.pen);
        let mut pen = Pen::default();
        for (&(side, node), &level) in ports.iter().zip(&inner.port_levels) {
            let (heights, x) =
                if side == Side::Left { (&mut figure.entries, -x) } else { (&mut figure.exits, x) };
            heights.resize(heights.len().max(node + 1), 0);
            heights[node] = top + level;
            if side == Side::Right && heading > inner.width {
                pen.path("line", (left + inner.width, top + level), &format!("H{x}"));
            }
            pen.rectangle("hollow", (x - 4, top + level - 4), (8, 8), 0);
        }
        figure.pen.group(&[("class", "arrow")], "", &pen);
        // The ports stand out.
        figure.room.width += if ports.is_empty() { 0 } else { 8 };
        figure
    }

    /// Writes lines under a rule across the rectangle, and returns their heights.
    fn list(&mut self, top: i32, lines: &[String]) -> Vec<i32> {
        let left = -self.room.width / 2;
        if !lines.is_empty() {
            self.pen.path("rule", (left, top), &format!("h{}", self.room.width));
        }
        let heights: Vec<_> = (0..lines.len() as i32).map(|row| top + 12 + row * LINE).collect();
        for (line, &y) in lines.iter().zip(&heights) {
            self.pen.text(Font::Detail, Align::Start, (left + PADDING, y), line);
        }
        heights
    }

    /// Hangs the objects that the node's rules change below it.
    fn hang(&mut self, all: &[Changes]) {
        let width_of =
            |changes: &Changes| Font::Owner.width(&changes.owner).max(Font::Detail.widest(&changes.lines));
        let Some(half) = all.iter().map(|changes| width_of(changes) / 2 + 8).max() else { return };
        let mut tie = 14;
        for Changes { owner, lines } in all {
            let (top, height) = (self.room.below + tie, 22 + 14 * lines.len() as i32);
            self.pen.path("tie", (0, self.room.below), &format!("v{tie}"));
            self.pen.rectangle("object", (-half, top), (2 * half, height), 2);
            self.pen.text(Font::Owner, Align::Start, (7 - half, top + 11), owner);
            for (row, line) in (0..).zip(lines) {
                self.pen.text(Font::Detail, Align::Start, (7 - half, top + 25 + 14 * row), line);
            }
            (self.room.below, tie) = (top + height, 6);
        }
        self.room.inset = (half - self.room.width / 2).max(0);
        self.room.width += 2 * self.room.inset;
    }
}
