//! Joins that count branches, await named ones, or go on early.

use super::super::network::Order;
use super::Interpreter;
use super::steering::Chore;
use super::tasks::{Stage, Task};

/// A join that has gone on early.
pub struct Early {
    pub case: u64,
    station: usize,
    /// The number of the plan that it made.
    task: u64,
    /// The stations that its branches have come from.
    branches: Vec<Option<usize>>,
    missing: usize,
}

impl Interpreter<'_> {
    /// The join of the case that is open at the station, or else a new task.
    pub(super) fn task_for(&mut self, case: u64, station: usize) -> usize {
        let is_its_join = |task: &Task| {
            task.stage == Stage::Joining && (task.visit.case, task.visit.station) == (case, station)
        };
        self.tasks.iter().position(is_its_join).unwrap_or_else(|| {
            self.tasks.push(Task::default());
            self.tasks.len() - 1
        })
    }

    /// Counts a branch from a station, and tells whether the task is planned with it.
    pub(super) fn arrive(&mut self, index: usize, from: Option<usize>, order: &Order) -> bool {
        let spec = &self.network.stations[order.station];
        let all = order.branches.or(spec.join).unwrap_or(spec.awaits.len().max(1) as u32) as usize;
        let (case, station) = (self.tasks[index].visit.case, order.station);
        let early = self.early.iter().position(|join| (join.case, join.station) == (case, station));
        let early = early.map(|at| self.early.remove(at));
        let mut branches = early.as_ref().map_or(&self.tasks[index].branches, |join| &join.branches).clone();
        let is_repeated = !spec.awaits.is_empty() && branches.contains(&from);
        branches.extend((!is_repeated).then_some(from));
        self.note(index, "awaits", !spec.awaits.is_empty());
        self.note(index, "comes again", is_repeated);
        self.tasks[index].branches = branches.clone();
        if branches.len() < spec.go_on_after.map_or(all, |count| count as usize) {
            return false;
        }
        let missing = all.saturating_sub(branches.len());
        let task = early.as_ref().map_or(self.sequence + 1, |join| join.task);
        self.tasks[index].past_join = Some(task).filter(|_| missing > 0).or(self.tasks[index].past_join);
        self.early.extend((missing > 0).then_some(Early { case, station, task, branches, missing }));
        self.note(index, "goes on early", missing > 0);
        if early.is_some() {
            self.tasks[index].stage = Stage::Absorbing;
            self.note(index, "absorbed", true);
            self.chores.push(Chore::Absorb(index));
        }
        early.is_none()
    }

    /// Whether a join that has gone on takes a lost task for one of its branches.
    pub(super) fn counts_as_come(&mut self, task: usize) -> bool {
        let Task { visit, past_join, .. } = self.tasks[task];
        self.note(task, "lost after its join", self.early.iter().any(|join| Some(join.task) == past_join));
        let is_its = |join: &Early| join.case == visit.case && Some(join.task) != past_join;
        let Some(at) = self.early.iter().rposition(is_its) else { return false };
        self.note(task, "counts as come", true);
        self.early[at].branches.push(None);
        self.early[at].missing -= 1;
        self.early.retain(|join| join.missing > 0);
        true
    }

    pub(super) fn give_up_joins(&mut self) -> bool {
        let cases = std::mem::take(&mut self.hopeless);
        self.give_up_joins_of(&cases)
    }

    pub(super) fn give_up_joins_of(&mut self, cases: &[u64]) -> bool {
        let hopeless =
            self.tasks_where(|join| join.stage == Stage::Joining && cases.contains(&join.visit.case));
        let has_individual =
            |join: &&usize| self.tasks[**join].holds.iter().any(|hold| hold.unit.member.is_some());
        self.is_unspecified |= hopeless.iter().filter(has_individual).count() > 1;
        for &join in &hopeless {
            self.note(join, "given up", true);
            self.change_case(self.tasks[join].visit.case, |case| case.has_failed = true);
            self.remove(join);
        }
        !hopeless.is_empty()
    }
}
