//! Which job runs first.

use oes_core::prelude::*;
use serde::de::DeserializeOwned;

use super::Timing;

/// A way to rank jobs. `Rts<YourScheduler>` runs one of your own.
pub trait Scheduler: Default + Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// The rank of a task's job. The least runs; among equals, that of the task listed first.
    fn rank(&self, task: &Timing, release: Time) -> (Time, Time);

    /// Whether all jobs of a task have one rank, so that the response-time analysis applies.
    fn has_fixed_priorities(&self) -> bool {
        false
    }
}

/// The classical schedulers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Policy {
    /// Rate monotonic: the shortest period first.
    #[default]
    Rm,
    /// Deadline monotonic: the shortest relative deadline first.
    Dm,
    /// The earliest absolute deadline first; among equal ones, the oldest job.
    Edf,
}

impl Scheduler for Policy {
    fn rank(&self, task: &Timing, release: Time) -> (Time, Time) {
        match self {
            Self::Rm => (task.period, Time::ZERO),
            Self::Dm => (task.deadline(), Time::ZERO),
            Self::Edf => (release + task.deadline(), release),
        }
    }

    fn has_fixed_priorities(&self) -> bool {
        *self != Self::Edf
    }
}
