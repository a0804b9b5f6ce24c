//! Actors that make events.

use super::Pair;
use crate::actor::{Actor, Firing, Token, Wire};
use crate::model::{Error, ErrorKind};
use crate::random::Dist;
use crate::time::{IntoTime, Time, TimeError};

pub(super) fn checked(what: &str, time: Result<Time, TimeError>) -> Time {
    time.unwrap_or_else(|error| Error::new(ErrorKind::Time, format!("its {what} {error}")).raise())
}

pub(super) fn checked_period<W: Token>(period: Result<Time, TimeError>, cx: &Firing<'_, '_, W>) -> Time {
    Some(checked("period", period))
        .filter(|period| *period > Time::ZERO)
        .unwrap_or_else(|| cx.fail("its period must be at least 1e-9"))
}

/// Ticks at time 0 and then once in each period.
pub fn discrete_clock(period: impl IntoTime) -> Actor<(), Wire<()>> {
    pattern_clock(period, [(0, ())])
}

/// Sends each token at its offset in every period. Offsets do not decrease and are less than the period;
/// equal ones take successive microsteps.
pub fn pattern_clock<T: Token>(
    period: impl IntoTime,
    pattern: impl IntoIterator<Item = (impl IntoTime, T)>,
) -> Actor<(), Wire<T>> {
    clock("DiscreteClock", Some(period.into_time()), pattern)
}

/// Sends each token once, at its time. Times do not decrease; equal ones take successive microsteps.
pub fn finite_clock<T: Token>(events: impl IntoIterator<Item = (impl IntoTime, T)>) -> Actor<(), Wire<T>> {
    clock("DiscreteClock", None, events)
}

/// Sends one token.
pub fn single_event<T: Token>(time: impl IntoTime, token: T) -> Actor<(), Wire<T>> {
    clock("SingleEvent", None, [(time, token)])
}

fn clock<T: Token>(
    kind: &'static str,
    period: Option<Result<Time, TimeError>>,
    events: impl IntoIterator<Item = (impl IntoTime, T)>,
) -> Actor<(), Wire<T>> {
    let (offsets, tokens): (Vec<_>, Vec<_>) =
        events.into_iter().map(|(at, token)| (at.into_time(), token)).unzip();
    let times: Vec<_> = offsets.iter().flatten().copied().collect();
    let start = move |cx: &mut Firing<'_, '_, usize>| {
        let times: Vec<_> = offsets.iter().map(|offset| checked("time", *offset)).collect();
        if !times.is_sorted() {
            cx.fail(format_args!("its times {times:?} are not in order"));
        }
        if let Some((period, last)) = period.map(|period| checked_period(period, cx)).zip(times.last())
            && *last >= period
        {
            cx.fail(format_args!("its offset {last} is not less than its period {period}"));
        }
        times.first().into_iter().for_each(|first| cx.wake_after(*first, 0));
    };
    Actor::timed(kind, start, move |(), (), cx| {
        let position = cx.timer()?;
        let (time, token) = times.get(position).zip(tokens.get(position))?;
        match (times.get(position + 1), period) {
            (Some(next), _) => cx.wake_after(*next - *time, position + 1),
            (None, Some(Ok(period))) => cx.wake_after(period - *time + times[0], 0),
            (None, _) => {}
        }
        Some(token.clone())
    })
}

/// Ticks with exponential gaps of this mean, and at time 0 if `fire_at_start`.
pub fn poisson_clock(mean: f64, fire_at_start: bool) -> Actor<(), Wire<()>> {
    gaps_clock("PoissonClock", Dist::exp_mean(mean).map_err(|error| error.to_string()), fire_at_start)
}

/// Ticks with gaps drawn from a distribution, and at time 0 if `fire_at_start`.
pub fn random_clock(gaps: &Dist, fire_at_start: bool) -> Actor<(), Wire<()>> {
    gaps_clock("RandomClock", Ok(gaps.clone()), fire_at_start)
}

fn gaps_clock(kind: &'static str, gaps: Result<Dist, String>, fire_at_start: bool) -> Actor<(), Wire<()>> {
    let draw = move |cx: &Firing<'_, '_>| cx.sample(gaps.as_ref().unwrap_or_else(|why| cx.fail(why)));
    let draw_first = draw.clone();
    let start = move |cx: &mut Firing<'_, '_>| {
        let gap = draw_first(cx);
        cx.wake_after(if fire_at_start { 0.0 } else { gap }, ());
    };
    Actor::timed(kind, start, move |(), (), cx| {
        cx.wake_after(draw(cx), ());
        Some(())
    })
}

/// Ticks when the delay that `set` last received has passed, at the next microstep for a delay of zero.
///
/// A token at `set` or `cancel` withdraws the tick that is pending, unless that is due at the same stamp.
pub fn resettable_timer<D: Token + IntoTime>() -> Actor<Pair<D, ()>, Wire<()>> {
    let react = |(): &mut (), (set, cancel): (Option<D>, Option<()>), cx: &mut Firing<'_, '_>| {
        if set.is_some() || cancel.is_some() {
            cx.cancel_timers();
        }
        set.into_iter().for_each(|delay| cx.wake_after(delay, ()));
        cx.timer()
    };
    Actor::new("ResettableTimer", (), react)
        .with_ports(&["set", "cancel"], &["output"])
        .with_independence("output", "set")
        .with_independence("output", "cancel")
}
