//! Holds the effects of a step of many events, and evaluates their rules, on several threads if asked.
//!
//! Consecutive events of one type make a run, whose effects lie unboxed in one vector. Dynamic dispatch
//! happens once for each run and phase, not for each event.

use std::any::{Any, TypeId};

use rustc_hash::FxHashMap;

use super::calendar::Calendar;
use super::step::evaluate;
use super::transaction::StepEffects;
use crate::effect::{Audit, Effects, Outcome, Settlement, Survey};
use crate::model::scope::{Scope, Top};
use crate::model::{Context, Error, Event, EventVisitor, HasEvent, Model, Pending, guarded};
use crate::state::World;
use crate::time::Time;

pub(super) struct Wide<M: Model> {
    /// Consecutive stretches of the step, one for each piece of parallel work.
    stretches: Vec<Stretch<M>>,
    width: usize,
    #[cfg(feature = "parallel")]
    pool: Option<rayon::ThreadPool>,
}

impl<M: Model> Default for Wide<M> {
    fn default() -> Self {
        Self {
            stretches: vec![Stretch::default()],
            width: 0,
            #[cfg(feature = "parallel")]
            pool: None,
        }
    }
}

/// The events of a step, and the state that their rules see.
struct Work<'a, M: Model> {
    world: &'a World<M>,
    now: Time,
    events: &'a [M::Event],
    occurrences: &'a [u64],
}

impl<M: Model> Wide<M> {
    pub(super) fn evaluate(
        &mut self,
        world: &World<M>,
        now: Time,
        events: &[M::Event],
        occurrences: &[u64],
        #[cfg_attr(not(feature = "parallel"), expect(unused_variables))] threads: usize,
    ) -> Result<(), Error> {
        self.stretches.iter_mut().for_each(Stretch::clear);
        self.width = events.len();
        let work = Work { world, now, events, occurrences };
        #[cfg(feature = "parallel")]
        if threads > 1 && events.len() >= Self::PARALLEL_WIDTH {
            return self.evaluate_in_parallel(&work, threads);
        }
        self.stretches[0].evaluate(&work, 0..events.len(), true).map(drop)
    }

    /// Below this many events, waking the threads costs more than light rules take.
    #[cfg(feature = "parallel")]
    const PARALLEL_WIDTH: usize = 512;

    #[cfg(feature = "parallel")]
    fn evaluate_in_parallel(&mut self, work: &Work<'_, M>, threads: usize) -> Result<(), Error> {
        use rayon::prelude::*;

        if self.pool.is_none() {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            self.pool =
                Some(pool.map_err(|error| Error::input(format!("cannot start {threads} threads: {error}")))?);
            self.stretches.resize_with(threads * 4, Stretch::default);
        }
        let length = self.width.div_ceil(self.stretches.len());
        let range = |index: usize| {
            (index * length).min(work.events.len())..((index + 1) * length).min(work.events.len())
        };
        let stretches = &mut self.stretches;
        self.pool.iter().for_each(|pool| {
            pool.install(|| {
                stretches.par_iter_mut().enumerate().for_each(|(index, stretch)| {
                    stretch.complete = stretch.evaluate(work, range(index), false).unwrap_or(false);
                    // The effects of activities leave each other notes while they are checked, in step order.
                    if stretch.complete && !M::HAS_ACTIVITIES {
                        let Stretch { runs, survey, .. } = stretch;
                        survey.make(work.now, |audit| {
                            runs.iter().try_for_each(|run| run.check(work.world, audit))
                        });
                    }
                });
            });
        });
        // New ids and the first error depend on step order, so a stretch with either is done again here.
        for (index, stretch) in stretches.iter_mut().enumerate().filter(|(_, stretch)| !stretch.complete) {
            stretch.clear();
            stretch.evaluate(work, range(index), true)?;
        }
        Ok(())
    }

    pub(super) fn outcomes(&self, world: &World<M>, now: Time) -> Vec<Outcome> {
        let mut outcomes = Vec::with_capacity(self.width);
        self.runs().for_each(|run| run.describe(world, now, &mut outcomes));
        outcomes
    }

    fn runs(&self) -> impl Iterator<Item = &dyn AnyRun<M>> {
        self.stretches.iter().flat_map(|stretch| &stretch.runs).map(|run| &**run)
    }

    fn runs_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut Box<dyn AnyRun<M>>> {
        self.stretches.iter_mut().flat_map(|stretch| &mut stretch.runs)
    }
}

struct Stretch<M: Model> {
    runs: Vec<Box<dyn AnyRun<M>>>,
    /// Empty runs from earlier steps, by type.
    spare: FxHashMap<TypeId, Vec<Box<dyn AnyRun<M>>>>,
    #[cfg_attr(not(feature = "parallel"), expect(dead_code))]
    complete: bool,
    survey: Survey,
}

impl<M: Model> Default for Stretch<M> {
    fn default() -> Self {
        Self { runs: Vec::new(), spare: FxHashMap::default(), complete: false, survey: Survey::default() }
    }
}

impl<M: Model> Stretch<M> {
    fn clear(&mut self) {
        self.survey.discard();
        for mut run in self.runs.drain(..).rev() {
            run.clear();
            self.spare.entry((&*run as &dyn Any).type_id()).or_default().push(run);
        }
    }

    /// Returns false, with the work unfinished, if a rule creates objects and may not.
    fn evaluate(
        &mut self,
        work: &Work<'_, M>,
        mut range: std::ops::Range<usize>,
        may_create: bool,
    ) -> Result<bool, Error> {
        while !range.is_empty() {
            let visitor = EvaluateRun { stretch: self, work, range: range.clone(), may_create };
            match M::dispatch(&work.events[range.start], Top::SCOPE, visitor)? {
                0 => return Ok(false),
                evaluated => range.start += evaluated,
            }
        }
        Ok(true)
    }

