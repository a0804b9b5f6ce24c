use std::ops::ControlFlow;

use oes_core::effect::{EventRecord, Mark};
use oes_core::prelude::*;
use oes_examples::event_graphs::rts::{
    Job, Policy, Rts, RtsParams, Scheduler, Tasks, Timing, worst_responses,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{figures, start};

fn timings(tasks: &[(i32, i32)]) -> Vec<Timing> {
    tasks.iter().map(|&(wcet, period)| Timing::new(wcet, period)).collect()
}

fn system<S: Scheduler>(tasks: &[Timing], scheduler: S, ties: Ties) -> Simulation<Rts<S>> {
    let params = RtsParams { tasks: Tasks::List(tasks.to_vec()), scheduler, end: None };
    Simulation::new(params, Settings::default().with_ties(ties)).unwrap()
}

fn per_task(tasks: &[Timing], scheduler: impl Scheduler, until: Until, figure: &str) -> Vec<f64> {
    let get = figures(system(tasks, scheduler, Ties::Simultaneous), until);
    (1..=tasks.len()).map(|task| get(&format!("task.{task}.{figure}"))).collect()
}

/// Time, event, pending events, executed job and ready queue, from the paper's Table II. `j12` is job 2
/// of task 1. In the last two rows the paper has the arrivals at 6 in the other order, unlike its rows before.
const TABLE_II: &str = "\
0 | v0 | 0:j10 0:j20 0:j30 | - | -
0 | j10 | 0:j20 0:j30 3:j11 | - | j10
0 | j20 | 0:j30 3:j11 4:j21 | - | j10 j20
0 | j30 | 0:v2 3:j11 4:j21 6:j31 | - | j10 j20 j30
0 | v2 | 1:v3 3:j11 4:j21 6:j31 | j10 | j20 j30
1 | v3 | 1:v2 3:j11 4:j21 6:j31 | j10 | j20 j30
1 | v2 | 2:v3 3:j11 4:j21 6:j31 | j20 | j30
2 | v3 | 2:v2 3:j11 4:j21 6:j31 | j20 | j30
2 | v2 | 3:v3 3:j11 4:j21 6:j31 | j30 | -
3 | v3 | 3:j11 4:j21 6:j31 | j30 | -
3 | j11 | 3:v2 4:j21 6:j31 6:j12 | - | j11
3 | v2 | 4:v3 4:j21 6:j31 6:j12 | j11 | -
4 | v3 | 4:j21 6:j31 6:j12 | j11 | -
4 | j21 | 4:v2 6:j31 6:j12 8:j22 | - | j21
4 | v2 | 5:v3 6:j31 6:j12 8:j22 | j21 | -
5 | v3 | 6:j31 6:j12 8:j22 | j21 | -
6 | j31 | 6:j12 8:j22 12:j32 | - | j31";

fn table(ties: Ties) -> Vec<String> {
    let tasks = timings(&[(1, 3), (1, 4), (1, 6)]);
    let mut simulation = system(&tasks, Policy::Rm, ties);
    let ids: Vec<_> = simulation.state().objects().map(|(id, _)| id).collect();
    let job = |job: &Job| {
        let task = ids.iter().position(|id| *id == job.task).unwrap();
        format!("j{}{}", task + 1, job.release.ticks() / tasks[task].period.ticks())
    };
    let event = |event: &EventRecord| match event.name.as_str() {
        "Arrival" => {
            format!("j{}{}", event.arguments[0].to_string().replace("task.", ""), event.arguments[1])
        }
        "Initialization" => "v0".to_owned(),
        "Execution" => "v2".to_owned(),
        "Finalization" => "v3".to_owned(),
        other => other.to_owned(),
    };
    let cell = |items: Vec<String>| if items.is_empty() { "-".to_owned() } else { items.join(" ") };
    let mut rows = Vec::new();
    for _ in TABLE_II.lines() {
        let before = simulation.state().vars().executing;
        let step = simulation.step().unwrap().unwrap();
        let (state, pending) = (simulation.state().vars().clone(), simulation.pending_events());
        let cells = [
            step.time.to_string(),
            cell(step.events.iter().map(|occurrence| event(&occurrence.event)).collect()),
            cell(pending.iter().map(|next| format!("{}:{}", next.time, event(&next.event))).collect()),
            cell(state.executing.or(before).iter().map(job).collect()),
            cell(state.ready.iter().map(job).collect()),
        ];
        rows.push(cells.join(" | "));
    }
    rows
}

#[test]
fn one_event_a_step_reproduces_table_ii() {
    assert_eq!(table(Ties::Fifo), TABLE_II.lines().collect::<Vec<_>>());
}

/// When each task begins and ceases to run.
fn schedule(mut simulation: Simulation<Rts>, until: Until) -> Vec<(Time, Mark)> {
    let mut marks = Vec::new();
    let observer = |step: &oes_core::kernel::Step, _: &Simulation<Rts>| {
        let of_step = step.events.iter().flat_map(|event| event.outcome.marks.clone());
        marks.extend(of_step.map(|mark| (step.time, mark)));
        ControlFlow::Continue(())
    };
    simulation.observe(until, observer).unwrap();
    marks
}

/// Periods divide 60, so that hyperperiods are short and releases often coincide.
fn random_tasks(rng: &mut Xoshiro256PlusPlus, any_deadline: bool) -> Vec<Timing> {
    let count = rng.random_range(1..=5);
    let task = |_| {
        let period = [3, 4, 5, 6, 10, 12, 15, 20, 30, 60][rng.random_range(0..10)];
        let wcet = rng.random_range(1..=(period * 3 / (2 * count)).max(1));
        let deadline = any_deadline.then(|| rng.random_range(1..=2 * period).into());
        Timing { deadline, ..Timing::new(wcet, period) }
    };
    (0..count).map(task).collect()
}

/// The work released in 60 time units.
fn load(tasks: &[Timing]) -> i64 {
    tasks.iter().map(|task| task.wcet.ticks() * 60 / task.period.ticks()).sum()
}

#[test]
fn the_schedule_is_the_same_under_every_tie_policy() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let sets =
        std::iter::once(timings(&[(1, 3), (1, 4), (1, 6)])).chain((0..20).map(|_| random_tasks(rng, true)));
    for (tasks, policy) in sets.zip([Policy::Rm, Policy::Dm, Policy::Edf].into_iter().cycle()) {
        let [together, fifo, lifo] = [Ties::Simultaneous, Ties::Fifo, Ties::Lifo]
            .map(|ties| schedule(system(&tasks, policy, ties), Until::time(60)));
        assert!(together.len() > 1 && together == fifo && together == lifo, "{tasks:?}");
    }
}

