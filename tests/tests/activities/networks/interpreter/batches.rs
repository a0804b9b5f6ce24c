//! Which tasks start together, and who holds their units.

use super::super::network::Kind;
use super::matching::Hold;
use super::tasks::Stage;
use super::{Event, Interpreter};

impl Interpreter<'_> {
    /// The tasks of its batch that are not gone, in the order in which they were chosen. The last holds the units.
    pub(super) fn fellows(&self, task: usize) -> Vec<usize> {
        let batch = &self.tasks[task].batch;
        if batch.is_empty() {
            return vec![task];
        }
        batch.iter().copied().filter(|own| self.tasks[*own].stage != Stage::Gone).collect()
    }

    /// What a task holds, and what it shares.
    pub(super) fn holds_of(&self, task: usize) -> Vec<Hold> {
        let holder = self.fellows(task).pop().filter(|holder| *holder != task);
        let shared =
            holder.into_iter().flat_map(|holder| &self.tasks[holder].holds).filter(|hold| !hold.is_carried);
        self.tasks[task].holds.iter().chain(shared).copied().collect()
    }

    pub(super) fn score(&self, task: usize, holds: &[Hold]) -> u32 {
        let mut units = holds.iter().chain(&self.tasks[task].holds).map(|hold| hold.unit);
        let candidate = units.find(|unit| self.network.pools[unit.pool].individuals);
        self.network.score(
            self.tasks[task].visit,
            candidate.and_then(|unit| Some((unit.pool, unit.member?))),
            self.now,
        )
    }

    /// The tasks that would start with this one on these units, itself first, unless they are too few.
    pub(super) fn batch_led_by(&self, leader: usize, holds: &[Hold]) -> Option<Vec<usize>> {
        let task = &self.tasks[leader];
        let spec = &self.network.stations[task.visit.station];
        let Some((least, most)) = task.limits.filter(|_| task.started.is_none()) else {
            return Some(self.fellows(leader));
        };
        let mut alike = self.alike(leader);
        if spec.kind == Kind::Dispatched {
            alike.sort_by_key(|own| (self.tasks[*own].priority, self.score(*own, holds)));
        }
        let (mut batch, mut size) = (vec![leader], task.share);
        let mut stocks = self.supplied(leader, &self.stocks).map_or(self.stocks.clone(), |(left, _)| left);
        for &other in alike.iter().filter(|other| **other != leader) {
            if let Some((left, _)) =
                self.supplied(other, &stocks).filter(|_| size + self.tasks[other].share <= most)
            {
                (stocks, size) = (left, size + self.tasks[other].share);
                batch.push(other);
            }
        }
        (size >= least || self.is_overdue(leader)).then_some(batch)
    }

    /// The tasks with its station and key that have yet to start, in the order of the queue.
    fn alike(&self, task: usize) -> Vec<usize> {
        let mut alike = self.queue(self.tasks[task].visit.station);
        alike
            .retain(|own| self.tasks[*own].started.is_none() && self.tasks[*own].key == self.tasks[task].key);
        alike
    }

    fn is_overdue(&self, task: usize) -> bool {
        let wait = self.network.stations[self.tasks[task].visit.station].longest_wait;
        wait.is_some_and(|wait| {
            self.alike(task).iter().any(|own| self.tasks[*own].planned.unwrap() + wait <= self.now)
        })
    }

    pub(super) fn do_enough_wait_with(&self, task: usize) -> bool {
        let size = || self.alike(task).iter().map(|own| self.tasks[*own].share).sum::<u32>();
        let limits = self.tasks[task].limits.filter(|_| self.tasks[task].started.is_none());
        limits.is_none_or(|(least, _)| size() >= least || self.is_overdue(task))
    }

    pub(super) fn form_batch(&mut self, batch: &[usize]) {
        let Some((least, _)) = self.tasks[batch[0]].limits else { return };
        let size = batch.iter().map(|task| self.tasks[*task].share).sum();
        self.batch_sizes.push((self.tasks[batch[0]].visit.station, size));
        for &task in batch {
            self.pending.retain(|(_, event)| *event != Event::Timeout(task));
            self.tasks[task].batch = batch.to_vec();
            self.note(task, "in a batch", batch.len() > 1);
            self.note(task, "after the longest wait", size < least);
            self.note(task, "has a key", self.tasks[task].key.is_some());
            self.note(task, "has a share", self.tasks[task].share > 1);
        }
    }

    /// A task that is gone leaves the shared units to the last of the others.
    pub(super) fn hand_over(&mut self, task: usize) {
        if let Some(heir) = self.fellows(task).pop().filter(|heir| *heir != task) {
            let (own, shared): (_, Vec<_>) = self.tasks[task].holds.iter().partition(|hold| hold.is_carried);
            self.tasks[task].holds = own;
            self.tasks[heir].holds.extend(shared);
            if self.tasks[heir].is_working() {
                self.begin_to_wear(heir);
            }
        }
    }
}
