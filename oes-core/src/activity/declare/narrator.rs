//! How traces show the engine's changes.

use super::events::Phase;
use super::host::HasActivities;
use crate::activity::engine::{Engine, Hold, Slot};
use crate::effect::{Account, ChangeRecord, EventRecord, Mark, Operation, Place, TimedEvent};
use crate::model::RawId;
use crate::model::outline::EventOutline;
use crate::state::{Names, Value, World, path_of};
use crate::time::Time;

/// Writes the engine's changes into a trace.
pub(crate) struct Narrator<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) names: &'a dyn Names,
    pub(crate) account: &'a mut Account,
}

impl<'a> Narrator<'a> {
    #[inline(always)]
    pub(crate) fn new<M: HasActivities>(world: &'a World<M>, account: &'a mut Account) -> Self {
        Self { engine: M::engine(&world.parts), names: world, account }
    }

    fn memo(&mut self, slot: Slot, subject: u32) -> &mut u64 {
        self.account.memo(Place { store: self.engine.key.bits(), object: RawId(slot.into()), field: subject })
    }

    /// How many cases the plans described so far open.
    pub(crate) fn new_cases(&mut self) -> &mut u64 {
        self.memo(0, 0)
    }

    /// A bit for each role that those plans carry over from a task.
    pub(crate) fn carried(&mut self, slot: Slot) -> &mut u64 {
        self.memo(slot, 1)
    }

    /// 1 if one of those plans is a task's successor with a blocking waiting room.
    pub(crate) fn blocked(&mut self, slot: Slot) -> &mut u64 {
        self.memo(slot, 2)
    }

    /// `object.verb(arguments)`
    pub(crate) fn change(&mut self, object: String, verb: &'static str, arguments: Vec<Value>) {
        let change = ChangeRecord::new(self.names, Some(object), None, Operation::Other(verb), arguments);
        self.account.outcome.changes.push(change);
    }

    /// `station.verb(Task#1)`
    pub(crate) fn at_station(&mut self, slot: Slot, verb: &'static str) {
        let station = format!("{}{}", self.engine.prefix, self.engine.station_of(slot).name);
        self.change(station, verb, vec![Value::Object(self.engine.task_name(slot))]);
    }

    /// `Task#1.verb(resources)`, if there are any, with a bar that begins or ends for each.
    pub(crate) fn holds(&mut self, task: &str, verb: &'static str, holds: &[Hold], begins: Option<bool>) {
        let resources: Vec<_> = holds.iter().map(|hold| Value::Object(self.engine.hold_text(hold))).collect();
        if !resources.is_empty() {
            self.change(task.to_owned(), verb, resources);
        }
        begins.inspect(|begins| self.marks(task, holds, *begins));
    }

    pub(crate) fn marks(&mut self, task: &str, holds: &[Hold], begins: bool) {
        let mark = |hold| Mark { lane: self.engine.resource_name(hold), label: task.to_owned(), begins };
        self.account.outcome.marks.extend(holds.iter().map(mark));
    }

    pub(crate) fn event(&self, phase: Phase, slot: Slot) -> EventRecord {
        EventRecord {
            instance: path_of(self.names).to_owned(),
            name: phase.event_name(&self.engine.station_of(slot).type_name),
            arguments: vec![Value::Object(self.engine.task_name(slot))],
        }
    }

    pub(crate) fn follow_up(&mut self, (phase, slot, time): (Phase, Slot, Time)) {
        self.account.outcome.follow_ups.push(TimedEvent { event: self.event(phase, slot), time });
    }

    pub(crate) fn cancel(&mut self, phase: Phase, slot: Slot) {
        self.account.outcome.cancels.push(self.event(phase, slot));
    }
}

pub(crate) fn outline_change(outline: &mut EventOutline, object: &str, verb: &'static str) {
    outline.add_change(Some(object.to_owned()), None, Operation::Other(verb));
}
