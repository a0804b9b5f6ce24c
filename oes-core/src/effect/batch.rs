use std::any::Any;
use std::fmt;

use super::{Account, Agenda, Audit, Effects, Footprint, Settlement};
use crate::model::outline::EventOutline;
use crate::model::{Error, Model};
use crate::state::World;
use crate::time::Time;

/// A growable list of any effects, for rules with loops or many branches.
///
/// It allocates for each `push`, and its type does not tell what it holds, so diagrams learn its
/// edges from a run.
#[must_use = "changes and follow-ups do nothing unless a rule returns them"]
pub struct Batch<M: Model>(pub(crate) Vec<Box<dyn AnyEffects<M>>>);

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

/// [`Effects`] in the form that a trait object can have. A step of several events is a batch too.
pub(crate) trait AnyEffects<M: Model>: Any + Send + Sync {
    fn describe_any(&self, world: &World<M>, account: &mut Account);
    fn creations_any(&self) -> u32;
    fn check_any<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error>;
    fn verify_any(&self, world: &World<M>) -> Result<(), Error>;
    fn change(&mut self, world: &mut World<M>, phase: &mut Phase<'_, M>);
}

/// A phase that changes the world.
pub(crate) enum Phase<'a, M: Model> {
    Create,
    Apply,
    Undo,
    Settle(&'a mut Settlement),
    Commit(Time, &'a mut dyn Agenda<M>),
}

impl<M: Model, Fx: Effects<M>> AnyEffects<M> for Fx {
    fn describe_any(&self, world: &World<M>, account: &mut Account) {
        self.describe(world, account);
    }

    fn creations_any(&self) -> u32 {
        self.creations()
    }

    fn check_any<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        self.check(world, audit)
    }

    fn verify_any(&self, world: &World<M>) -> Result<(), Error> {
        self.verify(world)
    }

    fn change(&mut self, world: &mut World<M>, phase: &mut Phase<'_, M>) {
        match phase {
            Phase::Create => self.create(world),
            Phase::Apply => self.apply(world),
            Phase::Undo => self.undo(world),
            Phase::Settle(settlement) => self.settle(world, settlement),
            Phase::Commit(now, agenda) => self.commit(world, *now, &mut **agenda),
        }
    }
}

impl<M: Model> Batch<M> {
    #[inline(never)]
    fn change_all(&mut self, world: &mut World<M>, mut phase: Phase<'_, M>) {
        for part in &mut self.0 {
            (**part).change(world, &mut phase);
        }
    }
}

impl<M: Model> Effects<M> for Batch<M> {
    const FOOTPRINT: Footprint = Footprint::UNKNOWN;

    fn outline(outline: &mut EventOutline, _: bool) {
        outline.dynamic = true;
    }

    fn describe(&self, world: &World<M>, account: &mut Account) {
        for part in &self.0 {
            (**part).describe_any(world, account);
        }
    }

    fn creations(&self) -> u32 {
        let mut count = 0u32;
        for part in &self.0 {
            count = count.saturating_add((**part).creations_any());
        }
        count
    }

    fn create(&mut self, world: &mut World<M>) {
        self.change_all(world, Phase::Create);
    }

    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        for part in &self.0 {
            (**part).check_any(world, audit)?;
        }
        Ok(())
    }

    fn apply(&mut self, world: &mut World<M>) {
        self.change_all(world, Phase::Apply);
    }

    fn verify(&self, world: &World<M>) -> Result<(), Error> {
        for part in &self.0 {
            (**part).verify_any(world)?;
        }
        Ok(())
    }

    fn undo(&mut self, world: &mut World<M>) {
        let mut parts = &mut *self.0;
        while let [earlier @ .., last] = parts {
            (**last).change(world, &mut Phase::Undo);
            parts = earlier;
        }
    }

    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        self.change_all(world, Phase::Settle(settlement));
    }

    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        self.change_all(world, Phase::Commit(now, agenda.erased()));
    }
}
