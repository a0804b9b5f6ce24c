use std::fmt;

use super::{Agenda, Audit, Effects, Footprint, Outcome, Settlement};
use crate::model::outline::EventOutline;
use crate::model::{Error, Model};
use crate::state::World;
use crate::time::Time;

/// A growable list of any effects, for rules with loops or many branches.
///
/// It allocates for each `push`, and its type does not tell what it holds, so diagrams learn its
/// edges from a run.
#[must_use = "changes and follow-ups do nothing unless a rule returns them"]
pub struct Batch<M: Model>(Vec<Box<dyn Boxed<M>>>);

impl<M: Model> Batch<M> {
    /// An empty list.
    pub fn new() -> Self {
        Self(Vec::new())
    }

    /// Appends effects.
    pub fn push(&mut self, effects: impl Effects<M>) {
        self.0.push(Box::new(effects));
    }
}

impl<M: Model> Default for Batch<M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M: Model> fmt::Debug for Batch<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").field("len", &self.0.len()).finish()
    }
}

/// [`Effects`] in the form that a trait object can have.
trait Boxed<M: Model>: Send + Sync {
    fn describe_boxed(&self, world: &World<M>, now: Time, outcome: &mut Outcome);
    fn creations_boxed(&self) -> u32;
    fn create_boxed(&mut self, world: &mut World<M>);
    fn check_boxed<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error>;
    fn apply_boxed(&mut self, world: &mut World<M>);
    fn verify_boxed(&self, world: &World<M>) -> Result<(), Error>;
    fn undo_boxed(&mut self, world: &mut World<M>);
    fn settle_boxed(&mut self, world: &mut World<M>, settlement: &mut Settlement);
    fn commit_boxed(&mut self, world: &mut World<M>, now: Time, agenda: &mut dyn Agenda<M>);
}

impl<M: Model, Fx: Effects<M>> Boxed<M> for Fx {
    fn describe_boxed(&self, world: &World<M>, now: Time, outcome: &mut Outcome) {
        self.describe(world, now, outcome);
    }

    fn creations_boxed(&self) -> u32 {
        self.creations()
    }

    fn create_boxed(&mut self, world: &mut World<M>) {
        self.create(world);
    }

    fn check_boxed<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        self.check(world, audit)
    }

    fn apply_boxed(&mut self, world: &mut World<M>) {
        self.apply(world);
    }

    fn verify_boxed(&self, world: &World<M>) -> Result<(), Error> {
        self.verify(world)
    }

    fn undo_boxed(&mut self, world: &mut World<M>) {
        self.undo(world);
    }

    fn settle_boxed(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        self.settle(world, settlement);
    }

    fn commit_boxed(&mut self, world: &mut World<M>, now: Time, agenda: &mut dyn Agenda<M>) {
        self.commit(world, now, agenda);
    }
}

impl<M: Model> Effects<M> for Batch<M> {
    const FOOTPRINT: Footprint = Footprint::UNKNOWN;

    fn outline(outline: &mut EventOutline, _: bool) {
        outline.dynamic = true;
    }

    fn describe(&self, world: &World<M>, now: Time, outcome: &mut Outcome) {
        self.0.iter().for_each(|part| (**part).describe_boxed(world, now, outcome));
    }

    fn creations(&self) -> u32 {
        self.0.iter().map(|part| (**part).creations_boxed()).sum()
    }

    fn create(&mut self, world: &mut World<M>) {
        self.0.iter_mut().for_each(|part| (**part).create_boxed(world));
    }

    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        self.0.iter().try_for_each(|part| (**part).check_boxed(world, audit))
    }

    fn apply(&mut self, world: &mut World<M>) {
        self.0.iter_mut().for_each(|part| (**part).apply_boxed(world));
    }

    fn verify(&self, world: &World<M>) -> Result<(), Error> {
        self.0.iter().try_for_each(|part| (**part).verify_boxed(world))
    }

    fn undo(&mut self, world: &mut World<M>) {
        self.0.iter_mut().rev().for_each(|part| (**part).undo_boxed(world));
    }

    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        self.0.iter_mut().for_each(|part| (**part).settle_boxed(world, settlement));
    }

    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, mut agenda: &mut A) {
        self.0.iter_mut().for_each(|part| (**part).commit_boxed(world, now, &mut agenda));
    }
}
