//! A task from its plan to its leaving: joins, carrying, blocking, patience and waiting rooms.

use super::super::network::{Action, Beats, Order, Visit};
use super::matching::Hold;
use super::{Event, Features, Interpreter};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Stage {
    #[default]
    Joining,
    Waiting,
    Running,
    Blocked,
    Gone,
}

#[derive(Default)]
pub struct Task {
    pub visit: Visit,
    pub stage: Stage,
    pub priority: i32,
    pub rank: i32,
    pub patience: Option<Beats>,
    /// The least and the most of each role.
    pub units: Vec<(u32, u32)>,
    pub branches_arrived: u32,
    /// In the order in which it got them.
    pub holds: Vec<Hold>,
    /// Whether it waits outside a blocking room, and the predecessor that it holds up meanwhile.
    pub is_outside: bool,
    pub blocks: Option<usize>,
    pub plan_number: u64,
    pub start_number: u64,
    pub planned: Option<Beats>,
    pub started: Option<Beats>,
    pub last_started: Option<Beats>,
    pub duration: Beats,
    pub work_left: Beats,
    pub evictions: u32,
    /// When and how it left, and what it held then.
    pub ending: Option<(Beats, &'static str, Vec<Hold>)>,
    pub features: Features,
}

/// The rule that an action comes from.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Source {
    pub case: Option<u64>,
    /// That of the tasks that it plans.
    pub depth: u32,
    pub task: Option<usize>,
}

impl Task {
    pub fn units_in(&self, role: usize) -> u32 {
        self.holds.iter().filter(|hold| hold.role == role).map(|hold| hold.count).sum()
    }

    fn has_completed(&self) -> bool {
        matches!(self.ending, Some((_, "completed", _)))
    }
}

impl<'a> Interpreter<'a> {
    pub(super) fn plan(&mut self, source: Source, order: &Order) {
        let spec = &self.network.stations[order.station];
        self.cases += u64::from(source.case.is_none());
        let case = source.case.unwrap_or(self.cases);
        let is_its_join = |task: &Task| {
            task.stage == Stage::Joining && (task.visit.case, task.visit.station) == (case, order.station)
        };
        let index = self.tasks.iter().position(is_its_join).unwrap_or_else(|| {
            self.tasks.push(Task::default());
            self.tasks.len() - 1
        });
        let inherited = source.task.map_or(0, |parent| self.tasks[parent].priority);
        let task = &mut self.tasks[index];
        task.visit = Visit { case, station: order.station, depth: source.depth, work: order.work };
        (task.priority, task.rank) = (order.priority.unwrap_or(inherited), order.rank);
        task.patience = order.patience.or(spec.patience);
        task.units = spec.roles.iter().map(|role| role.units).collect();
        task.units[0] = order.units.unwrap_or(task.units[0]);
        task.branches_arrived += 1;
        let is_complete = task.branches_arrived >= order.branches.or(spec.join).unwrap_or(1);
        self.note(index, "after a plain event", source.case.is_some() && source.task.is_none());
        self.note(index, "in a lost case", self.losses.iter().any(|(own, _)| *own == case));
        if let Some(parent) = source.task {
            order.carries.iter().for_each(|&(from, to)| self.carry(parent, from, index, to));
        }
        let returning = self.away.iter().position(|own| source.task.is_none() && *own == case);
        match self.losses.iter().position(|loss| source.task.is_none() && *loss == (case, order.station)) {
            Some(retry) => _ = self.losses.remove(retry),
            None => _ = returning.map(|position| self.away.remove(position)),
        }
        if !is_complete {
            return self.review_case(case);
        }
        let blocks = source.task.filter(|parent| spec.blocking && self.tasks[*parent].has_completed());
        self.sequence += 1;
        let task = &mut self.tasks[index];
        (task.stage, task.planned, task.plan_number) = (Stage::Waiting, Some(self.now), self.sequence);
        (task.is_outside, task.blocks) = (spec.blocking, blocks);
        self.note(index, "joined", self.tasks[index].branches_arrived > 1);
        let is_endless = self.tasks[index].patience.is_some() && self.deadline(&self.tasks[index]).is_none();
        self.note(index, "deadline past the range", is_endless);
        if !self.could_ever_start(index) {
            let carries = !self.tasks[index].holds.is_empty();
            self.fail("Model", if carries { "impossible with what it carries" } else { "impossible" });
        }
    }

    fn carry(&mut self, parent: usize, from: usize, heir: usize, role: usize) {
        let (passed, kept) =
            self.tasks[parent].holds.iter().partition::<Vec<Hold>, _>(|hold| hold.role == from);
        self.tasks[parent].holds = kept;
        self.note(heir, "carries", !passed.is_empty());
        self.tasks[heir].holds.extend(passed.into_iter().map(|hold| Hold { role, is_carried: true, ..hold }));
    }

