//! Whether the positions in a checkpoint's stocks, cases, batches and outages all point to something.

use super::{SavedEngine, SavedPool};
use crate::activity::engine::stock::{BOUNDLESS, ONE};
use crate::activity::engine::{Chore, Demand, NONE, Slot, StockState};
use crate::activity::outage::Cause;
use crate::activity::setup::Lists;

/// No store has room for an object in a later slot.
const MOST_SLOTS: u32 = 1 << 26;

impl SavedEngine {
    pub(super) fn is_coherent(&self, lists: Lists) -> bool {
        let is_task = |slot: &Slot| self.tasks.get(*slot as usize).is_some_and(Option::is_some);
        let is_station = |station: &u32| (*station as usize) < self.stations.len();
        let is_demand = |own: &Demand| {
            (own.stock as usize) < self.stocks.len() && (0..BOUNDLESS / 1024).contains(&own.amount)
        };
        let is_chore = |chore: &Chore| match *chore {
            Chore::Abort(slot, _) | Chore::Absorb(slot) | Chore::Retime(slot) => {
                (slot as usize) < self.tasks.len()
            }
            Chore::AbortCase(_) => true,
            Chore::Tend(pool, unit) => {
                self.pools.get(pool as usize).is_some_and(|pool| (unit as usize) < pool.members.len())
            }
            Chore::Deliver(stock) => (stock as usize) < self.stocks.len(),
        };
        let is_in_its_batch =
            |slot: Slot, batch: u32| self.batches.get(batch as usize).is_some_and(|all| all.contains(&slot));
        let extras = self.tasks.iter().flatten().filter_map(|task| task.terms.extras.as_ref());
        let mut puts = self.stocks.iter().flat_map(|stock| &stock.deliveries);
        self.case_types.len() <= lists.cases.len()
            && self.case_types.iter().all(|own| {
                own.figures.len() == own.classes.len() + 1
                    && own.files.iter().all(|file| {
                        (file.class as usize) < own.figures.len() && file.data().slot() < MOST_SLOTS
                    })
            })
            && self.pools.iter().all(SavedPool::is_coherent)
            && self.stocks.iter().all(|stock| is_sound(stock) && stock.users.iter().all(is_station))
            && puts.all(|put| put.blocks.iter().all(is_task) && (0..BOUNDLESS / 1024).contains(&put.amount))
            && self.stations.iter().all(|own| own.awaited.len() <= 64 && own.awaited.iter().all(is_station))
            && self
                .stations
                .iter()
                .flat_map(|own| &own.demands)
                .chain(extras.flat_map(|own| &own.demands))
                .all(is_demand)
            && self.alerts.iter().flatten().all(is_station)
            && self.chores.iter().all(is_chore)
            && self.batches.iter().flatten().all(is_task)
            && self
                .free_batches
                .iter()
                .all(|batch| self.batches.get(*batch as usize).is_some_and(Vec::is_empty))
            && (0..)
                .zip(&self.annexes)
                .all(|(slot, annex)| annex.batch.is_none_or(|batch| is_in_its_batch(slot, batch)))
    }
}

fn is_sound(stock: &StockState) -> bool {
    (0..=stock.capacity.min(BOUNDLESS)).contains(&stock.level)
        && (stock.item_type.is_none() || stock.level == stock.items.len() as i128 * ONE)
}

impl SavedPool {
    fn is_coherent(&self) -> bool {
        let is_tended = self.outages.iter().any(|outage| outage.plan.cause != Cause::Failure);
        let wears = if is_tended { self.outages.len() } else { 0 };
        let mut booked = self.setups.iter().flat_map(|setups| &setups.booked);
        let mut conditions = self.members.iter().map(|member| &member.condition);
        (self.individual || !(is_tended || self.pauses || self.more_places > 0))
            && conditions
                .all(|own| own.wear.len() == wears && own.due.iter().all(|outage| (*outage as usize) < wears))
            && booked.all(|booking| booking.member == NONE || (booking.member as usize) < self.members.len())
    }
}
