//! The queue of an activity, with its settings and statistics.

use std::any::TypeId;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::job::{BY_AGE, BY_CLASS, Job, Slot, Terms};
use super::list::List;
use super::stock::{Amount, Demand, ONE};
use crate::activity::terms::Units;
use crate::random::{Dist, Key};
use crate::stats::{Level, Tally};
use crate::time::Time;

/// A priority and a rank.
type Class = (i32, i64);
const PLAIN: Class = (0, 0);

#[derive(Clone, Default)]
pub(crate) struct StationState {
    pub(crate) name: String,
    /// The activity's position in the model's list, and its type's name.
    pub(crate) activity: u32,
    pub(crate) type_name: String,
    /// Tells its random streams from all others, by its name.
    pub(crate) streams: u64,
    pub(crate) roles: Vec<RoleState>,
    pub(crate) lifo: bool,
    pub(crate) overtaking: bool,
    pub(crate) patience: Option<Dist>,
    pub(crate) room: Option<u32>,
    pub(crate) blocking: bool,
    pub(crate) preemptible: bool,
    pub(crate) restarts: bool,
    /// The number of branches, if it is a join.
    pub(crate) branches: Option<u32>,
    /// The stations that those come from, if they are named, and after how many it goes on.
    pub(crate) awaited: Vec<u32>,
    pub(crate) quorum: Option<u32>,
    /// 1 if the lowest rank goes first, -1 if the highest does, and 0 if ranks do not count.
    pub(crate) rank_sign: i8,
    pub(crate) turns_away_least_urgent: bool,
    pub(crate) demands: Vec<Demand>,
    pub(crate) batch: Option<BatchLimits>,
    pub(crate) longest_wait: Option<Time>,
    /// Whether the activity has a `dispatch`.
    pub(crate) dispatches: bool,

    /// Whether each role has a pool to itself, and none is strict.
    pub(crate) simple: bool,
    /// Whether a `fit` is asked at every allocation.
    pub(crate) asks_fit: bool,
    /// Whether a preemptible activity uses one of its pools.
    pub(crate) may_preempt: bool,
    /// Whether its pools can ever fill its roles.
    pub(crate) feasible: bool,

    /// Most tasks have no priority or rank, and never touch the map.
    pub(crate) plain: List<BY_CLASS>,
    pub(crate) classes: BTreeMap<Class, List<BY_CLASS>>,
    /// Those at the door if the waiting room blocks, else all that wait if there is one.
    pub(crate) by_age: List<BY_AGE>,
    pub(crate) waiting: u32,
    pub(crate) at_door: u32,
    /// Those at the door that block nobody, and so cannot stay.
    pub(crate) strangers: u32,
    pub(crate) irregular: u32,
    /// 0 if it only takes free units for a task to start. Each waiting task with extras counts.
    pub(crate) elaborate: u32,
    pub(crate) is_alert: bool,
    /// When its `BatchTimeout` is, or was, due.
    pub(crate) alarm: Option<Time>,
    pub(crate) running: u32,
    pub(crate) joining: u32,
    /// Unlike the statistic, it is never reset.
    pub(crate) planned: u64,
    pub(crate) figures: Figures,
}

/// The least and the most size of a batch.
pub(crate) type BatchLimits = (Amount, Amount);

pub(crate) fn batch_limits(Units { min, max }: Units) -> BatchLimits {
    (Amount::from(min) * ONE, Amount::from(max) * ONE)
}

