use super::{Context, Event, HasEvent, Model};
use crate::effect::{Effects, EndOfSeries, FollowUp, Later, Left, Right};
use crate::time::{IntoTime, Time, TimeError};

/// Tells the streams of recurrences from those of rules.
const RECURRENCE_STREAMS: u64 = 1;

/// How an event type with `#[oes(exogenous)]` reschedules itself.
#[diagnostic::on_unimplemented(
    message = "the exogenous event type `{Self}` has no recurrence in `{M}`",
    note = "write `impl Exogenous<{M}> for {Self} {{ fn recurrence(&self, cx: &Context<{M}>) -> Recurrence {{ … }} }}`"
)]
pub trait Exogenous<M: Model>: Event<Origin: Recurs> {
    /// When the event occurs next. It draws from a stream of its own, so the rule's draws never move it.
    fn recurrence(&self, cx: &Context<'_, M>) -> Recurrence;
}

/// When an [`Exogenous`] event occurs next.
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Recurrence {
    delay: Option<Result<Time, TimeError>>,
    limit: Option<u64>,
}

impl Recurrence {
    /// After this delay.
    #[inline]
    pub fn after(delay: impl IntoTime) -> Self {
        Self { delay: Some(delay.into_time()), limit: None }
    }

    /// Not again.
    #[inline]
    pub fn never() -> Self {
        Self { delay: None, limit: None }
    }

    /// Not if the events of this type, past and pending, already number `count`.
    #[inline]
    pub fn at_most(self, count: u64) -> Self {
        Self { limit: Some(count), ..self }
    }

    #[inline]
    fn delay_unless_reached(self, count: u64) -> Option<Result<Time, TimeError>> {
        self.delay.filter(|_| self.limit.is_none_or(|limit| count < limit))
    }
}

/// The first occurrence of the `source`-th series of an exogenous type.
pub(super) fn first<M: HasEvent<E>, E: Exogenous<M>>(
    event: E,
    cx: &Context<'_, M>,
    source: u64,
) -> Option<FollowUp<E, Later>> {
    // Counting down from the top keeps these streams apart from those of later recurrences.
    let cx = cx.side_stream(M::book(&cx.world().parts).key, RECURRENCE_STREAMS, u64::MAX - source);
    event.recurrence(&cx).delay_unless_reached(source).map(|delay| FollowUp::after(event, delay))
}

/// Whether an event type reschedules itself.
#[doc(hidden)]
pub trait Origin<M: Model, E> {
    fn recur(event: &E, cx: &Context<'_, M>) -> impl Effects<M>;
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Caused;

impl<M: Model, E> Origin<M, E> for Caused {
    #[inline(always)]
    fn recur(_: &E, _: &Context<'_, M>) -> impl Effects<M> {}
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Recurring;

#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "this event type has a recurrence, but is not declared exogenous",
    label = "add `#[oes(exogenous)]` to this type"
)]
pub trait Recurs {}

impl Recurs for Recurring {}

impl<M: HasEvent<E>, E: Exogenous<M>> Origin<M, E> for Recurring {
    #[inline(always)]
    fn recur(event: &E, cx: &Context<'_, M>) -> impl Effects<M> {
        let book = M::book(&cx.world().parts);
        let recurrence = event.recurrence(&cx.side_stream(book.key, RECURRENCE_STREAMS, cx.occurrence()));
        // Each earlier occurrence has scheduled one more event.
        let delay = recurrence.delay_unless_reached(book.sources.wrapping_add(cx.occurrence()));
        delay.map_or(Right(EndOfSeries::<E>::new()), |delay| Left(FollowUp::recurrence(event.clone(), delay)))
    }
}
