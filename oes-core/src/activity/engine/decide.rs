//! The allocation: what happens next among pools and queues, as a pure function of the state.

use super::eviction::Eviction;
use super::job::Holds;
use super::{Engine, Hold, Judge, Slot, StationState};

/// One move. Taking one at a time, each sees the true state.
#[derive(Debug)]
pub(crate) enum Decision {
    Nothing,
    /// A task enters a blocking waiting room.
    Admit(Slot),
    /// A blocked task releases what it holds.
    Unblock(Slot),
    Interrupt(Vec<Eviction>),
    /// A task starts or resumes.
    Grant {
        slot: Slot,
        holds: Holds,
        evictions: Vec<Eviction>,
    },
}

impl Decision {
    #[inline]
    pub(crate) fn evictions(&self) -> &[Eviction] {
        match self {
            Self::Interrupt(evictions) | Self::Grant { evictions, .. } => evictions,
            _ => &[],
        }
    }
}

impl Engine {
    /// The next move, and whether another may follow it. Moves that free units come before any that takes some.
    pub(crate) fn decide(&self, judge: Judge<'_>) -> (Decision, bool) {
        if (self.has_doors || self.has_interrupts)
            && let Some(decision) = self.make_way()
        {
            return (decision, true);
        }
        let turn = |slot| (self.job(slot).terms.priority, self.job(slot).order);
        let (mut first, mut again) = (None::<(Slot, Holds, Vec<Eviction>)>, false);
        for station in self.stations.iter().filter(|station| station.waiting > 0) {
            if let Some(found) = self.first_able(station, judge) {
                again = first.is_some();
                if first.as_ref().is_none_or(|(slot, ..)| turn(found.0) < turn(*slot)) {
                    first = Some(found);
                }
            }
        }
        let Some((slot, holds, evictions)) = first else { return (Decision::Nothing, false) };
        let station = self.station_of(slot);
        // What a task carries can be taken from it once it runs.
        let again = again
            || !evictions.is_empty()
            || station.at_door > 0
            || ((self.has_interrupts || station.preemptible) && !self.job(slot).holds.is_empty())
            || (station.waiting > 1 && !self.is_exhausted(station, &holds));
        (Decision::Grant { slot, holds, evictions }, again)
    }

    fn make_way(&self) -> Option<Decision> {
        if let Some(slot) = self.unblocked.front() {
            return Some(Decision::Unblock(*slot));
        }
        let has_place =
            |station: &&StationState| station.at_door > 0 && Some(station.inside()) < station.room;
        if let Some(station) = self.stations.iter().find(has_place) {
            return station.by_age.first().map(Decision::Admit);
        }
        let overdrawn = (0..).zip(&self.pools).filter(|(_, pool)| pool.interrupts && pool.excess() > 0);
        let mut evictions = overdrawn.map(|(position, _)| self.interruptions(position));
        evictions.find(|evictions| !evictions.is_empty()).map(Decision::Interrupt)
    }

    #[inline]
    fn first_able(&self, station: &StationState, judge: Judge<'_>) -> Option<(Slot, Holds, Vec<Eviction>)> {
        let able = |slot| match self.offer(slot, judge) {
            Some(holds) => Some((slot, holds, Vec::new())),
            None if station.may_preempt => self.preempt(slot, judge).map(|(holds, out)| (slot, holds, out)),
            None => None,
        };
        if !station.overtaking {
            able(station.head()?)
        } else if self.is_exhausted(station, &[]) {
            None
        } else {
            station.queue(&self.jobs).find_map(able)
        }
    }

    /// Whether it is plain that no task of the station can start once these units are taken.
    #[inline]
    fn is_exhausted(&self, station: &StationState, taken: &[Hold]) -> bool {
        let left = |&pool: &u32| {
            let taken: u32 = taken.iter().filter(|hold| hold.pool == pool).map(|hold| hold.count).sum();
            u64::from(self.pools[pool as usize].free().saturating_sub(taken))
        };
        station.irregular == 0
            && !station.may_preempt
            && station
                .roles
                .iter()
                .any(|role| role.pools.iter().map(left).sum::<u64>() < role.units.min.into())
    }

    /// The tasks that waiting rooms turn away.
    pub(crate) fn overflow(&self) -> impl Iterator<Item = Slot> {
        self.stations.iter().flat_map(|station| station.overflow(&self.jobs))
    }
}
