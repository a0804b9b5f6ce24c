//! Holds the effects of a step of any width, and has its rules evaluated, on several threads if asked.

use std::any::{Any, TypeId};

use rustc_hash::FxHashMap;

use super::machine::Machine;
use crate::effect::{Breadth, Survey};
use crate::model::{Error, guarded};

/// A `Batch` of the model that is being run.
pub trait AnyBatch: Any + Send + Sync {
    fn len(&self) -> usize;
    fn pop(&mut self) -> Option<Box<dyn Any + Send + Sync>>;
    fn append(&mut self, later: &mut dyn AnyBatch);
}

/// Consecutive events of a step: all of them, or one piece of parallel work.
pub struct Stretch {
    /// The position of the event to evaluate next, and that after the last.
    pub(super) next: usize,
    pub(super) end: usize,
    /// New ids depend on step order, so other threads take none.
    pub(super) may_create: bool,
    pub(super) runs: Box<dyn AnyBatch>,
    /// How many of its runs the first stretch holds.
    lent: usize,
    /// Runs from earlier steps, by type.
    spare: FxHashMap<TypeId, Vec<Box<dyn Any + Send + Sync>>>,
}

impl Stretch {
    fn new(machine: &dyn Machine) -> Self {
        Self {
            next: 0,
            end: 0,
            may_create: true,
            runs: machine.batch(),
            lent: 0,
            spare: FxHashMap::default(),
        }
    }

    pub(super) fn spare(&mut self, run_type: TypeId) -> Option<Box<dyn Any + Send + Sync>> {
        self.spare.get_mut(&run_type)?.pop()
    }

    fn keep(&mut self, run: Box<dyn Any + Send + Sync>) {
        self.spare.entry((*run).type_id()).or_default().push(run);
    }

    /// Returns whether all its events were evaluated.
    fn evaluate(
        &mut self,
        machine: &dyn Machine,
        occurrences: &[u64],
        events: std::ops::Range<usize>,
        may_create: bool,
    ) -> Result<bool, Error> {
        while let Some(run) = self.runs.pop() {
            self.keep(run);
        }
        (self.next, self.end, self.may_create) = (events.start, events.end, may_create);
        guarded(|| machine.evaluate(self, occurrences)).map_err(|error| error.blame(self.next, None))?;
        Ok(self.next == self.end)
    }
}

#[derive(Default)]
pub(super) struct Wide {
    /// After `evaluate`, the first holds the runs of all.
    stretches: Vec<Stretch>,
    /// One for each stretch, if the step was evaluated in parallel.
    surveys: Vec<Survey>,
    is_surveyed: bool,
    width: usize,
    #[cfg(feature = "parallel")]
    pool: Option<rayon_core::ThreadPool>,
}

impl Wide {
    /// Evaluates the rules of the events that the machine holds.
    pub(super) fn evaluate(
        &mut self,
        machine: &dyn Machine,
        occurrences: &[u64],
        #[cfg_attr(not(feature = "parallel"), expect(unused_variables))] threads: usize,
    ) -> Result<(), Error> {
        if self.stretches.is_empty() {
            self.stretches.push(Stretch::new(machine));
        }
        if let ([first, others @ ..], true) = (&mut *self.stretches, std::mem::take(&mut self.is_surveyed)) {
            for stretch in others.iter_mut().rev() {
                let lent = std::mem::take(&mut stretch.lent);
                std::iter::from_fn(|| first.runs.pop()).take(lent).for_each(|run| stretch.keep(run));
            }
        }
        self.width = occurrences.len();
        #[cfg(feature = "parallel")]
        if threads > 1 && self.width >= Self::PARALLEL_WIDTH {
            return self.evaluate_in_parallel(machine, occurrences, threads);
        }
        self.stretches[0].evaluate(machine, occurrences, 0..self.width, true).map(drop)
    }

    /// Below this many events, waking the threads costs more than light rules take.
    #[cfg(feature = "parallel")]
    const PARALLEL_WIDTH: usize = 512;

    #[cfg(feature = "parallel")]
    fn evaluate_in_parallel(
        &mut self,
        machine: &dyn Machine,
        occurrences: &[u64],
        threads: usize,
    ) -> Result<(), Error> {
        let pool = match &mut self.pool {
            Some(pool) => pool,
            none => {
                let pool = rayon_core::ThreadPoolBuilder::new().num_threads(threads).build();
                self.stretches.resize_with(threads * 4, || Stretch::new(machine));
                self.surveys.resize_with(threads * 4, Survey::default);
                none.insert(
                    pool.map_err(|error| Error::input(format!("cannot start {threads} threads: {error}")))?,
                )
            }
        };
        let (width, length) = (self.width, self.width.div_ceil(self.stretches.len()));
        let range = |index: usize| (index * length).min(width)..((index + 1) * length).min(width);
        pool.scope(|scope| {
            for (index, (stretch, survey)) in self.stretches.iter_mut().zip(&mut self.surveys).enumerate() {
                scope.spawn(move |_| {
                    survey.discard();
                    if stretch.evaluate(machine, occurrences, range(index), false) == Ok(true) {
                        // A panic in the check comes again where its error is wanted.
                        _ = guarded(|| machine.survey(&mut *stretch.runs, survey));
                    }
                });
            }
        });
        // New ids and the first error depend on step order, so a stretch with either is done again here.
        for (index, stretch) in self.stretches.iter_mut().enumerate().filter(|(_, own)| own.next < own.end) {
            stretch.evaluate(machine, occurrences, range(index), true)?;
        }
        if let [first, others @ ..] = &mut *self.stretches {
            for stretch in others {
                stretch.lent = stretch.runs.len();
                first.runs.append(&mut *stretch.runs);
            }
        }
        self.is_surveyed = true;
        Ok(())
    }

    /// What `evaluate` has found.
    pub(super) fn effects(&mut self) -> (&mut dyn AnyBatch, Breadth<'_>) {
        let surveys = if self.is_surveyed { &*self.surveys } else { &[] };
        (&mut *self.stretches[0].runs, Breadth { events: self.width, surveys })
    }
}
