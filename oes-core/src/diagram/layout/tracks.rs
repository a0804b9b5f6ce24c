//! Gives each bent chord a vertical track in its gap, and so finds the width of the gaps.

use super::{Chord, Link, Plan, Side};

const TRACK_SPACING: i32 = 12;
const LEAST_MARGIN: i32 = 14;
/// Two horizontal lines nearer than this look like one.
const NEAR: i32 = 7;
const OVERLAP_IN_CROSSINGS: usize = 20;

pub(super) struct Columns {
    /// The x of each column's middle.
    pub(super) middles: Vec<i32>,
    /// The x of each chord's track, unless it is straight.
    pub(super) tracks: Vec<Option<i32>>,
    pub(super) width: i32,
}

pub(super) fn spread(plan: &Plan, nodes: &[usize], links: &[Link]) -> Columns {
    let count = nodes.iter().map(|&node| plan.blocks[node].columns.end() + 1).max().unwrap_or(0);
    let mut widths = vec![0; count + 1];
    for block in nodes.iter().map(|&node| &plan.blocks[node]) {
        widths[*block.columns.start()] = widths[*block.columns.start()].max(block.room.width);
    }
    let mut columns = Columns { middles: Vec::new(), tracks: vec![None; plan.chords.len()], width: 0 };
    for gap in 0..=count {
        let chords: Vec<_> = (0..plan.chords.len()).filter(|&chord| plan.chords[chord].gap == gap).collect();
        let margin = |wall, link_end: usize| {
            let needed = |chord: &Chord| {
                let end = chord.ends[link_end];
                let block = &plan.blocks[end.block];
                let spare = block.room.inset + (widths[*block.columns.start()] - block.room.width) / 2;
                let on_node = end.wall == wall && links[chord.link].ends[link_end].0 == end.block;
                on_node.then(|| (links[chord.link].clearance[link_end] - spare).max(LEAST_MARGIN))
            };
            let outermost = chords.is_empty() || gap == if wall == Side::Left { 0 } else { count };
            let least = if outermost { 0 } else { LEAST_MARGIN };
            chords.iter().filter_map(|&chord| needed(&plan.chords[chord])).max().unwrap_or(least)
        };
        let (left, right) = (columns.width + margin(Side::Left, 0), margin(Side::Right, 1));
        let mut last = left;
        for (chord, track) in number_tracks(plan, &chords) {
            columns.tracks[chord] = Some(left + track * TRACK_SPACING);
            last = last.max(left + track * TRACK_SPACING);
        }
        columns.middles.push(last + right + widths[gap] / 2);
        columns.width = last + right + widths[gap];
    }
    columns
}

fn number_tracks(plan: &Plan, chords: &[usize]) -> Vec<(usize, i32)> {
    let span = |chord: usize| {
        let [a, b] = plan.chords[chord].ends.map(|end| plan.y(end));
        (a.min(b), a.max(b))
    };
    let stubs = |chord: usize, wall| {
        plan.chords[chord].ends.into_iter().filter(move |end| end.wall == wall).map(|end| plan.y(end))
    };
    let cost = |left: usize, right: usize| {
        let cuts = |y: i32, chord| span(chord).0 < y && y < span(chord).1;
        let overlap =
            stubs(left, Side::Right).any(|a| stubs(right, Side::Left).any(|b| (a - b).abs() < NEAR));
        stubs(right, Side::Left).filter(|&y| cuts(y, left)).count()
            + stubs(left, Side::Right).filter(|&y| cuts(y, right)).count()
            + usize::from(overlap) * OVERLAP_IN_CROSSINGS
    };
    let bent = chords.iter().copied().filter(|&chord| span(chord).0 < span(chord).1);
    let mut sequence: Vec<usize> = Vec::new();
    for chord in bent.clone().chain(bent.clone()).chain(bent) {
        sequence.retain(|&other| other != chord);
        let (mut change, mut best) = (0, (0, 0));
        for (at, &other) in sequence.iter().enumerate() {
            change += cost(other, chord) as i64 - cost(chord, other) as i64;
            best = best.min((change, at + 1));
        }
        sequence.insert(best.1, chord);
    }
    let mut tracks: Vec<(usize, i32)> = Vec::new();
    for chord in sequence {
        let (top, bottom) = span(chord);
        let beside = |other| span(other).0 < bottom + TRACK_SPACING && top < span(other).1 + TRACK_SPACING;
        let track = tracks.iter().filter(|(other, _)| beside(*other)).map(|(_, track)| track + 1).max();
        tracks.push((chord, track.unwrap_or(0)));
    }
    tracks
}
