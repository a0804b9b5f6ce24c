//! Keeps a record of each task, while a log is wanted.

use std::any::Any;
use std::collections::BTreeMap;

use super::{Engine, Hold, Slot, Stage};
use crate::activity::terms::{TaskOutcome, TaskRecord};
use crate::model::AnyId;
use crate::state::{AnyWorld, Value};
use crate::time::Time;

/// The records that have not been handed over, by the order of planning. `None` stands for a task that
/// has not ended, and holds back those after it.
#[derive(Clone, Default)]
pub(crate) struct Journal {
    records: BTreeMap<u64, Option<TaskRecord>>,
    /// What the task that is ending has passed on.
    pub(crate) carried: Vec<Hold>,
    /// The records that have yet to get the data of their case.
    lacking: Vec<(u64, AnyId)>,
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
        holds.extend(self.holds_of(slot));
        holds.sort_by_key(|hold| hold.role);
        let record = TaskRecord {
            case: job.case,
            activity: format!("{}{}", self.prefix, self.station_of(slot).name),
            planned: job.planned,
            started: job.started,
            ended: (!matches!(outcome, TaskOutcome::Waiting | TaskOutcome::InProgress)).then_some(now),
            outcome,
            resources: holds.iter().map(|hold| self.hold_text(hold)).collect(),
            data: Vec::new(),
        };
        if let Some(id) = self.annex(slot).file
            && let Some(file) = self.file(id)
        {
            journal.lacking.push((job.order, (self.case_types[id.0 as usize].full_name, file.data())));
        }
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
        self.journal = Some(Journal { records, ..Journal::default() });
    }

    pub(crate) fn write_up_unfinished(&mut self) {
        self.unfinished().into_iter().for_each(|(slot, outcome)| self.write_up(slot, outcome, Time::ZERO));
    }

    /// Gives the newest records of this world's engine the present data of their cases.
    pub(crate) fn note_case_data(world: &mut dyn AnyWorld) {
        let lacking = world.part::<Self>().and_then(|engine| engine.journal.as_ref()).map(|own| &own.lacking);
        let data = |(order, object): &(u64, AnyId)| {
            let own = world.part::<Self>()?.case_types.iter().find(|own| own.full_name == object.0)?;
            let fields = Value::of(world.fields_of(*object)?, world).into_fields();
            // By position where serde shows every field, as it may show them under other names.
            let by_position = fields.len() == own.columns.len();
            let named = fields.into_iter().zip(&own.columns).map(|((name, value), column)| {
                (if by_position { column.clone() } else { format!("{}.{name}", own.name) }, value)
            });
            Some((*order, named.collect()))
        };
        let mut found: Vec<_> = lacking.into_iter().flatten().filter_map(data).collect();
        world.each_part_mut(&mut |part| {
            let Some(Self { journal: Some(journal), .. }) = (part as &mut dyn Any).downcast_mut() else {
                return;
            };
            journal.lacking.clear();
            for (order, data) in found.drain(..) {
                if let Some(Some(record)) = journal.records.get_mut(&order) {
                    record.data = data;
                }
            }
        });
    }

    /// Moves out the records that are ready, and at last the journal too.
    pub(crate) fn take_records(&mut self, is_last: bool, out: &mut Vec<TaskRecord>) {
        while let Some(journal) = &mut self.journal
            && let Some(first) = journal.records.first_entry().filter(|first| first.get().is_some())
        {
            out.extend(first.remove());
        }
        self.journal.take_if(|_| is_last);
    }
}
