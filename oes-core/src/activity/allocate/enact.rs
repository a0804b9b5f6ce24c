//! Carries out an errand.

use super::choose::{Draw, Party};
use super::errand::{Deed, Errand};
use crate::activity::declare::events::Timer;
use crate::activity::engine::stock::number;
use crate::activity::engine::{Chore, Engine, Hold, Slot, Stage};
use crate::activity::terms::TaskOutcome;
use crate::time::Time;

impl Engine {
    #[inline(never)]
    pub(super) fn run_errand(&mut self, errand: &Errand, now: Time) {
        self.chores.drain(..errand.chores.unwrap_or(self.chores.len()));
        errand.evictions.iter().for_each(|victim| self.evict(victim.slot, &victim.holds, now));
        match errand.deed {
            Deed::Interrupt => {}
            Deed::Start(ref party, ref holds, speed) => self.start_party(party, holds, speed, now),
            Deed::Abort(ref slots, case) => self.abort(slots, case, now),
            Deed::Absorb(slot) => self.remove(slot, now),
            Deed::Retime(slot, speed) => {
                for member in self.party(&slot).to_vec() {
                    self.halt(member, now);
                    if self.is_paused_by_duty(member) {
                        let station = self.job(member).station as usize;
                        self.stations[station].figures.counts.preempted += 1;
                    }
                    self.proceed(member, speed, now);
                }
                self.fruitless_changes = if speed > 0.0 { 0 } else { self.fruitless_changes };
            }
            Deed::Repair(position, unit, outage) => {
                let pool = &mut self.pools[position as usize];
                pool.settle_setups(now);
                pool.end_spell(outage as usize, unit as usize, now);
                pool.update(unit as usize, now, |member| _ = member.condition.due.pop_front());
                self.follow_duty(position);
            }
            Deed::Watch => {
                for (timer, _) in &errand.follow_ups {
                    if let Timer::Failure(pool, unit, outage) = *timer {
                        self.pools[pool as usize].members[unit as usize].condition.wear[outage as usize]
                            .is_watched = true;
                    }
                }
            }
            Deed::Deliver(stock, count) => (0..count).for_each(|_| self.deliver(stock, now)),
            Deed::Alarm(station, time) => self.stations[station as usize].alarm = time,
        }
    }

    fn start_party(&mut self, Party { tasks, draws }: &Party, holds: &[Hold], speed: f64, now: Time) {
        let (resumes, position) = (self.job(tasks[0]).started.is_some(), self.job(tasks[0]).station as usize);
        if !resumes && self.stations[position].batch.is_some() {
            let size = number(tasks.iter().map(|slot| self.job(*slot).terms.key_and_size().1).sum());
            self.stations[position].figures.batch_size.iter_mut().for_each(|tally| tally.observe(size));
            let batch = self.free_batches.pop().unwrap_or(self.batches.len() as u32);
            self.batches.resize(self.batches.len().max(batch as usize + 1), Vec::new());
            self.batches[batch as usize].extend_from_slice(tasks);
            tasks.iter().for_each(|slot| self.annex_mut(*slot).batch = Some(batch));
        }
        self.apply_draws(draws, now);
        for &slot in tasks {
            self.start(slot, if tasks.last() == Some(&slot) { holds } else { &[] }, now);
            if resumes {
                self.proceed(slot, speed, now);
            }
        }
    }

    fn apply_draws(&mut self, draws: &[Draw], now: Time) {
        let mut taken = Vec::new();
        for Draw { slot, demand, items } in draws {
            let waited = (now - self.job(*slot).planned).as_f64();
            let stock = &mut self.stocks[demand.stock as usize];
            stock.shift(if demand.puts { demand.amount } else { -demand.amount }, now);
            let figures = &mut stock.figures;
            if demand.puts { &mut figures.put_waiting_time } else { &mut figures.waiting_time }
                .observe(waited);
            self.chores.extend((!stock.deliveries.is_empty()).then_some(Chore::Deliver(demand.stock)));
            for &position in items {
                let item = self.stocks[demand.stock as usize].items[position];
                self.annex_mut(*slot).items.push((demand.stock, item));
                self.update_file(item.file, |file| file.is_finished = false);
                taken.push((demand.stock, position));
            }
            self.alert_stock_users(demand.stock);
        }
        taken.sort_unstable();
        taken
            .iter()
            .rev()
            .for_each(|&(stock, position)| _ = self.stocks[stock as usize].items.remove(position));
    }

    fn deliver(&mut self, position: u32, now: Time) {
        let stock = &mut self.stocks[position as usize];
        let Some(delivery) = stock.deliveries.pop_front() else { return };
        stock.shift(delivery.amount, now);
        stock.items.extend(delivery.item);
        stock.figures.put_waiting_time.observe((now - delivery.since).as_f64());
        delivery.blocks.inspect(|slot| self.cease_to_block(*slot));
        self.alert_stock_users(position);
    }

    fn abort(&mut self, slots: &[Slot], case: Option<u64>, now: Time) {
        for &slot in slots {
            match self.job(slot).stage {
                Stage::Joining => self.drop_join(slot, now),
                _ => self.leave(slot, TaskOutcome::Aborted, now),
            }
        }
        let Some(case) = case else { return };
        self.branches.forget(case);
        let Some(id) = self.file_of_case(case) else { return };
        let mut found = 0;
        for position in
            0..self.stocks.len() as u32 * u32::from(self.file(id).is_some_and(|file| file.stored > 0))
        {
            let (gone, unblocked) = self.stocks[position as usize].withdraw(id, now);
            unblocked.into_iter().for_each(|slot| self.cease_to_block(slot));
            self.chores.extend((gone > 0).then_some(Chore::Deliver(position)));
            found += gone;
        }
        self.update_file(Some(id), |file| {
            (file.is_spoilt, file.suspended, file.stored) = (true, 0, file.stored - found)
        });
    }
}
