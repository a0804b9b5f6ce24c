//! How fast running tasks get on: set-ups, speeds and pauses.

use super::super::network::Beats;
use super::steering::Chore;
use super::tasks::{Stage, Task};
use super::{Event, Interpreter};

impl Interpreter<'_> {
    /// The pool and position of the units that a task and its batch work on.
    fn members(&self, task: usize) -> Vec<(usize, usize)> {
        let holds = self.fellows(task).into_iter().flat_map(|fellow| &self.tasks[fellow].holds);
        holds.filter_map(|hold| Some((hold.unit.pool, hold.unit.member?))).collect()
    }

    fn is_paused(&self, task: usize) -> bool {
        let pauses = |&(pool, member): &(usize, usize)| {
            self.network.pools[pool].pauses && !self.pools[pool].is_on_duty(member)
        };
        self.members(task).iter().any(pauses)
    }

    /// In halves.
    pub(super) fn speed(&self, task: usize) -> u32 {
        let speeds =
            self.members(task).into_iter().filter_map(|(pool, member)| self.pools[pool].speeds[member]);
        if self.is_paused(task) { 0 } else { speeds.min().unwrap_or(2) }
    }

    /// Schedules the end of a task anew, unless it stands still.
    pub(super) fn schedule_end(&mut self, index: usize) {
        self.pending.retain(|(_, event)| *event != Event::End(index));
        let speed = self.speed(index);
        let task = &mut self.tasks[index];
        task.speed = Some(speed);
        if let Some(work) = task.halves_left.checked_div(speed.into()) {
            self.is_unspecified |= work * u64::from(speed) != task.halves_left;
            let delay = task.setup_left.saturating_add(work);
            self.note(index, "at another speed", speed != 2);
            self.schedule(delay, Event::End(index));
        }
    }

    pub(super) fn go_on(&mut self, task: usize) {
        self.schedule_end(task);
        if self.tasks[task].is_working() {
            self.begin_to_wear(task);
        }
    }

    /// A change of a pool's duty or speeds concerns the tasks that run on it, the earliest started first.
    pub(super) fn review_paces(&mut self, pool: usize) {
        let is_on_it = |task: &Task| task.holds.iter().any(|hold| hold.unit.pool == pool);
        let mut running = self.tasks_where(|task| task.stage == Stage::Running && is_on_it(task));
        running.sort_by_key(|task| self.tasks[*task].start_number);
        if self.network.pools[pool].pauses || self.pools[pool].speeds.iter().any(Option::is_some) {
            self.chores.extend(running.into_iter().map(Chore::Pace));
        }
    }

    pub(super) fn change_pace(&mut self, task: usize) {
        if self.tasks[task].stage == Stage::Running && self.tasks[task].speed != Some(self.speed(task)) {
            let is_paused = self.is_paused(task);
            for fellow in self.fellows(task) {
                self.note(fellow, "changes speed", self.tasks[fellow].is_working() && !is_paused);
                self.note(fellow, "paused", is_paused);
                self.tasks[fellow].evictions += u32::from(is_paused);
                self.go_on(fellow);
            }
        }
    }

    /// How long it is until the next set-up is done.
    pub(super) fn shortest_setup(&self) -> Option<Beats> {
        self.tasks.iter().filter(|task| task.is_setting_up()).map(|task| task.setup_left).min()
    }

    pub(super) fn work_for(&mut self, time: Beats) {
        self.wear_for(time);
        for task in self.tasks.iter_mut().filter(|task| task.is_working()) {
            if task.setup_left > 0 {
                task.setup_left -= time;
            } else {
                task.halves_left = task.halves_left.saturating_sub(time * u64::from(task.speed.unwrap()));
            }
        }
    }
}

impl Task {
    pub fn is_working(&self) -> bool {
        self.stage == Stage::Running && self.speed > Some(0)
    }

    pub fn is_setting_up(&self) -> bool {
        self.is_working() && self.setup_left > 0
    }
}
