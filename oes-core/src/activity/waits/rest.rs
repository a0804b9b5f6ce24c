//! Whether a waiting task can still start, when only background events are pending.

use crate::activity::allocate::{Judge, Stock};
use crate::activity::declare::{HasActivities, judge};
use crate::activity::engine::{Engine, Slot};
use crate::activity::terms::Fit;
use crate::model::{Context, Error};
use crate::time::Time;

/// A task may need pools that are never on duty together. After so many changes of duty, it is left waiting.
const FRUITLESS_CHANGES: u32 = 100_000;
/// At how many of each pool's coming shift changes a `fit` is asked, in case that it reads the clock.
const SHIFTS_AHEAD: u64 = 1000;

/// A [`Judge`] at a time.
type TimedJudge<'a> = &'a dyn Fn(Time, Slot, u8, u32, u32) -> Fit;

#[doc(hidden)]
pub fn is_at_rest<M: HasActivities>(cx: &Context<'_, M>) -> Result<bool, Error> {
    M::engine(&cx.world().parts).is_at_rest(cx.now(), &|time, slot, role, pool, member| {
        judge(&Context::for_reading(cx.world(), time))(slot, role, pool, member)
    })
}

impl Engine {
    fn is_at_rest(&self, now: Time, judge: TimedJudge<'_>) -> Result<bool, Error> {
        for station in self.stations.iter().filter(|_| self.fruitless_changes < FRUITLESS_CHANGES) {
            let considered = if station.overtaking { usize::MAX } else { 1 };
            if station.queue(&self.jobs).take(considered).any(|slot| self.may_yet_start(slot, now, judge)) {
                return Ok(false);
            }
        }
        self.deadlock().map_or(Ok(true), Err)
    }

    fn may_yet_start(&self, slot: Slot, now: Time, judge: TimedJudge<'_>) -> bool {
        let can_start =
            |judge: Judge<'_>| self.fill(slot, &self.needs(slot), Stock::Prospect, judge).is_some();
        let fits_at = |time| can_start(&|slot, role, pool, member| judge(time, slot, role, pool, member));
        // When a repair ends is not known here, so the run waits for it.
        let awaits_repair =
            |pool: usize| (0..self.pools[pool].spells.len()).any(|unit| self.pools[pool].has_failed(unit));
        let shifts = self.pools.iter().flat_map(|pool| {
            (0..SHIFTS_AHEAD).map_while(|ahead| pool.shift(pool.shifts_begun + ahead)).map(|(from, _)| from)
        });
        can_start(&|_, _, _, _| Fit::Best)
            && (self.station_of(slot).pools().any(awaits_repair)
                || std::iter::once(now).chain(shifts).any(fits_at))
    }
}
