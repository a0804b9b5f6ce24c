//! The way from a model to its engine, and from a task's activity number back to its type.

use super::activity::{Activity, Declared};
use super::events::{
    Abandon, Allocate, End, Phase, QueueCheck, Reject, ShiftChange, Start, UnitFailure, UnitRepair,
};
use super::payloads::Payloads;
use super::rules::ActivityRules;
use super::task::{Candidate, Task};
use crate::activity::engine::{Engine, Slot};
use crate::activity::terms::{Fit, TaskOutcome};
use crate::effect::Agenda;
use crate::encoding::AnyValue;
use crate::model::{Context, Event, HasEvent, Model};
use crate::state::{ObjectState, World};
use crate::time::Time;

/// A model that lists at least one activity; see [`HasObject`](crate::model::HasObject).
#[diagnostic::on_unimplemented(
    message = "the model `{Self}` has no activities",
    note = "list them on the model: `#[oes(activities(…))]`"
)]
pub trait HasActivities:
    HasEvent<Allocate>
    + HasEvent<QueueCheck>
    + HasEvent<ShiftChange>
    + HasEvent<UnitFailure>
    + HasEvent<UnitRepair>
{
    /// The activities, in the order listed.
    #[doc(hidden)]
    const KINDS: &'static [Kind<Self>];
    #[doc(hidden)]
    const DECLARED: &'static [Declared];

    #[doc(hidden)]
    fn engine(parts: &Self::Parts) -> &Engine;
    #[doc(hidden)]
    fn engine_mut(parts: &mut Self::Parts) -> &mut Engine;
}

/// A model that lists `A` among its activities; see [`HasObject`](crate::model::HasObject).
#[diagnostic::on_unimplemented(
    message = "`{A}` is not an activity of the model `{Self}`",
    note = "list it on the model: `#[oes(activities({A}))]`"
)]
pub trait HasActivity<A: Activity>:
    HasActivities + HasEvent<Start<A>> + HasEvent<End<A>> + HasEvent<Abandon<A>> + HasEvent<Reject<A>>
{
    /// The position in `KINDS`.
    #[doc(hidden)]
    const POSITION: u32;

    #[doc(hidden)]
    fn payloads(parts: &Self::Parts) -> &Payloads<A>;
    #[doc(hidden)]
    fn payloads_mut(parts: &mut Self::Parts) -> &mut Payloads<A>;
}

/// An event that has been noted as pending, with its priority.
type Entered<M> = Option<(i32, <M as Model>::Event)>;

/// What the shared events need of one activity type.
#[doc(hidden)]
pub struct Kind<M: Model> {
    enter: fn(&mut World<M>, Phase, Slot, Time) -> Entered<M>,
    cancel: fn(&mut World<M>, Phase, Slot) -> usize,
    fields: fn(&World<M>, Slot) -> AnyValue<'_>,
    fit: fn(&Context<'_, M>, Slot, Candidate<'_>) -> Fit,
}

#[inline]
pub(crate) fn enter<M: HasEvent<E>, E: Event>(world: &mut World<M>, event: E, time: Time) -> Entered<M> {
    Some((E::PRIORITY, M::wrap(world.enter(event, time)?)))
}

impl<M: Model> Kind<M> {
    pub const fn of<A: ActivityRules<M>>() -> Self
    where
        M: HasActivity<A>,
    {
        Self {
            enter: |world, phase, slot, time| match phase {
                Phase::Start => enter(world, Start::<A>::of(slot), time),
                Phase::End => enter(world, End::<A>::of(slot), time),
                Phase::Abandon => enter(world, Abandon::<A>::of(slot), time),
                Phase::Reject => enter(world, Reject::<A>::of(slot), time),
            },
            cancel: |world, phase, slot| match phase {
                Phase::End => world.cancel(&End::<A>::of(slot)),
                Phase::Abandon => world.cancel(&Abandon::<A>::of(slot)),
                Phase::Start | Phase::Reject => 0,
            },
            fields: |world, slot| M::payloads(&world.parts).get(slot),
            fit: |cx, slot, candidate| A::fit(task_in(cx.world(), slot, None), candidate, cx),
        }
    }
}

#[inline]
fn kind<M: HasActivities>(world: &World<M>, slot: Slot) -> &'static Kind<M> {
    &M::KINDS[M::engine(&world.parts).station_of(slot).activity as usize]
}

/// Schedules an event of a task, whatever its activity.
#[inline]
pub(crate) fn schedule<M: HasActivities>(
    world: &mut World<M>,
    (phase, slot, time): (Phase, Slot, Time),
    now: Time,
    agenda: &mut (impl Agenda<M> + ?Sized),
) {
    match (kind(world, slot).enter)(world, phase, slot, time) {
        Some((priority, event)) if time == now => agenda.push_now(priority, event),
        Some((_, event)) => agenda.push_later(time, event),
        None => {}
    }
}

pub(crate) fn activity_names(declared: &[Declared]) -> Vec<String> {
    declared.iter().map(|activity| (activity.name)()).collect()
}

/// Cancels an event of a task, and returns how many were pending.
#[inline]
pub(crate) fn cancel<M: HasActivities>(world: &mut World<M>, phase: Phase, slot: Slot) -> usize {
    (kind(world, slot).cancel)(world, phase, slot)
}

/// The engine's way to ask the model about individuals.
#[inline]
pub(crate) fn judge<M: HasActivities>(cx: &Context<'_, M>) -> impl Fn(Slot, u8, u32, u32) -> Fit {
    move |slot, role, pool, member| {
        let candidate = Candidate { engine: M::engine(&cx.world().parts), slot, role, pool, member };
        (kind(cx.world(), slot).fit)(cx, slot, candidate)
    }
}

#[inline]
pub(crate) fn task_in<M: HasActivity<A>, A: Activity>(
    world: &World<M>,
    slot: Slot,
    outcome: Option<TaskOutcome>,
) -> Task<'_, A> {
    Task { fields: M::payloads(&world.parts).get(slot), engine: M::engine(&world.parts), slot, outcome }
}

/// The families of random streams that each station has.
#[derive(Clone, Copy)]
pub(crate) enum Draws {
    Duration,
    Patience,
}

/// A view with the stream that belongs to this task, whenever and by whichever event it is drawn from.
#[inline]
pub(crate) fn stream_of<'a, M: HasActivities>(
    cx: &Context<'a, M>,
    slot: Slot,
    draws: Draws,
) -> Context<'a, M> {
    let engine = M::engine(&cx.world().parts);
    let purpose = engine.station_of(slot).streams.wrapping_add(draws as u64);
    cx.side_stream(cx.world().head.key, purpose, engine.job(slot).number)
}

#[doc(hidden)]
pub fn describe<M: HasActivities>(world: &World<M>, out: &mut Vec<ObjectState>) {
    M::engine(&world.parts).describe_all(&|slot| (kind(world, slot).fields)(world, slot), world, out);
}
