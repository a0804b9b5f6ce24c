//! What rules return: state changes and follow-up events, as values.
//!
//! | To | Return |
//! |---|---|
//! | change a field | `id.field().set(value)`, `Model::variable().add(1)`; see [`FieldRef`] |
//! | create, destroy | [`cx.create(object)`](crate::model::Context::create), [`destroy`] |
//! | schedule, cancel | `event.now()`, `.after(delay)`, `.at(time)`, `.cancel()`; see [`Event`](crate::model::Event) |
//! | end the run | [`stop`], [`fail`] |
//! | do nothing; do several things | `()`; a tuple or an array |
//! | do it on a condition | an `Option`, as from `condition.then(\|\| …)`; an `if` or a `match` under [`#[rules]`](crate::rules), which stands for [`Left`] and [`Right`] |
//! | do it for each item | [`each`] |
//! | mix any of these in loops and branches | a [`Batch`] |
// Release builds wrap, which here would turn the clock back or change a field silently.
#![cfg_attr(not(test), warn(clippy::arithmetic_side_effects))]

mod account;
mod batch;
mod change;
mod claim;
mod combine;
mod control;
mod edit;
pub(crate) mod field;
mod follow_up;
mod keyed;
mod lifecycle;
mod merge;
mod number;
mod outcome;
mod protocol;
mod resolve;
mod within;

pub use batch::Batch;
pub use change::Change;
pub use combine::Either::{Left, Right};
pub use combine::{Each, Either, each};
pub use control::{Fail, Stop, fail, stop};
pub use field::FieldRef;
pub use follow_up::{At, Cancel, FollowUp, Later, Now};
pub use keyed::KeyRef;
pub use lifecycle::{Create, Destroy, destroy};
pub use number::{Number, Observation};
pub use outcome::{ChangeRecord, EventRecord, Mark, Operation, Outcome, TimedEvent};
pub use protocol::Effects;
pub use within::Within;

pub(crate) use account::{Account, Deed};
pub(crate) use claim::{Explain, Op, Place};
pub(crate) use combine::forward_phases;
pub(crate) use follow_up::EndOfSeries;
pub(crate) use merge::{Breadth, Merge, MergeBuffers, Survey};
pub(crate) use protocol::{Agenda, Audit, Footprint, Settlement};
