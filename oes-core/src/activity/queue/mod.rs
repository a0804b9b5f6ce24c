//! A task waits: for the other branches of its case, at a door, in a queue, until its patience ends.

mod joins;
mod overflow;
mod patience;
mod review;

pub(crate) use joins::Arrival;
pub(crate) use patience::{Deadlines, bad_patience};

use smallvec::SmallVec;

use super::engine::{Engine, Slot, Stage};
use crate::time::Time;

impl Engine {
    #[inline]
    pub(crate) fn begin_to_wait(&mut self, slot: Slot, now: Time) {
        let job = &mut self.jobs[slot as usize];
        let station = &mut self.stations[job.station as usize];
        (job.stage, job.planned, job.at_door) = (Stage::Waiting, now, station.blocking);
        (job.order, job.number) = (self.planned, station.planned);
        (self.planned, self.fruitless_changes) = (self.planned + 1, 0);
        self.opening.get_or_insert(now);
        station.planned += 1;
        station.figures.counts.planned += 1;
        if job.terms.patience.is_some() || station.patience.is_some() {
            self.fresh.push((slot, job.order));
        }
        if let Some(journal) = &mut self.journal {
            journal.open(job.order);
        }
        let position = job.station;
        station.enqueue(&mut self.jobs, slot, now);
        self.alert_queue(position);
        if self.stations[position as usize].elaborate > 0 {
            self.note_demands(slot);
        }
    }

    /// Has the stocks that a task asks for alert its station when they change.
    fn note_demands(&mut self, slot: Slot) {
        let job = &self.jobs[slot as usize];
        for demand in self.stations[job.station as usize].demands_of(&job.terms) {
            let users = &mut self.stocks[demand.stock as usize].users;
            users.extend((!users.contains(&job.station)).then_some(job.station));
        }
    }

    /// Alerts a station whose queue has another order, and those that it can hold back at a strict pool.
    #[inline]
    pub(crate) fn alert_queue(&mut self, position: u32) {
        self.alert(position);
        if !self.stations[position as usize].simple {
            self.alert_rivals(position);
        }
    }

    fn alert_rivals(&mut self, position: u32) {
        let strict = self.stations[position as usize].pools().filter(|pool| self.pools[*pool].strict);
        strict.collect::<SmallVec<[_; 4]>>().into_iter().for_each(|pool| self.alert_users(pool as u32));
    }

    pub(crate) fn let_in(&mut self, slot: Slot, now: Time) {
        let station = &mut self.stations[self.jobs[slot as usize].station as usize];
        if let Some(parent) = station.let_in(&mut self.jobs, slot, now) {
            self.cease_to_block(parent);
        }
    }

    /// Notes that one successor or put of a completed task has found a place.
    pub(crate) fn cease_to_block(&mut self, slot: Slot) {
        let count = &mut self.jobs[slot as usize].count;
        *count -= 1;
        self.unblocked.extend((*count == 0).then_some(slot));
    }

    #[inline]
    pub(crate) fn cease_to_wait(&mut self, slot: Slot, now: Time) {
        if self.job(slot).at_door {
            self.let_in(slot, now);
        }
        let position = self.job(slot).station;
        self.stations[position as usize].dequeue(&mut self.jobs, slot, now);
        self.alert_queue(position);
    }
}
