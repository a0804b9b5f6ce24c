//! Periodic tasks on one processor with preemption: an event graph whose edge conditions look at pending
//! events. It is the six-event model of the Real Time Systems Group at the Universidad Nacional de la
//! Patagonia San Juan Bosco.
//!
//! ```text
//!  Initialization ──▶ Arrival ──c12──▶ Execution ──c24──▶ Preemption       EndSimulation
//!                      ╰─▶╯             │     ▲
//!                                      c23   c32
//!                                       ▼     │
//!                                     Finalization
//! ```
//!
//! | Edge | Condition |
//! |---|---|
//! | c12 | no other job arrives at this instant |
//! | c23 | the job can finish by the next arrival |
//! | c24 | it cannot |
//! | c32 | no job arrives at this instant, and one is ready |
//!
//! Late jobs run on. `task.K.response_time.analysis` is the worst response by [theory](worst_responses).

mod analysis;
mod scheduler;
mod tasks;

pub use analysis::worst_responses;
use oes_core::prelude::*;
pub use scheduler::{Policy, Scheduler};
pub use tasks::{Tasks, Timing};

/// The parameters of [`Rts`].
#[derive(Params, Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct RtsParams<S: Scheduler = Policy> {
    /// A list of {wcet, period, deadline}, or a CSV file with those columns. The deadline defaults to the
    /// period.
    #[oes(default = Tasks::List(vec![Timing::new(1, 3), Timing::new(1, 4), Timing::new(1, 6)]))]
    pub tasks: Tasks,
    /// Which job runs first: "rm", "dm" or "edf".
    pub scheduler: S,
    /// When EndSimulation stops the run, before the other events of that time. Without it, a run lasts one
    /// hyperperiod, or 1000 of the longest periods if that is less.
    pub end: Option<Time>,
}

/// The model.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[serde(bound = "")]
#[oes(params = RtsParams<S>, objects(Task))]
#[oes(events(Initialization, EndSimulation, Finalization, Preemption, Arrival, Execution))]
pub struct Rts<S: Scheduler = Policy> {
    scheduler: S,
    /// The jobs that wait, most urgent first.
    #[oes(level)]
    pub ready: Set<Job>,
    /// The job on the processor.
    pub executing: Option<Job>,
    /// When it got there.
    since: Time,
    /// The job that an arrival has interrupted, until the scheduler has chosen again.
    interrupted: Option<Job>,
    preemptions: Counter,
}

/// A periodic task.
#[derive(Object, Clone, Serialize, Deserialize)]
pub struct Task {
    timing: Timing,
    #[oes(timeline)]
    running: bool,
    analysis: Option<Time>,
    response_time: Tally,
    finished_late: Counter,
}

/// One release of a task. Jobs order by urgency.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Job {
    rank: (Time, Time),
    /// Its task.
    pub task: Id<Task>,
    /// When it arrived.
    pub release: Time,
    /// The work that was left when it last came off the processor, or arrived.
    remaining: Time,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Initialization;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(priority = 1)]
struct EndSimulation;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(priority = 2)]
struct Finalization;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(priority = 3)]
struct Preemption;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(priority = 4, watched)]
struct Arrival {
    task: Id<Task>,
    /// The number of the job, from 0.
    job: u64,
}

/// Arrivals that share a step all pass c12, so it coalesces.
#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(priority = 5, coalescing)]
struct Execution;

fn next_arrival<S: Scheduler>(cx: &Context<Rts<S>>) -> Time {
    cx.next::<Arrival>().map_or(Time::MAX, |(time, _)| time)
}

impl<S: Scheduler> Rule<Rts<S>> for Initialization {
    fn on(&self, cx: &Context<Rts<S>>) -> impl Effects<Rts<S>> {
        (
            each(cx.objects().map(|(task, _)| Arrival { task, job: 0 }.now())),
            cx.params().end.map(|end| EndSimulation.at(end)),
        )
    }
}

impl<S: Scheduler> Rule<Rts<S>> for Arrival {
    fn on(&self, cx: &Context<Rts<S>>) -> impl Effects<Rts<S>> {
        let (task, timing, release) = (self.task, &cx[self.task].timing, cx.now());
        let rank = cx.vars().scheduler.rank(timing, release);
        (
            Rts::<S>::ready().insert(Job { rank, task, release, remaining: timing.wcet }),
            Arrival { task, job: self.job + 1 }.after(timing.period),
            (next_arrival(cx) > cx.now()).then(|| Execution.now()),
        )
    }
}

