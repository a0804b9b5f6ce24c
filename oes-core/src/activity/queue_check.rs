//! The event that turns tasks away when an instant's allocations and abandonments are over.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::ALLOCATION;
use super::allocate::Allocate;
use super::engine::Slot;
use super::events::{Phase, shared_event};
use super::kinds::{self, HasActivities};
use super::leave::Narrator;
use crate::effect::{Agenda, Audit, Effects, Outcome};
use crate::model::outline::{EdgeKind, EventOutline};
use crate::model::{Context, Error, Event, Rule};
use crate::state::World;
use crate::state::index::ByValueAndTime;
use crate::time::Time;

#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct QueueCheck;
shared_event!(QueueCheck: ALLOCATION + 2, ByValueAndTime<Self>);

impl<M: HasActivities> Rule<M> for QueueCheck {
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        let engine = M::engine(&cx.world().parts);
        // What a join gives back may let tasks start, so nobody is rejected before it has.
        let joins = engine.hopeless_joins();
        let again = !joins.is_empty();
        let rejected = if again { SmallVec::new() } else { engine.overflow().collect() };
        (Verdicts { rejected, joins }, again.then(|| (Allocate.now(), QueueCheck.now())))
    }
}

/// The tasks to reject, and the joins to give up.
struct Verdicts {
    rejected: SmallVec<[Slot; 4]>,
    joins: Vec<Slot>,
}

impl<M: HasActivities> Effects<M> for Verdicts {
    fn outline(outline: &mut EventOutline, _: bool) {
        for name in M::KINDS.iter().map(|kind| (kind.type_name)()) {
            outline.add_edge(EdgeKind::Immediate, Phase::Reject.event_name(&name), true);
        }
    }

    fn describe(&self, world: &World<M>, now: Time, outcome: &mut Outcome) {
        let mut narrator = Narrator::new(world, outcome);
        let engine = narrator.engine;
        for &slot in &self.joins {
            narrator.at_station(slot, "give_up");
            narrator.holds(&engine.task_name(slot), "release", &engine.job(slot).holds, Some(false));
        }
        self.rejected.iter().for_each(|&slot| narrator.follow_up((Phase::Reject, slot, now)));
    }

    #[inline]
    fn check<'a>(&'a self, _: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        audit.follow_ups += self.rejected.len();
        audit.immediate |= !self.rejected.is_empty();
        Ok(())
    }

    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        M::engine_mut(&mut world.parts).drop_joins(&self.joins, now);
        self.rejected
            .iter()
            .for_each(|&slot| kinds::schedule(world, (Phase::Reject, slot, now), now, agenda));
    }
}
