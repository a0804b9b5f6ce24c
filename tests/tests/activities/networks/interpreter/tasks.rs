//! A task from its plan to its start.

use super::super::network::{Action, Beats, Order, Visit};
use super::matching::{Hold, Unit};
use super::stocks::Item;
use super::{Event, Features, Interpreter};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Stage {
    #[default]
    Joining,
    /// A branch that has reached a join which has gone on without it.
    Absorbing,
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
    /// The station that each branch has come from.
    pub branches: Vec<Option<usize>>,
    /// The plan number of the latest join that it follows from, among those that went on early.
    pub past_join: Option<u64>,
    pub key: Option<u32>,
    pub share: u32,
    /// Those of a batch that it leads.
    pub limits: Option<(u32, u32)>,
    /// The tasks that it started with, itself included.
    pub batch: Vec<usize>,
    pub takes: Vec<(usize, u32)>,
    pub puts: Vec<(usize, u32)>,
    pub items: Vec<Item>,
    pub stores: Option<usize>,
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
    /// The work that is left, in half beats.
    pub halves_left: u64,
    pub setup: Beats,
    pub setup_left: Beats,
    /// In halves, once its start has occurred.
    pub speed: Option<u32>,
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

    pub fn has(&self, unit: Unit) -> bool {
        self.holds.iter().any(|hold| hold.unit == unit)
    }

    pub fn is_active(&self) -> bool {
        matches!(self.stage, Stage::Waiting | Stage::Running)
    }

    pub fn has_completed(&self) -> bool {
        matches!(self.ending, Some((_, "completed", _)))
    }
}

impl<'a> Interpreter<'a> {
    pub(super) fn plan(&mut self, source: Source, order: &Order) {
        let spec = &self.network.stations[order.station];
        self.cases += u64::from(source.case.is_none());
        let case = source.case.unwrap_or(self.cases);
        let index = self.task_for(case, order.station);
        let inherited = source.task.map_or(0, |parent| self.tasks[parent].priority);
        let past_join = source.task.and_then(|parent| self.tasks[parent].past_join);
        let task = &mut self.tasks[index];
        task.past_join = task.past_join.max(past_join);
        task.visit = Visit { case, station: order.station, depth: source.depth, work: order.work };
        (task.priority, task.rank) = (order.priority.unwrap_or(inherited), order.rank);
        task.patience = order.patience.or(spec.patience);
        task.units = spec.roles.iter().map(|role| role.units).collect();
        task.units[0] = order.units.unwrap_or(task.units[0]);
        (task.key, task.share) = (order.key, order.share.unwrap_or(1));
        (task.limits, task.stores) = (spec.batch.map(|limits| order.batch.unwrap_or(limits)), order.stores);
        task.takes = spec.takes.into_iter().chain(order.takes).collect();
        task.puts = spec.puts.into_iter().chain(order.puts).collect();
        let is_complete =
            self.arrive(index, source.task.map(|parent| self.tasks[parent].visit.station), order);
        self.note(index, "after a plain event", source.case.is_some() && source.task.is_none());
        self.note(index, "in a lost case", self.losses.iter().any(|(own, _)| *own == case));
        if let Some(parent) = source.task {
            order.carries.iter().for_each(|&(from, to)| self.carry(parent, from, index, to));
        }
        if source.task.is_none() {
            self.come_back(case, order.station);
        }
        if !is_complete {
            return self.review_case(case);
        }
        let blocks = source.task.filter(|parent| spec.blocking && self.tasks[*parent].has_completed());
        self.sequence += 1;
        let task = &mut self.tasks[index];
        (task.stage, task.planned, task.plan_number) = (Stage::Waiting, Some(self.now), self.sequence);
        (task.is_outside, task.blocks) = (spec.blocking, blocks);
        self.note(index, "joined", self.tasks[index].branches.len() > 1);
        if let Some(wait) = spec.longest_wait {
            self.schedule(wait, Event::Timeout(index));
        }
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
    pub(super) fn follow(&mut self, task: usize, rule: &'a [Action]) -> Vec<&'a Order> {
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
        let (visit, fellows) = (self.tasks[index].visit, self.fellows(index));
        // The first start of a batch fixes the times of all.
        if self.tasks[index].speed.is_none() {
            let (leader, holds) = (&self.tasks[fellows[0]], self.holds_of(fellows[0]));
            let units = holds.iter().filter(|hold| hold.role == 0).map(|hold| hold.count).sum();
            let handling = self.network.handling(leader.items.iter().map(|item| item.tag));
            let duration = self.network.duration(leader.visit, units) + handling;
            let (setup, speed) = (self.network.setup_time(leader.visit), self.speed(index));
            if !self.network.is_on_the_clock(duration) {
                self.fail("Time", "work past the range");
            }
            self.tasks[fellows[0]].setup = setup;
            for &fellow in &fellows {
                let task = &mut self.tasks[fellow];
                (task.duration, task.halves_left, task.setup_left) =
                    (duration, duration.saturating_mul(2), setup);
                task.speed = Some(speed);
                self.note(fellow, "takes no time", duration == 0);
                self.note(fellow, "set up", setup > 0);
                for hold in self.tasks[fellow].holds.clone() {
                    self.count_starts(hold.unit, if hold.is_carried { 1 } else { fellows.len() as u64 });
                }
                if speed > 0 {
                    self.begin_to_wear(fellow);
                }
            }
        }
        self.follow(index, &self.network.stations[visit.station].on_start);
        self.schedule_end(index);
    }
}
