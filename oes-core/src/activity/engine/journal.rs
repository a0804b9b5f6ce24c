//! Keeps a record of each task, while a log is wanted.

use std::collections::BTreeMap;

use super::{Engine, Hold, Slot, Stage};
use crate::activity::terms::{TaskOutcome, TaskRecord};
use crate::time::Time;

/// The records that have not been handed over, by the order of planning. `None` stands for a task that
/// has not ended, and holds back those after it.
#[derive(Clone, Default)]
pub(crate) struct Journal {
    records: BTreeMap<u64, Option<TaskRecord>>,
    /// What the task that is ending has passed on.
    pub(crate) carried: Vec<Hold>,
}

impl Journal {
    pub(crate) fn open(&mut self, order: u64) {
        self.records.insert(order, None);
    }
}

impl Engine {
    pub(crate) fn write_up(&mut self, slot: Slot, outcome: TaskOutcome, now: Time) {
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

    pub(crate) fn open_journal(&mut self) {
        let records = self.unfinished().into_iter().map(|(slot, _)| (self.job(slot).order, None)).collect();
        self.journal = Some(Journal { records, carried: Vec::new() });
    }

    /// Moves out the records that are ready, or all of them and the journal too.
    pub(crate) fn hand_over(&mut self, is_last: bool, out: &mut Vec<TaskRecord>) {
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
