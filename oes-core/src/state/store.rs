//! The objects of one type.
//!
//! A rule must know the id of an object before the object exists, and a restored run must hand out the
//! ids of an unbroken one. A `SlotMap` can do neither, so the store chooses keys itself and keeps the
//! objects in slotmap's `SecondaryMap`.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use serde::{Deserialize, Serialize, Serializer};
use slotmap::{DefaultKey, KeyData, SecondaryMap};

use super::world::{broken_invariant, finite_levels, state_of};
use super::{Names, ObjectState, Part};
use crate::model::{Error, ErrorKind, Id, Object, RawId};
use crate::stats::{Collector, Level, Statistics, Total, Window};
use crate::time::Time;

#[doc(hidden)]
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "", try_from = "Listed<T>")]
pub struct Store<T: Object> {
    #[serde(serialize_with = "as_list")]
    objects: SecondaryMap<DefaultKey, (RawId, T)>,
    created: u64,
    slots: u32,
    free_slots: Vec<u32>,
    #[serde(skip)]
    reserved: Reserved,
    /// Ordered by id.
    named: Vec<Named>,
    /// Each level, summed over all objects.
    totals: Vec<Total>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Named {
    id: RawId,
    name: String,
    levels: Vec<Level>,
}

/// How many ids the rules of the current step have taken. Only the simulation's own thread takes any;
/// the atomic lets other threads read the store meanwhile.
#[derive(Default)]
struct Reserved(AtomicU32);

impl Clone for Reserved {
    fn clone(&self) -> Self {
        Self::default()
    }
}

#[inline(always)]
fn key(id: RawId) -> DefaultKey {
    // The version, in the high half, must be odd.
    KeyData::from_ffi(id.number() << 33 | 1 << 32 | u64::from(id.slot())).into()
}

impl<T: Object> Default for Store<T> {
    fn default() -> Self {
        let (objects, free_slots, reserved, named) = Default::default();
        let totals = vec![Total::default(); T::LEVELS.len()];
        Self { objects, created: 0, slots: 0, free_slots, reserved, named, totals }
    }
}

impl<T: Object> Store<T> {
    #[inline(always)]
    pub(crate) fn get(&self, id: Id<T>) -> Option<&T> {
        let raw = Id::raw(id);
        self.objects.get(key(raw)).filter(|(own, _)| *own == raw).map(|(_, object)| object)
    }

    #[inline(always)]
    pub(crate) fn get_mut(&mut self, id: Id<T>) -> Option<&mut T> {
        let raw = Id::raw(id);
        self.objects.get_mut(key(raw)).filter(|(own, _)| *own == raw).map(|(_, object)| object)
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (Id<T>, &T)> {
        self.objects.values().map(|(id, object)| (Id::from_raw(*id), object))
    }

    pub(crate) fn find(&self, name: &str) -> Option<Id<T>> {
        let id = Id::from_raw(self.named.iter().find(|named| named.name == name)?.id);
        self.get(id).map(|_| id)
    }

    pub(crate) fn has_created(&self, id: Id<T>) -> bool {
        Id::raw(id).number() <= self.created
    }

    /// The id of the object that comes after `earlier` more have been created.
    #[inline]
    fn future_id(&self, earlier: u32) -> Option<RawId> {
        let (free, earlier) = (self.free_slots.len() as u64, u64::from(earlier));
        let slot = match free.checked_sub(earlier + 1) {
            Some(position) => u64::from(self.free_slots[position as usize]),
            None => u64::from(self.slots) + earlier - free + 1,
        };
        RawId::new(self.created + earlier + 1, slot)
    }

    #[inline]
    pub(crate) fn reserve(&self) -> Result<RawId, Error> {
        let earlier = self.reserved.0.load(Relaxed);
        self.reserved.0.store(earlier + 1, Relaxed);
        self.future_id(earlier).ok_or_else(|| exhausted(&T::type_name()))
    }

    /// Puts an object under a reserved id. `drop_reservations` undoes it; `confirm` makes it final.
    #[inline]
    pub(crate) fn place(&mut self, id: Id<T>, object: T) {
        self.objects.insert(key(Id::raw(id)), (Id::raw(id), object));
    }

    #[inline]
    pub(crate) fn confirm(&mut self) {
        *self.reserved.0.get_mut() -= 1;
        self.created += 1;
        self.slots += u32::from(self.free_slots.pop().is_none());
    }

    /// Creates an object during set-up.
    pub(crate) fn add(&mut self, name: Option<String>, object: T) -> Result<Id<T>, Error> {
        let id = self.reserve()?;
        self.place(Id::from_raw(id), object);
        self.confirm();
        self.named.extend(name.map(|name| Named { id, name, levels: Vec::new() }));
        Ok(Id::from_raw(id))
    }

    #[inline]
    pub(crate) fn remove(&mut self, id: Id<T>, now: Time) {
        if let Some((raw, object)) = self.objects.remove(key(Id::raw(id))) {
            self.free_slots.push(raw.slot());
            object.measure_levels(|level, height| {
                self.shift_total(level, height, 0.0);
                self.settle_level(id, level, now, 0.0);
            });
        }
    }

    #[inline]
    pub(crate) fn shift_total(&mut self, level: usize, before: f64, after: f64) {
        self.totals[level].shift(before, after);
    }

    #[inline]
    pub(crate) fn settle_level(&mut self, id: Id<T>, level: usize, now: Time, height: f64) {
        self.totals[level].settle(now);
        if let Some(position) = self.named_position(Id::raw(id)) {
            self.named[position].levels[level].set(now, height);
        }
    }

    #[inline]
    fn named_position(&self, id: RawId) -> Option<usize> {
        self.named.binary_search_by_key(&id, |named| named.id).ok()
    }

    fn name(&self, id: RawId) -> String {
        match self.named_position(id) {
            Some(position) => self.named[position].name.clone(),
            None => format!("{}#{}", T::type_name(), id.number()),
        }
    }

    fn by_creation(&self) -> Vec<&(RawId, T)> {
        let mut objects: Vec<_> = self.objects.values().collect();
        objects.sort_by_key(|(id, _)| *id);
        objects
    }

    fn has_collectors(&self) -> bool {
        let mut found = false;
        self.objects.values().take(1).for_each(|(_, object)| object.collectors(&mut |_, _| found = true));
        found
    }
}

#[cold]
fn exhausted(type_name: &str) -> Error {
    let message =
        format!("no id is left for a new {type_name}: a type has 2.6e8 objects at once, 6.8e10 in all");
    Error::new(ErrorKind::Overflow, message)
        .with_help("destroy objects that have left, or count them in a number")
}

impl<T: Object> Part for Store<T> {
    fn open(&mut self, prefix: &str, claim_name: &mut dyn FnMut(&str, &str)) -> Result<(), Error> {
        claim_name("object type", &T::type_name());
        for position in 0..self.named.len() {
            let Named { id, name, .. } = &self.named[position];
            claim_name("object", name);
            let mut levels = Vec::new();
            self.get(Id::from_raw(*id)).inspect(|object| {
                object.measure_levels(|_, height| levels.push(Level::new(height, Time::ZERO)))
            });
            self.named[position].levels = levels;
        }
        for (id, object) in self.objects.values() {
            object.measure_levels(|level, height| {
                self.totals[level].shift(0.0, height);
                self.totals[level].settle(Time::ZERO);
            });
            finite_levels(object, || format!("{prefix}{}", self.name(*id)))?;
            broken_invariant(object, || format!("{prefix}{}", self.name(*id)))?;
        }
        Ok(())
    }

