//! Arrows and their marks. Every arrow starts and ends heading right.

use super::pen::{Align, Pen};
use crate::diagram::graph::{Arrow, ArrowKind, EdgeKind};
use crate::diagram::layout::Point;
use crate::diagram::text::Font;

const CORNER: i32 = 8;
const HEAD: i32 = 9;
const DIAMOND: i32 = 14;
const CLOCK: i32 = 20;
const BARS: i32 = 14;

fn is_delayed(arrow: &Arrow) -> bool {
    arrow.is(EdgeKind::Delayed) || arrow.is(EdgeKind::Recurrence)
}

/// The straight lengths at the tail and at the head that hold the marks and a corner.
pub(super) fn clearance(arrow: &Arrow) -> [i32; 2] {
    let tail = DIAMOND * i32::from(arrow.conditional) + CLOCK * i32::from(is_delayed(arrow));
    let head = match &arrow.kind {
        ArrowKind::Rule(EdgeKind::Plan) if arrow.carried.is_empty() => BARS,
        ArrowKind::Rule(EdgeKind::Plan) => BARS + Font::Note.width(&arrow.cargo()),
        ArrowKind::Reference(count) => Font::Note.width(count) + 4,
        _ => 0,
    };
    [tail + CORNER + 10, head + HEAD + CORNER + 8]
}

pub(super) fn class(arrow: &Arrow) -> &'static str {
    if arrow.is(EdgeKind::Cancel) { "arrow cancel" } else { "arrow" }
}

pub(super) fn draw(arrow: &Arrow, route: &[Point]) -> Pen {
    let mut pen = Pen::default();
    let (Some(&(mut x, y)), Some(&(tip, level))) = (route.first(), route.last()) else { return pen };
    let mut moves: String = route.windows(3).map(|three| corner(three[0], three[1], three[2])).collect();
    moves += &format!("H{}", tip - HEAD);
    pen.path(if arrow.kind == ArrowKind::Supply { "line shaft tie" } else { "line shaft" }, (x, y), &moves);
    pen.path(if arrow.sampled { "hollow" } else { "head" }, (tip - 1, level), "l-9 -4v8z");
    if arrow.conditional {
        pen.path("hollow", (x, y), "l7 -4.5l7 4.5l-7 4.5z");
        x += DIAMOND;
    }
    if is_delayed(arrow) {
        pen.circle("hollow", (x + CLOCK - 7, y), 6);
        pen.path("line", (x + CLOCK - 7, y - 4), "v4h3");
    }
    if !arrow.carried.is_empty() {
        pen.text(Font::Note, Align::End, (tip - HEAD - BARS - 3, level - 8), &arrow.cargo());
    }
    match &arrow.kind {
        ArrowKind::Rule(EdgeKind::Plan) => {
            pen.path("line", (tip - HEAD - 5, level - 6), "v12m-4 0v-12m-4 0v12")
        }
        ArrowKind::Reference(count) => pen.text(Font::Note, Align::End, (tip - HEAD - 4, level - 7), count),
        _ => {}
    }
    pen
}

/// The line up to a corner, and the curve round it.
fn corner(before: Point, (x, y): Point, after: Point) -> String {
    let length = |(other_x, other_y): Point| (other_x - x).abs() + (other_y - y).abs();
    let radius = CORNER.min(length(before) / 2).min(length(after) / 2);
    let towards = |(other_x, other_y): Point| {
        format!("{} {}", x + radius * (other_x - x).signum(), y + radius * (other_y - y).signum())
    };
    format!("L{}Q{x} {y} {}", towards(before), towards(after))
}
