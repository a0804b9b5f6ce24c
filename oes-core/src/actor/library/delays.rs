//! Actors that send their input later.

use std::sync::Arc;

use super::clocks::checked;
use super::{Pair, hold, release};
use crate::actor::{Actor, Firing, Token, Wire};
use crate::kernel::real_time::Work;
use crate::random::Dist;
use crate::time::{IntoTime, Time, TimeError};

/// A span of time, made from a number or a [`Time`], or from a [`Dist`] that is drawn from for each token.
#[derive(Debug, Clone)]
pub struct Delay(Span);

#[derive(Debug, Clone)]
enum Span {
    Fixed(Result<Time, TimeError>),
    Drawn(Dist),
}

impl<T: IntoTime> From<T> for Delay {
    fn from(units: T) -> Self {
        Self(Span::Fixed(units.into_time()))
    }
}

impl From<Dist> for Delay {
    fn from(distribution: Dist) -> Self {
        Self(Span::Drawn(distribution))
    }
}

impl From<&Dist> for Delay {
    fn from(distribution: &Dist) -> Self {
        distribution.clone().into()
    }
}

impl Delay {
    pub(super) fn draw<W: Token>(&self, cx: &Firing<'_, '_, W>) -> Time {
        match &self.0 {
            Span::Fixed(time) => checked("delay", *time),
            Span::Drawn(distribution) => checked("delay", cx.sample(distribution).into_time()),
        }
    }

    /// A start that refuses a fixed delay that is not a time.
    pub(super) fn start<S: Token, W: Token>(
        &self,
        state: S,
    ) -> impl Fn(&mut Firing<'_, '_, W>) -> S + use<S, W> {
        let fixed = if let Span::Fixed(time) = self.0 { time } else { Ok(Time::ZERO) };
        move |_| {
            checked("delay", fixed);
            state.clone()
        }
    }

    /// The last delay that a port has received, or else this one.
    pub(super) fn unless_set<W: Token>(&self, set: Option<Time>, cx: &Firing<'_, '_, W>) -> Time {
        set.unwrap_or_else(|| self.draw(cx))
    }
}

/// Sends each token after a delay, at the same microstep; with a delay of zero, at the next microstep.
///
/// Tokens that would leave at one stamp take successive microsteps, the oldest first.
pub fn time_delay<T: Token>(delay: impl Into<Delay>) -> Actor<Wire<T>, Wire<T>> {
    fixed_delay("TimeDelay", delay.into())
}

/// Sends each token at the next microstep.
pub fn microstep_delay<T: Token>() -> Actor<Wire<T>, Wire<T>> {
    fixed_delay("MicrostepDelay", 0.into())
}

fn fixed_delay<T: Token>(kind: &'static str, delay: Delay) -> Actor<Wire<T>, Wire<T>> {
    Actor::timed(kind, delay.start(()), move |(), input: Option<T>, cx| {
        input.into_iter().for_each(|token| cx.postpone(delay.draw(cx), token));
        cx.timer()
    })
    .with_independence("output", "input")
}

/// A [`time_delay`] whose second port sets the delay for tokens of the same and later stamps.
pub fn variable_delay<T: Token, D: Token + IntoTime>(
    initial: impl Into<Delay>,
) -> Actor<Pair<T, D>, Wire<T>> {
    let initial = initial.into();
    Actor::timed("TimeDelay", initial.start(None), move |set, (input, delay): (Option<T>, Option<D>), cx| {
        *set = delay.map(|delay| checked("delay", delay.into_time())).or(*set);
        input.into_iter().for_each(|token| cx.postpone(initial.unless_set(*set, cx), token));
        cx.timer()
    })
    .with_ports(&["input", "delay"], &["output"])
    .with_independence("output", "input")
    .with_independence("output", "delay")
}

/// A [`time_delay`] that sends a function of each token, which is computed meanwhile on another thread.
/// The run waits for it only when the delay has passed; see [`Work`].
pub fn threaded<T: Token, U: Token>(
    delay: impl Into<Delay>,
    function: impl Fn(T) -> U + Send + Sync + 'static,
) -> Actor<Wire<T>, Wire<U>> {
    let (delay, function) = (delay.into(), Arc::new(function));
    Actor::timed("Threaded", delay.start(()), move |(), input: Option<T>, cx| {
        if let Some(token) = input {
            let function = Arc::clone(&function);
            cx.postpone(delay.draw(cx), Work::start(move || function(token)));
        }
        cx.timer().map(|work| work.result().unwrap_or_else(|error| error.raise()))
    })
    .with_independence("output", "input")
}

/// Answers each token with the one before it, and the first with `initial`.
pub fn previous<T: Token>(initial: Option<T>) -> Actor<Wire<T>, Wire<T>> {
    Actor::new("Previous", hold(initial), |last, input, _| release(std::mem::replace(last, hold(input))))
}
