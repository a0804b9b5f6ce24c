//! Finds an activity's rules: in its `impl ActivityRules`, in its attributes, or in both.
//!
//! A model's derive cannot see whether there is such an `impl`. It names `Conduct::<M, A>::RULES`, which is an
//! inherent constant if there is one, and otherwise falls back on that of a trait.

use std::marker::PhantomData;

use super::activity::Activity;
use super::candidate::Candidate;
use super::rules::ActivityRules;
use super::task::{Item, Task};
use crate::activity::terms::{Fit, Score};
use crate::effect::Effects;
use crate::model::{Context, Model};
use crate::time::{IntoTime, Span, Unstated};

#[doc(hidden)]
pub struct Conduct<M, A>(PhantomData<(M, A)>);

impl<M: Model, A: ActivityRules<M>> Conduct<M, A> {
    pub const RULES: Written<M, A> = Source(PhantomData);
}

#[doc(hidden)]
pub trait WithoutRules<M, A> {
    const RULES: Unwritten<M, A> = Source(PhantomData);
}

impl<M, A> WithoutRules<M, A> for Conduct<M, A> {}

#[doc(hidden)]
pub type Written<M, A> = Source<M, A, true>;

#[doc(hidden)]
pub type Unwritten<M, A> = Source<M, A, false>;

#[doc(hidden)]
pub struct Source<M, A, const IS_WRITTEN: bool>(PhantomData<fn() -> (M, A)>);

impl<M, A, const IS_WRITTEN: bool> Clone for Source<M, A, IS_WRITTEN> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M, A, const IS_WRITTEN: bool> Copy for Source<M, A, IS_WRITTEN> {}

/// The duration from `#[oes(duration = …)]`. The activity implements it, or else has `()` stand in.
#[doc(hidden)]
pub trait StatedDuration<M: Model> {
    fn draw(cx: &Context<'_, M>) -> Span;
}

impl<M: Model> StatedDuration<M> for () {
    fn draw(_: &Context<'_, M>) -> Span {
        Span::ZERO
    }
}

/// The successor from `#[oes(then = …)]`, likewise.
#[doc(hidden)]
pub trait StatedSuccessor<M: Model, A> {
    fn plan(task: Task<'_, A>) -> impl Effects<M>;
}

impl<M: Model, A> StatedSuccessor<M, A> for () {
    #[inline(always)]
    fn plan(_: Task<'_, A>) -> impl Effects<M> {}
}

/// Declares `Rules`, whose defaults are those of `ActivityRules`, and lets `Written` pass each call on.
macro_rules! rules {
    ($($name:ident($($argument:ident: $Type:ty),*) -> $Output:ty $default:block)*) => {
        #[doc(hidden)]
        #[expect(unused_variables)]
        pub trait Rules<M: Model, A: Activity>: Copy + 'static {
            const HAS_DURATION: bool = false;
            const HAS_SETUP: bool = false;
            const DISPATCHES: bool = false;

            $(#[inline(always)]
            fn $name(task: Task<'_, A>, $($argument: $Type,)* cx: &Context<'_, M>) -> $Output $default)*
        }

        impl<M: Model, A: ActivityRules<M>> Rules<M, A> for Written<M, A> {
            const HAS_DURATION: bool = gives_time(&A::duration);
            const HAS_SETUP: bool = gives_time(&A::setup_time);
            const DISPATCHES: bool = gives_score(&A::dispatch);

            $(#[inline(always)]
            fn $name(task: Task<'_, A>, $($argument: $Type,)* cx: &Context<'_, M>) -> $Output {
                A::$name(task, $($argument,)* cx)
            })*
        }
    };
}

rules! {
    duration() -> impl IntoTime { Unstated }
    setup_time() -> impl IntoTime { Unstated }
    on_start() -> impl Effects<M> {}
    on_end() -> impl Effects<M> {}
    on_abandon() -> impl Effects<M> {}
    on_reject() -> impl Effects<M> {}
    fit(candidate: Candidate<'_>) -> Fit { Fit::Best }
    dispatch(candidate: Candidate<'_>) -> impl Score { Unstated }
    accepts(item: Item) -> bool { true }
}

impl<M: Model, A: Activity> Rules<M, A> for Unwritten<M, A> {}

const fn gives_time<'a, M: Model, A: 'a, T: IntoTime>(
    _: &impl Fn(Task<'a, A>, &'a Context<'a, M>) -> T,
) -> bool {
    T::IS_GIVEN
}

const fn gives_score<'a, M: Model, A: 'a, S: Score>(
    _: &impl Fn(Task<'a, A>, Candidate<'a>, &'a Context<'a, M>) -> S,
) -> bool {
    S::IS_GIVEN
}

/// How many durations the activity has: in its rules, and in its attribute.
#[doc(hidden)]
pub const fn durations<M: Model, A: Activity, R: Rules<M, A>>(_: R) -> u8 {
    R::HAS_DURATION as u8 + A::STATES_DURATION as u8
}
