//! The event that deals with the tasks that still wait when an instant's allocation is over.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::ALLOCATION;
use super::allocate::Allocate;
use super::engine::{Slot, Stage};
use super::events::{Draws, Phase, shared_event, stream_of};
use super::kinds::{self, HasActivities};
use super::leave::Narrator;
use crate::effect::{Agenda, Audit, Effects, Outcome};
use crate::model::outline::{EdgeKind, EventOutline};
use crate::model::{Context, Error, ErrorKind, Event, Rule};
use crate::state::World;
use crate::state::index::ByValueAndTime;
use crate::time::{IntoTime, Time, TimeError};

#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct QueueCheck;
shared_event!(QueueCheck: ALLOCATION + 2, ByValueAndTime<Self>);

impl<M: HasActivities> Rule<M> for QueueCheck {
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        let engine = M::engine(&cx.world().parts);
        let mut events = Events::new();
        for &(slot, order) in &engine.fresh {
            let job = engine.job(slot);
            if job.order == order && job.stage == Stage::Waiting && job.started.is_none() {
                events.push((Phase::Abandon, slot, deadline(cx, slot)));
            }
        }
        // Tasks that leave at this instant make room, so nobody is rejected before they have.
        let joins = engine.hopeless_joins();
        let frees = !joins.is_empty();
        let again = frees || events.iter().any(|(.., time)| *time == cx.now());
        if !again {
            events.extend(engine.overflow().map(|slot| (Phase::Reject, slot, cx.now())));
        }
        (Verdicts { events, joins }, frees.then(|| Allocate.now()), again.then(|| QueueCheck.now()))
    }
}

/// When the patience of a task that was planned at this instant runs out.
fn deadline<M: HasActivities>(cx: &Context<'_, M>, slot: Slot) -> Time {
    let engine = M::engine(&cx.world().parts);
    let drawn = || {
        let patience = engine.station_of(slot).patience.as_ref();
        patience.map_or(Ok(Time::ZERO), |dist| stream_of(cx, slot, Draws::Patience).sample(dist).into_time())
    };
    let deadline =
        engine.job(slot).terms.patience.map_or_else(drawn, Ok).and_then(|span| (cx.now() + span).into_time());
    deadline.unwrap_or_else(|why| bad_patience(&engine.task_name(slot), why).raise())
}

#[cold]
pub(super) fn bad_patience(task: &str, why: TimeError) -> Error {
    Error::new(ErrorKind::Time, format!("{task} has no deadline: its patience {why}"))
        .with_help("a patience is a finite number, zero or more; give none to a task that waits for ever")
}

type Events = SmallVec<[(Phase, Slot, Time); 2]>;

/// The abandonments and rejections to schedule, and the joins to give up.
struct Verdicts {
    events: Events,
    joins: Vec<Slot>,
}

impl<M: HasActivities> Effects<M> for Verdicts {
    fn outline(outline: &mut EventOutline, _: bool) {
        for name in M::KINDS.iter().map(|kind| (kind.type_name)()) {
            outline.add_edge(EdgeKind::Delayed, Phase::Abandon.event_name(&name), true);
            outline.add_edge(EdgeKind::Immediate, Phase::Reject.event_name(&name), true);
        }
    }

    fn describe(&self, world: &World<M>, _: Time, outcome: &mut Outcome) {
        let mut narrator = Narrator::new(world, outcome);
        let engine = narrator.engine;
        for &slot in &self.joins {
            narrator.at_station(slot, "give_up");
            narrator.holds(&engine.task_name(slot), "release", &engine.job(slot).holds, Some(false));
        }
        self.events.iter().for_each(|event| narrator.follow_up(*event));
    }

    #[inline]
    fn check<'a>(&'a self, _: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        audit.follow_ups += self.events.len();
        audit.immediate |= self.events.iter().any(|(.., time)| *time == audit.now);
        Ok(())
    }

    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        let engine = M::engine_mut(&mut world.parts);
        engine.fresh.clear();
        engine.drop_joins(&self.joins, now);
        for &event @ (phase, slot, _) in &self.events {
            M::engine_mut(&mut world.parts).jobs[slot as usize].impatient |= phase == Phase::Abandon;
            kinds::schedule(world, event, now, agenda);
        }
    }
}