impl<S: Scheduler> Rule<Rts<S>> for Execution {
    fn on(&self, cx: &Context<Rts<S>>) -> impl Effects<Rts<S>> {
        cx.vars().ready.first().map(|&job| {
            let preempted = cx.vars().interrupted.filter(|interrupted| *interrupted != job).map(|loser| {
                let other_task = loser.task != job.task;
                (Rts::<S>::preemptions().increment(), other_task.then(|| loser.task.running().set(false)))
            });
            let next = if cx.now() + job.remaining <= next_arrival(cx) {
                Left(Finalization.after(job.remaining))
            } else {
                Right(Preemption.at(next_arrival(cx)))
            };
            (
                (Rts::<S>::ready().remove(job), Rts::<S>::interrupted().set(None), preempted),
                (Rts::<S>::executing().set(Some(job)), Rts::<S>::since().set(cx.now())),
                job.task.running().set(true),
                next,
            )
        })
    }
}

impl<S: Scheduler> Rule<Rts<S>> for Preemption {
    fn on(&self, cx: &Context<Rts<S>>) -> impl Effects<Rts<S>> {
        cx.vars().executing_at(cx.now()).map(|job| {
            let put_back = (Rts::<S>::executing().set(None), Rts::<S>::ready().insert(job));
            (put_back, Rts::<S>::interrupted().set(Some(job)))
        })
    }
}

impl<S: Scheduler> Rule<Rts<S>> for Finalization {
    fn on(&self, cx: &Context<Rts<S>>) -> impl Effects<Rts<S>> {
        cx.vars().executing.map(|Job { task, release, .. }| {
            let response = cx.now() - release;
            (
                (Rts::<S>::executing().set(None), task.running().set(false)),
                task.response_time().record(response),
                (response > cx[task].timing.deadline()).then(|| task.finished_late().increment()),
                (next_arrival(cx) > cx.now() && !cx.vars().ready.is_empty()).then(|| Execution.now()),
            )
        })
    }
}

impl<S: Scheduler> Rule<Rts<S>> for EndSimulation {
    fn on(&self, _: &Context<Rts<S>>) -> impl Effects<Rts<S>> {
        stop()
    }
}

impl<S: Scheduler> Rts<S> {
    /// The job on the processor, with the work that is left by now.
    fn executing_at(&self, now: Time) -> Option<Job> {
        self.executing.map(|job| Job { remaining: job.remaining - (now - self.since), ..job })
    }
}

impl<S: Scheduler> Setup for Rts<S> {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let RtsParams { tasks, scheduler, end } = init.params().clone();
        let tasks = tasks.read()?;
        for ((&timing, analysis), number) in tasks.iter().zip(worst_responses(&tasks, &scheduler)).zip(1..) {
            let (running, response_time, finished_late) = Default::default();
            let task = Task { timing, running, analysis, response_time, finished_late };
            init.create_named(format!("task.{number}"), task);
        }
        let longest = tasks.iter().map(|task| task.period).max().unwrap_or_default();
        let span = analysis::hyperperiod(&tasks).unwrap_or(Time::MAX).min(longest * 1000);
        init.end_at(end.unwrap_or(span)).map_err(|_| {
            Error::input("parameter `tasks`: the periods are too long for the clock, which ends at 9.2e9")
                .with_help("use a larger time unit, or set `end`")
        })?;
        init.schedule(Initialization.now());
        Ok(Self { scheduler, ..Self::default() })
    }

    fn report(cx: &Context<Self>, statistics: &mut Statistics) {
        // A job that starves never finishes late, but it misses its deadline all the same.
        let mut overdue = Map::<_, u32>::new();
        for job in cx.vars().ready.iter().copied().chain(cx.vars().executing_at(cx.now())) {
            let due = job.release + cx[job.task].timing.deadline();
            let missed = due < cx.now() || (due == cx.now() && job.remaining > Time::ZERO);
            *overdue.entry(job.task).or_default() += u32::from(missed);
        }
        for ((id, task), number) in cx.objects::<Task>().zip(1..) {
            let late = statistics.get(&format!("task.{number}.finished_late")).unwrap_or_default();
            let overdue = f64::from(overdue.get(&id).copied().unwrap_or_default());
            statistics.insert(format!("task.{number}.deadline_misses"), late + overdue);
            statistics.insert(format!("task.{number}.response_time.analysis"), task.analysis.map(f64::from));
        }
        let utilization = cx.objects::<Task>().map(|(_, task)| task.timing.utilization());
        statistics.insert("utilization", utilization.sum::<f64>());
    }
}
