//! The objects of one type.
//!
//! A rule must know the id of an object before the object exists, and a restored run must hand out the
//! ids of an unbroken one. A `SlotMap` can do neither, so the store chooses keys itself and keeps the
//! objects in slotmap's `SecondaryMap`.

use std::ops::ControlFlow;

use slotmap::{DefaultKey, KeyData, SecondaryMap};

use super::register::{AnyObjects, Register};
use super::{Head, Load, Names, ObjectState, Part, SavedWorld};
use crate::model::{AnyFields, AnyId, Error, FieldsKind, Id, Model, Object, RawId};
use crate::stats::{Collector, Statistics, Window};
use crate::time::Time;

#[doc(hidden)]
#[derive(Clone)]
pub struct Store<T: Object> {
    objects: Objects<T>,
    pub(crate) register: Register,
}

type Objects<T> = SecondaryMap<DefaultKey, (RawId, T)>;

#[inline(always)]
fn key(id: RawId) -> DefaultKey {
    // The version, in the high half, must be odd.
    KeyData::from_ffi(id.number() << 33 | 1 << 32 | u64::from(id.slot())).into()
}

impl<T: Object> Default for Store<T> {
    fn default() -> Self {
        Self { objects: Objects::new(), register: Register::new(&const { FieldsKind::of::<T>() }) }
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
        let id = Id::from_raw(self.register.find(name)?);
        self.get(id).map(|_| id)
    }

    /// Puts an object under a reserved id. `drop_reservations` undoes it; `confirm` makes it final.
    #[inline]
    pub(crate) fn place(&mut self, id: Id<T>, object: T) {
        self.objects.insert(key(Id::raw(id)), (Id::raw(id), object));
    }

    /// Creates an object during set-up.
    pub(crate) fn add(&mut self, name: Option<String>, object: T) -> Result<Id<T>, Error> {
        let id = Id::from_raw(self.register.add(name)?);
        self.place(id, object);
        Ok(id)
    }

    #[inline]
    pub(crate) fn remove(&mut self, id: Id<T>, now: Time) {
        if let Some((raw, object)) = self.objects.remove(key(Id::raw(id))) {
            self.register.release(raw);
            object.measure_levels(|level, height| {
                self.register.shift_total(level, height, 0.0);
                self.register.settle_level(raw, level, now, 0.0);
            });
        }
    }
}

impl<T: Object> AnyObjects for Objects<T> {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(RawId, &'a dyn AnyFields) -> ControlFlow<()>) {
        for (id, object) in self.values() {
            if visit(*id, object).is_break() {
                break;
            }
        }
    }

    fn each_mut(&mut self, visit: &mut dyn FnMut(&mut dyn AnyFields)) {
        for (_, object) in self.values_mut() {
            visit(object);
        }
    }

    fn discard(&mut self, id: RawId) {
        self.remove(key(id));
    }
}

impl<T: Object> Part for Store<T> {
    fn attach(&mut self, head: &mut Head) {
        self.register.limit = head.object_limit;
    }

    fn open(&mut self, prefix: &str, claim_name: &mut dyn FnMut(&str, &str)) -> Result<(), Error> {
        self.register.open(&self.objects, prefix, claim_name)
    }

    fn name_of(&self, prefix: &str, object: (&str, RawId)) -> Option<String> {
        self.register.name_of(prefix, object)
    }

    fn fields_of(&self, (type_name, id): AnyId) -> Option<&dyn AnyFields> {
        Some(self.get(Id::from_raw(id)).filter(|_| type_name == std::any::type_name::<T>())?)
    }

    fn report(&self, window: Window, out: &mut Statistics) {
        self.register.report(&self.objects, window, out);
    }

    fn collectors_mut(&mut self, visit: &mut dyn FnMut(&mut dyn Collector)) {
        self.register.collectors_mut(&mut self.objects, visit);
    }

    fn drop_reservations(&mut self) {
        self.register.drop_reservations(&mut self.objects);
    }

    fn describe(&self, names: &dyn Names, out: &mut Vec<ObjectState>) {
        self.register.describe(&self.objects, names, out);
    }

    fn save(&self, saved: &mut SavedWorld) -> Result<(), String> {
        self.register.save(&self.objects, saved)
    }
}

impl<M: Model, T: Object> Load<M> for Store<T> {
    fn load(&mut self, saved: &SavedWorld, _: &M::Params) -> Result<(), String> {
        self.register.load(saved, &mut |id, object| {
            self.objects.insert(key(id), (id, object.decode()?));
            Ok(())
        })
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
