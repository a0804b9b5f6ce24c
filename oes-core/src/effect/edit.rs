//! The ways to change a value of each type. An edit keeps what it displaced, so that it can be undone.

use std::fmt::Debug;

use serde::Serialize;

use super::account::Arguments;
use super::claim::Op;
use super::{Number, Operation};
use crate::encoding::AnyValue;
use crate::state::{Map, Queue, Set};
use crate::stats::{Counter, Level, Tally};
use crate::time::Time;

/// What the items and values of changes must be.
#[doc(hidden)]
pub trait Item: Serialize + Send + Sync + 'static {}
impl<T: Serialize + Send + Sync + 'static> Item for T {}

#[doc(hidden)]
pub trait Edit<V>: Send + Sync + 'static {
    const OPERATION: Operation;
    /// Whether the edit only feeds a statistic, and so goes with any other.
    const OBSERVES: bool = false;

    fn arguments(&self) -> Arguments<'_>;
    fn claim<'a>(&'a self, value: &V) -> Op<'a>;

    /// Which of the field's statistics it feeds.
    #[inline(always)]
    fn key(&self) -> Option<AnyValue<'_>> {
        None
    }

    #[inline(always)]
    fn apply(&mut self, _value: &mut V) {}
    fn undo(&mut self, _value: &mut V) {}
    #[inline(always)]
    fn observe(&self, _value: &mut V, _now: Time) {}

    /// The value after the edit, if the edit alone tells.
    #[inline(always)]
    fn assigned(&self) -> Option<&V> {
        None
    }
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Assign<V>(pub(super) V);

impl<V: Item + PartialEq> Edit<V> for Assign<V> {
    const OPERATION: Operation = Operation::Set;

    fn arguments(&self) -> Arguments<'_> {
        [Some(&self.0), None]
    }

    #[inline(always)]
    fn claim<'a>(&'a self, _: &V) -> Op<'a> {
        Op::Assign(&self.0)
    }

    #[inline(always)]
    fn apply(&mut self, value: &mut V) {
        std::mem::swap(&mut self.0, value);
    }

    fn undo(&mut self, value: &mut V) {
        self.apply(value);
    }

    #[inline(always)]
    fn assigned(&self) -> Option<&V> {
        Some(&self.0)
    }
}

/// Holds the amount, and after `apply` the old value.
#[doc(hidden)]
#[derive(Debug)]
pub struct Add<V, const SUBTRACT: bool>(pub(super) V);

impl<V: Number, const SUBTRACT: bool> Edit<V> for Add<V, SUBTRACT> {
    const OPERATION: Operation = if SUBTRACT { Operation::Subtract } else { Operation::Add };

    fn arguments(&self) -> Arguments<'_> {
        [Some(&self.0), None]
    }

    #[inline(always)]
    fn claim<'a>(&'a self, value: &V) -> Op<'a> {
        value.claim_add(self.0, SUBTRACT)
    }

    #[inline(always)]
    fn apply(&mut self, value: &mut V) {
        self.0 = std::mem::replace(value, value.plus(self.0, SUBTRACT));
    }

    fn undo(&mut self, value: &mut V) {
        *value = self.0;
    }
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Push<T>(pub(super) Option<T>);

impl<T: Item> Edit<Queue<T>> for Push<T> {
    const OPERATION: Operation = Operation::Push;

    fn arguments(&self) -> Arguments<'_> {
        [Some(&self.0), None]
    }

    #[inline(always)]
    fn claim<'a>(&'a self, _: &Queue<T>) -> Op<'a> {
        Op::Push
    }

    #[inline(always)]
    fn apply(&mut self, queue: &mut Queue<T>) {
        if let Some(item) = self.0.take() {
            queue.push_back(item);
        }
    }

    fn undo(&mut self, queue: &mut Queue<T>) {
        queue.pop_back();
    }
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Pop<T>(pub(super) Option<T>);

impl<T: Item> Edit<Queue<T>> for Pop<T> {
    const OPERATION: Operation = Operation::Pop;

    fn arguments(&self) -> Arguments<'_> {
        [None, None]
    }

    #[inline(always)]
    fn claim<'a>(&'a self, queue: &Queue<T>) -> Op<'a> {
        Op::Pop { len: queue.len() }
    }

    #[inline(always)]
    fn apply(&mut self, queue: &mut Queue<T>) {
        self.0 = queue.pop_front();
    }

    fn undo(&mut self, queue: &mut Queue<T>) {
        self.0.take().into_iter().for_each(|item| queue.push_front(item));
    }
}

/// Removes an item or key. After `apply` it holds what was removed.
#[doc(hidden)]
#[derive(Debug)]
pub struct Remove<K, Removed>(pub(super) K, pub(super) Option<Removed>);

impl<T: Item + PartialEq> Edit<Queue<T>> for Remove<T, (usize, T)> {
    const OPERATION: Operation = Operation::Remove;

