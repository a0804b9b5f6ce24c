//! Notes which features an allocation comes across.

use super::super::network::{Kind, Sorting};
use super::Interpreter;
use super::allocate::Bid;
use super::tasks::Stage;

impl Interpreter<'_> {
    pub(super) fn note_strictness(&mut self) {
        if self.network.pools.iter().all(|pool| !pool.strict) {
            return;
        }
        let is_kept_out = |task: &usize| {
            (0..self.pools.len()).any(|pool| self.is_barred(*task, pool))
                && self.demand(*task, &self.free_units(&[])).can_be_met()
                && !self.demand(*task, &self.units_for(*task, &[])).can_be_met()
        };
        let kept_out = self.tasks_where(|task| task.stage == Stage::Waiting).into_iter().find(is_kept_out);
        kept_out.into_iter().for_each(|task| self.note(task, "kept out of a strict pool", true));
    }

    pub(super) fn note_start(&mut self, Bid { task: index, holds, victims, .. }: &Bid) {
        let task = &self.tasks[*index];
        let (spec, queue) = (&self.network.stations[task.visit.station], self.queue(task.visit.station));
        let passed: Vec<_> = queue
            .iter()
            .map(|other| &self.tasks[*other])
            .filter(|other| other.plan_number < task.plan_number)
            .collect();
        let taken = |role| holds.iter().filter(|hold| hold.role == role).map(|hold| hold.count).sum::<u32>();
        let features = [
            ("dispatched", spec.kind == Kind::Dispatched && queue[0] != *index),
            (
                "first by the highest rank",
                spec.order == Some(Sorting::HighestRank) && passed.iter().any(|o| o.rank < task.rank),
            ),
            (
                "whatever its rank",
                matches!(spec.order, Some(Sorting::Fifo | Sorting::Lifo))
                    && queue.iter().any(|o| self.tasks[*o].rank < task.rank),
            ),
            (
                "shares a unit",
                holds.iter().any(|hold| {
                    hold.unit.member.is_some_and(|at| self.holders(hold.unit.pool, at, victims) > 0)
                }),
            ),
            ("resumes its set-up", task.started.is_some() && task.setup_left > 0),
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
