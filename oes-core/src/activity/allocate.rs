//! The event that gives resources to tasks, once all else at an instant has settled.

use serde::{Deserialize, Serialize};

use super::ALLOCATION;
use super::engine::{Decision, Engine, Slot};
use super::events::{Phase, shared_event};
use super::kinds::{self, HasActivities};
use super::leave::{Narrator, outline_change};
use super::patience::Deadlines;
use super::queue_check::QueueCheck;
use crate::effect::{Agenda, Audit, Effects, Outcome, Settlement};
use crate::model::outline::{EdgeKind, EventOutline};
use crate::model::{Context, Error, ErrorKind, Event, Rule};
use crate::state::World;
use crate::state::index::ByValueAndTime;
use crate::time::Time;

#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Allocate;
shared_event!(Allocate: ALLOCATION, ByValueAndTime<Self>);

impl<M: HasActivities> Rule<M> for Allocate {
    #[inline]
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        let engine = M::engine(&cx.world().parts);
        let (decision, again) = engine.decide(&kinds::judge(cx));
        let crowds = decision.evictions().iter().any(|victim| engine.station_of(victim.slot).room.is_some());
        let starting = if let Decision::Grant { slot, .. } = decision { Some(slot) } else { None };
        let deadlines = (!again && !engine.fresh.is_empty()).then(|| Deadlines::new(cx, starting));
        (Move { decision, again }, deadlines, crowds.then(|| QueueCheck.now()))
    }
}

/// The changes and follow-ups of a decision.
struct Move {
    decision: Decision,
    again: bool,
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

    fn narrate(&self, mut narrator: Narrator<'_>, now: Time) {
        let engine = narrator.engine;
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

impl<M: HasActivities> Effects<M> for Move {
    fn outline(outline: &mut EventOutline, _: bool) {
        outline_change(outline, "Task", "acquire");
        for name in M::KINDS.iter().map(|kind| (kind.type_name)()) {
            outline.add_edge(EdgeKind::Immediate, Phase::Start.event_name(&name), true);
            outline.add_edge(EdgeKind::Delayed, Phase::End.event_name(&name), true);
            outline.add_edge(EdgeKind::Cancel, Phase::End.event_name(&name), true);
            outline.add_edge(EdgeKind::Cancel, Phase::Abandon.event_name(&name), true);
        }
        outline.add_edge(EdgeKind::Immediate, Allocate::type_name(), true);
    }

    fn describe(&self, world: &World<M>, now: Time, outcome: &mut Outcome) {
        self.narrate(Narrator::new(world, outcome), now);
        self.again.then(|| Allocate.now()).describe(world, now, outcome);
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        let engine = M::engine(&world.parts);
        let follow_up = self.follow_up(engine, audit.now);
        if let Some((Phase::End, slot, end)) = follow_up {
            check_resumption(engine, slot, end)?;
        }
        audit.follow_ups += usize::from(follow_up.is_some()) + usize::from(self.again);
        audit.immediate |= self.again || matches!(follow_up, Some((Phase::Start, ..)));
        Ok(())
    }

    #[inline(always)]
    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        for victim in self.decision.evictions() {
            settlement.cancelled += kinds::cancel(world, Phase::End, victim.slot);
        }
        if let Decision::Grant { slot, .. } = self.decision
            && M::engine(&world.parts).job(slot).impatient
        {
            settlement.cancelled += kinds::cancel(world, Phase::Abandon, slot);
        }
    }

    #[inline(always)]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        let engine = M::engine_mut(&mut world.parts);
        let follow_up = self.follow_up(engine, now);
        engine.enact(&self.decision, now);
        if let Some(event) = follow_up {
            kinds::schedule(world, event, now, agenda);
        }
        if self.again {
            kinds::schedule_again(world, Allocate, now, agenda);
        }
    }
}
