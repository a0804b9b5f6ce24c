//! A task runs: it starts, and may be evicted and resume.

use super::declare::events::{End, Start};
use super::declare::{ActivityRules, Draws, HasActivities, HasActivity, stream_of, task_in};
use super::engine::{Engine, Hold, Slot, Stage};
use crate::effect::{Account, Agenda, Effects, FollowUp};
use crate::model::outline::EventOutline;
use crate::model::{Context, Rule};
use crate::state::World;
use crate::time::{Span, Time};

impl<M: HasActivity<A>, A: ActivityRules<M>> Rule<M> for Start<A> {
    #[inline(always)]
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        let (slot, task) = (self.slot, task_in(cx.world(), self.slot, None));
        let duration = Span::of(A::duration(task, &stream_of(cx, slot, Draws::Duration)));
        (A::on_start(task, cx), Begin { slot, duration }, FollowUp::after(End::<A>::of(slot), duration))
    }
}

/// Notes the duration of a task that starts. Its end, among the follow-ups, is checked and traced.
struct Begin {
    slot: Slot,
    duration: Span,
}

impl<M: HasActivities> Effects<M> for Begin {
    fn outline(_: &mut EventOutline, _: bool) {}
    fn describe(&self, _: &World<M>, _: &mut Account) {}

    #[inline(always)]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, _: &mut A) {
        let job = &mut M::engine_mut(&mut world.parts).jobs[self.slot as usize];
        (job.duration, job.due) = (self.duration.after(Time::ZERO), self.duration.after(now));
    }
}

impl Engine {
    #[inline]
    pub(crate) fn start(&mut self, slot: Slot, holds: &[Hold], now: Time) {
        self.cease_to_wait(slot, now);
        let job = &mut self.jobs[slot as usize];
        let station = &mut self.stations[job.station as usize];
        (job.stage, job.start_order, job.impatient) = (Stage::Running, self.starts, false);
        (self.starts, self.fruitless_changes) = (self.starts + 1, 0);
        station.running += 1;
        if job.started.is_none() {
            job.started = Some(now);
            station.figures.counts.started += 1;
            station.figures.waiting_time.observe((now - job.planned).as_f64());
        } else {
            job.due = now + job.due;
        }
        for hold in holds {
            self.pools[hold.pool as usize].take(hold, slot, now);
            job.holds.push(*hold);
        }
        self.track(slot);
    }

    pub(crate) fn evict(&mut self, slot: Slot, holds: &[Hold], now: Time) {
        self.untrack(slot);
        let job = &mut self.jobs[slot as usize];
        let station = &mut self.stations[job.station as usize];
        for hold in holds {
            self.pools[hold.pool as usize].give_back(hold, now);
            job.holds.iter().position(|own| own == hold).map(|position| job.holds.remove(position));
        }
        job.stage = Stage::Waiting;
        job.due = if station.restarts { job.duration } else { job.due - now };
        job.restarts += u32::from(station.restarts);
        station.running -= 1;
        station.figures.counts.preempted += 1;
        station.enqueue(&mut self.jobs, slot, now);
    }
}
