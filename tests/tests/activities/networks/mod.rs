//! What holds in every network, judged from outside: by the objects, marks, log and statistics.

mod generate;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use generate::{Spec, network};
use oes_core::activity::TaskOutcome;
use oes_core::model::ErrorKind;
use oes_core::model::outline::ModelOutline;
use oes_core::prelude::*;
use oes_core::state::{ObjectState, Value};

use crate::lab::Lab;

const END: u32 = 45;

fn field<'a>(object: &'a ObjectState, name: &str) -> Option<&'a Value> {
    object.fields.iter().find(|(own, _)| own == name).map(|(_, value)| value)
}

fn number(object: &ObjectState, name: &str) -> i64 {
    field(object, name).map_or(0, |value| value.to_string().parse().unwrap())
}

fn names(object: &ObjectState, name: &str) -> Vec<String> {
    let Some(Value::List(items)) = field(object, name) else { return Vec::new() };
    items.iter().map(Value::to_string).collect()
}

struct TaskState {
    name: String,
    node: usize,
    priority: i64,
    stage: String,
    /// The pool, the individual's or the pool's name, and the count.
    holds: Vec<(usize, String, i64)>,
}

fn task(object: &ObjectState) -> TaskState {
    let hold = |text: &String| {
        let (lane, count) = text.split_once('*').unwrap_or((text, "1"));
        (lane[1..2].parse().unwrap(), lane.to_owned(), count.parse().unwrap())
    };
    TaskState {
        name: object.object.clone().unwrap(),
        node: number(object, "node") as usize,
        priority: number(object, "priority"),
        stage: field(object, "stage").unwrap().to_string(),
        holds: names(object, "holds").iter().map(hold).collect(),
    }
}

/// Whether each of these units can be had from one of its pools.
fn can_fill(units: &[&Vec<usize>], free: &mut [i64]) -> bool {
    let Some((pools, others)) = units.split_first() else { return true };
    pools.iter().any(|&pool| {
        free[pool] -= 1;
        let can = free[pool] >= 0 && can_fill(others, free);
        free[pool] += 1;
        can
    })
}

/// `bars` counts the bars that are open on each lane, by their label.
fn check_instant(simulation: &Simulation<Lab>, spec: &Spec, bars: &BTreeMap<(String, String), i64>) {
    let objects = simulation.object_states();
    let object = |name: &str| objects.iter().find(|object| object.object.as_deref() == Some(name)).unwrap();
    let tasks: Vec<_> = objects.iter().filter(|object| object.object_type == "Step").map(task).collect();
    let holds = || tasks.iter().flat_map(|task| task.holds.iter().map(move |hold| (task, hold)));
    let mut held = BTreeMap::new();
    holds().for_each(|(task, (_, lane, _))| *held.entry((lane.clone(), task.name.clone())).or_insert(0) += 1);
    assert_eq!(&held, bars, "the marks show who holds what");

    // What each pool has free, below 0 if it is overdrawn, and whether all that is held is known to be on duty.
    let mut stock = Vec::new();
    for (position, pool) in spec.pools.iter().enumerate() {
        let (state, own) = (object(&pool.name), || holds().filter(|(_, hold)| hold.0 == position));
        let [capacity, held, free] = ["capacity", "held", "free"].map(|name| number(state, name));
        assert_eq!(own().map(|(_, hold)| hold.2).sum::<i64>(), held);
        assert!(pool.capacity_at(simulation.now()).is_none_or(|expected| i64::from(expected) == capacity));
        if field(state, "idle").is_some() {
            let units: Vec<_> = own().map(|(_, hold)| hold.1.clone()).chain(names(state, "idle")).collect();
            assert_eq!(
                BTreeSet::from_iter(&units).len() as i64,
                held + free,
                "{units:?} are each there once"
            );
            assert!((capacity - held..=capacity).contains(&free));
            stock.push((free, held + free == capacity));
        } else {
            assert_eq!(free, (capacity - held).max(0));
            assert!(
                !pool.interrupts || held <= capacity || own().all(|(task, _)| task.stage != "InProgress")
            );
            stock.push((capacity - held, true));
        }
    }

    let could_start = |task: &TaskState| {
        let mut free: Vec<_> = stock.iter().map(|(free, _)| *free).collect();
        for (other, (pool, _, count)) in holds().filter(|(_, hold)| stock[hold.0].1) {
            let station = &spec.stations[other.node];
            let is_listed = station.roles.iter().any(|(_, pools)| pools.contains(pool));
            if other.stage == "InProgress"
                && other.priority > task.priority
                && station.preemptible
                && is_listed
            {
                free[*pool] += count;
            }
        }
        let [(first, first_pools), (second, second_pools)] = &spec.stations[task.node].roles;
        let missing = i64::from(*first) - task.holds.iter().map(|hold| hold.2).sum::<i64>();
        can_fill(
            &[vec![first_pools; missing.max(0) as usize], vec![second_pools; *second as usize]].concat(),
            &mut free,
        )
    };
    let statistics = simulation.statistics();
    for (node, station) in spec.stations.iter().enumerate() {
        let queue = names(object(&station.name), "queue");
        for name in queue.iter().take(if station.overtaking { usize::MAX } else { 1 }) {
            // Two branches of one case have one name.
            let mut namesakes =
                tasks.iter().filter(|task| (&task.name, task.node, &*task.stage) == (name, node, "Waiting"));
            assert!(namesakes.any(|task| !could_start(task)), "{name} could start at {}", station.name);
        }
        let figure = |name: &str| statistics.get(&format!("{}.{name}", station.name)).unwrap();
        let accounted = ["completed", "abandoned", "rejected", "waiting", "in_progress"].map(figure);
        assert_eq!(figure("planned"), accounted.iter().sum::<f64>());
        assert_eq!(figure("waiting"), queue.len() as f64);
    }
    for (name, share) in
        statistics.iter().filter(|(name, _)| name.ends_with("utilization") || name.ends_with("blocked"))
    {
        assert!(share.is_none_or(|share| (0.0..=1.0).contains(&share)), "{name} is {share:?}");
    }
}