    fn arguments(&self) -> Arguments<'_> {
        [Some(&self.0), None]
    }

    fn claim<'a>(&'a self, queue: &Queue<T>) -> Op<'a> {
        Op::Take { position: queue.iter().position(|item| *item == self.0) }
    }

    fn apply(&mut self, queue: &mut Queue<T>) {
        let position = queue.iter().position(|item| *item == self.0);
        self.1 = position.and_then(|position| Some((position, queue.remove(position)?)));
    }

    fn undo(&mut self, queue: &mut Queue<T>) {
        self.1.take().into_iter().for_each(|(position, item)| queue.insert(position, item));
    }
}

impl<T: Item + Ord> Edit<Set<T>> for Remove<T, T> {
    const OPERATION: Operation = Operation::Remove;

    fn arguments(&self) -> Arguments<'_> {
        [Some(&self.0), None]
    }

    fn claim<'a>(&'a self, set: &Set<T>) -> Op<'a> {
        Op::Remove { key: &self.0, present: set.contains(&self.0) }
    }

    fn apply(&mut self, set: &mut Set<T>) {
        self.1 = set.take(&self.0);
    }

    fn undo(&mut self, set: &mut Set<T>) {
        set.extend(self.1.take());
    }
}

impl<K: Item + Ord, V: Item> Edit<Map<K, V>> for Remove<K, (K, V)> {
    const OPERATION: Operation = Operation::Remove;

    fn arguments(&self) -> Arguments<'_> {
        [Some(&self.0), None]
    }

    fn claim<'a>(&'a self, map: &Map<K, V>) -> Op<'a> {
        Op::Remove { key: &self.0, present: map.contains_key(&self.0) }
    }

    fn apply(&mut self, map: &mut Map<K, V>) {
        self.1 = map.remove_entry(&self.0);
    }

    fn undo(&mut self, map: &mut Map<K, V>) {
        map.extend(self.1.take());
    }
}

/// Holds the key and the new value, and after `apply` the value that it replaced.
#[doc(hidden)]
#[derive(Debug)]
pub struct Insert<K, V>(pub(super) K, pub(super) Option<V>);

impl<T: Item + Ord + Clone> Edit<Set<T>> for Insert<T, ()> {
    const OPERATION: Operation = Operation::Insert;

    fn arguments(&self) -> Arguments<'_> {
        [Some(&self.0), None]
    }

    fn claim<'a>(&'a self, _: &Set<T>) -> Op<'a> {
        Op::Insert { key: &self.0, value: &self.1 }
    }

    fn apply(&mut self, set: &mut Set<T>) {
        self.1 = (!set.insert(self.0.clone())).then_some(());
    }

    fn undo(&mut self, set: &mut Set<T>) {
        if self.1.is_none() {
            set.remove(&self.0);
        }
    }
}

impl<K: Item + Ord + Clone, V: Item + PartialEq> Edit<Map<K, V>> for Insert<K, V> {
    const OPERATION: Operation = Operation::Insert;

    fn arguments(&self) -> Arguments<'_> {
        [Some(&self.0), Some(&self.1)]
    }

    fn claim<'a>(&'a self, _: &Map<K, V>) -> Op<'a> {
        Op::Insert { key: &self.0, value: &self.1 }
    }

    fn apply(&mut self, map: &mut Map<K, V>) {
        self.1 = match self.1.take() {
            Some(value) => map.insert(self.0.clone(), value),
            None => map.remove(&self.0),
        };
    }

    fn undo(&mut self, map: &mut Map<K, V>) {
        self.apply(map);
    }
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Count(pub(super) u64);

impl Edit<Counter> for Count {
    const OPERATION: Operation = Operation::Add;
    const OBSERVES: bool = true;

    fn arguments(&self) -> Arguments<'_> {
        [Some(&self.0), None]
    }

    #[inline(always)]
    fn claim<'a>(&'a self, _: &Counter) -> Op<'a> {
        Op::Observe { finite: true }
    }

    #[inline(always)]
    fn observe(&self, counter: &mut Counter, _: Time) {
        counter.count(self.0);
    }
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Record(pub(super) f64);

impl Edit<Tally> for Record {
    const OPERATION: Operation = Operation::Record;
    const OBSERVES: bool = true;

    fn arguments(&self) -> Arguments<'_> {
        [Some(&self.0), None]
    }

    #[inline(always)]
    fn claim<'a>(&'a self, _: &Tally) -> Op<'a> {
        Op::Observe { finite: self.0.is_finite() }
    }

    #[inline(always)]
    fn observe(&self, tally: &mut Tally, _: Time) {
        tally.observe(self.0);
    }
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Raise(pub(super) f64);

impl Edit<Level> for Raise {
    const OPERATION: Operation = Operation::Add;
    const OBSERVES: bool = true;

    fn arguments(&self) -> Arguments<'_> {
        [Some(&self.0), None]
    }

    #[inline(always)]
    fn claim<'a>(&'a self, _: &Level) -> Op<'a> {
        Op::Observe { finite: self.0.is_finite() }
    }

    #[inline(always)]
    fn observe(&self, level: &mut Level, now: Time) {
        level.add(now, self.0);
    }
}
