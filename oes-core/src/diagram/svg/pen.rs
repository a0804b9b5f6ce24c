//! The few SVG elements that diagrams are made of.

use crate::diagram::layout::Point;
use crate::diagram::text::{Font, xml};

#[derive(Clone, Copy)]
pub(super) enum Align {
    Start,
    Middle,
    End,
}

#[derive(Default)]
pub(super) struct Pen(pub(super) String);

impl Pen {
    /// `y` is the middle of the line.
    pub(super) fn text(&mut self, font: Font, align: Align, (x, y): Point, text: &str) {
        let anchor = match align {
            Align::Start => "",
            Align::Middle => r#" text-anchor="middle""#,
            Align::End => r#" text-anchor="end""#,
        };
        let (class, y, text) = (font.class(), y + 4, xml(text));
        self.0 += &format!("<text class=\"{class}\" x=\"{x}\" y=\"{y}\"{anchor}>{text}</text>\n");
    }

    pub(super) fn rectangle(&mut self, class: &str, (x, y): Point, (width, height): Point, corner: i32) {
        self.0 += &format!(
            "<rect class=\"{class}\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"{corner}\"/>\n"
        );
    }

    pub(super) fn circle(&mut self, class: &str, (x, y): Point, radius: i32) {
        self.0 += &format!("<circle class=\"{class}\" cx=\"{x}\" cy=\"{y}\" r=\"{radius}\"/>\n");
    }

    pub(super) fn path(&mut self, class: &str, (x, y): Point, moves: &str) {
        self.0 += &format!("<path class=\"{class}\" d=\"M{x} {y}{moves}\"/>\n");
    }

    /// `title` is what a pointer over the group shows.
    pub(super) fn group(&mut self, attributes: &[(&str, &str)], title: &str, content: &Self) {
        self.0 += "<g";
        attributes.iter().for_each(|(name, value)| self.0 += &format!(" {name}=\"{}\"", xml(value)));
        let title = if title.is_empty() { String::new() } else { format!("<title>{}</title>", xml(title)) };
        self.0 += &format!(">{title}\n{}</g>\n", content.0);
    }

    pub(super) fn place(&mut self, (x, y): Point, content: &Self) {
        self.group(&[("transform", &format!("translate({x} {y})"))], "", content);
    }
}