#[test]
fn results_agree_with_simso() {
    let worst = |tasks, policy| per_task(&timings(tasks), policy, Until::end(), "response_time.max");
    assert_eq!(worst(&[(1, 3), (1, 4), (1, 6)], Policy::Rm), [1.0, 2.0, 3.0]);
    assert_eq!(worst(&[(3, 7), (3, 12), (5, 20)], Policy::Rm), [3.0, 6.0, 20.0]);
    assert_eq!(worst(&[(2, 5), (4, 7)], Policy::Rm), [2.0, 8.0]);
    let misses = |policy| per_task(&timings(&[(2, 5), (4, 7)]), policy, Until::time(350), "deadline_misses");
    assert_eq!((misses(Policy::Rm), misses(Policy::Edf)), (vec![0.0, 10.0], vec![0.0, 0.0]));
}

#[test]
fn worst_responses_equal_the_fixed_point() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(2);
    let (mut sets, mut past_the_period) = (0, 0);
    while sets < 300 {
        let (tasks, policy) = (random_tasks(rng, true), [Policy::Rm, Policy::Dm][sets % 2]);
        if load(&tasks) <= 60 {
            let simulated = per_task(&tasks, policy, Until::end(), "response_time.max");
            assert_eq!(
                simulated,
                per_task(&tasks, policy, Until::time(0), "response_time.analysis"),
                "{tasks:?}"
            );
            past_the_period +=
                tasks.iter().zip(simulated).filter(|(task, r)| *r > task.period.as_f64()).count();
            sets += 1;
        }
    }
    assert!(past_the_period > 10);
}

