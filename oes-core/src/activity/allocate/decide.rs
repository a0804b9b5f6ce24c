//! The allocation: what happens next among pools and queues, as a pure function of the state.

use super::eviction::Eviction;
use super::matching::Judge;
use crate::activity::engine::{Engine, Hold, Holds, Slot, StationState};
use crate::time::Time;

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

/// A task that can start, what it would take, and whom it would evict.
#[derive(Default)]
struct Bid {
    slot: Slot,
    holds: Holds,
    evictions: Vec<Eviction>,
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
        // Filled in place: copying what was just written field by field stalls the processor.
        let (mut first, mut able) = (Bid::default(), 0);
        for station in self.stations.iter().filter(|station| station.waiting > 0) {
            if able == 0 {
                able += u32::from(self.first_able(station, judge, &mut first));
                continue;
            }
            let mut rival = Bid::default();
            if self.first_able(station, judge, &mut rival) {
                able += 1;
                if turn(rival.slot) < turn(first.slot) {
                    first = rival;
                }
            }
        }
        if able == 0 {
            return (Decision::Nothing, false);
        }
        let Bid { slot, ref holds, ref evictions } = first;
        let station = self.station_of(slot);
        // What a task carries can be taken from it once it runs.
        let again = able > 1
            || !evictions.is_empty()
            || station.at_door > 0
            || ((self.has_interrupts || station.preemptible) && !self.job(slot).holds.is_empty())
            || (station.waiting > 1 && !self.is_exhausted(station, holds));
        (Decision::Grant { slot, holds: first.holds, evictions: first.evictions }, again)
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

    /// Whether a task of the station can start. The first that can is then in `bid`.
    #[inline(always)]
    fn first_able(&self, station: &StationState, judge: Judge<'_>, bid: &mut Bid) -> bool {
        if station.overtaking {
            self.first_overtaker(station, judge, bid)
        } else {
            station.head().is_some_and(|slot| self.is_able(station, slot, judge, bid))
        }
    }

    #[inline(never)]
    fn first_overtaker(&self, station: &StationState, judge: Judge<'_>, bid: &mut Bid) -> bool {
        !self.is_exhausted(station, &[])
            && station.queue(&self.jobs).any(|slot| self.is_able(station, slot, judge, bid))
    }

    #[inline(always)]
    fn is_able(&self, station: &StationState, slot: Slot, judge: Judge<'_>, bid: &mut Bid) -> bool {
        bid.slot = slot;
        if self.offer(station, slot, judge, &mut bid.holds) {
            return true;
        }
        let preemption = self.may_preempt(station).then(|| self.preempt(slot, judge)).flatten();
        preemption.map(|found| (bid.holds, bid.evictions) = found).is_some()
    }

    #[inline]
    fn may_preempt(&self, station: &StationState) -> bool {
        self.has_preemption
            && (station.may_preempt || station.pools().any(|pool| self.pools[pool].yielding > 0))
    }

    /// Whether it is plain that no task of the station can start once these units are taken.
    #[inline]
    fn is_exhausted(&self, station: &StationState, taken: &[Hold]) -> bool {
        let left = |&pool: &u32| {
            let taken: u32 = taken.iter().filter(|hold| hold.pool == pool).map(|hold| hold.count).sum();
            u64::from(self.pools[pool as usize].free().saturating_sub(taken))
        };
        station.irregular == 0
            && !self.may_preempt(station)
            && station
                .roles
                .iter()
                .any(|role| role.pools.iter().map(left).sum::<u64>() < role.units.min.into())
    }

    /// Carries out what `decide` has found.
    pub(crate) fn enact(&mut self, decision: &Decision, now: Time) {
        decision.evictions().iter().for_each(|eviction| self.evict(eviction.slot, &eviction.holds, now));
        match *decision {
            Decision::Nothing | Decision::Interrupt(_) => {}
            Decision::Admit(slot) => self.let_in(slot, now),
            Decision::Unblock(slot) => {
                self.unblocked.pop_front();
                self.set_blocked(slot, false, now);
                self.remove(slot, now);
            }
            Decision::Grant { slot, ref holds, .. } => self.start(slot, holds, now),
        }
    }
}
