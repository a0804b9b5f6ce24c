//! The time that a pool's units spend in set-ups. A set-up has no event of its own, so it is booked ahead.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Hold, NONE, PoolState};
use crate::time::Time;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Setups {
    /// Units × ticks of those that are settled.
    done: f64,
    /// By member, and the longest first.
    pub(crate) booked: Vec<Booking>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Booking {
    pub(crate) member: u32,
    count: u32,
    from: Time,
    until: Time,
}

impl PoolState {
    /// The units × ticks since the bookings were last settled, by member. As in the utilization, only units on duty
    /// count, and each once.
    fn unsettled(&self, now: Time) -> impl Iterator<Item = (u32, f64)> {
        let members =
            self.setups.iter().flat_map(|setups| setups.booked.chunk_by(|a, b| a.member == b.member));
        members.map(move |bookings| {
            let member = bookings[0].member;
            let mut left = self.members.get(member as usize).map_or(self.capacity, |own| own.on_duty.into());
            let ticks = bookings.iter().map(|booking| {
                let count = booking.count.min(left);
                left -= count;
                f64::from(count) * (booking.until.min(now) - booking.from).ticks().max(0) as f64
            });
            (member, ticks.sum())
        })
    }

    /// Counts the set-ups up to now. It must come before each change of duty.
    pub(crate) fn settle_setups(&mut self, now: Time) {
        let unsettled: SmallVec<[_; 8]> = self.unsettled(now).collect();
        let Some(Setups { done, booked }) = &mut self.setups else { return };
        for (member, ticks) in unsettled {
            *done += ticks;
            if member != NONE {
                self.members[member as usize].condition.set_up += ticks;
            }
        }
        booked.retain(|booking| booking.until > now);
        booked.iter_mut().for_each(|booking| booking.from = now);
    }

    pub(crate) fn book_setup(&mut self, hold: &Hold, now: Time, until: Time) {
        self.settle_setups(now);
        let Some(Setups { booked, .. }) = &mut self.setups else { return };
        let position = booked.partition_point(|own| (own.member, until) < (hold.member, own.until));
        booked.insert(position, Booking { member: hold.member, count: hold.count, from: now, until });
    }

    /// Ends a set-up early that was to last `until`.
    pub(crate) fn break_off_setup(&mut self, hold: &Hold, now: Time, until: Time) {
        self.settle_setups(now);
        let Some(Setups { booked, .. }) = &mut self.setups else { return };
        let is_its = |own: &Booking| (own.member, own.count, own.until) == (hold.member, hold.count, until);
        booked.iter().position(is_its).map(|position| booked.remove(position));
    }

    /// Units × ticks up to now, of one individual or of all, if the pool has set-ups.
    pub(super) fn time_in_setups(&self, member: Option<usize>, now: Time) -> Option<f64> {
        let all = self.setups.as_ref()?.done;
        let done = member.map_or(all, |member| self.members[member].condition.set_up);
        let own = self.unsettled(now).filter(|(own, _)| member.is_none_or(|member| *own as usize == member));
        Some(own.fold(done, |sum, (_, ticks)| sum + ticks))
    }

    pub(super) fn forget_setups(&mut self, now: Time) {
        self.members.iter_mut().for_each(|member| member.condition.set_up = 0.0);
        if let Some(Setups { done, booked }) = &mut self.setups {
            *done = 0.0;
            booked.iter_mut().for_each(|booking| booking.from = now);
        }
    }
}
