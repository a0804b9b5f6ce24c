//! The event that turns tasks away, and closes cases, when an instant's allocations and abandonments are over.

use smallvec::SmallVec;

use crate::activity::declare::events::{Phase, QueueCheck, Timer};
use crate::activity::declare::{HasActivities, Narrator, activity_names, schedule_all};
use crate::activity::engine::{Engine, FileId, Review, Slot};
use crate::effect::{Account, Agenda, Audit, Effects};
use crate::model::outline::{EdgeKind, EventOutline};
use crate::model::{Context, Error, Rule};
use crate::state::{Value, World};
use crate::time::Time;

impl<M: HasActivities> Rule<M> for QueueCheck {
    #[inline]
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        Verdicts::new(M::engine(&cx.world().parts), cx.now())
    }
}

/// The tasks to reject, the joins to give up and the cases to close.
struct Verdicts {
    rejections: SmallVec<[(Timer, Time); 4]>,
    joins: Vec<Slot>,
    cases: SmallVec<[FileId; 4]>,
}

impl Verdicts {
    fn new(engine: &Engine, now: Time) -> Self {
        let (joins, mut rejected) = (engine.hopeless_joins(), SmallVec::new());
        // What a join gives back may let tasks start, so nobody is rejected before it has.
        for station in engine.with_rooms.iter().filter(|_| joins.is_empty()) {
            engine.stations[*station as usize].overflow(&engine.jobs, &mut rejected);
        }
        let over = engine.closing.iter().filter_map(|id| Some((engine.file(*id)?, *id)));
        let mut over: SmallVec<[_; 4]> =
            over.filter(|(file, _)| file.is_over()).map(|(file, id)| (file.case, id)).collect();
        over.sort_unstable();
        over.dedup();
        let rejections = rejected.iter().map(|slot| (Timer::Task(Phase::Reject, *slot), now)).collect();
        Self { rejections, joins, cases: over.iter().map(|(_, id)| *id).collect() }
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
        let engine = narrator.engine;
        for &slot in &self.joins {
            narrator.at_station(slot, "give_up");
            narrator.release(slot, &engine.job(slot).holds);
        }
        for (id, file) in self.cases.iter().filter_map(|id| Some((id, engine.file(*id)?))) {
            let data = narrator.names.name(engine.case_types[id.0 as usize].full_name, file.data());
            let verb = if file.is_lost() { "lose" } else { "close" };
            narrator.change(engine.case_name(file.case), verb, vec![Value::Object(data)]);
        }
        self.rejections.iter().for_each(|&(timer, time)| narrator.follow_up(timer, time));
        self.review().narrate(&mut narrator);
    }

    fn give_up_joins(&self, engine: &mut Engine, now: Time) {
        engine.branches.hopeless.clear();
        engine.closing.clear();
        self.joins.iter().for_each(|slot| engine.drop_join(*slot, now));
    }

    #[inline(never)]
    fn pass<M: HasActivities>(&self, world: &mut World<M>, now: Time, agenda: &mut dyn Agenda<M>) {
        self.give_up_joins(M::engine_mut(&mut world.parts), now);
        if const { !M::CASES.is_empty() } {
            for &id in &*self.cases {
                if let Some(data) = M::engine_mut(&mut world.parts).close_case(id, now) {
                    M::discard_case(world, id.0, data, now);
                }
            }
        }
        schedule_all(world, &self.rejections, now, agenda);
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
        audit.admit_immediate(self.rejections.len());
        self.review().count(audit);
        Ok(())
    }

    #[inline(always)]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        self.pass(world, now, agenda.erased());
    }
}
