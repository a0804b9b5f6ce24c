//! The event that gives resources to tasks, once all else at an instant has settled.

mod decide;
mod eviction;
mod matching;

use decide::Decision;
pub(super) use matching::{Judge, Stock};

use super::declare::events::{Allocate, Phase};
use super::declare::{
    HasActivities, Narrator, activity_names, cancel, enter, judge, outline_change, schedule,
};
use super::engine::{Engine, Review, Slot};
use super::queue::Deadlines;
use crate::effect::{Account, Agenda, Audit, Effects, Settlement};
use crate::model::outline::{EdgeKind, EventOutline};
use crate::model::{Context, Error, ErrorKind, Event, Rule};
use crate::state::World;
use crate::time::Time;

impl<M: HasActivities> Rule<M> for Allocate {
    #[inline]
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        let engine = M::engine(&cx.world().parts);
        let (decision, again) = engine.decide(&judge(cx));
        let starting = if let Decision::Grant { slot, .. } = decision { Some(slot) } else { None };
        let deadlines =
            if again || engine.fresh.is_empty() { None } else { Some(Deadlines::new(cx, starting)) };
        Move { decision, again, deadlines }
    }
}

/// The changes and follow-ups of a decision.
struct Move {
    decision: Decision,
    again: bool,
    deadlines: Option<Deadlines>,
}

impl Move {
    /// The start of a task, or its end if it resumes.
    #[inline]
    fn follow_up(&self, engine: &Engine, now: Time) -> Option<(Phase, Slot, Time)> {
        let Decision::Grant { slot, .. } = self.decision else { return None };
        let job = engine.job(slot);
        Some(if job.started.is_none() {
            (Phase::Start, slot, now)
        } else {
            (Phase::End, slot, now + job.due)
        })
    }

    /// Evicted tasks may crowd a waiting room.
    #[inline]
    fn review(&self, engine: &Engine) -> Review {
        let overflow =
            self.decision.evictions().iter().any(|victim| engine.station_of(victim.slot).room.is_some());
        Review { allocation: false, overflow }
    }

    fn narrate(&self, mut narrator: Narrator<'_>) {
        let (engine, now) = (narrator.engine, narrator.account.now);
        for victim in self.decision.evictions() {
            let is_preempted = matches!(self.decision, Decision::Grant { .. });
            narrator.at_station(victim.slot, if is_preempted { "preempt" } else { "interrupt" });
            narrator.holds(&engine.task_name(victim.slot), "release", &victim.holds, Some(false));
            narrator.cancel(Phase::End, victim.slot);
        }
        match self.decision {
            Decision::Nothing | Decision::Interrupt(_) => {}
            Decision::Admit(slot) => narrator.at_station(slot, "admit"),
            Decision::Unblock(slot) => {
                narrator.at_station(slot, "unblock");
                narrator.holds(&engine.task_name(slot), "release", &engine.job(slot).holds, Some(false));
            }
            Decision::Grant { slot, ref holds, .. } => {
                let job = engine.job(slot);
                let again = if engine.station_of(slot).restarts { "restart" } else { "resume" };
                narrator.at_station(slot, if job.started.is_none() { "start" } else { again });
                narrator.holds(&engine.task_name(slot), "acquire", holds, Some(true));
                if job.impatient {
                    narrator.cancel(Phase::Abandon, slot);
                }
            }
        }
        self.follow_up(engine, now).inspect(|event| narrator.follow_up(*event));
        Review { allocation: self.again, overflow: false }.narrate(&mut narrator);
        self.deadlines.iter().for_each(|deadlines| deadlines.narrate(&mut narrator));
        self.review(engine).narrate(&mut narrator);
    }

    #[inline]
    fn audit(&self, engine: &Engine, audit: &mut Audit<'_, '_>) -> Result<(), Error> {
        match self.follow_up(engine, audit.now) {
            Some((Phase::End, slot, end)) => {
                check_resumption(engine, slot, end)?;
                audit.follow_ups += 1;
            }
            start => audit.admit_immediate(start.is_some().into()),
        }
        Review { allocation: self.again, ..self.review(engine) }.count(audit);
        self.deadlines.iter().for_each(|deadlines| deadlines.count(audit));
        Ok(())
    }
}

/// A task that restarts may be longer than any shift, and would keep a run going for ever.
const MOST_RESTARTS: u32 = 100_000;

fn check_resumption(engine: &Engine, slot: Slot, end: Time) -> Result<(), Error> {
    if end == Time::MAX {
        let message =
            format!("{} cannot go on: it would end past the range of the clock", engine.task_name(slot));
        return Err(Error::new(ErrorKind::Time, message).with_help("choose a larger time unit"));
    }
    if engine.job(slot).restarts > MOST_RESTARTS {
        let (task, duration) = (engine.task_name(slot), engine.job(slot).duration);
        return Err(Error::model(format!("{task} has restarted {MOST_RESTARTS} times without completing"))
            .with_help(format!(
                "its duration of {duration} must fit between two interruptions; or let it resume"
            )));
    }
    Ok(())
}

fn outline_moves(outline: &mut EventOutline, activities: &[String]) {
    outline_change(outline, "Task", "acquire");
    for name in activities {
        outline.add_edge(EdgeKind::Immediate, Phase::Start.event_name(name), true);
        outline.add_edge(EdgeKind::Delayed, Phase::End.event_name(name), true);
        outline.add_edge(EdgeKind::Cancel, Phase::End.event_name(name), true);
        outline.add_edge(EdgeKind::Cancel, Phase::Abandon.event_name(name), true);
    }
    outline.add_edge(EdgeKind::Immediate, Allocate::type_name(), true);
    activities
        .iter()
        .for_each(|name| outline.add_edge(EdgeKind::Delayed, Phase::Abandon.event_name(name), true));
    Review::outline(outline);
}

impl<M: HasActivities> Effects<M> for Move {
    fn outline(outline: &mut EventOutline, _: bool) {
        outline_moves(outline, &activity_names(M::DECLARED));
    }

    fn describe(&self, world: &World<M>, account: &mut Account) {
        self.narrate(Narrator::new(world, account));
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        self.audit(M::engine(&world.parts), audit)
    }

    #[inline(always)]
    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        for victim in self.decision.evictions() {
            settlement.cancelled += cancel(world, Phase::End, victim.slot);
        }
        if let Decision::Grant { slot, .. } = self.decision
            && M::engine(&world.parts).job(slot).impatient
        {
            settlement.cancelled += cancel(world, Phase::Abandon, slot);
        }
    }

    #[inline(always)]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        self.make(world, now, agenda);
    }
}

impl Move {
    #[inline(always)]
    fn make<M: HasActivities>(
        &self,
        world: &mut World<M>,
        now: Time,
        agenda: &mut (impl Agenda<M> + ?Sized),
    ) {
        let engine = M::engine_mut(&mut world.parts);
        let (follow_up, review) = (self.follow_up(engine, now), self.review(engine));
        engine.enact(&self.decision, now);
        if let Some(event) = follow_up {
            schedule(world, event, now, agenda);
        }
        // It continues finite work, which the Zeno limit treats leniently.
        if self.again
            && let Some((priority, event)) = enter(world, Allocate, now)
        {
            agenda.push_again(priority, event);
        }
        if let Some(deadlines) = &self.deadlines {
            deadlines.set(world, now, agenda.erased());
        }
        review.schedule(world, now, agenda);
    }
}
