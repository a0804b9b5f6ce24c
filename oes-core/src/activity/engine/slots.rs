//! The slots of tasks, and what the tasks in them hold.

use super::{Engine, Job, Slot, Stage};
use crate::time::Time;

impl Engine {
    pub(crate) fn slots(&self) -> impl Iterator<Item = Slot> {
        (0..self.jobs.len() as Slot).filter(|slot| self.job(*slot).stage != Stage::Gone)
    }

    #[inline]
    pub(crate) fn new_job(&mut self, station: u32, case: u64) -> Slot {
        let job = Job { stage: Stage::Joining, station, case, ..Job::default() };
        if let Some(slot) = self.free_slots.pop() {
            self.jobs[slot as usize] = job;
            return slot;
        }
        if self.jobs.len() == self.jobs.capacity() {
            // Doubling far past the limit could exhaust the memory that the limit is to protect.
            self.jobs.reserve_exact(
                self.jobs
                    .len()
                    .min(self.task_limit.saturating_sub(self.jobs.len()))
                    .max(self.jobs.len() / 16 + 8),
            );
        }
        self.jobs.push(job);
        self.jobs.len() as Slot - 1
    }

    /// Makes sure that the task is no longer among those that can be evicted.
    #[inline(always)]
    pub(crate) fn untrack(&mut self, slot: Slot) {
        if self.has_preemption || self.has_interrupts {
            self.unlist(slot);
        }
    }

    fn unlist(&mut self, slot: Slot) {
        let job = &self.jobs[slot as usize];
        for hold in &job.holds {
            let pool = &mut self.pools[hold.pool as usize];
            if let Some(running) = &mut pool.running
                && running.remove(&job.eviction_order(slot))
            {
                pool.yielding -= u32::from(self.stations[job.station as usize].preemptible);
            }
        }
    }

    pub(crate) fn set_blocked(&mut self, slot: Slot, blocked: bool, now: Time) {
        for hold in &self.jobs[slot as usize].holds {
            self.pools[hold.pool as usize].set_blocked(hold, blocked, now);
        }
    }

    /// Releases all that a task holds, and frees its slot.
    #[inline]
    pub(crate) fn remove(&mut self, slot: Slot, now: Time) {
        let job = &mut self.jobs[slot as usize];
        job.holds.iter().for_each(|hold| self.pools[hold.pool as usize].give_back(hold, now));
        job.holds.clear();
        job.stage = Stage::Gone;
        self.free_slots.push(slot);
    }

    /// Puts a running task among those that can be evicted.
    #[inline(always)]
    pub(crate) fn track(&mut self, slot: Slot) {
        if self.has_preemption || self.has_interrupts {
            self.list(slot);
        }
    }

    fn list(&mut self, slot: Slot) {
        let job = &self.jobs[slot as usize];
        for hold in &job.holds {
            let pool = &mut self.pools[hold.pool as usize];
            if let Some(running) = &mut pool.running
                && running.insert(job.eviction_order(slot))
            {
                pool.yielding += u32::from(self.stations[job.station as usize].preemptible);
            }
        }
    }
}
