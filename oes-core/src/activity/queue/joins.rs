//! Tasks that wait for the other branches of their case.

use crate::activity::engine::{Engine, Job, Slot};
use crate::time::Time;

impl Engine {
    /// Counts a branch, and tells whether it is the last.
    pub(crate) fn join(&mut self, station: u32, case: u64, branches: u32) -> (Slot, bool) {
        let open = self.joins.remove(&(case, station));
        let slot = open.unwrap_or_else(|| self.new_job(station, case));
        let arrived = &mut self.jobs[slot as usize].count;
        let is_last = *arrived + 1 >= branches;
        *arrived = if is_last { 0 } else { *arrived + 1 };
        if !is_last {
            self.joins.insert((case, station), slot);
        }
        let joining = &mut self.stations[station as usize].joining;
        *joining = *joining + u32::from(!is_last) - u32::from(open.is_some());
        (slot, is_last)
    }

    /// The joins that wait for a branch which was abandoned or rejected.
    pub(crate) fn hopeless_joins(&self) -> Vec<Slot> {
        let joins =
            self.branches.hopeless.iter().flat_map(|&case| self.joins.range((case, 0)..=(case, u32::MAX)));
        let mut slots: Vec<_> = joins.map(|(_, slot)| *slot).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    pub(crate) fn drop_joins(&mut self, slots: &[Slot], now: Time) {
        self.branches.hopeless.clear();
        for &slot in slots {
            let Job { case, station, .. } = *self.job(slot);
            self.joins.remove(&(case, station));
            self.stations[station as usize].joining -= 1;
            self.remove(slot, now);
        }
    }
}
