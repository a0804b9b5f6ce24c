use super::change::place;
use super::claim::{Explain, Op, Place};
use super::field::{Holder, Owner};
use super::{Account, Agenda, Audit, ChangeRecord, Deed, Effects, Footprint, Operation, Settlement};
use crate::model::outline::EventOutline;
use crate::model::{Error, HasObject, Id, Object, RawId};
use crate::state::{Names, World, check_invariants, check_levels};
use crate::time::Time;

/// The change that creates an object; see [`Context::create`](crate::model::Context::create).
#[derive(Debug)]
#[must_use = "the object is only created if the rule returns this change"]
pub struct Create<T: Object> {
    id: Id<T>,
    object: Option<T>,
    /// The heights of its levels at creation, before the step's other changes move them.
    heights: smallvec::SmallVec<[f64; 2]>,
}

impl<T: Object> Create<T> {
    #[inline(always)]
    pub(crate) fn new(id: Id<T>, object: T) -> Self {
        let mut heights = smallvec::SmallVec::new();
        object.measure_levels(|_, height| heights.push(height));
        Self { id, object: Some(object), heights }
    }

    /// The id that the object will have.
    #[inline(always)]
    pub fn id(&self) -> Id<T> {
        self.id
    }
}

impl<M: HasObject<T>, T: Object> Effects<M> for Create<T> {
    fn outline(outline: &mut EventOutline, _: bool) {
        outline.add_change(Some(T::type_name()), None, Operation::Create);
    }

    fn describe(&self, world: &World<M>, account: &mut Account) {
        if let Some(object) = &self.object {
            account.add_creation(self.id.object(), object, world);
        }
    }

    #[inline(always)]
    fn creations(&self) -> u32 {
        1
    }

    #[inline(always)]
    fn create(&mut self, world: &mut World<M>) {
        if let Some(object) = self.object.take().filter(|_| Id::raw(self.id) != RawId::NONE) {
            M::store_mut(&mut world.parts).place(self.id, object);
        }
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, _: &mut Audit<'a, '_>) -> Result<(), Error> {
        if Id::raw(self.id) == RawId::NONE {
            return Err(outside_a_rule());
        }
        if T::LEVELS.is_empty() { Ok(()) } else { check_levels(self.id.get(world)?, self.id.object(), world) }
    }

    #[inline(always)]
    fn verify(&self, world: &World<M>) -> Result<(), Error> {
        if T::HAS_INVARIANTS {
            check_invariants(self.id.get(world)?, self.id.object(), world)
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        let register = &mut M::store_mut(&mut world.parts).register;
        register.confirm();
        for level in 0..T::LEVELS.len() {
            register.shift_total(level, 0.0, self.heights[level]);
            register.settle_level(Id::raw(self.id), level, settlement.now, self.heights[level]);
        }
    }
}

#[cold]
fn outside_a_rule() -> Error {
    Error::model("objects are created by rules and by the set-up")
        .with_help("schedule an event whose rule creates it")
}

/// The change that destroys an object; see [`destroy`].
#[derive(Debug)]
#[must_use = "the object is only destroyed if the rule returns this change"]
pub struct Destroy<T: Object>(Id<T>);

/// Destroys an object at the end of the step. No other event of the step may change it.
#[inline(always)]
pub fn destroy<T: Object>(id: Id<T>) -> Destroy<T> {
    Destroy(id)
}

impl<T: Object> Explain for Destroy<T> {
    fn explain(&self, names: &dyn Names) -> ChangeRecord {
        Deed::whole(self.0.object(), Operation::Destroy).record(names)
    }
}

impl<M: HasObject<T>, T: Object> Effects<M> for Destroy<T> {
    // The bit before the first field's: a rule may change what it destroys, but not destroy it twice.
    const FOOTPRINT: Footprint = Footprint::field(T::IDENT, 127);

    fn outline(outline: &mut EventOutline, _: bool) {
        outline.add_change(Some(T::type_name()), None, Operation::Destroy);
    }

    fn describe(&self, world: &World<M>, account: &mut Account) {
        account.add_explained(self, world);
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        self.0.get(world)?;
        audit.claim(place(self.0, world, Place::WHOLE), Op::Destroy, self, world)
    }

    #[inline(always)]
    fn verify(&self, world: &World<M>) -> Result<(), Error> {
        M::may_destroy(world, (std::any::type_name::<T>(), Id::raw(self.0)))
    }

    #[inline(always)]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, _: &mut A) {
        M::store_mut(&mut world.parts).remove(self.0, now);
    }
}
