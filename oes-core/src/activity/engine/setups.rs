//! The time that a pool's units spend in set-ups. A set-up has no event of its own, so it is booked ahead.

use serde::{Deserialize, Serialize};

use super::{Hold, NONE, PoolState};
use crate::time::Time;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Setups {
    /// Units × ticks of those that are over.
    done: f64,
    pub(crate) booked: Vec<Booking>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Booking {
    pub(crate) member: u32,
    count: u32,
    from: Time,
    until: Time,
}

impl Booking {
    fn ticks(&self, now: Time) -> f64 {
        f64::from(self.count) * (self.until.min(now) - self.from).ticks().max(0) as f64
    }
}

impl PoolState {
    pub(crate) fn book_setup(&mut self, hold: &Hold, now: Time, until: Time) {
        let Setups { done, booked } = self.setups.get_or_insert_default();
        for over in booked.extract_if(.., |booking| booking.until <= now) {
            *done += over.ticks(now);
            if over.member != NONE {
                self.members[over.member as usize].condition.set_up += over.ticks(now);
            }
        }
        booked.push(Booking { member: hold.member, count: hold.count, from: now, until });
    }

    /// Ends a set-up early that was to last `until`.
    pub(crate) fn break_off_setup(&mut self, hold: &Hold, now: Time, until: Time) {
        let mut booked = self.setups.iter_mut().flat_map(|setups| &mut setups.booked);
        if let Some(own) =
            booked.find(|own| (own.member, own.count, own.until) == (hold.member, hold.count, until))
        {
            own.until = now;
        }
    }

    /// Units × ticks up to now, of one individual or of all, if the pool has set-ups.
    pub(super) fn time_in_setups(&self, member: Option<usize>, now: Time) -> Option<f64> {
        let Setups { done, booked } = self.setups.as_ref()?;
        let own =
            booked.iter().filter(|booking| member.is_none_or(|member| booking.member as usize == member));
        let done = member.map_or(*done, |member| self.members[member].condition.set_up);
        Some(own.fold(done, |sum, booking| sum + booking.ticks(now)))
    }

    pub(super) fn forget_setups(&mut self, now: Time) {
        self.members.iter_mut().for_each(|member| member.condition.set_up = 0.0);
        if let Some(Setups { done, booked }) = &mut self.setups {
            *done = 0.0;
            booked.iter_mut().for_each(|booking| booking.from = now);
        }
    }
}
