use std::hash::Hash;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::RawId;
use super::outline::EventOutline;
use crate::effect::{At, Cancel, FollowUp, Later, Now};
use crate::state::index::{ByTime, ByValue, Coalescer, Schedule, Ticket, Values};
use crate::state::{Names, Value};
use crate::time::IntoTime;

/// A type of event: a struct of the event's parameters. Derive it, and give it a [`Rule`](super::Rule).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an event type",
    note = "add `#[derive(Event, Clone, Serialize, Deserialize)]` to `{Self}`"
)]
pub trait Event: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// Among the events of one instant, lower priorities go first. Set it with `#[oes(priority = 1)]`.
    const PRIORITY: i32;

    /// Schedules the event for a later step of this instant.
    #[inline]
    fn now(self) -> FollowUp<Self, Now> {
        FollowUp::now(self)
    }

    /// Schedules the event after a delay.
    #[inline]
    fn after(self, delay: impl IntoTime) -> FollowUp<Self, Later> {
        FollowUp::after(self, delay.into_time())
    }

    /// Schedules the event at a time, which must not be in the past.
    #[inline]
    fn at(self, time: impl IntoTime) -> FollowUp<Self, At> {
        FollowUp::at(self, time.into_time())
    }

    /// Cancels all equal events that are pending after this step, but none that the step schedules.
    #[inline]
    fn cancel(self) -> Cancel<Self>
    where
        Self: Cancellable,
    {
        Cancel(self)
    }

    /// Whether `participants` yields any.
    #[doc(hidden)]
    const LIMITED: bool = false;

    /// `u64` if pending events must be told apart, else `()`.
    #[doc(hidden)]
    type Ticket: Ticket;
    #[doc(hidden)]
    type Values: Values<Self>;
    #[doc(hidden)]
    type Coalescer: Coalescer<Self>;
    #[doc(hidden)]
    type Schedule: Schedule<Self>;
    /// `Caused` or `Recurring`.
    #[doc(hidden)]
    type Origin: 'static;

    #[doc(hidden)]
    fn type_name() -> String;

    /// Adds what the type knows about itself, such as its fields.
    #[doc(hidden)]
    fn outline(outline: &mut EventOutline);

    #[doc(hidden)]
    #[inline]
    fn participants(&self, _visit: impl FnMut(Participant)) {}

    /// The parameters as traces show them.
    #[doc(hidden)]
    fn arguments(&self, names: &dyn Names) -> Vec<Value> {
        Value::of(self, names).into_parts()
    }
}

/// An event type with `#[oes(cancellable)]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` events cannot be cancelled",
    note = "add `#[oes(cancellable)]` and `#[derive(PartialEq, Eq, Hash)]` to `{Self}`"
)]
pub trait Cancellable: Event<Values = ByValue<Self>> + Eq + Hash {}

/// An event type with `#[oes(watched)]`, whose next pending occurrence rules can ask for.
#[diagnostic::on_unimplemented(
    message = "rules cannot see pending `{Self}` events",
    note = "add `#[oes(watched)]` to `{Self}`"
)]
pub trait Watched: Event<Schedule = ByTime<Self>> {}

/// An event in the event list.
#[doc(hidden)]
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "", transparent)]
pub struct Pending<E: Event> {
    pub event: E,
    #[serde(skip)]
    pub(crate) ticket: E::Ticket,
}

impl<E: Event> Pending<E> {
    /// For an event whose type needs no tickets.
    pub(crate) fn plain(event: E) -> Self {
        Self { event, ticket: E::Ticket::default() }
    }
}

/// An object's part in an event, under a participation limit.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct Participant {
    pub(crate) group: &'static str,
    pub(crate) object_type: &'static str,
    pub(crate) object: RawId,
    /// Whether the limit counts pending events rather than those of one instant.
    pub(crate) pending: bool,
    pub(crate) most: u32,
}

impl Participant {
    pub fn new<T: super::Identified>(
        id: super::Id<T>,
        group: &'static str,
        pending: bool,
        most: u32,
    ) -> Self {
        Self { group, object_type: std::any::type_name::<T>(), object: super::Id::raw(id), pending, most }
    }
}
