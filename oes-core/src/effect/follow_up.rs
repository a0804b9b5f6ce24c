use std::any::Any;
use std::marker::PhantomData;

use super::claim::{Action, ParticipationClaim};
use super::span::Span;
use super::{Agenda, Audit, Effects, EventRecord, Footprint, Outcome, Settlement, TimedEvent};
use crate::model::outline::{EdgeKind, EventOutline, is_exogenous};
use crate::model::{Cancellable, Error, ErrorKind, Event, HasEvent};
use crate::state::World;
use crate::state::index::{Coalescer, Values};
use crate::time::{Time, TimeError};

/// A follow-up event: `event.now()`, `event.after(delay)` or `event.at(time)`.
///
/// `When` is [`Now`], [`Later`] or [`At`], which is how diagrams tell delayed arrows from others.
#[derive(Debug)]
#[must_use = "an event is only scheduled if a rule returns it"]
pub struct FollowUp<E, When> {
    event: Option<E>,
    time: Span,
    when: PhantomData<When>,
}

/// Marks a [`FollowUp`] without delay.
#[derive(Debug)]
pub struct Now(());

/// Marks a [`FollowUp`] with a delay.
#[derive(Debug)]
pub struct Later(());

/// Marks a [`FollowUp`] with a time.
#[derive(Debug)]
pub struct At(());

/// Marks the [`FollowUp`] that continues an exogenous series.
#[derive(Debug)]
pub(crate) struct Again(());

#[doc(hidden)]
pub trait Timing: Send + Sync + 'static {
    const EDGE: EdgeKind;
    /// Whether the time counts from 0 rather than from now.
    const ABSOLUTE: bool = false;
}

impl Timing for Now {
    const EDGE: EdgeKind = EdgeKind::Immediate;
}

impl Timing for Later {
    const EDGE: EdgeKind = EdgeKind::Delayed;
}

impl Timing for At {
    const EDGE: EdgeKind = EdgeKind::Delayed;
    const ABSOLUTE: bool = true;
}

impl Timing for Again {
    const EDGE: EdgeKind = EdgeKind::Recurrence;
}

impl<E> FollowUp<E, Now> {
    #[inline(always)]
    pub(crate) fn now(event: E) -> Self {
        Self::new(event, Ok(Time::ZERO))
    }
}

impl<E> FollowUp<E, Later> {
    #[inline(always)]
    pub(crate) fn after(event: E, delay: Result<Time, TimeError>) -> Self {
        Self::new(event, delay)
    }
}

impl<E> FollowUp<E, At> {
    #[inline(always)]
    pub(crate) fn at(event: E, time: Result<Time, TimeError>) -> Self {
        Self::new(event, time)
    }
}

impl<E> FollowUp<E, Again> {
    #[inline(always)]
    pub(crate) fn recurrence(event: E, delay: Result<Time, TimeError>) -> Self {
        Self::new(event, delay)
    }
}

impl<E, When: Timing> FollowUp<E, When> {
    #[inline(always)]
    fn new(event: E, time: Result<Time, TimeError>) -> Self {
        Self { event: Some(event), time: Span::new(time), when: PhantomData }
    }

    #[inline(always)]
    fn origin(&self, now: Time) -> Time {
        if When::ABSOLUTE { Time::ZERO } else { now }
    }

    /// When the event is due, if it passes the check.
    #[inline(always)]
    fn due(&self, now: Time) -> Time {
        if When::EDGE == EdgeKind::Immediate { now } else { self.time.after(self.origin(now)) }
    }
}

#[cold]
fn bad_time(event: Option<EventRecord>, time: Result<Time, TimeError>, absolute: bool) -> Error {
    let why = match time {
        Err(error) if absolute => format!("its time {error}"),
        Err(error) => format!("its delay {error}"),
        Ok(time) if absolute => format!("its time {time} is in the past"),
        Ok(delay) => format!("its delay {delay} ends past the range of the clock, which ends at 9.2e9"),
    };
    let event = event.map(|event| event.to_string()).unwrap_or_default();
    Error::new(ErrorKind::Time, format!("{event} cannot be scheduled: {why}")).with_help(
        "a delay is a finite number, zero or more: bound a draw that can be negative with `.max(0.0)`, and \
         choose a larger time unit if times grow too large",
    )
}

