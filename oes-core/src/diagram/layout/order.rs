//! Orders the blocks from top to bottom so that few chords cross, by moving each to its best place in turn.

use std::cmp::Reverse;

use super::{Chord, End, PORT_SPACING, Plan, Side};
use crate::sorting::Arrange;

/// The cost of a crossing. A lane that leads back below its node, not above, costs 1.
const CROSSING: i64 = 5;
const MOST_ROUNDS: usize = 6;
/// A round compares all pairs of chords, so a large graph gets fewer, and a huge one keeps its order.
const MOST_COMPARISONS: usize = 10_000_000;

/// Where an end lies on the way round its gap: down the left wall and up the right one.
type Station = (Side, i64, i32);

fn station(end: End, rank: &[usize]) -> Station {
    let (rank, port) = (rank[end.block] as i64, end.port.unwrap_or(0));
    if end.wall == Side::Left { (end.wall, rank, port) } else { (end.wall, -rank, -port) }
}

fn crossing(one: &Chord, other: &Chord, rank: &[usize]) -> i64 {
    if one.gap != other.gap {
        return 0;
    }
    let ([a, b], [c, d]) = (one.ends.map(|end| station(end, rank)), other.ends.map(|end| station(end, rank)));
    let between = |at| a.min(b) < at && at < a.max(b);
    let share_an_end = [a, b].contains(&c) || [a, b].contains(&d);
    if !share_an_end && between(c) != between(d) { CROSSING } else { 0 }
}

fn sag(chord: &Chord, rank: &[usize]) -> i64 {
    let [a, b] = chord.ends.map(|end| end.block);
    let (node, lane) = (a.min(b), a.max(b));
    i64::from(chord.turns_back() && rank[lane] > rank[node])
}

/// Improves the order and gives every end its port. Returns the order and its cost.
pub(super) fn untangle(plan: &mut Plan, mut order: Vec<usize>) -> (Vec<usize>, i64) {
    let mut rank = vec![0; plan.blocks.len()];
    for _ in 0..MOST_ROUNDS.min(MOST_COMPARISONS / plan.chords.len().max(1).pow(2)) {
        let gain: i64 = order.clone().into_iter().map(|block| sift(plan, block, &mut order, &mut rank)).sum();
        if gain == 0 {
            break;
        }
    }
    order.iter().enumerate().for_each(|(at, &block)| rank[block] = at);
    let cost_of = |(number, chord): (usize, &Chord)| {
        sag(chord, &rank)
            + plan.chords[..number].iter().map(|other| crossing(chord, other, &rank)).sum::<i64>()
    };
    let cost = plan.chords.iter().enumerate().map(cost_of).sum();
    for &block in &order {
        [Side::Left, Side::Right].into_iter().for_each(|wall| give_ports(plan, block, wall, &rank));
    }
    (order, cost)
}

/// Moves the block to its best place and returns the gain.
fn sift(plan: &Plan, block: usize, order: &mut Vec<usize>, rank: &mut [usize]) -> i64 {
    let from = order.iter().position(|&other| other == block).unwrap_or(0);
    order[..=from].rotate_right(1);
    order.iter().enumerate().for_each(|(at, &block)| rank[block] = at);
    let chords = |block: usize| plan.blocks[block].chords.iter().map(|&chord| &plan.chords[chord]);
    let mut costs = vec![0];
    for &other in &order[1..] {
        let between = |rank: &[usize]| -> i64 {
            let crossings = |one| chords(other).map(|chord| crossing(one, chord, rank)).sum::<i64>();
            chords(block).map(|one| sag(one, rank) + crossings(one)).sum()
        };
        let before = between(rank);
        rank.swap(block, other);
        costs.push(costs[costs.len() - 1] + between(rank) - before);
    }
    let to = (0..costs.len()).min_by_key(|&at| (costs[at], at.abs_diff(from))).unwrap_or(from);
    order.remove(0);
    order.insert(to, block);
    costs[from] - costs[to]
}

/// Spreads the free ends at one side of a node so that they do not cross, with a forward one on the axis.
fn give_ports(plan: &mut Plan, block: usize, wall: Side, rank: &[usize]) {
    let ends = plan.blocks[block].chords.iter().flat_map(|&chord| [(chord, 0), (chord, 1)]);
    let mut free: Vec<(usize, usize)> = ends.collect();
    free.retain(|&(chord, end)| {
        let end = plan.chords[chord].ends[end];
        end.block == block && end.wall == wall && end.port.is_none()
    });
    if wall == Side::Right {
        free.reverse();
    }
    free.arrange_by_key(|&(chord, end)| {
        let [own, far] = [end, 1 - end].map(|end| plan.chords[chord].ends[end]);
        let [own, far] = [own, far].map(|end| station(end, rank));
        Reverse((far < own, far.0, far.1))
    });
    if wall == Side::Right {
        free.reverse();
    }
    let forward: Vec<_> = (0..free.len()).filter(|&at| !plan.chords[free[at].0].turns_back()).collect();
    let span = (free.len() as i32 - 1) * PORT_SPACING;
    let above =
        forward.get(forward.len().saturating_sub(1) / 2).map_or(span / 2, |&at| at as i32 * PORT_SPACING);
    let reach = plan.blocks[block].room.reach;
    let above = above.min(reach).max(span - reach);
    for (at, (chord, end)) in free.into_iter().enumerate() {
        plan.chords[chord].ends[end].port = Some(at as i32 * PORT_SPACING - above);
    }
}
