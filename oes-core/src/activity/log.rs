//! A record of each task of a run.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::ControlFlow;

use serde::Serialize;

use super::engine::{Engine, Hold, Slot, Stage};
use crate::kernel::{Ending, Simulation, Until};
use crate::model::{Error, Model};
use crate::time::Time;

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
}

impl fmt::Display for TaskOutcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Completed => "completed",
            Self::Abandoned => "abandoned",
            Self::Rejected => "rejected",
            Self::Waiting => "waiting",
            Self::InProgress => "in_progress",
        })
    }
}

/// One task in a [log](Simulation::log).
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
    /// When it was completed, abandoned or rejected.
    pub ended: Option<Time>,
    /// What has become of it.
    pub outcome: TaskOutcome,
    /// What it held last, in the order of its roles: `nurses.1`, `rooms`, or `carts*2` for two units.
    pub resources: Vec<String>,
}

/// The records that have not been handed over, by the order of planning. `None` stands for a task that
/// has not ended, and holds back those after it.
#[derive(Clone, Default)]
pub(crate) struct Journal {
    records: BTreeMap<u64, Option<TaskRecord>>,
    /// What the task that is ending has passed on.
    pub(super) carried: Vec<Hold>,
}

impl Journal {
    pub(super) fn open(&mut self, order: u64) {
        self.records.insert(order, None);
    }
}

impl Engine {
    pub(super) fn write_up(&mut self, slot: Slot, outcome: TaskOutcome, now: Time) {
        let Some(mut journal) = self.journal.take() else { return };
        let (job, mut holds) = (self.job(slot), std::mem::take(&mut journal.carried));
        holds.extend_from_slice(&job.holds);
        holds.sort_by_key(|hold| hold.role);
        let record = TaskRecord {
            case: job.case,
            activity: format!("{}{}", self.prefix, self.station_of(slot).name),
            planned: job.planned,
            started: job.started,
            ended: (!matches!(outcome, TaskOutcome::Waiting | TaskOutcome::InProgress)).then_some(now),
            outcome,
            resources: holds.iter().map(|hold| self.hold_text(hold)).collect(),
        };
        journal.records.insert(job.order, Some(record));
        self.journal = Some(journal);
    }

    fn unfinished(&self) -> Vec<(Slot, TaskOutcome)> {
        let outcome = |slot| match self.job(slot).stage {
            Stage::Waiting => Some((slot, TaskOutcome::Waiting)),
            Stage::Running => Some((slot, TaskOutcome::InProgress)),
            _ => None,
        };
        self.slots().filter_map(outcome).collect()
    }

    fn open_journal(&mut self) {
        let records = self.unfinished().into_iter().map(|(slot, _)| (self.job(slot).order, None)).collect();
        self.journal = Some(Journal { records, carried: Vec::new() });
    }

    /// Moves out the records that are ready, or all of them and the journal too.
    fn hand_over(&mut self, is_last: bool, out: &mut Vec<TaskRecord>) {
        if is_last {
            self.unfinished()
                .into_iter()
                .for_each(|(slot, outcome)| self.write_up(slot, outcome, Time::ZERO));
        }
        while let Some(journal) = &mut self.journal
            && let Some(first) = journal.records.first_entry().filter(|first| first.get().is_some())
        {
            out.extend(first.remove());
        }
        self.journal.take_if(|_| is_last);
    }
}

impl<M: Model> Simulation<M> {
    /// Runs on, and returns a record of each task that waits or runs meanwhile, in the order of their planning.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn log(&mut self, until: Until) -> Result<Vec<TaskRecord>, Error> {
        let mut records = Vec::new();
        self.log_each(until, |record| {
            records.push(record);
            ControlFlow::Continue(())
        })?;
        Ok(records)
    }

    /// As [`log`](Self::log), but hands over the records during the run, and keeps only those that wait for
    /// an earlier task's. Those of different component instances come in turns. `take` can end the run with
    /// `ControlFlow::Break`, though some steps later.
    ///
    /// # Errors
    /// As for [`run`](Self::run). All records up to the error have been handed over then.
    pub fn log_each(
        &mut self,
        until: Until,
        mut take: impl FnMut(TaskRecord) -> ControlFlow<()>,
    ) -> Result<Ending, Error> {
        const STEPS_AT_A_TIME: u64 = 4096;
        self.each_engine(&mut Engine::open_journal);
        let (mut left, mut records) = (until.step_limit(), Vec::new());
        loop {
            let steps = left.min(STEPS_AT_A_TIME);
            left -= steps;
            let ending = self.run(until.or_steps(steps));
            let is_last = left == 0 || ending != Ok(Ending::Steps);
            self.each_engine(&mut |engine| engine.hand_over(is_last, &mut records));
            if records.drain(..).try_for_each(&mut take).is_break() {
                self.each_engine(&mut |engine| engine.journal = None);
                return ending.map(|_| Ending::Interrupted);
            }
            if is_last {
                return ending;
            }
        }
    }

    fn each_engine(&mut self, visit: &mut dyn FnMut(&mut Engine)) {
        self.each_layer(&mut |layer| layer.downcast_mut().into_iter().for_each(&mut *visit));
    }
}