/// Claims a place for the event under each of its limits on pending events.
#[inline]
fn claim_participation<'a, M: HasEvent<E>, E: Event>(
    event: &'a E,
    action: Action,
    world: &'a World<M>,
    audit: &mut Audit<'a, '_>,
) {
    let same = |a: &dyn Any, b: &dyn Any| E::Values::same(a, b) || E::Coalescer::same(a, b);
    event.participants(|participant| {
        if participant.pending
            && let Some(merge) = &mut audit.merge
        {
            merge.add_participation(ParticipationClaim {
                counter: (world.key.bits(), participant.counter()),
                pending: world.participation.pending(&participant),
                position: audit.position,
                names: world,
                participant,
                event,
                same,
                action,
            });
        }
    });
}

impl<M: HasEvent<E>, E: Event, When: Timing> Effects<M> for FollowUp<E, When> {
    const FOOTPRINT: Footprint = if E::LIMITED { Footprint::UNKNOWN } else { Footprint::NONE };

    fn outline(outline: &mut EventOutline, conditional: bool) {
        outline.add_edge(When::EDGE, E::type_name(), conditional && When::EDGE != EdgeKind::Recurrence);
    }

    fn describe(&self, world: &World<M>, now: Time, outcome: &mut Outcome) {
        let timed = |event| TimedEvent { event: EventRecord::new(event, world), time: self.due(now) };
        outcome.follow_ups.extend(self.event.as_ref().map(timed));
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        let time = self.due(audit.now);
        if When::EDGE != EdgeKind::Immediate
            && (!self.time.fits_after(self.origin(audit.now)) || (When::ABSOLUTE && time < audit.now))
        {
            let event = self.event.clone().map(|event| EventRecord::new(&event, world));
            return Err(bad_time(event, self.time.get(), When::ABSOLUTE));
        }
        audit.follow_ups += 1;
        audit.immediate |= time == audit.now;
        if E::LIMITED
            && let Some(event) = &self.event
        {
            let with_pending = M::book(&world.parts).coalesces(event, time);
            let action =
                if E::Coalescer::ON { Action::Coalesce { time, with_pending } } else { Action::Schedule };
            claim_participation(event, action, world, audit);
        }
        Ok(())
    }

    #[inline(always)]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        let time = self.due(now);
        let Some(pending) = self.event.take().and_then(|event| world.enter(event, time)) else { return };
        if is_exogenous::<E>() && When::EDGE != EdgeKind::Recurrence {
            let sources = &mut M::book_mut(&mut world.parts).sources;
            *sources = sources.wrapping_add(1);
        }
        if time == now {
            agenda.push_now(E::PRIORITY, M::wrap(pending));
        } else {
            agenda.push_later(time, M::wrap(pending));
        }
    }
}

/// The change that cancels pending events: `event.cancel()`.
#[derive(Debug)]
#[must_use = "an event is only cancelled if a rule returns this change"]
pub struct Cancel<E>(pub(crate) E);

impl<M: HasEvent<E>, E: Cancellable> Effects<M> for Cancel<E> {
    const FOOTPRINT: Footprint = if E::LIMITED { Footprint::UNKNOWN } else { Footprint::NONE };

    fn outline(outline: &mut EventOutline, conditional: bool) {
        outline.add_edge(EdgeKind::Cancel, E::type_name(), conditional);
    }

    fn describe(&self, world: &World<M>, _: Time, outcome: &mut Outcome) {
        outcome.cancels.push(EventRecord::new(&self.0, world));
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        if E::LIMITED {
            let count = M::book(&world.parts).values.count(&self.0) as i64;
            claim_participation(&self.0, Action::Cancel { count }, world, audit);
        }
        Ok(())
    }

    #[inline(always)]
    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        let count = world.cancel(&self.0);
        settlement.cancelled += count;
        if is_exogenous::<E>() {
            // A cancelled event does not count toward the limit of its recurrence.
            let sources = &mut M::book_mut(&mut world.parts).sources;
            *sources = sources.wrapping_sub(count as u64);
        }
    }
}

/// Notes that an exogenous event did not recur, so one event fewer counts toward its type's limit.
pub(crate) struct EndOfSeries<E>(PhantomData<fn() -> E>);

impl<E> EndOfSeries<E> {
    pub(crate) fn new() -> Self {
        Self(PhantomData)
    }
}

impl<M: HasEvent<E>, E: Event> Effects<M> for EndOfSeries<E> {
    fn outline(_: &mut EventOutline, _: bool) {}
    fn describe(&self, _: &World<M>, _: Time, _: &mut Outcome) {}

    #[inline(always)]
    fn settle(&mut self, world: &mut World<M>, _: &mut Settlement) {
        let sources = &mut M::book_mut(&mut world.parts).sources;
        *sources = sources.wrapping_sub(1);
    }
}
