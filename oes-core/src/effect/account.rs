//! Collects the effects of a step for a trace. All that does not depend on an effect's type is here.

use std::collections::BTreeMap;

use super::{ChangeRecord, EventRecord, Explain, Mark, Operation, Outcome, Place, TimedEvent};
use crate::encoding::AnyValue;
use crate::model::{AnyEvent, AnyFields, AnyId};
use crate::state::{Names, Value, state_of};
use crate::stats::key_name;
use crate::time::Time;

/// The value, amount or item of a change; or a key and a value.
pub(super) type Arguments<'a> = [Option<AnyValue<'a>>; 2];

/// A change, before its names are looked up.
pub(crate) struct Deed<'a> {
    pub(super) object: Option<AnyId>,
    pub(super) field: Option<&'static str>,
    pub(super) key: Option<AnyValue<'a>>,
    pub(super) operation: Operation,
    pub(super) arguments: Arguments<'a>,
}

impl Deed<'_> {
    /// A change to a whole object, or to the run.
    pub(super) fn whole(object: Option<AnyId>, operation: Operation) -> Self {
        Self { object, field: None, key: None, operation, arguments: [None, None] }
    }

    pub(super) fn record(&self, names: &dyn Names) -> ChangeRecord {
        let object = self.object.map(|(type_name, id)| names.name(type_name, id));
        let arguments = self.arguments.iter().flatten().map(|argument| Value::of(*argument, names));
        let keyed = self.field.zip(self.key).map(|(field, key)| format!("{field}.{}", key_name(key)));
        ChangeRecord::new(names, object, keyed.as_deref().or(self.field), self.operation, arguments.collect())
    }
}

/// What the rules of a step have returned, as far as it has been described.
#[doc(hidden)]
#[derive(Default)]
pub struct Account {
    pub(crate) now: Time,
    /// That of the event being described.
    pub(crate) outcome: Outcome,
    pub(crate) earlier: Vec<Outcome>,
    memos: BTreeMap<Place, u64>,
}

impl Account {
    pub(crate) fn new(now: Time) -> Self {
        Self { now, ..Self::default() }
    }

    pub(crate) fn next_event(&mut self) {
        self.earlier.push(std::mem::take(&mut self.outcome));
    }

    /// A number, at first 0, that effects leave for those after them in the step.
    pub(crate) fn memo(&mut self, place: Place) -> &mut u64 {
        self.memos.entry(place).or_default()
    }

    pub(super) fn add(&mut self, deed: &Deed<'_>, names: &dyn Names) {
        self.outcome.changes.push(deed.record(names));
    }

    pub(crate) fn add_explained(&mut self, change: &dyn Explain, names: &dyn Names) {
        self.outcome.changes.push(change.explain(names));
    }

    pub(super) fn add_creation(&mut self, id: Option<AnyId>, object: &dyn AnyFields, names: &dyn Names) {
        let arguments = vec![Value::Record(String::new(), state_of(object, None, names).fields)];
        self.outcome
            .changes
            .push(ChangeRecord { arguments, ..Deed::whole(id, Operation::Create).record(names) });
    }

    pub(crate) fn add_follow_up(&mut self, event: &dyn AnyEvent, time: Time, names: &dyn Names) {
        self.outcome.follow_ups.push(TimedEvent { event: EventRecord::new(event, names), time });
    }

    pub(super) fn add_cancel(&mut self, event: &dyn AnyEvent, names: &dyn Names) {
        self.outcome.cancels.push(EventRecord::new(event, names));
    }

    /// Ends and begins the bars of the assignment that was added last.
    pub(super) fn mark_assignment(
        &mut self,
        field: &str,
        old: AnyValue<'_>,
        new: AnyValue<'_>,
        names: &dyn Names,
    ) {
        let lane = self.outcome.changes.last().map(ChangeRecord::target).unwrap_or_default();
        let (old, new) = (Value::of(old, names), Value::of(new, names));
        self.outcome.marks.extend(Mark::of_assignment(lane, field, &old, &new));
    }
}
