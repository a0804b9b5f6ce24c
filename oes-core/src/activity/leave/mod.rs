//! A task leaves: it is completed, abandoned or rejected, and releases what it does not carry over.

use super::declare::events::{Abandon, End, Phase, Reject};
use super::declare::{ActivityRules, HasActivities, HasActivity, Narrator, cancel, outline_change, task_in};
use super::engine::{Engine, Review, Slot, Stage};
use super::terms::TaskOutcome;
use crate::effect::{Account, Agenda, Audit, Effects, Settlement};
use crate::model::outline::EventOutline;
use crate::model::{Context, Error, Rule};
use crate::state::World;
use crate::time::Time;

macro_rules! last_rules {
    ($($Name:ident: $rule:ident, $outcome:ident;)*) => {$(
        impl<M: HasActivity<A>, A: ActivityRules<M>> Rule<M> for $Name<A> {
            #[inline(always)]
            fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
                let task = task_in(cx.world(), self.slot, Some(TaskOutcome::$outcome));
                (A::$rule(task, cx), Leave::new(M::engine(&cx.world().parts), self.slot, TaskOutcome::$outcome))
            }
        }
    )*};
}

last_rules! {
    End: on_end, Completed;
    Abandon: on_abandon, Abandoned;
    Reject: on_reject, Rejected;
}

/// Ends a task. It follows the effects of the user's rule.
#[derive(Clone, Copy)]
struct Leave {
    slot: Slot,
    outcome: TaskOutcome,
    review: Review,
}

impl Leave {
    /// A task that is planned in the same step asks for an allocation itself, unless another waits before it.
    #[inline]
    fn new(engine: &Engine, slot: Slot, outcome: TaskOutcome) -> Self {
        let allocation = outcome != TaskOutcome::Completed || engine.is_awaited(slot);
        Self { slot, outcome, review: Review { allocation, overflow: engine.has_joins } }
    }
}

impl<M: HasActivities> Effects<M> for Leave {
    fn outline(outline: &mut EventOutline, _: bool) {
        outline_change(outline, "Task", "release");
        Review::outline(outline);
    }

    fn describe(&self, world: &World<M>, account: &mut Account) {
        Narrator::new(world, account).leave(self);
    }

    #[inline(always)]
    fn check<'a>(&'a self, _: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        self.review.count(audit);
        Ok(())
    }

    #[inline(always)]
    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        if self.outcome == TaskOutcome::Rejected {
            settlement.cancelled += cancel(world, Phase::Abandon, self.slot);
        }
    }

    #[inline(always)]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        M::engine_mut(&mut world.parts).leave(self.slot, self.outcome, now);
        self.review.schedule(world, now, agenda);
    }
}

impl Narrator<'_> {
    fn leave(mut self, &Leave { slot, outcome, review }: &Leave) {
        let (job, task) = (self.engine.job(slot), self.engine.task_name(slot));
        let (carried, blocked) = (*self.carried(slot), *self.blocked(slot) != 0);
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
        review.narrate(&mut self);
    }
}

impl Engine {
    /// Ends a task, after its last rule has planned its successors.
    pub(crate) fn leave(&mut self, slot: Slot, outcome: TaskOutcome, now: Time) {
        if self.journal.is_some() {
            self.write_up(slot, outcome, now);
        }
        if outcome == TaskOutcome::Completed {
            self.untrack(slot);
        } else {
            self.cease_to_wait(slot, now);
        }
        let job = &mut self.jobs[slot as usize];
        let station = &mut self.stations[job.station as usize];
        match outcome {
            TaskOutcome::Abandoned => station.figures.counts.abandoned += 1,
            TaskOutcome::Rejected => station.figures.counts.rejected += 1,
            _ => {
                station.running -= 1;
                station.figures.counts.completed += 1;
                station.figures.cycle_time.observe((now - job.planned).as_f64());
            }
        }
        if self.has_joins {
            self.branches.leave(job.case, job.station, outcome == TaskOutcome::Completed, job.continued);
        }
        if job.held_back {
            job.stage = Stage::Blocked;
            self.unblocked.extend((job.count == 0).then_some(slot));
            self.set_blocked(slot, true, now);
        } else {
            self.remove(slot, now);
        }
    }
}
