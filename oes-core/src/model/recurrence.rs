use super::{Context, Event, HasEvent, Model};
use crate::effect::{Batch, Effects, EndOfSeries, FollowUp, Left, Right};
use crate::state::book::series_start;
use crate::time::{IntoTime, Span};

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
    delay: Option<Span>,
    limit: Option<u64>,
    /// Continues a sentence about the event type. That of a first occurrence shows under the statistics.
    pub(crate) note: Option<&'static str>,
}

impl Recurrence {
    /// After this delay.
    #[inline]
    pub fn after(delay: impl IntoTime) -> Self {
        Self { delay: Some(delay.span()), limit: None, note: None }
    }

    /// Not again.
    #[inline]
    pub fn never() -> Self {
        Self { delay: None, limit: None, note: None }
    }

    /// Not if the events of this type, past and pending, already number `count`. For a `keyed` type, each
    /// value has its own count.
    #[inline]
    pub fn at_most(self, count: u64) -> Self {
        Self { limit: Some(count), ..self }
    }

    #[inline]
    fn delay_unless_reached(self, count: u64) -> Option<Span> {
        self.delay.filter(|_| self.limit.is_none_or(|limit| count < limit))
    }
}

/// Adds the first occurrence of the `source`-th series of an exogenous type, and gives any note on it.
pub(super) fn first<M: HasEvent<E>, E: Exogenous<M>>(
    event: E,
    cx: &Context<'_, M>,
    source: u64,
    effects: &mut Batch<M>,
) -> Option<String> {
    // Counting down from the top keeps these streams apart from those of later recurrences.
    let (start, source) = match E::KEYED_AS {
        Some(name) => (series_start(name, &event), 0),
        None => (0, source),
    };
    let number = start.wrapping_add(u64::MAX - source);
    let cx = cx.side_stream(M::book(&cx.world().parts).head.key, RECURRENCE_STREAMS, number);
    let recurrence = event.recurrence(&cx);
    if let Some(delay) = recurrence.delay_unless_reached(source) {
        effects.push(FollowUp::after(event, delay));
    }
    Some(note_on(&cx.world().head.prefix, E::type_name, recurrence.note?))
}

fn note_on(prefix: &str, event: fn() -> String, note: &str) -> String {
    format!("{prefix}{} {note}", event())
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
        let book = &M::book(&cx.world().parts).head;
        let recurrence = event.recurrence(&cx.side_stream(book.key, RECURRENCE_STREAMS, cx.occurrence()));
        // Each earlier occurrence has scheduled one more event.
        let first = match E::KEYED_AS {
            Some(name) if recurrence.limit.is_some() => 1_u64.wrapping_sub(series_start(name, event)),
            _ => book.sources,
        };
        match recurrence.delay_unless_reached(first.wrapping_add(cx.occurrence())) {
            Some(delay) => Left(FollowUp::recurrence(event.clone(), delay)),
            None => Right(EndOfSeries::<E>::new()),
        }
    }
}
