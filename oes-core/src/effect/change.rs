use std::marker::PhantomData;

use serde::Serialize;

use super::claim::{Explain, Place};
use super::edit::Edit;
use super::field::{Holder, Owner};
use super::{Account, Audit, ChangeRecord, Deed, Effects, Footprint, Settlement};
use crate::model::outline::EventOutline;
use crate::model::{Error, ErrorKind, Field, Fields, Model};
use crate::state::{Names, World, check_invariants};

/// A change to one field; see [`FieldRef`](super::FieldRef).
///
/// Its type parameters may change between releases: return it as `impl Effects`.
#[derive(Debug)]
#[must_use = "a change does nothing unless a rule returns it"]
pub struct Change<O, V, const N: usize, E> {
    owner: O,
    edit: E,
    value: PhantomData<fn() -> V>,
}

impl<O, V, const N: usize, E> Change<O, V, N, E> {
    #[inline(always)]
    pub(super) fn new(owner: O, edit: E) -> Self {
        Self { owner, edit, value: PhantomData }
    }

    #[inline(always)]
    fn edit_field<M: Model>(&mut self, world: &mut World<M>, edit: impl FnOnce(&mut E, &mut V))
    where
        O: Owner<M, Target: Field<N, V>>,
    {
        let Some(owner) = self.owner.get_mut(world) else { return };
        let before = O::Target::measure(owner.get());
        edit(&mut self.edit, owner.get_mut());
        if let Some(level) = O::Target::LEVEL {
            let after = O::Target::measure(owner.get());
            O::shift_total(world, level, before, after);
        }
    }
}

#[inline(always)]
pub(super) fn place<M: Model, O: Owner<M>>(owner: O, world: &World<M>, field: u32) -> Place {
    Place { store: world.head.key.bits() ^ u64::from(O::STORE), object: owner.raw(), field }
}

impl<O: Holder<Target: Field<N, V>>, V, const N: usize, E: Edit<V>> Explain for Change<O, V, N, E> {
    fn explain(&self, names: &dyn Names) -> ChangeRecord {
        let (field, arguments) = (Some(O::Target::NAME), self.edit.arguments());
        Deed { object: self.owner.object(), field, key: self.edit.key(), operation: E::OPERATION, arguments }
            .record(names)
    }
}

impl<M, O, V, const N: usize, E> Effects<M> for Change<O, V, N, E>
where
    M: Model,
    O: Owner<M, Target: Field<N, V>>,
    V: Serialize + 'static,
    E: Edit<V>,
{
    const FOOTPRINT: Footprint =
        if E::OBSERVES { Footprint::NONE } else { Footprint::field(O::Target::IDENT, N) };

    fn outline(outline: &mut EventOutline, _: bool) {
        let object = if O::IS_OBJECT { Some(O::Target::type_name()) } else { None };
        outline.add_change(object, Some(O::Target::NAME), E::OPERATION);
    }

    fn describe(&self, world: &World<M>, account: &mut Account) {
        account.add_explained(self, world);
        if O::Target::TIMELINE
            && let (Ok(owner), Some(new)) = (self.owner.get(world), self.edit.assigned())
        {
            account.mark_assignment(O::Target::NAME, owner.get(), new, world);
        }
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        let op = self.edit.claim(self.owner.get(world)?.get());
        if O::Target::LEVEL.is_some()
            && self.edit.assigned().is_some_and(|new| !O::Target::measure(new).is_finite())
        {
            return Err(audit.refuse(|| not_finite(self, world)));
        }
        // The variables cannot be destroyed, so nothing can conflict with an observation there.
        if E::OBSERVES && !O::IS_OBJECT && op.holds_alone() {
            return Ok(());
        }
        audit.claim(place(self.owner, world, N as u32), op, self, world)
    }

    #[inline(always)]
    fn apply(&mut self, world: &mut World<M>) {
        self.edit_field(world, E::apply);
    }

    #[inline(always)]
    fn verify(&self, world: &World<M>) -> Result<(), Error> {
        if !O::Target::HAS_INVARIANTS || E::OBSERVES {
            return Ok(());
        }
        check_invariants(self.owner.get(world)?, self.owner.object(), world)
    }

    fn undo(&mut self, world: &mut World<M>) {
        self.edit_field(world, E::undo);
    }

    #[inline(always)]
    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        if (E::OBSERVES || O::Target::LEVEL.is_some())
            && let Some(owner) = self.owner.get_mut(world)
        {
            self.edit.observe(owner.get_mut(), settlement.now);
            if let Some(level) = O::Target::LEVEL {
                let height = O::Target::measure(owner.get());
                self.owner.settle_level(world, level, settlement.now, height);
            }
        }
    }
}

#[cold]
fn not_finite(change: &dyn Explain, names: &dyn Names) -> Error {
    let change = change.explain(names);
    Error::new(ErrorKind::Overflow, format!("a level must be a finite number: {change}"))
}
