//! The part of a store that does not depend on the objects' type: their ids, names and levels.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::fields::{broken_invariant, infinite_level};
use super::saved::{SavedName, SavedStore};
use super::{Names, ObjectState, SavedWorld, state_of};
use crate::encoding::Encoded;
use crate::model::{AnyFields, Error, ErrorKind, FieldsKind, RawId};
use crate::sorting::Arrange;
use crate::stats::{Collector, Level, Statistics, Total, Window};
use crate::time::Time;

/// The objects of a store.
pub(super) trait AnyObjects {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(RawId, &'a dyn AnyFields) -> ControlFlow<()>);
    fn each_mut(&mut self, visit: &mut dyn FnMut(&mut dyn AnyFields));
    fn discard(&mut self, id: RawId);
}

pub(crate) struct Register {
    kind: &'static FieldsKind,
    created: u64,
    slots: u32,
    free_slots: Vec<u32>,
    /// The most objects at once.
    pub(super) limit: usize,
    /// How many ids the rules of the current step have taken. Only the simulation's own thread takes any;
    /// the atomic lets other threads read the store meanwhile.
    reserved: AtomicU32,
    /// Ordered by id.
    named: Vec<Named>,
    /// Each level, summed over all objects.
    totals: Vec<Total>,
}

#[derive(Clone)]
struct Named {
    id: RawId,
    name: String,
    levels: Vec<Level>,
}

impl Clone for Register {
    #[inline(never)]
    fn clone(&self) -> Self {
        let (free_slots, named, totals) = (self.free_slots.clone(), self.named.clone(), self.totals.clone());
        Self { free_slots, named, totals, reserved: AtomicU32::new(0), ..*self }
    }
}

/// What a step needs.
impl Register {
    /// The number and slot of the object that comes after `earlier` more have been created.
    #[inline]
    fn future(&self, earlier: u32) -> (u64, u64) {
        let (free, earlier) = (self.free_slots.len() as u64, u64::from(earlier));
        let slot = match free.checked_sub(earlier + 1) {
            Some(position) => u64::from(self.free_slots[position as usize]),
            None => u64::from(self.slots) + earlier - free + 1,
        };
        (self.created + earlier + 1, slot)
    }

    #[inline]
    pub(crate) fn reserve(&self) -> Result<RawId, Error> {
        let earlier = self.reserved.load(Relaxed);
        self.reserved.store(earlier + 1, Relaxed);
        let (number, slot) = self.future(earlier);
        RawId::new(number, slot).filter(|_| slot <= self.limit as u64).ok_or_else(|| self.exhausted(slot))
    }

    #[cold]
    fn exhausted(&self, slot: u64) -> Error {
        let name = (self.kind.name)();
        if slot > self.limit as u64 {
            let message = format!("more than {} objects of the type {name} would exist at once", self.limit);
            return Error::new(ErrorKind::ObjectLimit, message).with_help(
                "destroy objects that have left, or count them in a number; if the model needs so many and the \
                 memory holds them, raise the object limit (--object-limit)",
            );
        }
        let message =
            format!("no id is left for a new {name}: a type has 2.6e8 objects at once, 6.8e10 in all");
        Error::new(ErrorKind::Overflow, message)
            .with_help("destroy objects that have left, or count them in a number")
    }

    #[inline]
    pub(crate) fn confirm(&mut self) {
        *self.reserved.get_mut() -= 1;
        self.created += 1;
        self.slots += u32::from(self.free_slots.pop().is_none());
    }

    #[inline]
    pub(super) fn release(&mut self, id: RawId) {
        self.free_slots.push(id.slot());
    }

    #[inline]
    pub(crate) fn shift_total(&mut self, level: usize, before: f64, after: f64) {
        self.totals[level].shift(before, after);
    }

    #[inline]
    pub(crate) fn settle_level(&mut self, id: RawId, level: usize, now: Time, height: f64) {
        self.totals[level].settle(now);
        if let Some(position) = self.named_position(id) {
            self.named[position].levels[level].set(now, height);
        }
    }

    #[inline]
    fn named_position(&self, id: RawId) -> Option<usize> {
        self.named.binary_search_by_key(&id, |named| named.id).ok()
    }
}

impl Register {
    pub(super) fn new(kind: &'static FieldsKind) -> Self {
        let (free_slots, reserved, named) = Default::default();
        let totals = vec![Total::default(); kind.levels.len()];
        Self { kind, created: 0, slots: 0, free_slots, limit: usize::MAX, reserved, named, totals }
    }

    /// The id of an object of the set-up.
    pub(super) fn add(&mut self, name: Option<String>) -> Result<RawId, Error> {
        let id = self.reserve()?;
        self.confirm();
        self.named.extend(name.map(|name| Named { id, name, levels: Vec::new() }));
        Ok(id)
    }

    pub(super) fn find(&self, name: &str) -> Option<RawId> {
        self.named.iter().find(|named| named.name == name).map(|named| named.id)
    }

    pub(crate) fn name(&self, prefix: &str, id: RawId) -> String {
        match self.named_position(id) {
            Some(position) => format!("{prefix}{}", self.named[position].name),
            None => format!("{prefix}{}#{}", (self.kind.name)(), id.number()),
        }
    }

    pub(super) fn name_of(&self, prefix: &str, (type_name, id): (&str, RawId)) -> Option<String> {
        (type_name == (self.kind.full_name)()).then(|| self.name(prefix, id))
    }

