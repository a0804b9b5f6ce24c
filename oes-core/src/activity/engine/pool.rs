//! A pool: its units, who holds them, which are on duty, and the time spent so.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::job::{EvictionOrder, Hold, Slot};
use super::list::{Link, Linked, List};
use super::station::ResourceType;
use crate::activity::terms::Shift;
use crate::model::RawId;
use crate::random::Dist;
use crate::time::Time;

#[derive(Clone, Default)]
pub(crate) struct PoolState {
    pub(crate) name: String,
    /// Known during the set-up, like `wraps`.
    pub(crate) resource: Option<ResourceType>,
    pub(crate) wraps: bool,
    /// The position of the first pool of its type.
    pub(crate) kind: u32,
    /// The size in the present shift, what rules have added to it, and the most that it can ever be.
    pub(crate) size: u32,
    pub(crate) added: i64,
    pub(crate) limit: u32,
    pub(crate) shifts: Vec<Shift>,
    pub(crate) cycle: Option<Time>,
    pub(crate) shifts_begun: u64,
    /// The time to a unit's failure, and that of its repair.
    pub(crate) failures: Option<(Dist, Dist)>,
    /// For each unit, the number of its failures and repairs.
    pub(crate) spells: Vec<u64>,
    pub(crate) interrupts: bool,
    /// The stations whose roles list it.
    pub(crate) users: Vec<u32>,

    pub(crate) individual: bool,
    pub(crate) members: Vec<Member>,
    pub(crate) positions: BTreeMap<RawId, u32>,
    /// The free members, longest idle first.
    pub(crate) idle: List<0>,
    /// Kept only if its users can be evicted.
    pub(crate) running: Option<BTreeSet<EvictionOrder>>,
    /// How many of those can be preempted.
    pub(crate) yielding: u32,

    /// The units on duty.
    pub(crate) capacity: u32,
    /// The units held, except individuals that are off duty.
    pub(crate) held: u32,
    pub(crate) held_off_duty: u32,
    pub(crate) blocked: u32,
    pub(crate) usage: Usage,
}

#[derive(Clone)]
pub(crate) struct Member {
    pub(crate) name: String,
    pub(crate) object: RawId,
    pub(crate) holder: Option<Slot>,
    pub(crate) on_duty: bool,
    pub(crate) withdrawn: bool,
    /// What `withdrawn` will be once the step is over.
    pub(crate) excused: bool,
    pub(crate) blocked: bool,
    link: Link,
    pub(crate) usage: Usage,
}

/// Units × ticks, up to `since`.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Usage {
    pub(crate) since: Time,
    pub(crate) on_duty: f64,
    pub(crate) busy: f64,
    pub(crate) overtime: f64,
    pub(crate) blocked: f64,
}

/// The units on duty, held on duty, held beyond that, and blocked on duty.
pub(crate) type Load = [u32; 4];

impl Usage {
    #[inline]
    pub(crate) fn advance(&mut self, now: Time, [on_duty, busy, overtime, blocked]: Load) {
        let ticks = (now.ticks() - self.since.ticks()) as f64;
        self.since = now;
        self.on_duty += f64::from(on_duty) * ticks;
        self.busy += f64::from(busy) * ticks;
        self.overtime += f64::from(overtime) * ticks;
        self.blocked += f64::from(blocked) * ticks;
    }
}

impl Member {
    pub(crate) fn new(name: String, object: RawId) -> Self {
        let (holder, on_duty, withdrawn, blocked, link, usage) = Default::default();
        Self { name, object, holder, on_duty, withdrawn, excused: withdrawn, blocked, link, usage }
    }

    pub(crate) fn load(&self) -> Load {
        let (on_duty, held) = (self.on_duty, self.holder.is_some());
        [on_duty, on_duty && held, !on_duty && held, on_duty && self.blocked].map(u32::from)
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.on_duty && self.holder.is_none()
    }
}

impl Linked<0> for Member {
    fn link(&self) -> Link {
        self.link
    }

    fn link_mut(&mut self) -> &mut Link {
        &mut self.link
    }
}

impl PoolState {
    #[inline]
    pub(crate) fn free(&self) -> u32 {
        self.capacity.saturating_sub(self.held)
    }

    pub(crate) fn in_use(&self) -> u32 {
        self.held + self.held_off_duty
    }

    #[inline]
    pub(crate) fn load(&self) -> Load {
        let busy = self.held.min(self.capacity);
        [self.capacity, busy, self.held - busy + self.held_off_duty, self.blocked.min(busy)]
    }

    /// The units held beyond those on duty.
    pub(crate) fn excess(&self) -> u32 {
        self.load()[2]
    }

