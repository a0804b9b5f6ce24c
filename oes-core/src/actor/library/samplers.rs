//! Actors that select and synchronize tokens.

use super::backlog::Backlog;
use super::{Pair, hold, release};
use crate::actor::{Actor, Token, Wire};

fn triggered<I, O>(actor: Actor<I, O>) -> Actor<I, O> {
    actor.with_ports(&["input", "trigger"], &["output"])
}

/// Passes the tokens that have the stamp of a trigger.
pub fn sampler<T: Token, U: Token>() -> Actor<Pair<T, U>, Wire<T>> {
    triggered(Actor::new("Sampler", (), |(), (input, trigger): (Option<T>, Option<U>), _| trigger.and(input)))
}

/// Passes the tokens that do not have the stamp of a trigger.
pub fn inhibit<T: Token, U: Token>() -> Actor<Pair<T, U>, Wire<T>> {
    triggered(Actor::new("Inhibit", (), |(), (input, trigger): (Option<T>, Option<U>), _| {
        input.filter(|_| trigger.is_none())
    }))
}

/// Answers a trigger with the last token of the same or an earlier stamp, or else with `initial`.
pub fn most_recent<T: Token, U: Token>(initial: Option<T>) -> Actor<Pair<T, U>, Wire<T>> {
    triggered(Actor::new("MostRecent", hold(initial), |last, (input, trigger): (Option<T>, Option<U>), _| {
        *last = hold(input).or(last.take());
        trigger.and_then(|_| release(last.clone()))
    }))
}

/// Answers a trigger with the last token of an earlier stamp, or else with `initial`. A loop may pass
/// through its input.
pub fn register<T: Token, U: Token>(initial: Option<T>) -> Actor<Pair<T, U>, Wire<T>> {
    let actor = Actor::new("Register", hold(initial), |last, (input, trigger): (Option<T>, Option<U>), _| {
        let output = trigger.and_then(|_| release(last.clone()));
        *last = hold(input).or(last.take());
        output
    });
    triggered(actor).with_independence("output", "input")
}

/// Passes the tokens that are `true`.
pub fn event_filter() -> Actor<Wire<bool>, Wire<bool>> {
    Actor::new("EventFilter", (), |(), input: Option<bool>, _| input.filter(|holds| *holds))
}

/// Passes the tokens of a stamp if every channel has one.
pub fn synchronizer<T: Token>() -> Actor<Vec<Wire<T>>, Vec<Wire<T>>> {
    Actor::new(
        "Synchronizer",
        (),
        |(), inputs: Vec<Option<T>>, _| {
            if inputs.iter().all(Option::is_some) { inputs } else { Vec::new() }
        },
    )
}

/// Passes the tokens of all channels. Those of one stamp take successive microsteps, in channel order.
pub fn merge<T: Token>() -> Actor<Vec<Wire<T>>, Wire<T>> {
    Actor::new("Merge", Backlog::new(), |backlog, inputs: Vec<Option<T>>, cx| {
        backlog.extend(inputs.into_iter().flatten());
        backlog.drip(cx, ())
    })
}

/// Passes the token of the first channel that has one at a stamp, and discards the others.
pub fn merge_first<T: Token>() -> Actor<Vec<Wire<T>>, Wire<T>> {
    Actor::new("Merge", (), |(), inputs: Vec<Option<T>>, _| inputs.into_iter().flatten().next())
}
