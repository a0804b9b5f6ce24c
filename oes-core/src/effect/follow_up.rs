use std::any::Any;
use std::marker::PhantomData;

use super::claim::{Action, ParticipationClaim};
use super::protocol::needs_merge;
use super::{Account, Agenda, Audit, Effects, EventRecord, Footprint, Settlement};
use crate::model::outline::{EdgeKind, EventOutline, is_exogenous};
use crate::model::{AnyEvent, Cancellable, Error, ErrorKind, Event, HasEvent};
use crate::state::index::{Coalescer, Values};
use crate::state::{Names, World};
use crate::time::{Span, Time};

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
        Self::new(event, Span::ZERO)
    }
}

impl<E> FollowUp<E, Later> {
    #[inline(always)]
    pub(crate) fn after(event: E, delay: Span) -> Self {
        Self::new(event, delay)
    }
}

impl<E> FollowUp<E, At> {
    #[inline(always)]
    pub(crate) fn at(event: E, time: Span) -> Self {
        Self::new(event, time)
    }
}

impl<E> FollowUp<E, Again> {
    #[inline(always)]
    pub(crate) fn recurrence(event: E, delay: Span) -> Self {
        Self::new(event, delay)
    }
}

impl<E, When: Timing> FollowUp<E, When> {
    #[inline(always)]
    fn new(event: E, time: Span) -> Self {
        Self { event: Some(event), time, when: PhantomData }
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
fn bad_time(event: &dyn AnyEvent, names: &dyn Names, time: Span, absolute: bool) -> Error {
    let why = match time.get() {
        Err(error) if absolute => format!("its time {error}"),
        Err(error) => format!("its delay {error}"),
        Ok(time) if absolute => format!("its time {time} is in the past"),
        Ok(delay) => format!("its delay {delay} ends past the range of the clock, which ends at 9.2e9"),
    };
    let event = EventRecord::new(event, names);
    Error::new(ErrorKind::Time, format!("{event} cannot be scheduled: {why}")).with_help(
        "a delay is a finite number, zero or more: bound a draw that can be negative with `.max(0.0)`, and \
         choose a larger time unit if times grow too large",
    )
}

/// Claims a place for the event under each of its limits on pending events.
#[inline(always)]
fn claim_participation<'a, M: HasEvent<E>, E: Event>(
    event: &'a E,
    action: Action,
    world: &'a World<M>,
    audit: &mut Audit<'a, '_>,
) -> Result<(), Error> {
    let same = |a: &dyn Any, b: &dyn Any| E::Values::same(a, b) || E::Coalescer::same(a, b);
    let mut is_sure = true;
    world.each_count(event, true, |limit, counter, (object, most)| {
        let pending = world.head.participation.count(counter, object, Time::ZERO);
        match &mut audit.merge {
            Some(merge) => {
                let (counter, position) = ((world.head.key.bits(), counter, object), audit.position);
                let names = world;
                merge.add_participation(ParticipationClaim {
                    counter,
                    limit,
                    most,
                    pending,
                    event,
                    same,
                    action,
                    position,
                    names,
                });
            }
            None if matches!(action, Action::Coalesce { with_pending: true, .. }) => {}
            None => {
                let bit = 1u64.rotate_left(object.slot().wrapping_add((counter as u32).wrapping_mul(23)));
                is_sure &= audit.raised & bit == 0 && pending < most.into();
                audit.raised |= bit;
            }
        }
    });
    if is_sure { Ok(()) } else { Err(needs_merge()) }
}

impl<M: HasEvent<E>, E: Event, When: Timing> Effects<M> for FollowUp<E, When> {
    fn outline(outline: &mut EventOutline, conditional: bool) {
        outline.add_edge(When::EDGE, E::type_name(), conditional && When::EDGE != EdgeKind::Recurrence);
    }

    fn describe(&self, world: &World<M>, account: &mut Account) {
        if let Some(event) = &self.event {
            account.add_follow_up(event, self.due(account.now), world);
        }
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        let time = self.due(audit.now);
        if When::EDGE == EdgeKind::Immediate {
            audit.admit_immediate(1);
        } else if (!audit.admits(self.time, self.origin(audit.now)) || (When::ABSOLUTE && time < audit.now))
            && let Some(event) = &self.event
        {
            return Err(audit.refuse(|| bad_time(event, world, self.time, When::ABSOLUTE)));
        }
        if E::LIMITED
            && let Some(event) = &self.event
        {
            let with_pending = M::book(&world.parts).coalesces(event, time);
            let action =
                if E::Coalescer::ON { Action::Coalesce { time, with_pending } } else { Action::Schedule };
            claim_participation(event, action, world, audit)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        let time = self.due(now);
        let Some(event) = self.event.take() else { return };
        let Some(pending) = world.enter(event, time) else { return };
        if is_exogenous::<E>() && When::EDGE != EdgeKind::Recurrence {
            let sources = &mut M::book_mut(&mut world.parts).head.sources;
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

    fn describe(&self, world: &World<M>, account: &mut Account) {
        account.add_cancel(&self.0, world);
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        if E::LIMITED {
            let count = M::book(&world.parts).values.count(&self.0) as i64;
            claim_participation(&self.0, Action::Cancel { count }, world, audit)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        let count = world.cancel(&self.0);
        settlement.cancelled = settlement.cancelled.wrapping_add(count);
        if E::BACKGROUND {
            settlement.cancelled_background = settlement.cancelled_background.wrapping_add(count);
        }
        if is_exogenous::<E>() {
            // A cancelled event does not count toward the limit of its recurrence.
            let sources = &mut M::book_mut(&mut world.parts).head.sources;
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
    fn describe(&self, _: &World<M>, _: &mut Account) {}

    #[inline(always)]
    fn settle(&mut self, world: &mut World<M>, _: &mut Settlement) {
        let sources = &mut M::book_mut(&mut world.parts).head.sources;
        *sources = sources.wrapping_sub(1);
    }
}
