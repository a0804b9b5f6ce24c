//! Actors that compute and route values.

use rand::distr::Distribution;

use crate::actor::{Actor, Firing, Token, Wire};
use crate::effect::Number;
use crate::model::{Error, ErrorKind};
use crate::stats::Measure;

/// Answers each token with a function of it.
pub fn map<T: Token, U: Token>(function: impl Fn(T) -> U + Send + Sync + 'static) -> Actor<Wire<T>, Wire<U>> {
    Actor::new("Map", (), move |(), input: Option<T>, _| input.map(&function))
}

/// Answers each token with what a function gives, if anything. The function can read the clock and draw.
pub fn filter_map<T: Token, U: Token>(
    function: impl Fn(T, &Firing<'_, '_>) -> Option<U> + Send + Sync + 'static,
) -> Actor<Wire<T>, Wire<U>> {
    Actor::new("FilterMap", (), move |(), input: Option<T>, cx| function(input?, cx))
}

/// Sends each token on the channel that a function chooses, from 0.
pub fn switch<T: Token>(
    channels: usize,
    choose: impl Fn(&T) -> usize + Send + Sync + 'static,
) -> Actor<Wire<T>, Vec<Wire<T>>> {
    Actor::new("Switch", (), move |(), input: Option<T>, cx| {
        let chosen = input.as_ref().map_or(0, &choose);
        if chosen >= channels {
            cx.fail(format_args!("it chooses channel {chosen} of {channels}, which count from 0"));
        }
        std::iter::repeat_n(None, chosen).chain([input]).collect::<Vec<_>>()
    })
    .with_channels(channels)
}

fn sum<N: Number>(value: N, amount: N, subtract: bool) -> N {
    if !value.claim_add(amount, subtract).holds_alone() {
        Error::new(ErrorKind::Overflow, "its sum leaves the range of its type".to_owned()).raise();
    }
    value.plus(amount, subtract)
}

/// Answers the first token with `first`, and each later one with `step` more than the one before.
pub fn ramp<T: Token, N: Token + Number>(first: N, step: N) -> Actor<Wire<T>, Wire<N>> {
    Actor::new("Ramp", None, move |last, _, _| {
        *last = Some(last.map_or(first, |last| sum(last, step, false)));
        *last
    })
}

/// Answers each token with the next of these, and starts again after the last.
pub fn cycle<T: Token, U: Token>(tokens: impl IntoIterator<Item = U>) -> Actor<Wire<T>, Wire<U>> {
    let tokens = Vec::from_iter(tokens);
    let count = tokens.len();
    let start = move |cx: &mut Firing<'_, '_>| if count == 0 { cx.fail("it has no tokens") } else { 0 };
    Actor::timed("Cycle", start, move |next, _, _| {
        tokens.get(std::mem::replace(next, (*next + 1) % count)).cloned()
    })
}

/// Adds the tokens that `plus` has at a stamp, and subtracts those that `minus` has.
#[expect(clippy::type_complexity, reason = "the type lists the ports")]
pub fn add_subtract<N: Token + Number + Default>() -> Actor<(Vec<Wire<N>>, Vec<Wire<N>>), Wire<N>> {
    Actor::new("AddSubtract", (), |(), (plus, minus): (Vec<Option<N>>, Vec<Option<N>>), _| {
        let added = plus.into_iter().flatten().fold(N::default(), |total, amount| sum(total, amount, false));
        Some(minus.into_iter().flatten().fold(added, |total, amount| sum(total, amount, true)))
    })
    .with_ports(&["plus", "minus"], &["output"])
}

/// Answers each token with the mean of all so far. Unlike a [`tally`](super::tally), it ignores the warm-up.
pub fn average<T: Token + Measure>() -> Actor<Wire<T>, Wire<f64>> {
    Actor::new("Average", (0u64, 0.0), |(count, total), input: Option<T>, _| {
        (*count, *total) = (*count + 1, sum(*total, input?.measure(), false));
        Some(*total / *count as f64)
    })
}

/// Answers each token with a draw from a [`Dist`](crate::random::Dist) or any distribution of `rand_distr`.
pub fn random<T: Token, U: Token>(
    distribution: impl Distribution<U> + Send + Sync + 'static,
) -> Actor<Wire<T>, Wire<U>> {
    Actor::new("Random", (), move |(), _, cx| Some(cx.sample(&distribution)))
}