#[test]
fn edf_misses_no_deadline_exactly_when_utilization_is_at_most_one() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(3);
    let mut seen = Set::new();
    for _ in 0..400 {
        let tasks = random_tasks(rng, false);
        let misses: f64 = per_task(&tasks, Policy::Edf, Until::end(), "deadline_misses").iter().sum();
        assert_eq!(misses == 0.0, load(&tasks) <= 60, "{tasks:?}");
        seen.insert(load(&tasks).clamp(59, 61));
    }
    assert_eq!(seen.len(), 3, "loads below, at and above 1");
}

#[test]
fn only_a_job_that_loses_the_processor_is_preempted() {
    let preemptions =
        |tasks| figures(system(&timings(tasks), Policy::Rm, Ties::Fifo), Until::end())("preemptions");
    // Task 2 runs on [1,4) and [5,6).
    assert_eq!(preemptions(&[(1, 4), (4, 8)]), 1.0);
    // At 5, task 1 is on [4,6) and keeps going.
    assert_eq!(preemptions(&[(2, 4), (1, 5)]), 0.0);
}

#[test]
fn a_starved_task_misses_every_deadline_and_has_no_fixed_point() {
    let tasks = timings(&[(2, 2), (1, 5)]);
    assert_eq!(per_task(&tasks, Policy::Rm, Until::time(50), "deadline_misses"), [0.0, 10.0]);
    assert_eq!(worst_responses(&tasks, &Policy::Rm), [Some(2.into()), None]);
    let barely = [Timing::new(1, 1), Timing::new(Time::from_ticks(1), 1000)];
    assert_eq!(worst_responses(&barely, &Policy::Rm), [Some(1.into()), None]);
}

#[test]
fn end_simulation_comes_first_at_its_time_and_fails_no_job_that_is_just_done() {
    let mut simulation = start::<Rts>(&[("tasks", "[{wcet = 4, period = 4}]"), ("end", "8")]);
    assert_eq!(simulation.run(Until::time(100)).unwrap(), oes_core::kernel::Ending::Stopped);
    let figure = |name| simulation.statistics().get(name);
    assert_eq!(
        (figure("task.1.response_time.count"), figure("task.1.deadline_misses")),
        (Some(1.0), Some(0.0))
    );
}

#[test]
fn a_scheduler_of_ones_own_plugs_in() {
    #[derive(Clone, Default, Serialize, Deserialize)]
    struct FirstCome;
    impl Scheduler for FirstCome {
        fn rank(&self, _: &Timing, release: Time) -> (Time, Time) {
            (release, Time::ZERO)
        }
    }
    // Task 2 holds the processor on [1,6), so the job of time 3 ends at 7.
    assert_eq!(
        per_task(&timings(&[(1, 3), (5, 12)]), FirstCome, Until::end(), "response_time.max"),
        [4.0, 6.0]
    );
}

#[test]
fn tasks_come_from_a_file_and_bad_ones_are_refused_with_their_place() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tasks.csv");
    let from =
        |tasks: &str| Simulation::<Rts>::new(crate::params(&[("tasks", tasks), ("scheduler", "dm")]), 1);
    std::fs::write(&path, "period,wcet,deadline\n4,1,\n10,2,3\n").unwrap();
    let get = figures(from(path.to_str().unwrap()).unwrap(), Until::end());
    assert_eq!((get("task.1.response_time.max"), get("task.2.response_time.max")), (3.0, 2.0));

    std::fs::write(&path, "period,wcet\n4,1\n0,2\n").unwrap();
    for (tasks, message) in [
        (path.to_str().unwrap(), "line 3, column 1: `period` must be more than 0"),
        ("[{wcet = 1, period = 2}, {wcet = 0, period = 2}]", "the `wcet` of task 2 must be more than 0"),
        ("[]", "the list is empty"),
    ] {
        let error = from(tasks).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
