//! Whether a run goes on when only shift changes, failures and repairs are pending, and whether it deadlocks.

use super::Interpreter;
use super::tasks::Stage;

impl Interpreter<'_> {
    pub(super) fn is_at_standstill(&self) -> bool {
        self.pending.iter().all(|(_, event)| event.is_routine())
            && self.tasks.iter().all(|task| self.deadline(task).is_none())
    }

    pub(super) fn has_just_started(&self) -> bool {
        self.tasks.iter().any(|task| task.last_started == Some(self.now))
    }

    /// Whether no task has been planned, has started or has left at this instant.
    pub(super) fn has_only_waited(&self) -> bool {
        let mut times =
            self.tasks.iter().flat_map(|task| [task.planned, task.ending.as_ref().map(|end| end.0)]);
        !self.has_just_started() && times.all(|time| time != Some(self.now))
    }

    /// Whether a waiting task may gain from what is pending. A `fit` may answer differently by then.
    pub(super) fn has_hope(&self) -> bool {
        let (prospects, stations) = (self.prospects(), 0..self.network.stations.len());
        let mut considered = stations.flat_map(|station| self.considered(station));
        !self.pending.is_empty() && considered.any(|task| self.modest_demand(task, &prospects).can_be_met())
    }

    /// The tasks for which one waits.
    fn awaited(&self, index: usize) -> Vec<usize> {
        let task = &self.tasks[index];
        let station = task.visit.station;
        match task.stage {
            Stage::Joining => {
                self.tasks_where(|own| own.stage == Stage::Waiting && own.visit.case == task.visit.case)
            }
            Stage::Blocked => self.tasks_where(|successor| successor.blocks == Some(index)),
            Stage::Waiting if !self.considered(station).contains(&index) => self.considered(station),
            Stage::Waiting => {
                let (roles, prospects) = (&self.network.stations[station].roles, self.prospects());
                let missing = self.modest_demand(index, &prospects).missing;
                let within_reach =
                    |role: usize| prospects.iter().filter(move |unit| roles[role].pools.contains(&unit.pool));
                let mut lacking: Vec<_> = (0..roles.len()).filter(|role| missing[*role].0 > 0).collect();
                let is_short_alone = |role: &usize| within_reach(*role).count() < missing[*role].0 as usize;
                if lacking.iter().any(is_short_alone) {
                    lacking.retain(is_short_alone);
                }
                let is_wanted = |pool| lacking.iter().any(|role| roles[*role].pools.contains(&pool));
                self.tasks_where(|holder| holder.holds.iter().any(|hold| is_wanted(hold.unit.pool)))
            }
            Stage::Running | Stage::Absorbing | Stage::Gone => Vec::new(),
        }
    }

    /// Whether some tasks are left when those that wait for no other are struck out, again and again.
    pub(super) fn has_cycle(&self) -> bool {
        let awaited: Vec<_> = (0..self.tasks.len()).map(|task| self.awaited(task)).collect();
        let mut left: Vec<_> = (0..self.tasks.len()).collect();
        while let Some(at) = left
            .iter()
            .position(|task| !awaited[*task].iter().any(|other| other != task && left.contains(other)))
        {
            left.remove(at);
        }
        !left.is_empty()
    }
}