    /// Plays one of the task's rules, and returns the plans among its actions.
    fn follow(&mut self, task: usize, rule: &'a [Action]) -> Vec<&'a Order> {
        let visit = self.tasks[task].visit;
        let (source, mut orders) =
            (Source { case: Some(visit.case), depth: visit.depth + 1, task: Some(task) }, vec![]);
        for action in self.network.actions(visit, rule) {
            self.act(source, action);
            if let Action::Plan(order) = action {
                orders.push(order);
            }
        }
        let carried: Vec<_> = orders.iter().flat_map(|order| &order.carries).map(|(from, _)| *from).collect();
        if (0..carried.len()).any(|at| carried[..at].contains(&carried[at])) {
            self.fail("Model", "carried twice");
        }
        self.note(task, "forks", orders.len() > 1);
        orders
    }

    pub(super) fn begin(&mut self, index: usize) {
        let task = &mut self.tasks[index];
        let (visit, duration) = (task.visit, self.network.duration(task.visit, task.units_in(0)));
        task.duration = duration;
        self.note(index, "takes no time", duration == 0);
        self.follow(index, &self.network.stations[visit.station].on_start);
        self.schedule(duration, Event::End(index));
    }

    pub(super) fn leave(&mut self, index: usize, outcome: &'static str) {
        let task = &mut self.tasks[index];
        task.ending = Some((self.now, outcome, task.holds.clone()));
        let (case, has_completed) = (task.visit.case, task.has_completed());
        let (stations, spec) = (&self.network.stations, &self.network.stations[task.visit.station]);
        self.note(index, outcome, true);
        let successors = self.follow(index, if has_completed { &spec.on_end } else { &spec.on_loss });
        if successors.is_empty() && has_completed {
            self.away.push(case);
        } else if successors.is_empty() {
            self.losses.push((case, self.tasks[index].visit.station));
        }
        self.note(index, "takes a detour", !has_completed && !successors.is_empty());
        if has_completed && successors.iter().any(|order| stations[order.station].blocking) {
            self.tasks[index].stage = Stage::Blocked;
        } else {
            self.remove(index);
        }
        self.let_in(index);
        self.review_case(case);
    }

    /// Once no task of a case waits or runs, a loss dooms its joins. It is forgotten unless a branch is away.
    fn review_case(&mut self, case: u64) {
        let is_active = |task: &Task| matches!(task.stage, Stage::Waiting | Stage::Running);
        if self.tasks.iter().any(|task| task.visit.case == case && is_active(task)) {
            return;
        }
        let (is_lost, away) = (
            self.losses.iter().any(|(own, _)| *own == case),
            self.away.iter().filter(|own| **own == case).count(),
        );
        self.hopeless.extend(is_lost.then_some(case));
        if away == 0 || (away == 1 && !is_lost) {
            self.losses.retain(|(own, _)| *own != case);
            self.away.retain(|own| *own != case);
        }
    }

    /// Releases all that it holds.
    pub(super) fn remove(&mut self, task: usize) {
        self.tasks[task].stage = Stage::Gone;
        while !self.tasks[task].holds.is_empty() {
            self.release(task, 0);
        }
    }

    /// The task is no longer outside, so it holds nobody up.
    pub(super) fn let_in(&mut self, task: usize) {
        (self.tasks[task].is_outside, self.tasks[task].blocks) = (false, None);
        for blocked in self.tasks_where(|task| task.stage == Stage::Blocked) {
            if !self.unblocked.contains(&blocked)
                && self.tasks.iter().all(|task| task.blocks != Some(blocked))
            {
                self.unblocked.push(blocked);
            }
        }
    }

    pub(super) fn deadline(&self, task: &Task) -> Option<Beats> {
        let patience = task.patience.filter(|_| task.stage == Stage::Waiting && task.started.is_none())?;
        Some(task.planned?.saturating_add(patience)).filter(|time| self.network.is_on_the_clock(*time))
    }

    pub(super) fn give_up_joins(&mut self) -> bool {
        let cases = std::mem::take(&mut self.hopeless);
        let hopeless =
            self.tasks_where(|join| join.stage == Stage::Joining && cases.contains(&join.visit.case));
        let has_individual =
            |join: &&usize| self.tasks[**join].holds.iter().any(|hold| hold.unit.member.is_some());
        self.is_unspecified |= hopeless.iter().filter(has_individual).count() > 1;
        for &join in &hopeless {
            self.note(join, "given up", true);
            self.remove(join);
        }
        !hopeless.is_empty()
    }

    pub(super) fn reject(&mut self) -> bool {
        let before = self.pending.len();
        for (station, spec) in self.network.stations.iter().enumerate() {
            let Some(places) = spec.room else { continue };
            let mut excess = self.waiting_at(station);
            if spec.blocking {
                excess.retain(|task| self.tasks[*task].is_outside && self.tasks[*task].blocks.is_none());
            } else {
                excess.drain(..excess.len().min(places as usize));
            }
            excess.into_iter().rev().for_each(|task| self.schedule(0, Event::Reject(task)));
        }
        self.pending.len() > before
    }
}
