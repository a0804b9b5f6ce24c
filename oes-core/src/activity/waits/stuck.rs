//! The tasks that cannot move on, whatever else happens.

use std::collections::BTreeSet;

use super::graph::Waits;
use crate::activity::engine::{Slot, StationState};
use crate::sorting::Gather;

impl Waits<'_> {
    /// It starts from all that wait or are blocked, and drops those that could move if all but these
    /// released their units.
    pub(super) fn stuck(&self) -> BTreeSet<Slot> {
        let engine = self.engine;
        let waiting = self.stations.iter().flat_map(|station| station.queue(&engine.jobs));
        let mut stuck: BTreeSet<_> =
            waiting.flat_map(|slot| engine.job(slot).blocks.into_iter().chain([slot])).gather();
        stuck.extend(engine.joins.values());
        loop {
            let mut left: Vec<_> = engine
                .pools
                .iter()
                .map(|pool| u64::from(pool.limit) * (u64::from(pool.more_places) + 1))
                .collect();
            for hold in stuck.iter().flat_map(|slot| &engine.job(*slot).holds) {
                left[hold.pool as usize] -= u64::from(hold.count);
            }
            let mut still: BTreeSet<_> =
                self.stations.iter().flat_map(|station| self.stuck_at(station, &left)).gather();
            // A join is stuck with all the tasks that its case has.
            let is_stuck = |case: &u64| {
                let count = self.branches[case].iter().filter(|slot| still.contains(slot)).count() as u32;
                engine.branches.cases.get(case).is_some_and(|own| own.away == 0 && own.live == count)
            };
            let joins: Vec<_> =
                engine.joins.iter().filter(|((case, _), _)| is_stuck(case)).map(|(_, slot)| *slot).collect();
            still.extend(joins);
            if still.len() == stuck.len() {
                return still;
            }
            stuck = still;
        }
    }

    /// The tasks that stay at a station if its pools never have more than `left`, and those that they block.
    fn stuck_at(&self, station: &StationState, left: &[u64]) -> Vec<Slot> {
        let engine = self.engine;
        let is_short = |slot| {
            let within_reach =
                station.roles.iter().map(|role| role.pools.iter().map(|pool| left[*pool as usize]));
            within_reach.zip(engine.needs(slot)).any(|(units, need)| units.sum::<u64>() < need.min.into())
        };
        let (mut stuck, mut is_barred) = (Vec::new(), false);
        for slot in station.queue(&engine.jobs).filter(|slot| !engine.job(*slot).impatient) {
            if is_barred || is_short(slot) {
                stuck.push(slot);
                is_barred |= station.is_barred_by(engine.job(slot));
            }
        }
        if stuck.len() == station.waiting as usize && Some(station.inside()) >= station.room {
            stuck.extend(station.queue(&engine.jobs).filter_map(|slot| engine.job(slot).blocks));
        }
        stuck
    }
}
