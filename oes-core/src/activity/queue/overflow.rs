//! The event that turns tasks away when an instant's allocations and abandonments are over.

use smallvec::SmallVec;

use crate::activity::declare::events::{Phase, QueueCheck};
use crate::activity::declare::{HasActivities, Narrator, activity_names, schedule};
use crate::activity::engine::{Engine, Review, Slot};
use crate::effect::{Account, Agenda, Audit, Effects};
use crate::model::outline::{EdgeKind, EventOutline};
use crate::model::{Context, Error, Rule};
use crate::state::World;
use crate::time::Time;

impl<M: HasActivities> Rule<M> for QueueCheck {
    #[inline]
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        Verdicts::new(M::engine(&cx.world().parts))
    }
}

/// The tasks to reject, and the joins to give up.
struct Verdicts {
    rejected: SmallVec<[Slot; 4]>,
    joins: Vec<Slot>,
}

impl Verdicts {
    fn new(engine: &Engine) -> Self {
        // What a join gives back may let tasks start, so nobody is rejected before it has.
        let joins = engine.hopeless_joins();
        let stations = engine.stations.iter().filter(|_| joins.is_empty());
        Self { rejected: stations.flat_map(|station| station.overflow(&engine.jobs)).collect(), joins }
    }

    #[inline]
    fn review(&self) -> Review {
        Review { allocation: !self.joins.is_empty(), overflow: !self.joins.is_empty() }
    }

    fn outline_for(outline: &mut EventOutline, activities: &[String]) {
        activities
            .iter()
            .for_each(|name| outline.add_edge(EdgeKind::Immediate, Phase::Reject.event_name(name), true));
        Review::outline(outline);
    }

    fn narrate(&self, mut narrator: Narrator<'_>) {
        let (engine, now) = (narrator.engine, narrator.account.now);
        for &slot in &self.joins {
            narrator.at_station(slot, "give_up");
            narrator.holds(&engine.task_name(slot), "release", &engine.job(slot).holds, Some(false));
        }
        self.rejected.iter().for_each(|&slot| narrator.follow_up((Phase::Reject, slot, now)));
        self.review().narrate(&mut narrator);
    }

    #[inline(never)]
    fn pass<M: HasActivities>(&self, world: &mut World<M>, now: Time, agenda: &mut dyn Agenda<M>) {
        M::engine_mut(&mut world.parts).drop_joins(&self.joins, now);
        for &slot in &*self.rejected {
            schedule(world, (Phase::Reject, slot, now), now, agenda);
        }
        self.review().schedule(world, now, agenda);
    }
}

impl<M: HasActivities> Effects<M> for Verdicts {
    fn outline(outline: &mut EventOutline, _: bool) {
        Self::outline_for(outline, &activity_names(M::DECLARED));
    }

    fn describe(&self, world: &World<M>, account: &mut Account) {
        self.narrate(Narrator::new(world, account));
    }

    #[inline(always)]
    fn check<'a>(&'a self, _: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        audit.admit_immediate(self.rejected.len());
        self.review().count(audit);
        Ok(())
    }

    #[inline(always)]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        self.pass(world, now, agenda.erased());
    }
}
