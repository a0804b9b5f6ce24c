//! A layered layout from left to right, with right-angled links.
//!
//! Every link leaves a node on its right and enters one on its left. A link that skips columns, or leads
//! back, runs straight along a *lane*. Nodes and lanes are the *blocks* of one order from top to bottom,
//! and *chords* join them across the gaps between columns. All lengths are whole pixels, so a picture is
//! the same on every machine.

mod columns;
mod heights;
mod order;
mod tracks;

use crate::random::Key;
use crate::sorting::Arrange;

/// The distance between two links at one side of a node.
pub(super) const PORT_SPACING: i32 = 16;
const NODE_SPACING: i32 = 26;
/// Nodes without links fill rows of at least this width.
const ROW_WIDTH: i32 = 640;

pub(super) type Point = (i32, i32);

/// The room that a node takes, around the horizontal axis on which its links meet.
#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    pub(super) width: i32,
    pub(super) above: i32,
    pub(super) below: i32,
    /// How far from the axis links may meet it.
    pub(super) reach: i32,
    /// How much of the width, at each side, a link crosses before it meets the node.
    pub(super) inset: i32,
    /// The border of the picture that it sits on.
    pub(super) border: Option<Side>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    Left,
    Right,
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    /// The source and the target, each with the port's distance from the axis if that is fixed.
    pub(super) ends: [(usize, Option<i32>); 2],
    /// The straight length that marks need at each end.
    pub(super) clearance: [i32; 2],
    /// Whether it should be the one to lead back, where there is a choice.
    pub(super) weak: bool,
}

pub(super) struct Layout {
    pub(super) width: i32,
    pub(super) height: i32,
    /// The middle of each node's axis.
    pub(super) centres: Vec<Point>,
    /// The corners of each link, from the middle of its source to the middle of its target.
    pub(super) routes: Vec<Vec<Point>>,
}

/// The blocks, of which the nodes come first, and the chords between them.
#[derive(Clone)]
struct Plan {
    blocks: Vec<Block>,
    /// Those of one link follow each other.
    chords: Vec<Chord>,
}

#[derive(Clone)]
struct Block {
    room: Room,
    columns: std::ops::RangeInclusive<usize>,
    chords: Vec<usize>,
    y: i32,
}

#[derive(Clone, Copy)]
struct Chord {
    link: usize,
    /// The gap to the left of the column with this number.
    gap: usize,
    ends: [End; 2],
}

#[derive(Clone, Copy)]
struct End {
    block: usize,
    /// The wall of the gap.
    wall: Side,
    port: Option<i32>,
}

impl Chord {
    fn turns_back(&self) -> bool {
        self.ends[0].wall == self.ends[1].wall
    }
}

impl Plan {
    fn new(rooms: &[Room], links: &[Link]) -> Self {
        let column = columns::assign(rooms, links);
        let block = |room, columns| Block { room, columns, chords: Vec::new(), y: 0 };
        let mut blocks: Vec<_> = rooms.iter().zip(&column).map(|(room, &at)| block(*room, at..=at)).collect();
        let mut chords = Vec::new();
        for (link, Link { ends: [(source, exit), (target, entry)], .. }) in links.iter().enumerate() {
            let (from, to) = (column[*source], column[*target]);
            let start = End { block: *source, wall: Side::Left, port: *exit };
            let finish = End { block: *target, wall: Side::Right, port: *entry };
            if to == from + 1 {
                chords.push(Chord { link, gap: to, ends: [start, finish] });
                continue;
            }
            let lane = [Side::Right, Side::Left].map(|wall| End { block: blocks.len(), wall, port: Some(0) });
            let (columns, [first, last]) =
                if to > from { (from + 1..=to - 1, lane) } else { (to..=from, [lane[1], lane[0]]) };
            chords.push(Chord { link, gap: from + 1, ends: [start, first] });
            chords.extend(columns.clone().skip(1).map(|gap| Chord { link, gap, ends: lane }));
            blocks.push(block(Room::default(), columns));
            chords.push(Chord { link, gap: to, ends: [last, finish] });
        }
        for (number, chord) in chords.iter().enumerate() {
            chord.ends.iter().for_each(|end| blocks[end.block].chords.push(number));
        }
        blocks.iter_mut().for_each(|block| block.chords.dedup());
        Self { blocks, chords }
    }

    fn y(&self, end: End) -> i32 {
        self.blocks[end.block].y + end.port.unwrap_or(0)
    }

