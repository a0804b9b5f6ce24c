//! The changes that a task's own events make, and how traces show the engine's changes.

use super::TaskOutcome;
use super::allocate::Allocate;
use super::engine::{Engine, Hold, Slot};
use super::events::Phase;
use super::kinds::{self, HasActivities};
use super::queue_check::QueueCheck;
use crate::effect::{
    Agenda, Audit, ChangeRecord, Effects, EventRecord, FollowUp, Mark, Now, Operation, Outcome, Settlement,
    TimedEvent,
};
use crate::model::outline::EventOutline;
use crate::model::{Error, Event};
use crate::state::{Names, Value, World, path_of};
use crate::time::Time;

/// Writes the engine's changes into a trace.
pub(super) struct Narrator<'a> {
    pub(super) engine: &'a Engine,
    pub(super) names: &'a dyn Names,
    pub(super) outcome: &'a mut Outcome,
}

impl<'a> Narrator<'a> {
    pub(super) fn new<M: HasActivities>(world: &'a World<M>, outcome: &'a mut Outcome) -> Self {
        Self { engine: M::engine(&world.parts), names: world, outcome }
    }

    /// `object.verb(arguments)`
    pub(super) fn change(&mut self, object: String, verb: &'static str, arguments: Vec<Value>) {
        let change = ChangeRecord::new(self.names, Some(object), None, Operation::Other(verb), arguments);
        self.outcome.changes.push(change);
    }

    /// `station.verb(Task#1)`
    pub(super) fn at_station(&mut self, slot: Slot, verb: &'static str) {
        let station = format!("{}{}", self.engine.prefix, self.engine.station_of(slot).name);
        self.change(station, verb, vec![Value::Object(self.engine.task_name(slot))]);
    }

    /// `Task#1.verb(resources)`, if there are any, with a bar that begins or ends for each.
    pub(super) fn holds(&mut self, task: &str, verb: &'static str, holds: &[Hold], begins: Option<bool>) {
        let resources: Vec<_> = holds.iter().map(|hold| Value::Object(self.engine.hold_text(hold))).collect();
        if !resources.is_empty() {
            self.change(task.to_owned(), verb, resources);
        }
        begins.inspect(|begins| self.marks(task, holds, *begins));
    }

    pub(super) fn marks(&mut self, task: &str, holds: &[Hold], begins: bool) {
        let mark = |hold| Mark { lane: self.engine.resource_name(hold), label: task.to_owned(), begins };
        self.outcome.marks.extend(holds.iter().map(mark));
    }

    pub(super) fn event(&self, phase: Phase, slot: Slot) -> EventRecord {
        EventRecord {
            instance: path_of(self.names).to_owned(),
            name: phase.event_name(&self.engine.station_of(slot).type_name),
            arguments: vec![Value::Object(self.engine.task_name(slot))],
        }
    }

    pub(super) fn follow_up(&mut self, (phase, slot, time): (Phase, Slot, Time)) {
        self.outcome.follow_ups.push(TimedEvent { event: self.event(phase, slot), time });
    }

    pub(super) fn cancel(&mut self, phase: Phase, slot: Slot) {
        self.outcome.cancels.push(self.event(phase, slot));
    }

    fn leave(&mut self, slot: Slot, outcome: TaskOutcome) {
        let (job, notes, task) = (self.engine.job(slot), &self.engine.notes, self.engine.task_name(slot));
        let (carried, blocked) = (notes.carried.replace(0), notes.blocked.replace(0) != 0);
        let kept: Vec<_> = job.holds.iter().filter(|hold| carried >> hold.role & 1 == 0).copied().collect();
        match outcome {
            TaskOutcome::Abandoned => self.at_station(slot, "abandon"),
            TaskOutcome::Rejected => self.at_station(slot, "reject"),
            _ => self.at_station(slot, "complete"),
        }
        if blocked {
            self.holds(&task, "keep", &kept, None);
        } else {
            self.holds(&task, "release", &kept, Some(false));
        }
        if outcome == TaskOutcome::Rejected && job.impatient {
            self.cancel(Phase::Abandon, slot);
        }
    }
}

pub(super) fn outline_change(outline: &mut EventOutline, object: &str, verb: &'static str) {
    outline.add_change(Some(object.to_owned()), None, Operation::Other(verb));
}

/// The events that look at the queues after a change.
pub(super) type FollowUps = (Option<FollowUp<Allocate, Now>>, Option<FollowUp<QueueCheck, Now>>);

#[inline]
pub(super) fn follow_ups((allocates, checks): (bool, bool)) -> FollowUps {
    (allocates.then(|| Allocate.now()), checks.then(|| QueueCheck.now()))
}

/// Notes the duration of a task that starts.
pub(super) struct Begin {
    pub(super) slot: Slot,
    pub(super) duration: Time,
}

impl<M: HasActivities> Effects<M> for Begin {
    fn outline(_: &mut EventOutline, _: bool) {}

    // The end among the follow-ups says it all.
    fn describe(&self, _: &World<M>, _: Time, _: &mut Outcome) {}

    #[inline(always)]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, _: &mut A) {
        let job = &mut M::engine_mut(&mut world.parts).jobs[self.slot as usize];
        (job.duration, job.due) = (self.duration, now + self.duration);
    }
}

/// Ends a task. It follows the effects of the user's rule, and releases what those do not carry over.
pub(super) struct Leave {
    slot: Slot,
    outcome: TaskOutcome,
}

impl Leave {
    /// A task that is planned in the same step asks for an allocation itself, unless another waits before it.
    #[inline]
    pub(super) fn with_follow_ups<M: HasActivities>(
        world: &World<M>,
        slot: Slot,
        outcome: TaskOutcome,
    ) -> (Self, FollowUps) {
        let engine = M::engine(&world.parts);
        let matters = outcome != TaskOutcome::Completed || engine.is_awaited(slot);
        (Self { slot, outcome }, follow_ups((matters, engine.has_joins)))
    }
}

impl<M: HasActivities> Effects<M> for Leave {
    fn outline(outline: &mut EventOutline, _: bool) {
        outline_change(outline, "Task", "release");
    }

    fn describe(&self, world: &World<M>, _: Time, outcome: &mut Outcome) {
        Narrator::new(world, outcome).leave(self.slot, self.outcome);
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, _: &mut Audit<'a, '_>) -> Result<(), Error> {
        M::engine(&world.parts).notes.carried.replace(0);
        Ok(())
    }

    #[inline(always)]
    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        if self.outcome == TaskOutcome::Rejected {
            settlement.cancelled += kinds::cancel(world, Phase::Abandon, self.slot);
        }
    }

    #[inline(always)]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, _: &mut A) {
        M::engine_mut(&mut world.parts).leave(self.slot, self.outcome, now);
    }
}
