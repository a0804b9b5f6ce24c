use std::fmt;
use std::marker::PhantomData;

use super::edit::{Add, Assign, Count, Insert, Pop, Push, Raise, Record, Remove};
use super::{Change, Number, Observation};
use crate::model::{AnyId, Error, Fields, HasObject, Id, Model, Object, RawId};
use crate::state::{Map, Queue, Set, World};
use crate::stats::{Counter, Level, Tally};
use crate::time::Time;

/// Field number `N`, of type `V`, of an object or model. Its methods make changes.
///
/// `id.status()` gives one for an object's field, and `Factory::arrived()` for a model-wide variable.
/// To read a field, write `cx[id].status` or `cx.vars().queue`.
#[must_use = "this only names the field; call `set`, `add`, `push` or the like on it"]
pub struct FieldRef<O, V, const N: usize> {
    owner: O,
    value: PhantomData<fn() -> V>,
}

impl<O, V, const N: usize> FieldRef<O, V, N> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn new(owner: O) -> Self {
        Self { owner, value: PhantomData }
    }

    #[inline(always)]
    pub(super) fn change<E>(self, edit: E) -> Change<O, V, N, E> {
        Change::new(self.owner, edit)
    }

    /// Assigns a value. It conflicts with any other change to the field in the step, except an
    /// assignment of the same value.
    #[inline(always)]
    pub fn set(self, value: V) -> Change<O, V, N, Assign<V>>
    where
        V: PartialEq,
    {
        self.change(Assign(value))
    }
}

impl<O, V: Number, const N: usize> FieldRef<O, V, N> {
    /// Adds an amount. All amounts of a step count, and their sum must fit the type.
    #[inline(always)]
    #[expect(clippy::should_implement_trait, reason = "it makes a change, not a sum")]
    pub fn add(self, amount: V) -> Change<O, V, N, Add<V, false>> {
        self.change(Add(amount))
    }

    /// Subtracts an amount, as [`add`](Self::add) adds one.
    #[inline(always)]
    pub fn subtract(self, amount: V) -> Change<O, V, N, Add<V, true>> {
        self.change(Add(amount))
    }
}

impl<O, T, const N: usize> FieldRef<O, Queue<T>, N> {
    /// Appends an item. The pushes of a step arrive in step order.
    #[inline(always)]
    pub fn push(self, item: T) -> Change<O, Queue<T>, N, Push<T>> {
        self.change(Push(Some(item)))
    }

    /// Removes the first item of the queue as it was before the step. Only one event of a step may pop.
    #[inline(always)]
    pub fn pop(self) -> Change<O, Queue<T>, N, Pop<T>> {
        self.change(Pop(None))
    }

    /// Removes the first item equal to this one, which must be there. It searches from the front.
    pub fn remove(self, item: T) -> Change<O, Queue<T>, N, Remove<T, (usize, T)>> {
        self.change(Remove(item, None))
    }
}

impl<O, T, const N: usize> FieldRef<O, Set<T>, N> {
    /// Inserts an item, unless it is there.
    pub fn insert(self, item: T) -> Change<O, Set<T>, N, Insert<T, ()>> {
        self.change(Insert(item, Some(())))
    }

    /// Removes an item, which must be there.
    pub fn remove(self, item: T) -> Change<O, Set<T>, N, Remove<T, T>> {
        self.change(Remove(item, None))
    }
}

impl<O, K, V, const N: usize> FieldRef<O, Map<K, V>, N> {
    /// Inserts an entry, or replaces the key's value.
    pub fn insert(self, key: K, value: V) -> Change<O, Map<K, V>, N, Insert<K, V>> {
        self.change(Insert(key, Some(value)))
    }

    /// Removes a key, which must be there.
    #[expect(clippy::type_complexity, reason = "rules return it as `impl Effects`")]
    pub fn remove(self, key: K) -> Change<O, Map<K, V>, N, Remove<K, (K, V)>> {
        self.change(Remove(key, None))
    }
}

impl<O, const N: usize> FieldRef<O, Counter, N> {
    /// Counts one.
    #[inline(always)]
    pub fn increment(self) -> Change<O, Counter, N, Count> {
        self.change(Count(1))
    }

    /// Counts several.
    #[inline(always)]
    pub fn increment_by(self, count: u64) -> Change<O, Counter, N, Count> {
        self.change(Count(count))
    }
}

