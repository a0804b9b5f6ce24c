//! How far a run goes, and why it ended.

use crate::time::{IntoTime, Time, TimeError};

/// How far to run. Every run also ends when a rule stops it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Until {
    goal: Goal,
    steps: u64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    End,
    Time(Result<Time, TimeError>),
    Empty,
}

impl Until {
    /// To the time that the model's set-up names, or else until nothing is pending.
    pub fn end() -> Self {
        Self { goal: Goal::End, steps: u64::MAX }
    }

    /// Through every step at this time. The clock then shows it, even if nothing is pending earlier.
    pub fn time(time: impl IntoTime) -> Self {
        Self { goal: Goal::Time(time.into_time()), ..Self::end() }
    }

    /// Until nothing is pending, apart from background events, such as shift changes, that nothing waits for. The
    /// clock then shows the time of the last step.
    pub fn empty() -> Self {
        Self { goal: Goal::Empty, ..Self::end() }
    }

    /// For this many steps, or until nothing is pending.
    pub fn steps(count: u64) -> Self {
        Self::empty().or_steps(count)
    }

    /// Also ends after this many steps, in place of any earlier limit on them.
    pub fn or_steps(self, count: u64) -> Self {
        Self { steps: count, ..self }
    }

    pub(crate) fn goal(self) -> Goal {
        self.goal
    }

    pub(crate) fn step_limit(self) -> u64 {
        self.steps
    }
}

/// Why a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The clock reached the time given.
    Time,
    /// The number of steps given was taken.
    Steps,
    /// Nothing is pending.
    Empty,
    /// A rule stopped the run. It stays stopped.
    Stopped,
    /// The caller's condition or observer ended it.
    Interrupted,
}
