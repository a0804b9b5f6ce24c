//! The four events of each activity type, and their rules.

use std::marker::PhantomData;

use serde::{Deserialize, Serialize};

use super::engine::{Engine, Slot};
use super::kinds::HasActivity;
use super::leave::{Begin, Leave};
use super::{ALLOCATION, Activity, ActivityRules, Task, TaskOutcome};
use crate::effect::Effects;
use crate::model::outline::{ActivityOutline, EventOutline};
use crate::model::{Caused, Context, Event, RawId, Rule};
use crate::state::index::{Off, Values};
use crate::state::{Names, Value};
use crate::time::IntoTime;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Phase {
    Start,
    End,
    Abandon,
    Reject,
}

impl Phase {
    pub(super) fn event_name(self, activity: &str) -> String {
        format!("{activity}{self:?}")
    }
}

/// The families of random streams that each station has.
#[derive(Clone, Copy)]
pub(super) enum Draws {
    Duration,
    Patience,
}

/// A view with the stream that belongs to this task, whenever and by whichever event it is drawn from.
#[inline]
pub(super) fn stream_of<'a, M: super::kinds::HasActivities>(
    cx: &Context<'a, M>,
    slot: Slot,
    draws: Draws,
) -> Context<'a, M> {
    let engine = M::engine(&cx.world().parts);
    let purpose = engine.station_of(slot).streams.wrapping_add(draws as u64);
    cx.side_stream(cx.world().key, purpose, engine.job(slot).number)
}

/// Finds the one pending event of a task without hashing: its ticket by slot, or 0.
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct BySlot(Vec<u64>);

macro_rules! task_events {
    ($($Name:ident: $priority:expr, $Ticket:ty, $Values:ty;)*) => {$(
        #[doc(hidden)]
        #[derive(Debug, Clone, Serialize, Deserialize)]
        #[serde(bound = "", transparent)]
        pub struct $Name<A> {
            slot: Slot,
            #[serde(skip)]
            activity: PhantomData<fn() -> A>,
        }

        impl<A> $Name<A> {
            #[inline]
            pub(super) fn of(slot: Slot) -> Self {
                Self { slot, activity: PhantomData }
            }
        }

        impl<A: Activity> Event for $Name<A> {
            const PRIORITY: i32 = $priority;
            type Ticket = $Ticket;
            type Values = $Values;
            type Coalescer = Off;
            type Schedule = Off;
            type Origin = Caused;

            fn type_name() -> String {
                Phase::$Name.event_name(&A::type_name())
            }

            fn outline(outline: &mut EventOutline) {
                let roles = A::roles().iter().map(ToString::to_string).collect();
                outline.fields = A::field_outlines();
                outline.activity = Some(ActivityOutline { name: A::type_name(), roles });
            }

            fn arguments(&self, names: &dyn Names) -> Vec<Value> {
                vec![Value::Object(names.name(std::any::type_name::<Engine>(), RawId(self.slot.into())))]
            }
        }
    )*};
}

task_events! {
    Start: 0, (), Off;
    End: 0, u64, BySlot;
    Abandon: ALLOCATION + 1, u64, BySlot;
    Reject: 0, (), Off;
}

macro_rules! cancellable_by_slot {
    ($($Name:ident)*) => {$(
        impl<A> Values<$Name<A>> for BySlot {
            const ON: bool = true;

            #[inline]
            fn insert(&mut self, event: &$Name<A>, ticket: u64) {
                let slot = event.slot as usize;
                if slot >= self.0.len() {
                    self.0.resize(slot + 1, 0);
                }
                self.0[slot] = ticket;
            }

            #[inline]
            fn remove(&mut self, event: &$Name<A>) {
                self.cancel(event);
            }

            #[inline]
            fn cancel(&mut self, event: &$Name<A>) -> usize {
                self.0.get_mut(event.slot as usize).map_or(0, |ticket| usize::from(std::mem::take(ticket) != 0))
            }

            fn count(&self, event: &$Name<A>) -> usize {
                self.0.get(event.slot as usize).map_or(0, |ticket| usize::from(*ticket != 0))
            }

            #[inline]
            fn is_live(&self, event: &$Name<A>, ticket: u64) -> bool {
                self.0.get(event.slot as usize) == Some(&ticket)
            }
        }
    )*};
}
cancellable_by_slot!(End Abandon);

impl<M: HasActivity<A>, A: ActivityRules<M>> Rule<M> for Start<A> {
    #[inline]
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        let task = Task::new(cx.world(), self.slot, None);
        let duration = A::duration(task, &stream_of(cx, self.slot, Draws::Duration)).into_time();
        let begin = Begin { slot: self.slot, duration: duration.unwrap_or_default() };
        (A::on_start(task, cx), begin, crate::effect::FollowUp::after(End::<A>::of(self.slot), duration))
    }
}

macro_rules! last_rules {
    ($($Name:ident: $rule:ident, $outcome:ident;)*) => {$(
        impl<M: HasActivity<A>, A: ActivityRules<M>> Rule<M> for $Name<A> {
            #[inline]
            fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
                let task = Task::new(cx.world(), self.slot, Some(TaskOutcome::$outcome));
                (A::$rule(task, cx), Leave::with_follow_ups(cx.world(), self.slot, TaskOutcome::$outcome))
            }
        }
    )*};
}

last_rules! {
    End: on_end, Completed;
    Abandon: on_abandon, Abandoned;
    Reject: on_reject, Rejected;
}

/// Implements `Event` for an event type that serves all activities.
macro_rules! shared_event {
    ($Name:ident: $priority:expr, $Coalescer:ty) => {
        impl crate::model::Event for $Name {
            const PRIORITY: i32 = $priority;
            type Ticket = ();
            type Values = crate::state::index::Off;
            type Coalescer = $Coalescer;
            type Schedule = crate::state::index::Off;
            type Origin = crate::model::Caused;

            fn type_name() -> String {
                stringify!($Name).to_owned()
            }

            fn outline(outline: &mut crate::model::outline::EventOutline) {
                outline.activity = Some(crate::model::outline::ActivityOutline::default());
            }
        }
    };
}
pub(super) use shared_event;