    /// The best of a few tries, as ordering the blocks finds only a local optimum.
    fn arranged(&self) -> Self {
        const EFFORT: usize = 16_000;
        const CROSSING_IN_PIXELS: i64 = 60;
        let mut start: Vec<_> = (0..self.blocks.len()).collect();
        start.retain(|&block| !self.blocks[block].chords.is_empty());
        let tries = (EFFORT / start.len().max(1).pow(2)).clamp(1, 24);
        let attempt = |number: usize| {
            let mut plan = self.clone();
            let (order, crossings) = order::untangle(&mut plan, start.clone());
            start.arrange_by_key(|&block| Key::ROOT.with(number as u64).with(block as u64).bits());
            (crossings * CROSSING_IN_PIXELS + heights::place(&mut plan, &order), plan)
        };
        (0..tries).map(attempt).min_by_key(|(cost, _)| *cost).map_or_else(|| self.clone(), |(_, plan)| plan)
    }
}

pub(super) fn arrange(rooms: &[Room], links: &[Link]) -> Layout {
    let plan = Plan::new(rooms, links).arranged();
    let (linked, loose): (Vec<_>, Vec<_>) =
        (0..rooms.len()).partition(|&n| !plan.blocks[n].chords.is_empty());
    let tracks::Columns { middles, tracks, mut width } = tracks::spread(&plan, &linked, links);
    let in_use = plan.blocks.iter().filter(|block| !block.chords.is_empty());
    let mut height = in_use.map(|block| block.y + block.room.below).max().unwrap_or(0);

    let mut centres = vec![(0, 0); rooms.len()];
    for &node in &linked {
        centres[node] = (middles[*plan.blocks[node].columns.start()], plan.blocks[node].y);
    }
    let (row_width, mut left, mut top) = (width.max(ROW_WIDTH), 0, 0);
    for node in loose {
        let room = rooms[node];
        if left == 0 || left + room.width > row_width {
            (left, top) = (0, if height > 0 { height + NODE_SPACING } else { 0 });
        }
        centres[node] = (left + room.width / 2, top + room.above);
        (width, height) = (width.max(left + room.width), height.max(top + room.above + room.below));
        left += room.width + NODE_SPACING;
    }
    for (centre, room) in centres.iter_mut().zip(rooms) {
        centre.0 = room.border.map_or(centre.0, |side| if side == Side::Left { 0 } else { width });
    }

    let mut routes = vec![Vec::new(); links.len()];
    for (chord, track) in plan.chords.iter().zip(tracks) {
        let [start, finish] = chord.ends.map(|end| centres.get(end.block).map(|at| (at.0, plan.y(end))));
        let corners = track.into_iter().flat_map(|x| chord.ends.map(|end| (x, plan.y(end))));
        routes[chord.link].extend(start.into_iter().chain(corners).chain(finish));
    }
    Layout { width, height, centres, routes }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn bounds(room: Room, (x, y): Point) -> [Point; 2] {
        [(x - room.width / 2, y - room.above), (x + room.width / 2, y + room.below)]
    }

    fn meet([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
        let overlap = |a: i32, b: i32, c: i32, d: i32| a.min(b) <= c.max(d) && c.min(d) <= a.max(b);
        overlap(a.0, b.0, c.0, d.0) && overlap(a.1, b.1, c.1, d.1)
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 40,
            rng_seed: proptest::test_runner::RngSeed::Fixed(7),
            ..ProptestConfig::default()
        })]

        #[test]
        fn nodes_keep_apart_and_links_go_around_them(
            sizes in prop::collection::vec((20..80, 0..90), 1..9),
            pairs in prop::collection::vec((0..9usize, 0..9usize), 0..12),
        ) {
            let room = |&(half, below): &(i32, i32)| Room {
                width: 2 * half, above: 100, below: 100 + below, reach: 96, ..Room::default()
            };
            let rooms: Vec<_> = sizes.iter().map(room).collect();
            let link = |&(from, to): &(usize, usize)| Link {
                ends: [from, to].map(|node| (node % rooms.len(), None)), clearance: [0; 2], weak: false,
            };
            let links: Vec<_> = pairs.iter().map(link).collect();
            let Layout { width, height, centres, routes } = arrange(&rooms, &links);
            let boxes: Vec<_> = rooms.iter().zip(&centres).map(|(room, at)| bounds(*room, *at)).collect();
            let inside = |&(x, y): &Point| (0..=width).contains(&x) && (0..=height).contains(&y);
            prop_assert!(boxes.iter().flatten().chain(routes.iter().flatten()).all(inside));
            for (node, area) in boxes.iter().enumerate() {
                prop_assert!(boxes[..node].iter().all(|other| !meet(*area, *other)));
                for (route, link) in routes.iter().zip(&links) {
                    for (number, piece) in route.windows(2).enumerate() {
                        prop_assert!(piece[0].0 == piece[1].0 || piece[0].1 == piece[1].1);
                        let is_end = (number == 0 && link.ends[0].0 == node)
                            || (number == route.len() - 2 && link.ends[1].0 == node);
                        prop_assert_eq!(meet(*area, [piece[0], piece[1]]), is_end);
                    }
                }
            }
        }
    }
}
