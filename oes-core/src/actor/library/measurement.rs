//! Actors that measure model time.

use serde::{Deserialize, Serialize};

use super::Pair;
use super::backlog::Backlog;
use crate::actor::{Actor, Token, Wire};
use crate::time::Time;

/// Answers each token with its time.
pub fn current_time<T: Token>() -> Actor<Wire<T>, Wire<Time>> {
    Actor::new("CurrentTime", (), |(), _, cx| Some(cx.now()))
}

/// Answers each token but the first with the time since the one before it.
pub fn time_gap<T: Token>() -> Actor<Wire<T>, Wire<Time>> {
    Actor::new("TimeGap", None::<Time>, |last, _, cx| last.replace(cx.now()).map(|last| cx.now() - last))
}

/// Answers a token at either port with the time since the last at the other, if there was one.
pub fn time_compare<A: Token, B: Token>() -> Actor<Pair<A, B>, Wire<Time>> {
    Actor::new("TimeCompare", [None::<Time>; 2], |last, (a, b): (Option<A>, Option<B>), cx| {
        *last = [a.map(|_| cx.now()).or(last[0]), b.map(|_| cx.now()).or(last[1])];
        Some(cx.now() - last[0]?.min(last[1]?))
    })
}

#[derive(Clone, Serialize, Deserialize)]
struct Waiting {
    since: Backlog<Time>,
    ended: Backlog<Time>,
}

/// For each token at `waiter`, sends the time until the first at `waitee` with the same or a later stamp.
/// Waits that end together take successive microsteps, the longest first.
pub fn waiting_time<A: Token, B: Token>() -> Actor<Pair<A, B>, Wire<Time>> {
    let nobody = Waiting { since: Backlog::new(), ended: Backlog::new() };
    Actor::new("WaitingTime", nobody, |waiting, (waiter, waitee): (Option<A>, Option<B>), cx| {
        waiting.since.extend(waiter.map(|_| cx.now()));
        if waitee.is_some() {
            waiting.ended.extend(std::iter::from_fn(|| waiting.since.pop()).map(|since| cx.now() - since));
        }
        waiting.ended.drip(cx, ())
    })
    .with_ports(&["waiter", "waitee"], &["output"])
}