/// Runs the body for each seed, and names the one for which it fails.
fn for_seeds(count: u64, mut body: impl FnMut(u64)) {
    for seed in 0..count {
        assert!(
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| body(seed))).is_ok(),
            "with seed {seed}"
        );
    }
}

fn ends_well<T>(result: Result<T, Error>) -> Option<T> {
    result.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Deadlock, "{error}")).ok()
}

#[test]
fn every_instant_ends_in_a_sound_state() {
    let (outline, mut verbs) = (ModelOutline::of::<Lab>(), BTreeSet::new());
    for_seeds(240, |seed| {
        let (mut simulation, spec) =
            network(seed, [Ties::Simultaneous, Ties::Fifo, Ties::Lifo][seed as usize % 3]);
        let mut bars = BTreeMap::new();
        for time in 0..=END {
            let result = simulation.observe(Until::time(time), |step, _| {
                for occurrence in &step.events {
                    let known =
                        outline.events.iter().find(|event| event.name == occurrence.event.name).unwrap();
                    let follow_ups = occurrence.outcome.follow_ups.iter().map(|timed| &timed.event);
                    for event in follow_ups.chain(&occurrence.outcome.cancels).filter(|_| !known.dynamic) {
                        assert!(
                            known.edges.iter().any(|edge| edge.target == event.name),
                            "no edge to {event}"
                        );
                    }
                    verbs.extend(occurrence.outcome.changes.iter().map(|change| change.operation.verb()));
                    for mark in &occurrence.outcome.marks {
                        *bars.entry((mark.lane.clone(), mark.label.clone())).or_insert(0) +=
                            if mark.begins { 1 } else { -1 };
                    }
                }
                ControlFlow::Continue(())
            });
            bars.retain(|_, open| *open != 0);
            if ends_well(result).is_none() {
                break;
            }
            check_instant(&simulation, &spec, &bars);
        }
    });
    let rare = [
        "abandon",
        "reject",
        "preempt",
        "interrupt",
        "resume",
        "restart",
        "unblock",
        "take_over",
        "give_up",
        "fail",
    ];
    assert!(rare.iter().all(|verb| verbs.contains(verb)), "only {verbs:?} occur");
}

#[test]
fn the_log_agrees_with_the_statistics_and_the_settings() {
    for_seeds(300, |seed| {
        let (mut simulation, spec) = network(seed, Ties::Simultaneous);
        let Some(records) = ends_well(simulation.log(Until::time(END))) else { return };
        let statistics = simulation.statistics();
        assert!(records.is_sorted_by_key(|task| task.planned));
        for station in &spec.stations {
            let own = || records.iter().filter(|task| task.activity == station.name);
            let figure = |name: &str| statistics.get(&format!("{}.{name}", station.name)).unwrap();
            for outcome in ["completed", "abandoned", "rejected", "waiting", "in_progress"] {
                assert_eq!(
                    own().filter(|task| task.outcome.to_string() == outcome).count() as f64,
                    figure(outcome)
                );
            }
            assert_eq!(own().filter(|task| task.started.is_some()).count() as f64, figure("started"));
            // Only a victim can crowd a room that blocks.
            let is_within = station.room.is_none_or(|room| figure("queue_length.max") <= f64::from(room));
            assert!(is_within || figure("preempted") > 0.0);
            for task in own() {
                let deadline = station.patience.map(|patience| task.planned + Time::from(patience));
                let waited_until = task.started.or(task.ended).unwrap_or(END.into());
                assert!(deadline.is_none_or(|deadline| waited_until <= deadline), "{task:?}");
                assert!(task.outcome != TaskOutcome::Abandoned || task.ended == deadline, "{task:?}");
            }
        }
    });
}

#[test]
fn a_noted_deadlock_never_clears() {
    let mut noted = 0;
    for_seeds(300, |seed| {
        let (mut simulation, _) = network(seed, Ties::Simultaneous);
        let mut is_noted = false;
        for time in (0..2 * END).step_by(3) {
            let goes_on = ends_well(simulation.run(Until::time(time))).is_some();
            let notes: String = simulation.statistics().notes().collect();
            assert!(notes.starts_with("deadlock") || !is_noted, "it has cleared by {time}");
            is_noted = notes.starts_with("deadlock");
            if !goes_on {
                break;
            }
        }
        noted += u32::from(is_noted);
    });
    assert!(noted >= 10, "only {noted} networks deadlock");
}

#[test]
fn a_restored_run_equals_an_unbroken_one() {
    for_seeds(100, |seed| {
        let (mut unbroken, _) = network(seed, Ties::Simultaneous);
        ends_well(unbroken.run(Until::time(END).or_steps(seed * 2)));
        let mut restored = Simulation::<Lab>::from_checkpoint(&unbroken.to_checkpoint().unwrap()).unwrap();
        assert_eq!(restored.trace(Until::time(END)), unbroken.trace(Until::time(END)));
        assert_eq!(restored.statistics(), unbroken.statistics());
    });
}

#[test]
fn simultaneous_changes_equal_those_made_one_at_a_time() {
    for_seeds(40, |seed| {
        let report = network(seed, Ties::Simultaneous).0.check_ties(Until::time(END)).unwrap();
        if report.error.as_ref().is_none_or(|error| error.kind() != ErrorKind::Deadlock) {
            report.assert_serializable();
        }
    });
}