#[derive(Clone)]
pub(crate) struct RoleState {
    pub(crate) name: String,
    pub(crate) units: Units,
    /// In order of preference.
    pub(crate) pools: SmallVec<[u32; 2]>,
    /// The `kind` of the pools of its own type.
    pub(crate) kind: u32,
    /// During the set-up: the pool that replaces the one of its type.
    pub(crate) bound: Option<u32>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Figures {
    pub(crate) counts: Counts,
    pub(crate) queue_length: Level,
    pub(crate) waiting_time: Tally,
    pub(crate) cycle_time: Tally,
    #[serde(default)]
    pub(crate) setup_time: Option<Tally>,
    #[serde(default)]
    pub(crate) batch_size: Option<Tally>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Counts {
    pub(crate) planned: u64,
    pub(crate) started: u64,
    pub(crate) completed: u64,
    pub(crate) abandoned: u64,
    pub(crate) rejected: u64,
    pub(crate) preempted: u64,
    #[serde(default)]
    pub(crate) aborted: u64,
}

/// A type that stands for resources, during the set-up.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct ResourceType {
    pub(crate) id: TypeId,
    full_name: &'static str,
}

impl ResourceType {
    pub fn of<T: 'static>() -> Self {
        Self { id: TypeId::of::<T>(), full_name: std::any::type_name::<T>() }
    }

    pub(crate) fn name(&self) -> String {
        crate::state::short_type_name(self.full_name)
    }
}

impl StationState {
    pub(crate) fn new(name: String, activity: u32, type_name: String, roles: Vec<RoleState>) -> Self {
        let streams = Key::ROOT.with_text("station").with_text(&name).bits();
        Self { name, activity, type_name, streams, roles, rank_sign: 1, ..Self::default() }
    }

    /// The pools of all its roles, with repeats.
    pub(crate) fn pools(&self) -> impl Iterator<Item = usize> {
        self.roles.iter().flat_map(|role| &role.pools).map(|pool| *pool as usize)
    }

    #[inline]
    pub(crate) fn units(&self, terms: &Terms, role: usize) -> Units {
        let own = terms.units.iter().rfind(|(own, _)| usize::from(*own) == role);
        own.map_or(self.roles[role].units, |(_, units)| *units)
    }

    /// What a task takes and puts at its first start.
    pub(crate) fn demands_of<'a>(&'a self, terms: &'a Terms) -> impl Iterator<Item = &'a Demand> + Clone {
        self.demands.iter().chain(terms.extras.iter().flat_map(|extras| &extras.demands))
    }

    pub(crate) fn limits_for(&self, terms: &Terms) -> Option<BatchLimits> {
        self.batch.map(|usual| terms.extras.as_ref().and_then(|extras| extras.limits).unwrap_or(usual))
    }

    /// Whether another task than the head can start.
    #[inline]
    pub(crate) fn overtakes(&self) -> bool {
        self.overtaking || self.dispatches || self.batch.is_some()
    }

    #[inline]
    fn class(&self, terms: &Terms) -> Class {
        (terms.priority, terms.rank.wrapping_mul(self.rank_sign.into()))
    }

    /// The tasks in the waiting room.
    #[inline]
    pub(crate) fn inside(&self) -> u32 {
        self.waiting - self.at_door
    }

    /// Whether a new task would wait behind another, and change nothing for anybody else.
    #[inline]
    pub(crate) fn hides(&self, terms: &Terms) -> bool {
        self.plain.first().is_some()
            && self.class(terms) == PLAIN
            && !(self.lifo || self.blocking || self.overtakes() || self.quorum.is_some())
    }

    #[inline]
    pub(crate) fn head(&self) -> Option<Slot> {
        let end = |list: List<BY_CLASS>| if self.lifo { list.last() } else { list.first() };
        if self.classes.is_empty() {
            return end(self.plain);
        }
        let (class, list) = self.classes.first_key_value()?;
        end(self.plain).filter(|_| *class > PLAIN).or(end(*list))
    }

    /// The waiting tasks, head first.
    pub(crate) fn queue<'a>(&'a self, jobs: &'a [Job]) -> impl Iterator<Item = Slot> + 'a {
        let (urgent, others) = (self.classes.range(..PLAIN), self.classes.range(PLAIN..));
        let lists = urgent.map(|(_, list)| *list).chain([self.plain]).chain(others.map(|(_, list)| *list));
        lists.flat_map(|list| list.iter(jobs, self.lifo))
    }