impl<O, const N: usize> FieldRef<O, Tally, N> {
    /// Records an observation, a [`Time`], an integer, a `bool` or a float, which must be finite.
    #[inline(always)]
    pub fn record(self, value: impl Observation) -> Change<O, Tally, N, Record> {
        self.change(Record(value.observed()))
    }
}

impl<O, const N: usize> FieldRef<O, Level, N> {
    /// Raises the level, or lowers it by a negative amount.
    #[inline(always)]
    pub fn raise(self, amount: impl Number) -> Change<O, Level, N, Raise> {
        self.change(Raise(amount.measure()))
    }
}

impl<O: fmt::Debug, V, const N: usize> fmt::Debug for FieldRef<O, V, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("FieldRef").field(&self.owner).field(&N).finish()
    }
}

/// Something with fields.
#[doc(hidden)]
pub trait Holder: Copy + Send + Sync + 'static {
    type Target: Fields;
    const IS_OBJECT: bool;

    fn raw(self) -> RawId;

    /// The object, or `None` for the variables.
    #[inline(always)]
    fn object(self) -> Option<AnyId> {
        if Self::IS_OBJECT { Some((std::any::type_name::<Self::Target>(), self.raw())) } else { None }
    }
}

/// Something with fields in the model `M`.
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "a rule of `{M}` cannot change the fields of `{Self}`",
    note = "a model's variables are private to it; reach a component with `instance.send(…)`"
)]
pub trait Owner<M: Model>: Holder {
    /// Tells the stores of one instance apart.
    const STORE: u32;

    fn get(self, world: &World<M>) -> Result<&Self::Target, Error>;
    fn get_mut(self, world: &mut World<M>) -> Option<&mut Self::Target>;
    /// Notes that a level's field has changed, in a way that can be undone.
    #[inline(always)]
    fn shift_total(_world: &mut World<M>, _level: usize, _before: f64, _after: f64) {}
    fn settle_level(self, world: &mut World<M>, level: usize, now: Time, height: f64);
}

impl<T: Object> Holder for Id<T> {
    type Target = T;
    const IS_OBJECT: bool = true;

    #[inline(always)]
    fn raw(self) -> RawId {
        Id::raw(self)
    }
}

impl<M: HasObject<T>, T: Object> Owner<M> for Id<T> {
    const STORE: u32 = M::INDEX;

    #[inline(always)]
    fn get(self, world: &World<M>) -> Result<&T, Error> {
        match M::store(&world.parts).get(self) {
            Some(object) => Ok(object),
            None => Err(world.missing(self)),
        }
    }

    #[inline(always)]
    fn get_mut(self, world: &mut World<M>) -> Option<&mut T> {
        M::store_mut(&mut world.parts).get_mut(self)
    }

    #[inline(always)]
    fn shift_total(world: &mut World<M>, level: usize, before: f64, after: f64) {
        M::store_mut(&mut world.parts).register.shift_total(level, before, after);
    }

    #[inline(always)]
    fn settle_level(self, world: &mut World<M>, level: usize, now: Time, height: f64) {
        M::store_mut(&mut world.parts).register.settle_level(Id::raw(self), level, now, height);
    }
}

/// The variables of the model `M`, as the owner of fields.
#[doc(hidden)]
#[derive(Debug)]
pub struct Variables<M>(PhantomData<fn() -> M>);

impl<M> Variables<M> {
    pub const OWNER: Self = Self(PhantomData);
}

impl<M> Clone for Variables<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M> Copy for Variables<M> {}

impl<M: Model> Holder for Variables<M> {
    type Target = M;
    const IS_OBJECT: bool = false;

    #[inline(always)]
    fn raw(self) -> RawId {
        RawId::NONE
    }
}

impl<M: Model> Owner<M> for Variables<M> {
    const STORE: u32 = u32::MAX;

    #[inline(always)]
    fn get(self, world: &World<M>) -> Result<&M, Error> {
        Ok(&world.vars)
    }

    #[inline(always)]
    fn get_mut(self, world: &mut World<M>) -> Option<&mut M> {
        Some(&mut world.vars)
    }

    #[inline(always)]
    fn settle_level(self, world: &mut World<M>, level: usize, now: Time, height: f64) {
        world.head.levels[level].set(now, height);
    }
}
