//! The way from a model to its engine, and from a task's activity number back to its type.

use serde::{Deserialize, Serialize};

use super::allocate::Allocate;
use super::declaration::RoleInfo;
use super::duty::{ShiftChange, UnitFailure, UnitRepair};
use super::engine::{Engine, Slot};
use super::events::{Abandon, End, Phase, Reject, Start};
use super::queue_check::QueueCheck;
use super::{Activity, ActivityRules, Candidate, Fit, Task};
use crate::effect::Agenda;
use crate::model::{Context, Event, HasEvent, Model};
use crate::state::{ObjectState, Outlook, Value, World};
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

/// The user's fields of the tasks of one activity, by slot. Other slots hold stale values, not `None`,
/// which formats could not tell from a unit struct.
#[doc(hidden)]
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Payloads<A>(Vec<A>);

impl<A> Default for Payloads<A> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<A: Clone> Payloads<A> {
    #[inline]
    pub(super) fn get(&self, slot: Slot) -> &A {
        &self.0[slot as usize]
    }

    #[inline]
    pub(super) fn put(&mut self, slot: Slot, fields: A) {
        match self.0.get_mut(slot as usize) {
            Some(place) => *place = fields,
            None => self.0.resize(slot as usize + 1, fields),
        }
    }
}

/// An event that has been noted as pending, with its priority.
type Entered<M> = Option<(i32, <M as Model>::Event)>;

/// What the shared events need of one activity type.
#[doc(hidden)]
pub struct Kind<M: Model> {
    pub(super) type_name: fn() -> String,
    pub(super) roles: fn() -> Vec<RoleInfo>,
    enter: fn(&mut World<M>, Phase, Slot, Time) -> Entered<M>,
    cancel: fn(&mut World<M>, Phase, Slot) -> usize,
    fields: fn(&World<M>, Slot) -> Value,
    fit: fn(&Context<'_, M>, Slot, Candidate<'_>) -> Fit,
}

#[inline]
fn enter<M: HasEvent<E>, E: Event>(world: &mut World<M>, event: E, time: Time) -> Entered<M> {
    world.enter(event, time).map(|pending| (E::PRIORITY, M::wrap(pending)))
}

impl<M: Model> Kind<M> {
    pub const fn of<A: ActivityRules<M>>() -> Self
    where
        M: HasActivity<A>,
    {
        Self {
            type_name: A::type_name,
            roles: A::roles,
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
            fields: |world, slot| Value::of(M::payloads(&world.parts).get(slot), world),
            fit: |cx, slot, candidate| A::fit(Task::new(cx.world(), slot, None), candidate, cx),
        }
    }
}

#[inline]
fn kind<M: HasActivities>(world: &World<M>, slot: Slot) -> &'static Kind<M> {
    &M::KINDS[M::engine(&world.parts).station_of(slot).activity as usize]
}

/// Schedules an event of a task, whatever its activity.
#[inline]
pub(super) fn schedule<M: HasActivities, A: Agenda<M> + ?Sized>(
    world: &mut World<M>,
    (phase, slot, time): (Phase, Slot, Time),
    now: Time,
    agenda: &mut A,
) {
    match (kind(world, slot).enter)(world, phase, slot, time) {
        Some((priority, event)) if time == now => agenda.push_now(priority, event),
        Some((_, event)) => agenda.push_later(time, event),
        None => {}
    }
}

/// Schedules an event that continues finite work at this instant, which the Zeno limit treats leniently.
#[inline]
pub(super) fn schedule_again<M: HasEvent<E>, E: Event, A: Agenda<M> + ?Sized>(
    world: &mut World<M>,
    event: E,
    now: Time,
    agenda: &mut A,
) {
    if let Some((priority, event)) = enter(world, event, now) {
        agenda.push_again(priority, event);
    }
}

/// Cancels an event of a task, and returns how many were pending.
#[inline]
pub(super) fn cancel<M: HasActivities>(world: &mut World<M>, phase: Phase, slot: Slot) -> usize {
    (kind(world, slot).cancel)(world, phase, slot)
}

/// The engine's way to ask the model about individuals.
#[inline]
pub(super) fn judge<M: HasActivities>(cx: &Context<'_, M>) -> impl Fn(Slot, u8, u32, u32) -> Fit {
    move |slot, role, pool, member| {
        let candidate = Candidate { engine: M::engine(&cx.world().parts), slot, role, pool, member };
        (kind(cx.world(), slot).fit)(cx, slot, candidate)
    }
}

#[doc(hidden)]
pub fn describe<M: HasActivities>(world: &World<M>, out: &mut Vec<ObjectState>) {
    M::engine(&world.parts).describe_all(&|slot| (kind(world, slot).fields)(world, slot), out);
}

#[doc(hidden)]
pub fn outlook<M: HasActivities>(cx: &Context<'_, M>) -> Outlook {
    M::engine(&cx.world().parts).outlook(&judge(cx))
}
