//! How traces show the engine's changes.

use super::events::{BatchTimeout, Timer, UnitFailure, UnitRepair};
use super::handles::Pool;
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

    /// 1 if the task's last rule has let its case go on.
    pub(crate) fn continued(&mut self, slot: Slot) -> &mut u64 {
        self.memo(slot, 3)
    }

    /// 1 if the task has left, in the events described so far.
    pub(crate) fn gone(&mut self, slot: Slot) -> &mut u64 {
        self.memo(slot, 4)
    }

    /// A task leaves with these units. What a batch shares goes to a member that stays.
    pub(crate) fn release(&mut self, slot: Slot, holds: &[Hold]) {
        let (engine, task) = (self.engine, self.engine.task_name(slot));
        *self.gone(slot) = 1;
        let heir = engine.heir_of(slot, &mut |other| *self.gone(other) == 0);
        let (shared, own): (Vec<_>, Vec<_>) = holds.iter().partition(|hold| heir.is_some() && !hold.carried);
        self.holds(&task, "release", &own, Some(false));
        if let Some(heir) = heir {
            self.marks(&task, &shared, false);
            self.holds(&engine.task_name(heir), "take_over", &shared, Some(true));
        }
    }

    /// `name.verb(arguments)`, for a pool or a stock.
    pub(crate) fn at(&mut self, name: &str, verb: &'static str, arguments: Vec<Value>) {
        self.change(format!("{}{name}", self.engine.prefix), verb, arguments);
    }

    /// `object.verb(arguments)`
    pub(crate) fn change(&mut self, object: String, verb: &'static str, arguments: Vec<Value>) {
        let change = ChangeRecord::new(self.names, Some(object), None, Operation::Other(verb), arguments);
        self.account.outcome.changes.push(change);
    }

    /// `station.verb(Task#1)`
    pub(crate) fn at_station(&mut self, slot: Slot, verb: &'static str) {
        self.at(&self.engine.station_of(slot).name, verb, vec![Value::Object(self.engine.task_name(slot))]);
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

    fn event(&self, timer: Timer) -> EventRecord {
        match timer {
            Timer::Task(phase, slot) => EventRecord {
                instance: path_of(self.names).to_owned(),
                name: phase.event_name(&self.engine.station_of(slot).type_name),
                arguments: vec![Value::Object(self.engine.task_name(slot))],
            },
            Timer::Batch(slot) => EventRecord::new(&BatchTimeout { slot }, self.names),
            Timer::Failure(pool, unit, outage) => {
                EventRecord::new(&UnitFailure(Pool::new(pool), unit + 1, outage), self.names)
            }
            Timer::Repair(pool, unit, outage) => {
                EventRecord::new(&UnitRepair(Pool::new(pool), unit + 1, outage), self.names)
            }
        }
    }

    pub(crate) fn follow_up(&mut self, timer: Timer, time: Time) {
        self.account.outcome.follow_ups.push(TimedEvent { event: self.event(timer), time });
    }

    pub(crate) fn cancel(&mut self, timer: Timer) {
        self.account.outcome.cancels.push(self.event(timer));
    }
}

pub(crate) fn outline_change(outline: &mut EventOutline, object: &str, verb: &'static str) {
    outline.add_change(Some(object.to_owned()), None, Operation::Other(verb));
}