    #[inline]
    fn lists_by_age(&self, job: &Job) -> bool {
        if self.blocking { job.at_door } else { self.room.is_some() }
    }

    /// Puts a task where the time of its planning entitles it to be.
    #[inline]
    pub(crate) fn enqueue(&mut self, jobs: &mut [Job], slot: Slot, now: Time) {
        let job = &mut jobs[slot as usize];
        job.irregular = !job.holds.is_empty() || !job.terms.units.is_empty();
        let (class, by_age) = (self.class(&job.terms), self.lists_by_age(job));
        self.waiting += 1;
        self.at_door += u32::from(job.at_door);
        self.strangers += u32::from(job.at_door && job.blocks.is_none());
        self.irregular += u32::from(job.irregular);
        self.elaborate += u32::from(job.terms.extras.is_some());
        let list = if class == PLAIN { &mut self.plain } else { self.classes.entry(class).or_default() };
        list.insert(jobs, slot, self.lifo, |job| job.order);
        if by_age {
            self.by_age.insert(jobs, slot, self.lifo, |job| job.order);
        }
        self.figures.queue_length.set(now, self.inside().into());
    }

    /// Gives a waiting task another priority or rank. Its wait goes on.
    pub(crate) fn requeue(&mut self, jobs: &mut [Job], slot: Slot, change: &dyn Fn(&mut Terms), now: Time) {
        self.dequeue(jobs, slot, now);
        let job = &mut jobs[slot as usize];
        self.at_door -= u32::from(job.at_door);
        self.strangers -= u32::from(job.at_door && job.blocks.is_none());
        change(&mut job.terms);
        self.enqueue(jobs, slot, now);
    }

    /// Takes a task out, once it has left the door.
    #[inline]
    pub(crate) fn dequeue(&mut self, jobs: &mut [Job], slot: Slot, now: Time) {
        let job = &jobs[slot as usize];
        let class = self.class(&job.terms);
        self.waiting -= 1;
        self.irregular -= u32::from(job.irregular);
        self.elaborate -= u32::from(job.terms.extras.is_some());
        if self.lists_by_age(job) {
            self.by_age.remove(jobs, slot);
        }
        if class == PLAIN {
            self.plain.remove(jobs, slot);
        } else if let Some(list) = self.classes.get_mut(&class) {
            list.remove(jobs, slot);
            if list.first().is_none() {
                self.classes.remove(&class);
            }
        }
        self.figures.queue_length.set(now, self.waiting.saturating_sub(self.at_door).into());
    }

    /// Lets a task in from the door, and returns the task that it blocked.
    pub(crate) fn let_in(&mut self, jobs: &mut [Job], slot: Slot, now: Time) -> Option<Slot> {
        self.by_age.remove(jobs, slot);
        let job = &mut jobs[slot as usize];
        job.at_door = false;
        self.at_door -= 1;
        self.strangers -= u32::from(job.blocks.is_none());
        self.figures.queue_length.set(now, self.inside().into());
        job.blocks.take()
    }

    /// Adds the tasks that the waiting room turns away: the newest first, among all or among the least urgent.
    pub(crate) fn overflow(&self, jobs: &[Job], out: &mut SmallVec<[Slot; 4]>) {
        let excess = match self.room {
            Some(room) if !self.blocking => self.waiting.saturating_sub(room) as usize,
            _ => self.strangers as usize,
        };
        if self.turns_away_least_urgent && !self.blocking {
            let (urgent, others) = (self.classes.range(..PLAIN).rev(), self.classes.range(PLAIN..).rev());
            let lists =
                others.map(|(_, list)| *list).chain([self.plain]).chain(urgent.map(|(_, list)| *list));
            out.extend(lists.flat_map(|list| list.iter(jobs, true)).take(excess));
        } else {
            let unattached = |slot: &Slot| jobs[*slot as usize].blocks.is_none();
            out.extend(self.by_age.iter(jobs, true).filter(unattached).take(excess));
        }
    }
}
