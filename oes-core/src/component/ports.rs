use serde::{Deserialize, Serialize};

use super::Instance;
use crate::effect::{Cancel, FollowUp};
use crate::model::outline::EventOutline;
use crate::model::{Caused, Event, HasEvent, Model, Pending};
use crate::state::index::Off;
use crate::state::{Names, Value};

/// A component that lists `E` in its `#[oes(inputs(…))]`. The derive implements it.
#[diagnostic::on_unimplemented(
    message = "`{E}` is not an input port of the component `{Self}`",
    note = "a component is reached only through the event types in its `#[oes(inputs(…))]`"
)]
pub trait Input<E>: Model {}

/// What [`Instance::send`] takes: the scheduling or cancelling of an input of the component `C`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be sent to the component `{C}`",
    note = "send an input event with its time, as `event.now()` or `event.after(delay)`; the rest is private"
)]
pub trait Message<C>: sealed::Sealed {}

mod sealed {
    pub trait Sealed {}
    impl<E, When> Sealed for super::FollowUp<E, When> {}
    impl<E> Sealed for super::Cancel<E> {}
}

impl<C: Input<E>, E, When> Message<C> for FollowUp<E, When> {}
impl<C: Input<E>, E> Message<C> for Cancel<E> {}

/// Connects the outputs of a component to the model `P` around it.
#[doc(hidden)]
pub trait Ports<P: Model>: Model {
    /// The parent's own event if this is an output, else the event itself.
    fn route(from: Instance<Self>, event: Self::Event) -> Result<P::Event, Self::Event>;
}

/// An event that an instance of the component `C` scheduled at its output port `E`.
///
/// It occurs in the parent, with the time and priority of `E`. The parent lists `Output<C, E>` among its
/// events and gives it a rule.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(bound = "")]
#[non_exhaustive]
pub struct Output<C: Model, E: Event> {
    /// The instance that sent it.
    pub from: Instance<C>,
    /// What it sent.
    pub event: E,
}

impl<C: Model, E: Event> Output<C, E> {
    /// An output made by hand, to [test](crate::kernel::Simulation::preview) the parent's rule alone.
    pub fn new(from: Instance<C>, event: E) -> Self {
        Self { from, event }
    }

    #[doc(hidden)]
    #[inline]
    pub fn deliver<P: HasEvent<Self>>(from: Instance<C>, pending: Pending<E>) -> P::Event {
        P::wrap(Pending::plain(Self { from, event: pending.event }))
    }
}

impl<C: Model, E: Event> Event for Output<C, E> {
    const PRIORITY: i32 = E::PRIORITY;
    type Ticket = ();
    type Values = Off;
    type Coalescer = Off;
    type Schedule = Off;
    type Origin = Caused;

    fn type_name() -> String {
        format!("{}.{}", C::type_name(), E::type_name())
    }

    fn outline(outline: &mut EventOutline) {
        E::outline(outline);
        outline.output_of = Some((C::type_name(), E::type_name()));
    }

    fn arguments(&self, names: &dyn Names) -> Vec<Value> {
        std::iter::once(Value::of(&self.from, names)).chain(self.event.arguments(names)).collect()
    }
}
