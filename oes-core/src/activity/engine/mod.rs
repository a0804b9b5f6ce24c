//! The state of a model's pools, queues and tasks. It is a part of the model's world, like a store of
//! objects: rules only read it, and effects change it when a step commits, in step order.
//!
//! Nothing here is generic over the model or knows of events.

mod decide;
mod eviction;
mod inspect;
mod job;
mod list;
mod matching;
mod pool;
mod remark;
mod report;
mod standstill;
mod station;
mod transitions;

use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

pub(crate) use decide::Decision;
pub(crate) use inspect::named_fields;
pub(crate) use job::{Hold, Job, Slot, Stage, Terms};
pub(crate) use matching::Judge;
pub(crate) use pool::{Member, PoolState};
use report::Flow;
pub use station::ResourceType;
pub(crate) use station::{RoleState, StationState};
pub(crate) use transitions::{Origin, Request};

use super::log::Journal;

#[doc(hidden)]
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Engine {
    /// The instance's path followed by a dot, or empty.
    pub(crate) prefix: String,
    pub(crate) pools: Vec<PoolState>,
    pub(crate) stations: Vec<StationState>,
    /// For each activity, the station of the tasks that name none.
    pub(crate) homes: Vec<Option<u32>>,
    pub(crate) has_doors: bool,
    pub(crate) has_joins: bool,
    pub(crate) has_interrupts: bool,

    pub(crate) jobs: Vec<Job>,
    free_slots: Vec<Slot>,
    pub(crate) cases: u64,
    planned: u64,
    starts: u64,
    /// The changes of duty since a task was last planned or started.
    pub(crate) fruitless_changes: u32,
    /// The tasks of this instant that have a patience, with their `order`.
    pub(crate) fresh: Vec<(Slot, u64)>,
    /// The blocked tasks whose successors all have a place.
    unblocked: VecDeque<Slot>,

    /// By case and station.
    joins: BTreeMap<(u64, u32), Slot>,
    /// If there are joins: each case's tasks that wait or run, and whether it has lost a branch.
    branches: BTreeMap<u64, (u32, bool)>,
    /// The cases whose joins can no longer complete.
    lost_cases: Vec<u64>,

    /// The figures of a processing network.
    pub(crate) flow: Option<Flow>,
    #[serde(skip)]
    pub(crate) notes: Notes,
    #[serde(skip)]
    pub(crate) journal: Option<Journal>,
}

/// What the effects of a step tell each other while they are described or checked, and may only read.
/// Only the simulation's own thread does either.
#[derive(Default)]
pub(crate) struct Notes {
    /// The cases that the plans described so far will open.
    pub(crate) new_cases: Note,
    /// A bit for each role that the present rule carries over.
    pub(crate) carried: Note,
    /// Whether it plans a successor with a blocking waiting room.
    pub(crate) blocked: Note,
}

#[derive(Default)]
pub(crate) struct Note(AtomicU64);

impl Note {
    #[inline]
    pub(crate) fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }

    #[inline]
    pub(crate) fn replace(&self, value: u64) -> u64 {
        let before = self.get();
        self.0.store(value, Relaxed);
        before
    }
}

impl Clone for Notes {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Engine {
    #[inline]
    pub(crate) fn job(&self, slot: Slot) -> &Job {
        &self.jobs[slot as usize]
    }

    #[inline]
    pub(crate) fn station_of(&self, slot: Slot) -> &StationState {
        &self.stations[self.job(slot).station as usize]
    }

    /// Whether a task waits that could use what this one holds.
    #[inline]
    pub(crate) fn is_awaited(&self, slot: Slot) -> bool {
        let mut users = self.job(slot).holds.iter().flat_map(|hold| &self.pools[hold.pool as usize].users);
        users.any(|station| self.stations[*station as usize].waiting > 0)
    }

    /// As `Examination#3`, where 3 is the case.
    pub(crate) fn task_name(&self, slot: Slot) -> String {
        self.name_in_case(self.station_of(slot), self.job(slot).case)
    }

    pub(crate) fn name_in_case(&self, station: &StationState, case: u64) -> String {
        format!("{}{}#{case}", self.prefix, station.type_name)
    }

    /// The individual, or else the pool.
    pub(crate) fn resource_name(&self, hold: &Hold) -> String {
        let pool = &self.pools[hold.pool as usize];
        format!("{}{}", self.prefix, hold.member().map_or(&pool.name, |member| &pool.members[member].name))
    }

    /// As `nurses.1`, `rooms` or `carts*2`.
    pub(crate) fn hold_text(&self, hold: &Hold) -> String {
        let name = self.resource_name(hold);
        if hold.count == 1 { name } else { format!("{name}*{}", hold.count) }
    }
}
