//! The rules that a model gives an activity type.

use super::activity::Activity;
use super::task::{Candidate, Task};
use crate::activity::terms::Fit;
use crate::effect::Effects;
use crate::model::{Context, Model};
use crate::time::IntoTime;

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

    /// The rule of the end. What it does not [carry over](super::Plan::carry) is released.
    fn on_end(task: Task<'_, Self>, cx: &Context<'_, M>) -> impl Effects<M> {}

    /// The rule for a task whose patience has run out. It can plan successors as `on_end` can.
    fn on_abandon(task: Task<'_, Self>, cx: &Context<'_, M>) -> impl Effects<M> {}

    /// The rule for a task that finds the waiting room full. It can plan successors as `on_end` can.
    fn on_reject(task: Task<'_, Self>, cx: &Context<'_, M>) -> impl Effects<M> {}

    /// Chooses among free individuals. By default the longest idle is taken.
    ///
    /// It is asked when a task is planned, a unit comes free or a pool's duty changes. A rule that changes
    /// what it reads returns [`Pool::reconsider`](super::Pool::reconsider) as well.
    ///
    /// ```
    /// # use oes_core::prelude::*;
    /// # #[derive(Model, Clone, Serialize, Deserialize)]
    /// # #[oes(objects(Mechanic), activities(Repair))]
    /// # struct Garage;
    /// # impl Setup for Garage {
    /// #     fn setup(_: &mut Init<Self>) -> Result<Self, Error> { Ok(Self) }
    /// # }
    /// #[derive(Object, Clone, Serialize, Deserialize)]
    /// struct Mechanic {
    ///     grade: u8,
    /// }
    ///
    /// #[derive(Activity, Clone, Serialize, Deserialize)]
    /// #[oes(needs(Mechanic))]
    /// struct Repair {
    ///     grade: u8,
    /// }
    ///
    /// impl ActivityRules<Garage> for Repair {
    /// #   fn duration(_: Task<Self>, _: &Context<Garage>) -> impl IntoTime { 1 }
    ///     // The least qualified mechanic who can do it.
    ///     fn fit(task: Task<Self>, candidate: Candidate, cx: &Context<Garage>) -> Fit {
    ///         match candidate.of(Self::MECHANIC).map(|mechanic| cx[mechanic].grade) {
    ///             Some(grade) if grade >= task.grade => Fit::Cost(grade.into()),
    ///             _ => Fit::No,
    ///         }
    ///     }
    /// }
    /// ```
    fn fit(task: Task<'_, Self>, candidate: Candidate<'_>, cx: &Context<'_, M>) -> Fit {
        Fit::Best
    }
}
