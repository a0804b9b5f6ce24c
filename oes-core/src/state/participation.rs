//! In how many events each object takes part, for the event types that declare a limit.

use rustc_hash::FxHashMap;

use super::{Names, short_type_name};
use crate::model::{Error, ErrorKind, Limit, RawId};
use crate::random::Key;
#[cfg(feature = "checkpoint")]
use crate::sorting::Arrange;
use crate::time::Time;

/// Counts for the objects in later slots are hashed, so that no id can make a vector huge.
const DIRECT_SLOTS: usize = 1 << 16;

#[derive(Clone, Default)]
pub(crate) struct Participation {
    counters: Vec<Counter>,
    /// For each limit of each event type, its position in `counters`.
    limits: Vec<usize>,
}

/// The counts of one group of events for one object type.
#[derive(Clone, Default)]
struct Counter {
    key: u64,
    /// Whether it counts pending events, whose instant is always 0.
    pending: bool,
    by_slot: Vec<(RawId, Count)>,
    /// Also for an object whose slot has the count of one that was destroyed.
    others: FxHashMap<RawId, i64>,
    others_instant: Time,
}

/// It is 0 at any other instant.
#[derive(Clone, Copy, Default)]
struct Count {
    instant: Time,
    events: i64,
}

impl Count {
    #[inline(always)]
    fn at(self, instant: Time) -> i64 {
        if self.instant == instant { self.events } else { 0 }
    }
}

impl Counter {
    #[inline(never)]
    fn other(&self, object: RawId, instant: Time) -> i64 {
        self.others.get(&object).filter(|_| self.others_instant == instant).copied().unwrap_or(0)
    }

    #[inline(never)]
    fn add_new(&mut self, object: RawId, instant: Time, change: i64) {
        if std::mem::replace(&mut self.others_instant, instant) != instant {
            self.others.clear();
        }
        let (slot, events) = (object.slot() as usize, self.others.remove(&object).unwrap_or(0) + change);
        if (self.by_slot.len()..DIRECT_SLOTS).contains(&slot) {
            self.by_slot.resize(slot + 1, (RawId(0), Count::default()));
        }
        match self.by_slot.get_mut(slot).filter(|(_, count)| count.at(instant) == 0) {
            Some(vacant) => *vacant = (object, Count { instant, events }),
            None if events == 0 => {}
            None => _ = self.others.insert(object, events),
        }
    }
}

impl Participation {
    /// Notes the limits of an event type, and returns the position of the first among all.
    pub(super) fn enlist(&mut self, limits: &[Limit]) -> usize {
        for limit in limits {
            let object_type = short_type_name((limit.object_type)());
            let key = Key::ROOT.with_text(limit.group).with_text(&object_type).bits();
            let counter = self.position(key, limit.pending);
            self.limits.push(counter);
        }
        self.limits.len() - limits.len()
    }

    /// The position of the counts that a limit is about.
    #[inline]
    pub(super) fn counter_of(&self, limit: usize) -> usize {
        self.limits[limit]
    }

    fn position(&mut self, key: u64, pending: bool) -> usize {
        self.counters
            .iter()
            .position(|counter| (counter.key, counter.pending) == (key, pending))
            .unwrap_or_else(|| {
                self.counters.push(Counter { key, pending, ..Counter::default() });
                self.counters.len() - 1
            })
    }

    #[inline]
    pub(crate) fn count(&self, counter: usize, object: RawId, instant: Time) -> i64 {
        let counter = &self.counters[counter];
        match counter.by_slot.get(object.slot() as usize) {
            Some((own, count)) if *own == object => count.at(instant),
            _ => counter.other(object, instant),
        }
    }

    #[inline]
    pub(super) fn add(&mut self, counter: usize, object: RawId, instant: Time, change: i64) {
        let counter = &mut self.counters[counter];
        match counter.by_slot.get_mut(object.slot() as usize) {
            Some((own, count)) if *own == object => {
                *count = Count { instant, events: count.at(instant) + change }
            }
            _ => counter.add_new(object, instant, change),
        }
    }

    /// The key, the object, the instant and the number of each count of events that have occurred.
    #[cfg(feature = "checkpoint")]
    pub(super) fn occurred(&self) -> Vec<(u64, RawId, Time, i64)> {
        let mut counts = Vec::new();
        for Counter { key, by_slot, others, others_instant, .. } in
            self.counters.iter().filter(|own| !own.pending)
        {
            counts.extend(by_slot.iter().map(|(object, count)| (*key, *object, count.instant, count.events)));
            counts.extend(others.iter().map(|(object, events)| (*key, *object, *others_instant, *events)));
        }
        let latest = counts.iter().filter(|count| count.3 != 0).map(|count| count.2).max();
        counts.retain(|count| Some(count.2) == latest && count.3 != 0);
        counts.arrange();
        counts
    }

    pub(super) fn restore(&mut self, occurred: &[(u64, RawId, Time, i64)]) {
        for &(key, object, instant, events) in occurred {
            let counter = self.position(key, false);
            self.counters[counter].others.insert(object, events.clamp(0, u32::MAX.into()));
            self.counters[counter].others_instant = instant;
        }
    }
}

#[cold]
pub(crate) fn exceeded(limit: &Limit, (object, most): (RawId, u32), count: i64, names: &dyn Names) -> Error {
    let Limit { group, object_type, pending } = limit;
    let object = names.name(object_type(), object);
    let events = if *pending {
        format!("pending `{group}` events")
    } else {
        format!("`{group}` events at this instant")
    };
    Error::new(
        ErrorKind::Participation,
        format!("{object} takes part in {count} {events}; the limit is {most}"),
    )
    .with_help(
        "the rules that scheduled them did not see each other's decision; record the decision in the \
             state when it is made, or leave it to one coalescing event",
    )
}
