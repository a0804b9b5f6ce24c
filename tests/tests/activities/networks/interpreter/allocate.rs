//! One move of an allocation: a chore, or else unblock, admit, interrupt or start.

use super::super::network::{Kind, Sorting};
use super::matching::{Hold, Unit};
use super::tasks::Stage;
use super::{Event, Interpreter};

/// A task that can start, with what it would take and whom it would evict.
pub struct Bid {
    pub task: usize,
    pub holds: Vec<Hold>,
    pub victims: Vec<usize>,
    /// The tasks that start, itself first.
    batch: Vec<usize>,
}

impl Interpreter<'_> {
    pub(super) fn allocate(&mut self) -> bool {
        self.do_chore() || self.unblock() || self.admit() || self.interrupt() || self.start()
    }

    fn unblock(&mut self) -> bool {
        if self.unblocked.is_empty() {
            return false;
        }
        let task = self.unblocked.remove(0);
        self.note(
            task,
            "blocked",
            self.tasks[task].ending.as_ref().is_some_and(|(ended, ..)| *ended < self.now),
        );
        self.remove(task);
        true
    }

    fn admit(&mut self) -> bool {
        let first_with_a_place = self.network.stations.iter().enumerate().find_map(|(station, spec)| {
            let places = spec.room.filter(|_| spec.blocking)? as usize;
            let (outside, inside): (Vec<_>, Vec<_>) =
                self.waiting_at(station).into_iter().partition(|task| self.tasks[*task].is_outside);
            outside.first().copied().filter(|_| inside.len() < places)
        });
        first_with_a_place.inspect(|task| self.let_in(*task)).is_some()
    }

    /// The priority, and the rank as its station reads it.
    pub(super) fn urgency(&self, task: usize) -> (i32, i32) {
        let task = &self.tasks[task];
        match self.network.stations[task.visit.station].order {
            None => (task.priority, task.rank),
            Some(Sorting::HighestRank) => (task.priority, -task.rank),
            Some(Sorting::Fifo | Sorting::Lifo) => (task.priority, 0),
        }
    }

    /// The waiting tasks of a station, head first.
    pub(super) fn queue(&self, station: usize) -> Vec<usize> {
        let (mut queue, spec) = (self.waiting_at(station), &self.network.stations[station]);
        if spec.lifo || spec.order == Some(Sorting::Lifo) {
            queue.reverse();
        }
        queue.sort_by_key(|task| self.urgency(*task));
        queue
    }

    /// The tasks of a station that an allocation looks at.
    pub(super) fn considered(&self, station: usize) -> Vec<usize> {
        let mut queue = self.queue(station);
        queue.truncate(if self.network.stations[station].overtaking { usize::MAX } else { 1 });
        queue
    }

    fn turn(&self, task: usize) -> (i32, u64) {
        (self.tasks[task].priority, self.tasks[task].plan_number)
    }

    /// Whether the head of another queue keeps its turn in a strict pool.
    pub(super) fn is_barred(&self, task: usize, pool: usize) -> bool {
        let keeps_its_turn = |station: usize| {
            let spec = &self.network.stations[station];
            let Some(&head) = self.queue(station).first().filter(|_| spec.batch.is_none()) else {
                return false;
            };
            let needs = |role: usize| self.tasks[head].units_in(role) < self.tasks[head].units[role].0;
            self.turn(head) < self.turn(task)
                && (0..spec.roles.len()).any(|role| needs(role) && spec.roles[role].pools.contains(&pool))
        };
        let mut others =
            (0..self.network.stations.len()).filter(|own| *own != self.tasks[task].visit.station);
        self.network.pools[pool].strict && others.any(keeps_its_turn)
    }

    /// The units that a task could take if these others were evicted.
    pub(super) fn units_for(&self, task: usize, victims: &[usize]) -> Vec<Unit> {
        let mut units = self.free_units(victims);
        let barred: Vec<_> = (0..self.pools.len()).filter(|pool| self.is_barred(task, *pool)).collect();
        units.retain(|unit| {
            !barred.contains(&unit.pool) && (unit.member.is_none() || !self.tasks[task].has(*unit))
        });
        units
    }

    fn victims_if_supplied(&self, task: usize) -> Option<Vec<usize>> {
        if self.tasks[task].started.is_none() && !self.stocks.is_empty() {
            self.supplied(task, &self.stocks)?;
        }
        self.victims_for(task)
    }

    fn bid(&self, task: usize) -> Option<Bid> {
        let victims = self.victims_if_supplied(task)?;
        let mut demand = self.demand(task, &self.units_for(task, &victims));
        if !victims.is_empty() {
            demand.ask_for_the_least();
        }
        let holds = demand.choose();
        Some(Bid { task, batch: self.batch_led_by(task, &holds)?, holds, victims })
    }

    /// The task that a station offers.
    fn offer(&self, station: usize) -> Option<Bid> {
        let (spec, queue) = (&self.network.stations[station], self.queue(station));
        if spec.kind == Kind::Dispatched {
            let bids = queue.into_iter().filter_map(|task| self.bid(task));
            return bids.min_by_key(|bid| (self.tasks[bid.task].priority, self.score(bid.task, &bid.holds)));
        }
        for task in queue.into_iter().filter(|task| self.do_enough_wait_with(*task)) {
            let bid = self.bid(task);
            if bid.is_some()
                || (!spec.overtaking && (spec.batch.is_none() || self.victims_if_supplied(task).is_none()))
            {
                return bid;
            }
        }
        None
    }

    fn start(&mut self) -> bool {
        let bids = (0..self.network.stations.len()).filter_map(|station| self.offer(station));
        let Some(bid) = bids.min_by_key(|bid| self.turn(bid.task)) else {
            self.note_strictness();
            return false;
        };
        self.note_start(&bid);
        let Bid { task: leader, holds, victims, batch } = bid;
        self.preempt(&victims, &holds);
        let is_first = self.tasks[leader].started.is_none();
        holds.iter().for_each(|hold| self.pools[hold.unit.pool].send_to_the_back(hold.unit.member));
        self.tasks[batch[batch.len() - 1]].holds.extend(holds);
        self.update_idle();
        if is_first {
            self.form_batch(&batch);
        }
        for index in batch {
            self.let_in(index);
            self.sequence += 1;
            let task = &mut self.tasks[index];
            (task.stage, task.start_number, task.last_started) =
                (Stage::Running, self.sequence, Some(self.now));
            if is_first {
                task.started = Some(self.now);
                self.supply(index);
                self.schedule(0, Event::Start(index));
            } else {
                self.go_on(index);
            }
        }
        true
    }
}