    fn name_of(&self, prefix: &str, type_name: &str, id: RawId) -> Option<String> {
        (type_name == std::any::type_name::<T>()).then(|| format!("{prefix}{}", self.name(id)))
    }

    fn report(&self, window: Window, out: &mut Statistics) {
        let report_levels = |prefix: &str, levels: &[Level], out: &mut Statistics| {
            levels.iter().zip(T::LEVELS).for_each(|(level, name)| level.report(prefix, name, window, out));
        };
        self.totals.iter().zip(T::LEVELS).for_each(|(total, name)| total.level.report("", name, window, out));
        self.named.iter().for_each(|named| report_levels(&format!("{}.", named.name), &named.levels, out));
        if self.has_collectors() {
            for (id, object) in self.by_creation() {
                let prefix = format!("{}.", self.name(*id));
                object.collectors(&mut |field, collector| collector.report(&prefix, field, window, out));
            }
        }
    }

    fn collectors_mut(&mut self, visit: &mut dyn FnMut(&mut dyn Collector)) {
        let named_levels = self.named.iter_mut().flat_map(|named| &mut named.levels);
        self.totals
            .iter_mut()
            .map(|total| &mut total.level)
            .chain(named_levels)
            .for_each(|level| visit(level));
        self.objects.values_mut().for_each(|(_, object)| object.collectors_mut(visit));
    }

    fn drop_reservations(&mut self) {
        for earlier in 0..std::mem::take(self.reserved.0.get_mut()) {
            self.future_id(earlier).and_then(|id| self.objects.remove(key(id)));
        }
    }

    fn describe(&self, names: &dyn Names, out: &mut Vec<ObjectState>) {
        let name = |id| format!("{}{}", names.prefix(), self.name(id));
        out.extend(
            self.by_creation().into_iter().map(|(id, object)| state_of(object, Some(name(*id)), names)),
        );
    }
}

/// Stores objects as a list, so that checkpoints do not depend on slotmap's own format.
fn as_list<T: Object, S: Serializer>(
    objects: &SecondaryMap<DefaultKey, (RawId, T)>,
    to: S,
) -> Result<S::Ok, S::Error> {
    to.collect_seq(objects.values())
}

/// A store as it is read, before its ids decide how much memory it takes.
#[derive(Deserialize)]
#[serde(bound = "")]
struct Listed<T: Object> {
    objects: Vec<(RawId, T)>,
    created: u64,
    slots: u32,
    free_slots: Vec<u32>,
    named: Vec<Named>,
    totals: Vec<Total>,
}

impl<T: Object> TryFrom<Listed<T>> for Store<T> {
    type Error = String;

    fn try_from(listed: Listed<T>) -> Result<Self, String> {
        let Listed { objects, created, slots, free_slots, named, totals } = listed;
        let mut taken = free_slots.clone();
        taken.extend(objects.iter().map(|(id, _)| id.slot()));
        taken.sort_unstable();
        if !taken.into_iter().eq(1..=slots) {
            return Err(format!("the ids of its {} objects contradict each other", T::type_name()));
        }
        let objects = objects.into_iter().map(|entry| (key(entry.0), entry)).collect();
        Ok(Self { objects, created, slots, free_slots, reserved: Reserved::default(), named, totals })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Slotmap does not document how `from_ffi` splits its number.
    #[test]
    fn a_key_is_the_slot_and_a_version_from_the_creation_number() {
        let parts = serde_json::to_value(key(RawId::new(5, 3).unwrap())).unwrap();
        assert_eq!(parts, serde_json::json!({ "idx": 3, "version": 11 }));
    }
}
