//! A task waits: for the other branches of its case, at a door, in a queue, until its patience ends.

mod joins;
mod overflow;
mod patience;
mod review;

pub(crate) use patience::{Deadlines, bad_patience};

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
        station.enqueue(&mut self.jobs, slot, now);
    }

    pub(crate) fn let_in(&mut self, slot: Slot, now: Time) {
        let station = &mut self.stations[self.jobs[slot as usize].station as usize];
        if let Some(parent) = station.let_in(&mut self.jobs, slot, now) {
            let count = &mut self.jobs[parent as usize].count;
            *count -= 1;
            self.unblocked.extend((*count == 0).then_some(parent));
        }
    }

    #[inline]
    pub(crate) fn cease_to_wait(&mut self, slot: Slot, now: Time) {
        if self.job(slot).at_door {
            self.let_in(slot, now);
        }
        self.stations[self.jobs[slot as usize].station as usize].dequeue(&mut self.jobs, slot, now);
    }
}
