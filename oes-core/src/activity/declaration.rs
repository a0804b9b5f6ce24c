//! What a model says about an activity type.

use std::fmt;
use std::marker::PhantomData;
use std::ops::RangeInclusive;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::engine::{Origin, ResourceType};
use super::{Candidate, Plan, Task};
use crate::effect::Effects;
use crate::model::outline::FieldOutline;
use crate::model::{Context, Model};
use crate::time::IntoTime;

/// A type of activity: a struct of what each task carries. Derive it, and give it [`ActivityRules`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an activity type",
    note = "add `#[derive(Activity, Clone, Serialize, Deserialize)]` to `{Self}`"
)]
pub trait Activity: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// Plans the activity as the first task of a new case. [`Task::then`] plans a successor.
    #[inline]
    fn plan(self) -> Plan<Self> {
        Plan::new(self, Origin::NewCase)
    }

    #[doc(hidden)]
    fn type_name() -> String;
    #[doc(hidden)]
    fn field_outlines() -> Vec<FieldOutline>;
    #[doc(hidden)]
    fn roles() -> Vec<RoleInfo>;
}

/// How long an activity takes in the model `M`, and what happens around it. All are pure functions, as
/// the rules of events are.
#[diagnostic::on_unimplemented(
    message = "the activity `{Self}` has no duration in `{M}`",
    label = "listed here",
    note = "write `impl ActivityRules<{M}> for {Self} {{ fn duration(task: Task<Self>, cx: &Context<{M}>) -> impl IntoTime {{ … }} }}`"
)]
#[expect(unused_variables, reason = "the names document the parameters")]
pub trait ActivityRules<M: Model>: Activity {
    /// The duration, computed once, when the task has its resources. The k-th task planned draws from the
    /// same stream whenever it starts.
    fn duration(task: Task<'_, Self>, cx: &Context<'_, M>) -> impl IntoTime;

    /// The rule of the first start. A task that resumes does not start again.
    fn on_start(task: Task<'_, Self>, cx: &Context<'_, M>) -> impl Effects<M> {}

    /// The rule of the end. What it does not [carry over](Plan::carry) is released.
    fn on_end(task: Task<'_, Self>, cx: &Context<'_, M>) -> impl Effects<M> {}

    /// The rule for a task whose patience has run out. It can plan successors as `on_end` can.
    fn on_abandon(task: Task<'_, Self>, cx: &Context<'_, M>) -> impl Effects<M> {}

    /// The rule for a task that finds the waiting room full. It can plan successors as `on_end` can.
    fn on_reject(task: Task<'_, Self>, cx: &Context<'_, M>) -> impl Effects<M> {}

    /// Chooses among free individuals. By default the longest idle is taken.
    ///
    /// It is asked when a task is planned or a unit comes free, and not when a field that it reads changes.
    fn fit(task: Task<'_, Self>, candidate: Candidate<'_>, cx: &Context<'_, M>) -> Fit {
        Fit::Best
    }
}

/// How well an individual suits a task. Among equals, the longest idle is taken.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Fit {
    /// As well as any, so the search can end.
    Best,
    /// The lower, the better.
    Cost(f64),
    /// Not at all: the task would rather wait.
    No,
}

/// A role of the activity `A`, for resources of the type `T`. The derive makes a constant for each, as
/// `Examination::DOCTOR`.
pub struct Role<A, T> {
    pub(super) index: u8,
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

/// How many units a role takes: a number, or a range such as `1..=2`. A task starts when the least is
/// free, and takes as many as it can get.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Units {
    pub(super) min: u32,
    pub(super) max: u32,
}

impl From<u32> for Units {
    #[inline]
    fn from(count: u32) -> Self {
        Self { min: count, max: count }
    }
}

impl From<RangeInclusive<u32>> for Units {
    #[inline]
    fn from(range: RangeInclusive<u32>) -> Self {
        Self { min: *range.start(), max: *range.end() }
    }
}

impl fmt::Display for Units {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { min, max } = self;
        if min == max { write!(f, "{min}") } else { write!(f, "{min} to {max}") }
    }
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
