//! One move of an allocation: unblock, admit, interrupt or start.

use super::matching::Hold;
use super::tasks::Stage;
use super::{Event, Interpreter};

/// A task that can start, with what it would take and whom it would evict.
struct Bid {
    task: usize,
    holds: Vec<Hold>,
    victims: Vec<usize>,
}

impl Interpreter<'_> {
    pub(super) fn allocate(&mut self) -> bool {
        self.unblock() || self.admit() || self.interrupt() || self.start()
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

    /// The waiting tasks of a station, head first.
    pub(super) fn queue(&self, station: usize) -> Vec<usize> {
        let mut queue = self.waiting_at(station);
        if self.network.stations[station].lifo {
            queue.reverse();
        }
        queue.sort_by_key(|task| (self.tasks[*task].priority, self.tasks[*task].rank));
        queue
    }

    /// The tasks of a station that an allocation looks at.
    pub(super) fn considered(&self, station: usize) -> Vec<usize> {
        let mut queue = self.queue(station);
        queue.truncate(if self.network.stations[station].overtaking { usize::MAX } else { 1 });
        queue
    }

    fn bid(&self, task: usize) -> Option<Bid> {
        let victims = self.victims_for(task)?;
        let mut demand = self.demand(task, &self.free_units(&victims));
        if !victims.is_empty() {
            demand.ask_for_the_least();
        }
        Some(Bid { task, holds: demand.choose(), victims })
    }

    fn start(&mut self) -> bool {
        let first_able = |station| self.considered(station).into_iter().find_map(|task| self.bid(task));
        let bids = (0..self.network.stations.len()).filter_map(first_able);
        let turn = |bid: &Bid| (self.tasks[bid.task].priority, self.tasks[bid.task].plan_number);
        let Some(bid) = bids.min_by_key(turn) else { return false };
        self.note_start(&bid);
        let Bid { task: index, holds, victims } = bid;
        self.preempt(&victims, &holds);
        self.let_in(index);
        self.sequence += 1;
        let task = &mut self.tasks[index];
        (task.stage, task.start_number, task.last_started) = (Stage::Running, self.sequence, Some(self.now));
        task.holds.extend(holds);
        if task.started.is_some() {
            self.schedule(self.tasks[index].work_left, Event::End(index));
        } else {
            task.started = Some(self.now);
            self.schedule(0, Event::Start(index));
        }
        self.update_idle();
        true
    }

    fn note_start(&mut self, Bid { task: index, holds, victims }: &Bid) {
        let task = &self.tasks[*index];
        let (spec, queue) = (&self.network.stations[task.visit.station], self.queue(task.visit.station));
        let passed: Vec<_> = queue
            .iter()
            .map(|other| &self.tasks[*other])
            .filter(|other| other.plan_number < task.plan_number)
            .collect();
        let taken = |role| holds.iter().filter(|hold| hold.role == role).map(|hold| hold.count).sum::<u32>();
        let features = [
            ("overtakes", queue[0] != *index),
            ("first by priority", passed.iter().any(|other| other.priority > task.priority)),
            (
                "first by rank",
                passed.iter().any(|other| other.priority == task.priority && other.rank > task.rank),
            ),
            (
                "first by lifo",
                spec.lifo && passed.iter().any(|o| (o.priority, o.rank) == (task.priority, task.rank)),
            ),
            (
                "starts at its deadline",
                self.deadline(task) == Some(self.now) && task.planned < Some(self.now),
            ),
            ("individual", holds.iter().any(|hold| hold.unit.member.is_some())),
            ("stand-in", holds.iter().any(|hold| hold.unit.pool != spec.roles[hold.role].pools[0])),
            ("more than the least", (0..task.units.len()).any(|role| taken(role) > task.units[role].0)),
            (
                "roles share a pool",
                holds.iter().any(|a| holds.iter().any(|b| a.role < b.role && a.unit.pool == b.unit.pool)),
            ),
            ("evicts", !victims.is_empty()),
            ("evicts several", victims.len() > 1),
            ("resumes", task.started.is_some() && !spec.restarts),
            ("restarts", task.started.is_some() && spec.restarts),
            ("starts out of a standstill", self.is_at_standstill() && self.has_only_waited()),
        ];
        features.into_iter().for_each(|(feature, applies)| self.note(*index, feature, applies));
    }
}
