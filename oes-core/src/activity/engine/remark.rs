//! What the figures of a run do not say: that tasks are stuck.

use std::collections::BTreeSet;

use super::{Engine, Slot, StationState};

impl Engine {
    pub(super) fn remark(&self) -> Option<String> {
        let deadlocked = self.deadlocked();
        if !deadlocked.is_empty() {
            let lines = self.plights(deadlocked.iter().copied(), deadlocked.len());
            return Some(format!("deadlock: these tasks can never release what they hold{lines}"));
        }
        if self.stations.iter().any(|station| station.running > 0) {
            return None;
        }
        let count: u32 = self.stations.iter().map(|station| station.waiting + station.joining).sum();
        let waiting = self.stations.iter().flat_map(|station| station.queue(&self.jobs));
        let lines = self.plights(waiting.chain(self.joins.values().copied()), count as usize);
        let tasks = if count == 1 { "task is" } else { "tasks are" };
        (count > 0).then(|| format!("{count} {tasks} left waiting while none is in progress{lines}"))
    }

    fn plights(&self, slots: impl Iterator<Item = Slot>, count: usize) -> String {
        const TASKS_SHOWN: usize = 5;
        let lines = slots.take(TASKS_SHOWN).map(|slot| format!("\n  {}", self.plight(slot)));
        lines.chain((count > TASKS_SHOWN).then(|| format!("\n  and {} more", count - TASKS_SHOWN))).collect()
    }

    /// The tasks that hold units and cannot move on, whatever else happens. It starts from all that wait or
    /// are blocked, and drops those that could move if all but these released their units.
    fn deadlocked(&self) -> Vec<Slot> {
        let stations: Vec<_> =
            self.stations.iter().filter(|own| own.irregular > 0 || own.at_door > 0).collect();
        let waiting = stations.iter().flat_map(|station| station.queue(&self.jobs));
        let mut stuck: BTreeSet<_> =
            waiting.flat_map(|slot| self.job(slot).blocks.into_iter().chain([slot])).collect();
        loop {
            let mut left: Vec<_> = self.pools.iter().map(|pool| u64::from(pool.limit)).collect();
            for hold in stuck.iter().flat_map(|slot| &self.job(*slot).holds) {
                left[hold.pool as usize] -= u64::from(hold.count);
            }
            let still: BTreeSet<_> =
                stations.iter().flat_map(|station| self.stuck_at(station, &left)).collect();
            if still.len() == stuck.len() {
                return still.into_iter().filter(|slot| !self.job(*slot).holds.is_empty()).collect();
            }
            stuck = still;
        }
    }

    /// The tasks that stay at a station if its pools never have more than `left`, and those that they block.
    fn stuck_at(&self, station: &StationState, left: &[u64]) -> Vec<Slot> {
        let is_short = |slot| {
            let within_reach =
                station.roles.iter().map(|role| role.pools.iter().map(|pool| left[*pool as usize]));
            within_reach.zip(self.needs(slot)).any(|(units, need)| units.sum::<u64>() < need.min.into())
        };
        let (mut stuck, mut is_barred) = (Vec::new(), false);
        for slot in station.queue(&self.jobs).filter(|slot| !self.job(*slot).impatient) {
            is_barred = is_short(slot) || (is_barred && !station.overtaking);
            stuck.extend(is_barred.then_some(slot));
        }
        if stuck.len() == station.waiting as usize && Some(station.inside()) >= station.room {
            stuck.extend(station.queue(&self.jobs).filter_map(|slot| self.job(slot).blocks));
        }
        stuck
    }
}
