//! Gives the ordered blocks their heights, so that chords are straight or short.

use super::{Chord, NODE_SPACING, PORT_SPACING, Plan};

const BEND_IN_PIXELS: i64 = 50;
const MOST_ROUNDS: usize = 12;
/// A round takes the square of the chords in work, so a large graph gets fewer.
const MOST_WORK: usize = 4_000_000;

/// `lower` lies at least `distance` below `upper`.
struct Stacking {
    upper: usize,
    lower: usize,
    distance: i32,
}

/// Sets each block's `y` and returns the cost of the result.
pub(super) fn place(plan: &mut Plan, order: &[usize]) -> i64 {
    let stackings = stackings(plan, order);
    push_down(plan, &stackings);
    let mut best = cost(plan);
    for _ in 0..MOST_ROUNDS.min(MOST_WORK / plan.chords.len().max(1).pow(2)) {
        let before = best;
        for chord in 0..plan.chords.len() {
            for (end, with_neighbours) in [(1, true), (0, true), (1, false), (0, false)] {
                best = try_straightening(plan, &stackings, (chord, end), with_neighbours, best);
            }
        }
        if best == before {
            break;
        }
    }
    lift_parts(plan, order, &stackings);
    let bottom = |&block: &usize| plan.blocks[block].y + plan.blocks[block].room.below;
    best + i64::from(order.iter().map(bottom).max().unwrap_or(0))
}

/// In the order of their lower blocks.
fn stackings(plan: &Plan, order: &[usize]) -> Vec<Stacking> {
    let mut lowest = std::collections::BTreeMap::new();
    let mut stackings = Vec::new();
    for &lower in order {
        let mut uppers: Vec<usize> =
            plan.blocks[lower].columns.clone().filter_map(|column| lowest.insert(column, lower)).collect();
        uppers.dedup();
        for upper in uppers {
            let [a, b] = [upper, lower].map(|block| plan.blocks[block].room);
            let space = if a.below > 0 && b.above > 0 { NODE_SPACING } else { PORT_SPACING };
            stackings.push(Stacking { upper, lower, distance: a.below + space + b.above });
        }
    }
    stackings
}

fn push_down(plan: &mut Plan, stackings: &[Stacking]) {
    for &Stacking { upper, lower, distance } in stackings {
        plan.blocks[lower].y = plan.blocks[lower].y.max(plan.blocks[upper].y + distance);
    }
}

fn push_up(plan: &mut Plan, stackings: &[Stacking]) {
    for &Stacking { upper, lower, distance } in stackings.iter().rev() {
        plan.blocks[upper].y = plan.blocks[upper].y.min(plan.blocks[lower].y - distance);
    }
}

fn drop_of(plan: &Plan, chord: &Chord) -> i32 {
    plan.y(chord.ends[1]) - plan.y(chord.ends[0])
}

fn cost(plan: &Plan) -> i64 {
    let of_chord = |chord: &Chord| match i64::from(drop_of(plan, chord).abs()) {
        0 => 0,
        length if chord.turns_back() => length,
        length => BEND_IN_PIXELS + length,
    };
    plan.chords.iter().map(of_chord).sum()
}

/// The blocks that the chosen chords join to `start`.
fn joined(plan: &Plan, start: usize, follow: impl Fn(&Chord) -> bool) -> Vec<usize> {
    let (mut found, mut next) = (vec![start], 0);
    let mut is_found = vec![false; plan.blocks.len()];
    is_found[start] = true;
    while let Some(&block) = found.get(next) {
        let chords = plan.blocks[block].chords.iter().map(|&chord| &plan.chords[chord]);
        for end in chords.filter(|chord| follow(chord)).flat_map(|chord| chord.ends) {
            if !std::mem::replace(&mut is_found[end.block], true) {
                found.push(end.block);
            }
        }
        next += 1;
    }
    found
}

/// Moves one end of a chord level with the other, or as near as a lane that turns back can come, and keeps
/// the result if it costs less than `best`.
fn try_straightening(
    plan: &mut Plan,
    stackings: &[Stacking],
    (chord, end): (usize, usize),
    with_neighbours: bool,
    best: i64,
) -> i64 {
    let chord = plan.chords[chord];
    let shift = plan.y(chord.ends[1 - end]) - plan.y(chord.ends[end]);
    if shift == 0 {
        return best;
    }
    let before: Vec<_> = plan.blocks.iter().map(|block| block.y).collect();
    let moved = joined(plan, chord.ends[end].block, |chord| with_neighbours && drop_of(plan, chord) == 0);
    moved.into_iter().for_each(|block| plan.blocks[block].y += shift);
    // Blocks in the way give way, except to a chord that turns back, which can never be straight.
    if (shift > 0) != chord.turns_back() {
        push_down(plan, stackings)
    } else {
        push_up(plan, stackings)
    }
    push_down(plan, stackings);
    let cost = cost(plan);
    if cost >= best {
        plan.blocks.iter_mut().zip(before).for_each(|(block, y)| block.y = y);
    }
    cost.min(best)
}

/// Moves each connected part up to the top, or to the part above it.
fn lift_parts(plan: &mut Plan, order: &[usize], stackings: &[Stacking]) {
    let top = |plan: &Plan, block: usize| plan.blocks[block].y - plan.blocks[block].room.above;
    let highest = order.iter().map(|&block| top(plan, block)).min().unwrap_or(0);
    plan.blocks.iter_mut().for_each(|block| block.y -= highest);
    let mut done = vec![false; plan.blocks.len()];
    for &start in order {
        if done[start] {
            continue;
        }
        let part = joined(plan, start, |_| true);
        let from_above = stackings.iter().filter(|s| part.contains(&s.lower) && !part.contains(&s.upper));
        let slacks = from_above.map(|s| plan.blocks[s.lower].y - plan.blocks[s.upper].y - s.distance);
        let lift = slacks.chain(part.iter().map(|&block| top(plan, block))).min().unwrap_or(0);
        for block in part {
            plan.blocks[block].y -= lift;
            done[block] = true;
        }
    }
}