    /// Adds a run of the effects that `next` yields, and returns their number.
    #[inline(always)]
    fn add_run<Fx: Effects<M>>(
        &mut self,
        first: usize,
        mut next: impl FnMut(usize) -> Option<Fx>,
    ) -> Result<usize, Error> {
        let spare = self.spare.get_mut(&TypeId::of::<Run<Fx>>()).and_then(Vec::pop);
        let recycled = spare.and_then(|run| (run as Box<dyn Any>).downcast::<Run<Fx>>().ok());
        let mut run = recycled.unwrap_or_else(|| Box::new(Run { first, effects: Vec::new() }));
        run.first = first;
        let evaluated = guarded(|| {
            while let Some(effects) = next(first + run.effects.len()) {
                run.effects.push(effects);
            }
        });
        let count = run.effects.len();
        self.runs.push(run);
        evaluated.map(|()| count).map_err(|error| error.blame(first + count, None))
    }
}

/// Evaluates the events from the start of `range` that share its first one's type and instance.
struct EvaluateRun<'a, M: Model> {
    stretch: &'a mut Stretch<M>,
    work: &'a Work<'a, M>,
    range: std::ops::Range<usize>,
    may_create: bool,
}

impl<M: Model> EventVisitor<M> for EvaluateRun<'_, M> {
    type Output = Result<usize, Error>;

    fn visit<S, E>(self, scope: S, _: &Pending<E>) -> Self::Output
    where
        S: Scope<Root = M, Model: HasEvent<E>>,
        E: Event,
    {
        let Self { stretch, work, range, may_create } = self;
        let cx = Context::new(scope.world(work.world), work.now, may_create);
        let events = &work.events[..range.end];
        stretch.add_run(range.start, |position| {
            let pending = events.get(position).and_then(|event| S::Model::unwrap(scope.lower(event)?));
            let effects = evaluate(&cx, &pending?.event, work.occurrences[position]);
            (may_create || cx.creations() == 0).then(|| scope.lift(effects))
        })
    }
}

struct Run<Fx> {
    /// The position of its first event in the step.
    first: usize,
    effects: Vec<Fx>,
}

trait AnyRun<M: Model>: Any + Send + Sync {
    fn clear(&mut self);
    fn describe(&self, world: &World<M>, now: Time, outcomes: &mut Vec<Outcome>);
    fn create(&mut self, world: &mut World<M>);
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error>;
    fn apply(&mut self, world: &mut World<M>);
    fn verify(&self, world: &World<M>) -> Result<(), Error>;
    fn undo(&mut self, world: &mut World<M>);
    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement);
    fn commit(&mut self, world: &mut World<M>, calendar: &mut Calendar<M>);
}

impl<M: Model, Fx: Effects<M>> AnyRun<M> for Run<Fx> {
    fn clear(&mut self) {
        self.effects.clear();
    }

    fn describe(&self, world: &World<M>, now: Time, outcomes: &mut Vec<Outcome>) {
        for effects in &self.effects {
            effects.describe(world, now, outcomes.push_mut(Outcome::default()));
        }
    }

    fn create(&mut self, world: &mut World<M>) {
        self.effects.iter_mut().for_each(|effects| effects.create(world));
    }

    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        for (effects, position) in self.effects.iter().zip(self.first..) {
            audit.position = position;
            effects.check(world, audit).map_err(|error| error.blame(position, None))?;
        }
        Ok(())
    }

    fn apply(&mut self, world: &mut World<M>) {
        self.effects.iter_mut().for_each(|effects| effects.apply(world));
    }

    fn verify(&self, world: &World<M>) -> Result<(), Error> {
        let mut placed = self.effects.iter().zip(self.first..);
        placed.try_for_each(|(effects, position)| {
            effects.verify(world).map_err(|error| error.blame(position, None))
        })
    }

    fn undo(&mut self, world: &mut World<M>) {
        self.effects.iter_mut().rev().for_each(|effects| effects.undo(world));
    }

    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        self.effects.iter_mut().for_each(|effects| effects.settle(world, settlement));
    }

    fn commit(&mut self, world: &mut World<M>, calendar: &mut Calendar<M>) {
        let now = calendar.now;
        self.effects.drain(..).for_each(|mut effects| effects.commit(world, now, calendar));
    }
}

impl<M: Model> StepEffects<M> for &mut Wide<M> {
    const MAY_MEET: bool = true;

    fn width(&self) -> usize {
        self.width
    }

    fn create(&mut self, world: &mut World<M>) {
        self.runs_mut().for_each(|run| run.create(world));
    }

    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        for stretch in &self.stretches {
            if !audit.adopt(&stretch.survey) {
                stretch.runs.iter().try_for_each(|run| run.check(world, audit))?;
            }
        }
        Ok(())
    }

    fn apply(&mut self, world: &mut World<M>) {
        self.runs_mut().for_each(|run| run.apply(world));
    }

    fn verify(&self, world: &World<M>) -> Result<(), Error> {
        self.runs().try_for_each(|run| run.verify(world))
    }

    fn undo(&mut self, world: &mut World<M>) {
        self.runs_mut().rev().for_each(|run| run.undo(world));
    }

    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        self.runs_mut().for_each(|run| run.settle(world, settlement));
    }

    fn commit(&mut self, world: &mut World<M>, calendar: &mut Calendar<M>) {
        self.runs_mut().for_each(|run| run.commit(world, calendar));
    }
}
