//! The reference on activities, cases, control, batches and stocks as a program: plain, slow, and without any code of the engine.
//!
//! It keeps no counts, indexes or sorted queues, and nothing has to ask for an allocation: before every move it
//! looks at all tasks afresh. A new kind of rule is an `Action`; a new order of service goes in `queue`, a new
//! thing that a task needs or a new way to start in `bid`, and a new reason to wait in `awaited`.

mod actions;
mod allocate;
mod batches;
mod cases;
mod duty;
mod figures;
mod joins;
mod leaving;
mod matching;
mod notes;
mod outages;
mod pace;
mod standstill;
mod steering;
mod stocks;
mod tallies;
mod tasks;
mod victims;

use std::collections::BTreeSet;

use oes_core::prelude::Ties;

use super::network::{Action, Beats, Network};
use super::results::Results;
use cases::Case;
use duty::Pool;
use figures::Spell;
use joins::Early;
use steering::Chore;
use stocks::{Put, Stock};
use tasks::{Source, Stage, Task};

/// What a run or a task has come across.
pub type Features = BTreeSet<&'static str>;

pub struct Verdict {
    pub results: Results,
    /// Those of the run as a whole, and then those of each task.
    pub features: Vec<Features>,
    /// Whether the run goes on past the time given, or ends in a way that the reference leaves open.
    pub has_open_end: bool,
    /// Whether individuals were released in an order that the reference leaves open.
    pub is_unspecified: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Event<'a> {
    Cue(Source, &'a Action),
    Start(usize),
    End(usize),
    Abandon(usize),
    Reject(usize),
    /// A task has waited the longest for its batch.
    Timeout(usize),
    Shift(usize),
    Failure(usize, usize),
    Repair(usize, usize),
    /// The pool, the unit and the outage.
    Due(usize, usize, usize),
    Mended(usize, usize, usize),
}

struct Interpreter<'a> {
    network: &'a Network,
    now: Beats,
    /// In the order of scheduling. Abandonments are not among them: they follow from the deadlines.
    pending: Vec<(Beats, Event<'a>)>,
    pools: Vec<Pool>,
    /// All that there have been, open joins included.
    tasks: Vec<Task>,
    /// The blocked tasks that wait for nothing more, in the order in which that came about.
    unblocked: Vec<usize>,
    chores: Vec<Chore>,
    stocks: Vec<Stock>,
    puts: Vec<Put>,
    /// The station and size of each batch.
    batch_sizes: Vec<(usize, u32)>,
    cases: u64,
    data: Vec<Case>,
    /// The case and the station of each branch that is lost.
    losses: Vec<(u64, usize)>,
    /// The case of each branch that completed without a successor, and has not come back.
    away: Vec<u64>,
    /// The cases whose joins are to be given up.
    hopeless: Vec<u64>,
    /// The joins that have gone on early, and still absorb branches.
    early: Vec<Early>,
    destroyed: Vec<(usize, usize)>,
    /// Numbers plans and starts.
    sequence: u64,
    history: Vec<Spell>,
    /// The present step's changes of duty, which are judged together.
    duty_changes: Vec<&'a Action>,
    errors: Vec<&'static str>,
    features: Features,
    is_unspecified: bool,
}

/// Runs a network. One without an end time is given up after the time `latest`.
pub fn interpret(network: &Network, latest: Beats) -> Verdict {
    let mut run = Interpreter::new(network);
    let (mut steps, mut still_since, mut overruns) = (0, None, false);
    while run.errors.is_empty() {
        if run.step_at_this_instant() {
            steps += 1;
            continue;
        }
        still_since = run
            .is_at_standstill()
            .then(|| still_since.filter(|_| !run.has_just_started()).unwrap_or(run.now));
        let goes_on = network.end.is_some() || !run.is_at_standstill() || run.has_hope();
        let Some(next) = run.next_time().filter(|_| goes_on) else { break };
        if next > network.end.unwrap_or(latest) {
            overruns = network.end.is_none();
            break;
        }
        run.step_at(next);
        steps += 1;
    }
    if !run.errors.is_empty() {
        // The failed step is undone by running again without it.
        let mut before = Interpreter::new(network);
        for _ in 1..steps {
            if !before.step_at_this_instant() {
                before.step_at(before.next_time().unwrap());
            }
        }
        (before.errors, before.features) = (run.errors, run.features);
        return before.verdict(false);
    }
    let (is_stuck, has_hope) = (run.is_at_standstill() && run.has_cycle(), run.has_hope());
    if is_stuck && !has_hope {
        run.fail("Deadlock", "deadlock");
    } else if let Some(end) = network.end {
        run.pass_time_until(end);
    }
    let hoped_in_vain = network.end.is_none() && still_since != Some(run.now);
    run.verdict(overruns || hoped_in_vain || (is_stuck && has_hope))
}

impl<'a> Interpreter<'a> {
    fn new(network: &'a Network) -> Self {
        let cues = network.cues.iter().map(|(time, action)| (*time, Event::Cue(Source::default(), action)));
        let mut run = Self {
            network,
            now: 0,
            pending: cues.collect(),
            pools: network.pools.iter().map(Pool::new).collect(),
            tasks: Vec::new(),
            unblocked: Vec::new(),
            chores: Vec::new(),
            stocks: network.stocks.iter().map(Stock::new).collect(),
            puts: Vec::new(),
            batch_sizes: Vec::new(),
            cases: 0,
            data: Vec::new(),
            losses: Vec::new(),
            away: Vec::new(),
            hopeless: Vec::new(),
            early: Vec::new(),
            destroyed: Vec::new(),
            sequence: 0,
            history: Vec::new(),
            duty_changes: Vec::new(),
            errors: Vec::new(),
            features: Features::new(),
            is_unspecified: false,
        };
        run.open_pools();
        run
    }