    #[inline]
    fn advance(&mut self, now: Time) {
        self.usage.advance(now, self.load());
    }

    /// Changes a member, and keeps the pool's sums and its idle list true.
    fn update(&mut self, position: usize, change: impl FnOnce(&mut Member)) {
        let member = &mut self.members[position];
        let (before, was_idle) = (member.load(), member.is_idle());
        member.usage.advance(self.usage.since, before);
        change(member);
        let (after, is_idle) = (member.load(), member.is_idle());
        let sums = [&mut self.capacity, &mut self.held, &mut self.held_off_duty, &mut self.blocked];
        for (index, sum) in sums.into_iter().enumerate() {
            *sum = *sum + after[index] - before[index];
        }
        match (was_idle, is_idle) {
            (true, false) => self.idle.remove(&mut self.members, position as u32),
            (false, true) => self.idle.push(&mut self.members, position as u32),
            _ => {}
        }
    }

    #[inline]
    pub(crate) fn take(&mut self, hold: &Hold, holder: Slot, now: Time) {
        self.advance(now);
        match hold.member() {
            None => self.held += hold.count,
            Some(member) => self.update(member, |member| member.holder = Some(holder)),
        }
    }

    #[inline]
    pub(crate) fn give_back(&mut self, hold: &Hold, now: Time) {
        self.advance(now);
        match hold.member() {
            None => self.held -= hold.count,
            Some(member) => self.update(member, |member| member.holder = None),
        }
    }

    pub(crate) fn set_blocked(&mut self, hold: &Hold, blocked: bool, now: Time) {
        self.advance(now);
        match hold.member() {
            None if blocked => self.blocked += hold.count,
            None => self.blocked -= hold.count,
            Some(member) => self.update(member, |member| member.blocked = blocked),
        }
    }

    /// How many units a shift of this size has, broken ones included.
    fn staffed(&self, size: u32) -> u32 {
        (i64::from(size) + self.added).clamp(0, self.limit.into()) as u32
    }

    pub(crate) fn has_failed(&self, unit: usize) -> bool {
        self.spells.get(unit).is_some_and(|spells| spells % 2 == 1)
    }

    fn update_duty(&mut self, unit: usize) {
        let works = unit < self.staffed(self.size) as usize && !self.has_failed(unit);
        self.update(unit, |member| member.on_duty = works && !member.withdrawn);
    }

    /// Sets the size of the shift, and adds to what rules have added.
    pub(crate) fn restaff(&mut self, size: u32, more: i64, now: Time) {
        self.advance(now);
        let before = self.staffed(self.size) as usize;
        (self.size, self.added) = (size, self.added.saturating_add(more));
        let after = self.staffed(size) as usize;
        if self.individual {
            (before.min(after)..before.max(after)).for_each(|unit| self.update_duty(unit));
        } else {
            let failed = (0..after.min(self.spells.len())).filter(|unit| self.has_failed(*unit)).count();
            self.capacity = (after - failed) as u32;
        }
    }

    /// Breaks a unit that works, or mends one that is broken.
    pub(crate) fn end_spell(&mut self, unit: usize, now: Time) {
        self.advance(now);
        self.spells[unit] += 1;
        if self.individual {
            self.update_duty(unit);
        } else if unit < self.staffed(self.size) as usize {
            self.capacity = if self.has_failed(unit) { self.capacity - 1 } else { self.capacity + 1 };
        }
    }

    pub(crate) fn withdraw(&mut self, unit: usize, withdrawn: bool, now: Time) {
        self.advance(now);
        self.members[unit].withdrawn = withdrawn;
        self.update_duty(unit);
    }

    /// The beginning and size of the shift that follows `begun` others, if there is one.
    pub(crate) fn shift(&self, begun: u64) -> Option<(Time, u32)> {
        let count = self.shifts.len() as u64;
        let (rounds, shift) = (begun.checked_div(count)?, self.shifts[(begun % count) as usize]);
        let offset = if rounds == 0 { 0 } else { self.cycle?.ticks().checked_mul(rounds as i64)? };
        Some((shift.from + Time::from_ticks(offset), shift.size)).filter(|(from, _)| *from < Time::MAX)
    }

    /// The most units that shifts and repairs can still put on duty.
    pub(crate) fn prospect(&self) -> u32 {
        let coming = (0..self.shifts.len() as u64).filter_map(|more| self.shift(self.shifts_begun + more));
        self.staffed(coming.map(|(_, size)| size).fold(self.size, u32::max))
    }

    pub(crate) fn track_running(&mut self) {
        self.running.get_or_insert_default();
    }
}
