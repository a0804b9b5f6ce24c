//! The plain values in which a model and the engine talk about tasks.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::effect::Observation;
use crate::state::Value;
use crate::time::{Time, Unstated};

/// How many units a role takes: a number, or a range such as `1..=2`. A task starts when the least is
/// free, and takes as many as it can get.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Units {
    pub(crate) min: u32,
    pub(crate) max: u32,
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

/// What a [dispatch](super::ActivityRules::dispatch) gives a task: a number, a `Time`, a `bool`, or a pair or triple
/// of these, which compare from the left. The lowest goes first. In an `Option`, `None` is lower than any
/// score, and so ends the search.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot order tasks",
    note = "give a number, a `Time`, a `bool`, or a pair or triple of these"
)]
pub trait Score {
    #[doc(hidden)]
    const IS_GIVEN: bool = true;

    #[doc(hidden)]
    fn parts(self) -> [f64; 3];
}

impl<A: Observation> Score for A {
    #[inline]
    fn parts(self) -> [f64; 3] {
        (self, 0.0, 0.0).parts()
    }
}

impl<A: Observation, B: Observation> Score for (A, B) {
    #[inline]
    fn parts(self) -> [f64; 3] {
        (self.0, self.1, 0.0).parts()
    }
}

impl<A: Observation, B: Observation, C: Observation> Score for (A, B, C) {
    #[inline]
    fn parts(self) -> [f64; 3] {
        [self.0.observed(), self.1.observed(), self.2.observed()]
    }
}

impl<S: Score> Score for Option<S> {
    #[inline]
    fn parts(self) -> [f64; 3] {
        self.map_or(UNBEATABLE, S::parts)
    }
}

pub(crate) const UNBEATABLE: [f64; 3] = [f64::NEG_INFINITY; 3];

impl Score for Unstated {
    const IS_GIVEN: bool = false;

    fn parts(self) -> [f64; 3] {
        [0.0; 3]
    }
}

/// The size that a pool has from a time on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shift {
    /// When it begins.
    pub from: Time,
    /// The units on duty. In a pool of individuals, those are the first so many.
    pub size: u32,
}

/// What has become of a task.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TaskOutcome {
    /// It ran to its end.
    Completed,
    /// Its patience ran out.
    Abandoned,
    /// The waiting room was full.
    Rejected,
    /// It waits to start or to resume.
    Waiting,
    /// It runs.
    InProgress,
    /// A rule ended it early.
    Aborted,
}

impl fmt::Display for TaskOutcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Completed => "completed",
            Self::Abandoned => "abandoned",
            Self::Rejected => "rejected",
            Self::Waiting => "waiting",
            Self::InProgress => "in_progress",
            Self::Aborted => "aborted",
        })
    }
}

/// One task in a [log](crate::kernel::Simulation::log).
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TaskRecord {
    /// The number of its case, counted in its component instance.
    pub case: u64,
    /// The name that its statistics have, with the path of its component instance.
    pub activity: String,
    /// When it was planned.
    pub planned: Time,
    /// When it first started.
    pub started: Option<Time>,
    /// When it was completed, abandoned, rejected or aborted.
    pub ended: Option<Time>,
    /// What has become of it.
    pub outcome: TaskOutcome,
    /// What it held last, in the order of its roles: `nurses.1`, `rooms`, or `carts*2` for two units.
    pub resources: Vec<String>,
    /// The data of its case when it ended, by names such as `patient.age`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub data: Vec<(String, Value)>,
}