    fn verdict(self, has_open_end: bool) -> Verdict {
        let errors = self.errors.iter().map(|kind| kind.to_string()).collect();
        let results = Results { log: self.log(), figures: self.figures(), end: self.now, errors };
        let features = [self.features].into_iter().chain(self.tasks.into_iter().map(|task| task.features));
        Verdict { results, features: features.collect(), has_open_end, is_unspecified: self.is_unspecified }
    }

    fn next_time(&self) -> Option<Beats> {
        let deadlines = self.tasks.iter().filter_map(|task| self.deadline(task));
        self.pending.iter().map(|(time, _)| *time).chain(deadlines).min()
    }

    fn step_at(&mut self, time: Beats) {
        self.pass_time_until(time);
        assert!(self.step_at_this_instant());
    }

    /// The rows of an instant: each has its turn only when those before it have nothing to do.
    fn step_at_this_instant(&mut self) -> bool {
        self.take_due_events() || self.allocate() || self.abandon() || self.check_queues()
    }

    fn check_queues(&mut self) -> bool {
        self.give_up_joins() || self.close_cases() || self.reject()
    }

    /// Of the events that could occur, in the order of their scheduling, those that make one step.
    fn break_tie<T>(&self, mut due: Vec<T>) -> Vec<T> {
        match self.network.ties {
            Ties::Fifo => due.into_iter().take(1).collect(),
            Ties::Lifo => due.pop().into_iter().collect(),
            _ => due,
        }
    }

    fn take_due_events(&mut self) -> bool {
        let due =
            self.break_tie((0..self.pending.len()).filter(|at| self.pending[*at].0 == self.now).collect());
        let mut events: Vec<_> = due.iter().rev().map(|at| self.pending.remove(*at).1).collect();
        events.reverse();
        self.step(&events)
    }

    fn abandon(&mut self) -> bool {
        let due = self.tasks_where(|task| self.deadline(task) == Some(self.now));
        self.step(&self.break_tie(due.into_iter().map(Event::Abandon).collect()))
    }

    /// Steering aside, the script reads nothing that a step changes, so its rules can be asked one after another.
    fn step(&mut self, events: &[Event<'a>]) -> bool {
        if events.is_empty() {
            return false;
        }
        let room_to_grow: Vec<_> = self.pools.iter().map(Pool::room_to_grow).collect();
        let steered: Vec<_> = events.iter().map(|event| self.steered_by(*event)).collect();
        events.iter().for_each(|event| self.suspend(*event));
        for (&event, steered) in events.iter().zip(&steered) {
            self.ask_for_aborts(steered);
            match event {
                Event::Cue(source, action) => self.act(source, action),
                Event::Start(task) => self.begin(task),
                Event::End(task) => self.leave(task, "completed"),
                Event::Abandon(task) => self.leave(task, "abandoned"),
                Event::Reject(task) => self.leave(task, "rejected"),
                Event::Timeout(_) => {}
                Event::Shift(pool) => self.begin_shift(pool),
                Event::Failure(pool, unit) => self.set_broken(pool, unit, true),
                Event::Repair(pool, unit) => self.set_broken(pool, unit, false),
                Event::Due(pool, unit, outage) => self.fall_due(pool, unit, outage),
                Event::Mended(pool, unit, outage) => self.end_repair(pool, unit, outage),
            }
        }
        self.change_terms(&steered.concat());
        self.judge_duty_changes(&room_to_grow);
        true
    }

    fn schedule(&mut self, delay: Beats, event: Event<'a>) {
        let time = self.now.saturating_add(delay);
        if self.network.is_on_the_clock(time) {
            self.pending.push((time, event));
        } else if event.is_routine() {
            self.features.insert("duty past the range");
        } else {
            self.fail("Time", "work past the range");
        }
    }

    fn fail(&mut self, kind: &'static str, feature: &'static str) {
        self.errors.push(kind);
        self.features.insert(feature);
    }

    fn note(&mut self, task: usize, feature: &'static str, applies: bool) {
        self.tasks[task].features.extend(applies.then_some(feature));
    }

    /// In the order of planning.
    fn tasks_where(&self, test: impl Fn(&Task) -> bool) -> Vec<usize> {
        let mut found: Vec<_> = (0..self.tasks.len()).filter(|task| test(&self.tasks[*task])).collect();
        found.sort_by_key(|task| self.tasks[*task].plan_number);
        found
    }

    fn waiting_at(&self, station: usize) -> Vec<usize> {
        self.tasks_where(|task| task.stage == Stage::Waiting && task.visit.station == station)
    }
}

impl Event<'_> {
    fn is_routine(self) -> bool {
        matches!(
            self,
            Self::Shift(_) | Self::Failure(..) | Self::Repair(..) | Self::Due(..) | Self::Mended(..)
        )
    }
}
