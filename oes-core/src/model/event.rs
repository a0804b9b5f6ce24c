use std::any::TypeId;
use std::hash::Hash;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::outline::EventOutline;
use super::{RawId, Recurring};
use crate::effect::{At, Cancel, FollowUp, Later, Now};
use crate::encoding::Encoded;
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
        FollowUp::after(self, delay.span())
    }

    /// Schedules the event at a time, which must not be in the past.
    #[inline]
    fn at(self, time: impl IntoTime) -> FollowUp<Self, At> {
        FollowUp::at(self, time.span())
    }

    /// Cancels all equal events that are pending after this step, but none that the step schedules.
    #[inline]
    fn cancel(self) -> Cancel<Self>
    where
        Self: Cancellable,
    {
        Cancel(self)
    }

    /// Whether such events do not keep a run going, from `#[oes(background)]`.
    #[doc(hidden)]
    const BACKGROUND: bool = false;
    /// Whether the speed of its step matters less than the size of its code.
    #[doc(hidden)]
    const IS_RARE: bool = false;
    /// The type's name, if each value has random streams of its own, from `#[oes(keyed)]`.
    #[doc(hidden)]
    const KEYED_AS: Option<&'static str> = None;
    #[doc(hidden)]
    const LIMITS: &'static [Limit] = &[];
    #[doc(hidden)]
    const LIMITED: bool = !Self::LIMITS.is_empty();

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

    /// The object that the limit at this position counts, and the most events that it may have.
    #[doc(hidden)]
    #[inline]
    fn participant(&self, _limit: usize) -> (RawId, u32) {
        (RawId::NONE, 0)
    }

    /// The parameters as traces show them.
    #[doc(hidden)]
    fn arguments(&self, names: &dyn Names) -> Vec<Value> {
        Value::parts_of(self, names)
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
#[derive(Clone)]
pub struct Pending<E: Event> {
    pub event: E,
    pub(crate) ticket: E::Ticket,
}

impl<E: Event> Pending<E> {
    /// For an event whose type needs no tickets.
    pub(crate) fn plain(event: E) -> Self {
        Self { event, ticket: E::Ticket::default() }
    }

    /// A stored event, which gets its ticket when it is entered.
    pub fn read(stored: &Encoded) -> Result<Self, String> {
        Ok(Self::plain(stored.decode()?))
    }
}

/// In how many events of a group the object in a field may take part.
#[doc(hidden)]
#[derive(Debug)]
pub struct Limit {
    pub group: &'static str,
    pub object_type: fn() -> &'static str,
    /// Whether it counts pending events rather than those of one instant.
    pub pending: bool,
}

/// What an event type declares, as data.
#[doc(hidden)]
pub struct EventKind {
    pub(crate) name: fn() -> String,
    pub(crate) outline: fn(&mut EventOutline),
    pub(crate) priority: i32,
    pub(crate) cancellable: bool,
    pub(crate) coalescing: bool,
    pub(crate) limits: &'static [Limit],
    origin: TypeId,
}

impl EventKind {
    pub(crate) const fn of<E: Event>() -> Self {
        Self {
            name: E::type_name,
            outline: E::outline,
            priority: E::PRIORITY,
            cancellable: E::Values::ON,
            coalescing: E::Coalescer::ON,
            limits: E::LIMITS,
            origin: TypeId::of::<E::Origin>(),
        }
    }

    pub(crate) fn is_exogenous(&self) -> bool {
        self.origin == TypeId::of::<Recurring>()
    }
}

/// An event of any type.
#[doc(hidden)]
pub trait AnyEvent: erased_serde::Serialize {
    fn kind(&self) -> &'static EventKind;
    fn shown_arguments(&self, names: &dyn Names) -> Vec<Value>;
}

impl<E: Event> AnyEvent for E {
    fn kind(&self) -> &'static EventKind {
        &const { EventKind::of::<E>() }
    }

    fn shown_arguments(&self, names: &dyn Names) -> Vec<Value> {
        self.arguments(names)
    }
}
