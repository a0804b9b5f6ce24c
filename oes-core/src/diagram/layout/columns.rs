//! Puts each node in a column, so that few links lead back.

use std::cmp::Reverse;

use super::{Link, Room, Side};
use crate::sorting::Arrange;

pub(super) fn assign(rooms: &[Room], links: &[Link]) -> Vec<usize> {
    let mut targets = vec![Vec::new(); rooms.len()];
    let mut is_target = vec![false; rooms.len()];
    for Link { ends: [(from, _), (to, _)], weak, .. } in links {
        if from != to && !weak {
            targets[*from].push(*to);
            is_target[*to] = true;
        }
    }
    let sequence = forward_sequence(&targets, &is_target);
    let mut position = vec![0; rooms.len()];
    sequence.iter().enumerate().for_each(|(at, &node)| position[node] = at);
    let pairs = links.iter().map(|link| (link.ends[0].0, link.ends[1].0));
    let mut forward: Vec<_> = pairs.filter(|&(from, to)| position[from] < position[to]).collect();
    forward.arrange_by_key(|&(from, _)| position[from]);

    let has_inputs = rooms.iter().any(|room| room.border == Some(Side::Left));
    let mut column: Vec<_> =
        rooms.iter().map(|room| usize::from(has_inputs && room.border.is_none())).collect();
    for &(from, to) in &forward {
        column[to] = column[to].max(column[from] + 1);
    }
    let inner = (0..rooms.len()).filter(|&node| rooms[node].border != Some(Side::Right));
    let last = inner.map(|node| column[node] + 1).max().unwrap_or(0);
    (0..rooms.len())
        .filter(|&node| rooms[node].border == Some(Side::Right))
        .for_each(|node| column[node] = last);

    // A node with more links out than in shortens them by moving up to its nearest target.
    for &node in sequence.iter().rev().filter(|&&node| rooms[node].border.is_none()) {
        let onward = || forward.iter().filter(|link| link.0 == node).map(|link| column[link.1] - 1);
        if onward().count() > forward.iter().filter(|link| link.1 == node).count() {
            column[node] = onward().min().unwrap_or(column[node]);
        }
    }
    column
}

/// The nodes in an order in which only links that close a cycle lead back.
fn forward_sequence(targets: &[Vec<usize>], is_target: &[bool]) -> Vec<usize> {
    let mut roots: Vec<_> = (0..targets.len()).collect();
    roots.arrange_by_key(|&node| Reverse(!is_target[node]));
    let (mut seen, mut finished) = (vec![false; targets.len()], Vec::new());
    let mut path = vec![(None, roots.iter())];
    while let Some((node, onward)) = path.last_mut() {
        if let Some(&next) = onward.find(|&&next| !seen[next]) {
            seen[next] = true;
            path.push((Some(next), targets[next].iter()));
        } else {
            finished.extend(*node);
            path.pop();
        }
    }
    finished.reverse();
    finished
}
