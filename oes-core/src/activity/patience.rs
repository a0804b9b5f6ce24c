//! Schedules the abandonment of the tasks that an allocation has left waiting.

use smallvec::SmallVec;

use super::engine::{Slot, Stage};
use super::events::{Draws, Phase, stream_of};
use super::kinds::{self, HasActivities};
use super::leave::Narrator;
use crate::effect::{Agenda, Audit, Effects, Outcome};
use crate::model::outline::{EdgeKind, EventOutline};
use crate::model::{Context, Error, ErrorKind};
use crate::state::World;
use crate::time::{IntoTime, Time, TimeError};

/// The tasks of this instant that have a patience and still wait, each with its deadline.
pub(super) struct Deadlines(SmallVec<[(Slot, Time); 1]>);

impl Deadlines {
    /// `starting` gets its resources in this step.
    #[inline(never)]
    pub(super) fn new<M: HasActivities>(cx: &Context<'_, M>, starting: Option<Slot>) -> Self {
        let engine = M::engine(&cx.world().parts);
        let still_waits = |&&(slot, order): &&(Slot, u64)| {
            let job = engine.job(slot);
            job.order == order
                && job.stage == Stage::Waiting
                && job.started.is_none()
                && Some(slot) != starting
        };
        Self(engine.fresh.iter().filter(still_waits).map(|&(slot, _)| (slot, deadline(cx, slot))).collect())
    }
}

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

impl<M: HasActivities> Effects<M> for Deadlines {
    fn outline(outline: &mut EventOutline, _: bool) {
        for name in M::KINDS.iter().map(|kind| (kind.type_name)()) {
            outline.add_edge(EdgeKind::Delayed, Phase::Abandon.event_name(&name), true);
        }
    }

    fn describe(&self, world: &World<M>, _: Time, outcome: &mut Outcome) {
        let mut narrator = Narrator::new(world, outcome);
        self.0.iter().for_each(|&(slot, time)| narrator.follow_up((Phase::Abandon, slot, time)));
    }

    #[inline]
    fn check<'a>(&'a self, _: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        audit.follow_ups += self.0.len();
        audit.immediate |= self.0.iter().any(|(_, time)| *time == audit.now);
        Ok(())
    }

    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        M::engine_mut(&mut world.parts).fresh.clear();
        for &(slot, time) in &self.0 {
            M::engine_mut(&mut world.parts).jobs[slot as usize].impatient = true;
            kinds::schedule(world, (Phase::Abandon, slot, time), now, agenda);
        }
    }
}
