//! What rules do to tasks that are under way, and the chores of an allocation.

use super::super::network::{Action, Steering};
use super::tasks::Stage;
use super::{Event, Interpreter};

#[derive(Clone, Copy, PartialEq)]
pub enum Chore {
    Abort(usize),
    AbortCase(u64),
    Absorb(usize),
    Pace(usize),
    Repair(usize, usize),
    Put(usize),
}

impl Interpreter<'_> {
    /// The tasks that an event steers, as they are before its step.
    pub(super) fn steered_by(&self, event: Event) -> Vec<(usize, Steering)> {
        let (tasks, position, steering) = match event {
            Event::Cue(_, &Action::SteerWaiting(station, position, how)) => {
                (self.queue(station), position, how)
            }
            Event::Cue(_, &Action::SteerRunning(station, position, how)) => {
                let mut running =
                    self.tasks_where(|own| own.stage == Stage::Running && own.visit.station == station);
                running.sort_by_key(|task| self.tasks[*task].start_number);
                (running, position, how)
            }
            _ => return Vec::new(),
        };
        let Some(task) = position.checked_rem(tasks.len()).map(|at| tasks[at]) else { return Vec::new() };
        let Steering::CasePriority(priority) = steering else { return vec![(task, steering)] };
        let all = self.tasks_where(|own| own.is_active() && own.visit.case == self.tasks[task].visit.case);
        all.into_iter().map(|task| (task, Steering::Priority(priority))).collect()
    }

    pub(super) fn ask_for_aborts(&mut self, steered: &[(usize, Steering)]) {
        for &(task, steering) in steered {
            match steering {
                Steering::Abort => self.chores.push(Chore::Abort(task)),
                Steering::AbortCase => self.chores.push(Chore::AbortCase(self.tasks[task].visit.case)),
                _ => {}
            }
        }
    }

    /// It comes last in a step, whose rules all see the old terms.
    pub(super) fn change_terms(&mut self, steered: &[(usize, Steering)]) {
        for &(task, steering) in steered {
            let feature = match steering {
                Steering::Priority(priority) => {
                    self.tasks[task].priority = priority;
                    "new priority"
                }
                Steering::Rank(rank) => {
                    self.tasks[task].rank = rank;
                    "new rank"
                }
                _ => continue,
            };
            self.note(task, feature, true);
            let is_alike = |other| std::mem::discriminant(other) == std::mem::discriminant(&steering);
            if steered.iter().any(|(own, other)| *own == task && is_alike(other) && *other != steering) {
                self.fail("Conflict", "two terms");
            }
        }
    }

    pub(super) fn do_chore(&mut self) -> bool {
        if self.chores.is_empty() {
            return false;
        }
        match self.chores.remove(0) {
            Chore::Abort(task) => self.abort(task),
            Chore::AbortCase(case) => self.abort_case(case),
            Chore::Absorb(join) => self.remove(join),
            Chore::Pace(task) => self.change_pace(task),
            Chore::Repair(pool, unit) => self.begin_repair(pool, unit),
            Chore::Put(stock) => self.let_put_in(stock),
        }
        true
    }

    fn abort(&mut self, task: usize) {
        if self.tasks[task].is_active() {
            self.note(task, "aborted while it runs", self.tasks[task].stage == Stage::Running);
            self.pending.retain(|(_, event)| *event != Event::End(task));
            self.leave(task, "aborted");
        }
    }

    fn abort_case(&mut self, case: u64) {
        if !self.is_under_way(case, false) {
            return;
        }
        self.features.insert("case aborted");
        self.change_case(case, |own| (own.has_failed, own.suspensions) = (true, 0));
        self.give_up_joins_of(&[case]);
        for late in self.tasks_where(|task| task.visit.case == case && task.stage == Stage::Absorbing) {
            self.remove(late);
        }
        self.tasks_where(|task| task.visit.case == case).into_iter().for_each(|task| self.abort(task));
        self.forget_branches(case);
        self.withdraw(case);
    }
}