    /// The error for an id whose object is not there.
    #[cold]
    pub(super) fn missing(&self, prefix: &str, id: RawId) -> Error {
        let name = self.name(prefix, id);
        if id.number() <= self.created && id != RawId::NONE {
            Error::new(ErrorKind::Destroyed, format!("{name} has been destroyed"))
                .with_help("cancel an object's events when destroying it, or test for it with `cx.get(id)`")
        } else {
            Error::new(ErrorKind::Destroyed, format!("{name} does not exist yet")).with_help(
                "an object can be read from the step after its creation; use the values it was made from",
            )
        }
    }

    pub(super) fn open(
        &mut self,
        objects: &dyn AnyObjects,
        prefix: &str,
        claim_name: &mut dyn FnMut(&str, &str),
    ) -> Result<(), Error> {
        claim_name("object type", &(self.kind.name)());
        self.named.iter().for_each(|named| claim_name("object", &named.name));
        let mut mistake = None;
        objects.each(&mut |id, object| {
            object.each_level(&mut |level, height| {
                self.totals[level].shift(0.0, height);
                self.totals[level].settle(Time::ZERO);
                if let Some(position) = self.named_position(id) {
                    self.named[position].levels.push(Level::new(height, Time::ZERO));
                }
            });
            let name = || self.name(prefix, id);
            mistake = infinite_level(object, &name).or_else(|| broken_invariant(object, &name));
            if mistake.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        mistake.map_or(Ok(()), Err)
    }

    pub(super) fn report(&self, objects: &dyn AnyObjects, window: Window, out: &mut Statistics) {
        let names = self.kind.levels;
        self.totals.iter().zip(names).for_each(|(total, name)| total.level.report("", name, window, out));
        for Named { name: object, levels, .. } in &self.named {
            levels
                .iter()
                .zip(names)
                .for_each(|(level, name)| level.report(&format!("{object}."), name, window, out));
        }
        let mut has_collectors = false;
        objects.each(&mut |_, first| {
            first.each_collector(&mut |_, _| has_collectors = true);
            ControlFlow::Break(())
        });
        for (id, object) in if has_collectors { by_creation(objects) } else { Vec::new() } {
            let prefix = self.name("", id) + ".";
            object.each_collector(&mut |field, collector| collector.report(&prefix, field, window, out));
        }
    }

    pub(super) fn collectors_mut(
        &mut self,
        objects: &mut dyn AnyObjects,
        visit: &mut dyn FnMut(&mut dyn Collector),
    ) {
        let named_levels = self.named.iter_mut().flat_map(|named| &mut named.levels);
        self.totals
            .iter_mut()
            .map(|total| &mut total.level)
            .chain(named_levels)
            .for_each(|level| visit(level));
        objects.each_mut(&mut |object| object.each_collector_mut(visit));
    }

    pub(super) fn drop_reservations(&mut self, objects: &mut dyn AnyObjects) {
        for earlier in 0..std::mem::take(self.reserved.get_mut()) {
            let (number, slot) = self.future(earlier);
            RawId::new(number, slot).inspect(|id| objects.discard(*id));
        }
    }

    pub(super) fn describe(&self, objects: &dyn AnyObjects, names: &dyn Names, out: &mut Vec<ObjectState>) {
        let state = |(id, object)| state_of(object, Some(self.name(names.prefix(), id)), names);
        out.extend(by_creation(objects).into_iter().map(state));
    }

    fn section(&self) -> String {
        format!("object {}", (self.kind.name)())
    }

    pub(super) fn save(&self, objects: &dyn AnyObjects, saved: &mut SavedWorld) -> Result<(), String> {
        let objects = by_creation(objects).into_iter().map(|(id, object)| Ok((id, Encoded::of(object)?)));
        let named =
            self.named.iter().cloned().map(|Named { id, name, levels }| SavedName { id, name, levels });
        let store = SavedStore {
            objects: objects.collect::<Result<_, String>>()?,
            created: self.created,
            slots: self.slots,
            free_slots: self.free_slots.clone(),
            named: named.collect(),
            totals: self.totals.clone(),
        };
        saved.add(self.section(), 1, &store)
    }

    /// The ids are checked before they decide how much memory the store takes.
    pub(super) fn load(
        &mut self,
        saved: &SavedWorld,
        insert: &mut dyn FnMut(RawId, &Encoded) -> Result<(), String>,
    ) -> Result<(), String> {
        let SavedStore { objects, created, slots, free_slots, named, totals } =
            saved.section(&self.section())?.of_version(1)?.decode()?;
        let mut taken: Vec<_> =
            objects.iter().map(|(id, _)| id.slot()).chain(free_slots.iter().copied()).collect();
        taken.arrange();
        let mut level_counts = named.iter().map(|named| named.levels.len()).chain([totals.len()]);
        if !taken.into_iter().eq(1..=slots) || level_counts.any(|count| count != self.kind.levels.len()) {
            return Err(format!(
                "the ids or levels of its {} objects contradict each other",
                (self.kind.name)()
            ));
        }
        (self.created, self.slots, self.free_slots, self.totals) = (created, slots, free_slots, totals);
        self.named =
            named.into_iter().map(|SavedName { id, name, levels }| Named { id, name, levels }).collect();
        objects.iter().try_for_each(|(id, object)| insert(*id, object))
    }
}

fn by_creation(objects: &dyn AnyObjects) -> Vec<(RawId, &dyn AnyFields)> {
    let mut all = Vec::new();
    objects.each(&mut |id, object| {
        all.push((id, object));
        ControlFlow::Continue(())
    });
    all.arrange_by_key(|(id, _)| *id);
    all
}
