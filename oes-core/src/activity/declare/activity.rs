//! What a model says about an activity type.

use std::fmt;
use std::marker::PhantomData;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::request::Plan;
use crate::activity::engine::{Origin, ResourceType};
use crate::activity::terms::Units;
use crate::model::outline::FieldOutline;

/// A type of activity: a struct of what each task carries. Derive it, and give it a duration: by an attribute, or
/// in its [`ActivityRules`](super::ActivityRules).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an activity type",
    note = "add `#[derive(Activity, Clone, Serialize, Deserialize)]` to `{Self}`"
)]
pub trait Activity: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// Plans the activity as the first task of a new case. [`Task::then`](super::Task::then) plans a successor.
    #[inline]
    fn plan(self) -> Plan<Self> {
        Plan::new(self, Origin::NewCase)
    }

    /// `Self` if the attribute `duration` is given, else `()`.
    #[doc(hidden)]
    type StatedDuration;
    #[doc(hidden)]
    const STATES_DURATION: bool;
    /// `Self` if the attribute `then` is given, else `()`.
    #[doc(hidden)]
    type StatedSuccessor;

    #[doc(hidden)]
    fn type_name() -> String;
    #[doc(hidden)]
    fn field_outlines() -> Vec<FieldOutline>;
    #[doc(hidden)]
    fn roles() -> Vec<RoleInfo>;
}

/// A role of the activity `A`, for resources of the type `T`. The derive makes a constant for each, as
/// `Examination::DOCTOR`.
pub struct Role<A, T> {
    pub(crate) index: u8,
    types: PhantomData<fn() -> (A, T)>,
}

impl<A, T> Role<A, T> {
    #[doc(hidden)]
    pub const fn new(index: u8) -> Self {
        Self { index, types: PhantomData }
    }
}

impl<A, T> Clone for Role<A, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A, T> Copy for Role<A, T> {}

impl<A, T> fmt::Debug for Role<A, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Role").field(&self.index).finish()
    }
}

/// An activity with exactly one role for resources of the type `T`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not have exactly one role for `{T}`",
    note = "give it one with `#[oes(needs({T}))]`; if it has several, name one with `carry_as`"
)]
pub trait Needs<T>: Activity {
    #[doc(hidden)]
    const INDEX: u8;
}

/// What an activity type declares, as data.
#[doc(hidden)]
pub struct Declared {
    pub(crate) name: fn() -> String,
    pub(crate) roles: fn() -> Vec<RoleInfo>,
    pub(crate) has_setup: bool,
    pub(crate) dispatches: bool,
}

/// A role as its attribute declares it.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct RoleInfo {
    pub name: &'static str,
    pub units: Units,
    /// Its own type, then those that stand in.
    pub types: Vec<ResourceType>,
}

impl fmt::Display for RoleInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let types: Vec<_> = self.types.iter().map(ResourceType::name).collect();
        write!(f, "{}: {} {}", self.name, self.units, types.join(" or "))
    }
}
