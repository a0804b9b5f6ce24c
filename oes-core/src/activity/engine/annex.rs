//! What only some tasks have. It lies apart from their jobs, so that a model without it never touches it.

use serde::{Deserialize, Serialize};

use super::{Engine, FileId, Hold, Slot, StoredItem};
use crate::time::Time;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Annex {
    pub(crate) file: Option<FileId>,
    /// Its position in the engine's `batches`.
    pub(crate) batch: Option<u32>,
    /// What it has taken, each with its store.
    pub(crate) items: Vec<(u32, StoredItem)>,
    /// For a join of named branches, a bit for each that has come.
    pub(crate) branches: u64,
    /// The `JoinProgress::task` of the latest join that it follows from, among those that went on early.
    #[serde(default)]
    pub(crate) past_join: u64,
    /// While it runs. At 0 it is paused, and its job's `due` is the work that is left.
    pub(crate) speed: f64,
    /// While it advances, when its set-up ends. Otherwise the set-up that is left.
    pub(crate) setup: Time,
    /// Whether its duration is known, where tasks are paced.
    pub(crate) has_begun: bool,
    /// Whether its units count as working.
    pub(crate) is_working: bool,
}

static BLANK: Annex = Annex::BLANK;

impl Annex {
    pub(crate) const BLANK: Self = Self {
        file: None,
        batch: None,
        items: Vec::new(),
        branches: 0,
        past_join: 0,
        speed: 1.0,
        setup: Time::ZERO,
        has_begun: false,
        is_working: false,
    };
}

impl Engine {
    #[inline]
    pub(crate) fn has_annex(&self, slot: Slot) -> bool {
        (slot as usize) < self.annexes.len()
    }

    #[inline]
    pub(crate) fn annex(&self, slot: Slot) -> &Annex {
        self.annexes.get(slot as usize).unwrap_or(&BLANK)
    }

    #[inline]
    pub(crate) fn annex_mut(&mut self, slot: Slot) -> &mut Annex {
        if !self.has_annex(slot) {
            self.add_annexes(slot);
        }
        &mut self.annexes[slot as usize]
    }

    #[cold]
    fn add_annexes(&mut self, last: Slot) {
        self.annexes.resize(last as usize + 1, Annex::BLANK);
    }

    /// The tasks that run as one with this one, itself included. The last holds the units that they share.
    #[inline]
    pub(crate) fn party<'a>(&'a self, slot: &'a Slot) -> &'a [Slot] {
        self.batch_of(*slot).unwrap_or(std::slice::from_ref(slot))
    }

    #[inline]
    pub(crate) fn batch_of(&self, slot: Slot) -> Option<&[Slot]> {
        Some(&self.batches[self.annex(slot).batch? as usize])
    }

    #[inline]
    pub(crate) fn holder_of(&self, slot: Slot) -> Slot {
        self.batch_of(slot).and_then(<[_]>::last).map_or(slot, |last| *last)
    }

    /// What a task holds, and what it shares with its batch.
    #[inline]
    pub(crate) fn holds_of(&self, slot: Slot) -> impl Iterator<Item = &Hold> {
        let holder = self.holder_of(slot);
        let shared = if holder == slot { &[] } else { &*self.job(holder).holds };
        self.job(slot).holds.iter().chain(shared.iter().filter(|hold| !hold.carried))
    }
}
