//! Drives the kernel and the interpreter side by side.

use std::ops::ControlFlow;

use oes_core::effect::EventRecord;
use oes_core::kernel::{Ending, Step};
use oes_core::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::generate::{self, ROWS, Scale};
use super::interpreter::{Interpreter, Timed};
use super::rig::{Rig, Thing, any_follow_up};
use super::script::{Action, Call, Due, Fields, Kind, Op, State};

/// What the cases have come across.
pub type Coverage = Set<String>;

/// The ways to make the kernel take steps.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Driver {
    Run,
    RunWhile,
    Observe,
    Threads,
}

/// Runs one random model in stretches, and compares all that can be seen after each. After a step has
/// failed, the rules keep to harmless effects for a stretch, which shows what the failure left behind.
pub fn compare(seed: u64, scale: Scale, driver: Driver, coverage: &mut Coverage) {
    let rng = &mut SplitMix64::seed_from_u64(seed);
    let (script, settings) = generate::case(rng, scale);
    let threads = if driver == Driver::Threads { 3 } else { 1 };
    let mut kernel = Simulation::<Rig>::new(script.clone(), settings.clone().with_threads(threads)).unwrap();
    let mut naive = Interpreter::new(&script, &settings);
    let mut failures = 0;
    while naive.state.steps < scale.steps && failures < 6 {
        let place = format!("seed {seed}, {driver:?}, after step {}", naive.state.steps);
        let steps = if naive.state.calm { 1 } else { rng.random_range(1..=scale.steps.div_ceil(6)) };
        let end =
            rng.random_ratio(1, 4).then(|| naive.state.ticks + script.source_ticks * rng.random_range(0..3));
        let until = end.map_or(Until::empty(), |end| Until::time(Time::from_ticks(end))).or_steps(steps);

        let (mut expected_steps, pending) = (Vec::new(), naive.pending.len());
        let expected = naive.run(steps, end, &mut expected_steps);
        let (result, observed) = drive(&mut kernel, until, driver);
        match (&result, &expected) {
            (Ok(ending), Ok(expected)) => assert_eq!(ending, expected, "{place}"),
            (Err(error), Err(faults)) if faults.contains(&error.kind()) => {}
            _ => panic!("{place}: the kernel gives {result:?}, the interpreter {expected:?}"),
        }
        assert_same(&kernel, &naive, &place);
        if driver == Driver::Observe {
            let observed =
                observed.iter().map(|step| step.events.iter().map(|it| text(&it.event, step.time)));
            let expected = expected_steps.iter().map(|events| events.iter().map(expected_text));
            assert!(observed.flatten().eq(expected.flatten()), "{place}: other events were observed");
        }

        coverage.extend(expected_steps.iter().map(|events| width(events)));
        coverage.extend([40, 1000].iter().filter(|n| pending > **n).map(|n| format!("over {n} pending")));
        coverage.insert(format!("{:?}", settings.ties));
        if let Err(error) = &result {
            let failed = width(&naive.clone().take_next_events());
            coverage.extend([format!("{:?}", error.kind()), format!("{:?} in {failed}", error.kind())]);
            failures += 1;
        } else if naive.state.calm {
            coverage.insert("a step after a failure".into());
        }
        if matches!(result, Ok(Ending::Empty | Ending::Stopped)) {
            coverage.insert(format!("{:?}", result.unwrap()));
            break;
        }
        naive.state.calm = result.is_err();
        kernel.apply(Rig::calm().set(naive.state.calm)).unwrap();
        if rng.random_ratio(1, 4) && naive.pending.len() < settings.pending_limit {
            inject(&mut kernel, &mut naive, rng.random_range(0..ROWS), rng.random_range(0..3));
        }
        if rng.random_ratio(1, 10) {
            kernel = kernel.clone();
        }
    }
    let warmed_up = settings.warm_up > Time::ZERO && kernel.now() > settings.warm_up;
    coverage.extend(naive.met.iter().copied().chain(warmed_up.then_some("warm-up")).map(String::from));
}

fn drive(kernel: &mut Simulation<Rig>, until: Until, driver: Driver) -> (Result<Ending, Error>, Vec<Step>) {
    let mut steps = Vec::new();
    let result = match driver {
        Driver::Run | Driver::Threads => kernel.run(until),
        Driver::RunWhile => kernel.run_while(until, |_| true),
        Driver::Observe => kernel.observe(until, |step, _| {
            steps.push(step.clone());
            ControlFlow::Continue(())
        }),
    };
    (result, steps)
}

/// After a failure, this puts an event before those that the kernel had already taken out.
fn inject(kernel: &mut Simulation<Rig>, naive: &mut Interpreter<'_>, row: u8, delay: i64) {
    let (op, thing) = (Op::Schedule(Kind::Alarm), kernel.state().vars().roll[0]);
    kernel.apply(any_follow_up(Action { op, thing, value: 0, row, due: Due::After(delay) })).unwrap();
    naive.inject(Kind::Alarm, Call { row, subject: 1 }, delay);
}

fn width(events: &[Timed]) -> String {
    match events.len() {
        1 if matches!(events[0].kind, Kind::Source | Kind::Apart | Kind::Last) => "a step without merge",
        1 => "a step of 1",
        2..16 => "a step of 2 to 15",
        16..512 => "a step of 16 to 511",
        _ => "a step of 512 or more",
    }
    .into()
}

fn text(event: &EventRecord, time: Time) -> String {
    format!("{event}@{}", time.ticks())
}

fn expected_text(&Timed { ticks, kind, call: Call { row, subject }, .. }: &Timed) -> String {
    match subject {
        1 => format!("{kind:?}({row}, first)@{ticks}"),
        _ => format!("{kind:?}({row}, Thing#{subject})@{ticks}"),
    }
}

pub fn state(kernel: &Simulation<Rig>) -> State {
    let number = |id: Id<Thing>| format!("{id:?}").trim_start_matches("Thing#").parse().unwrap();
    let fields = |Thing { tag, amount, queue, set, map }| Fields { tag, amount, queue, set, map };
    let cx = kernel.state();
    State {
        ticks: kernel.now().ticks(),
        steps: kernel.step_count(),
        events: kernel.event_count(),
        calm: cx.vars().calm,
        total: cx.vars().total,
        sum: cx.vars().sum,
        roll: cx.vars().roll.iter().copied().map(number).collect(),
        things: cx.objects::<Thing>().map(|(id, thing)| (number(id), fields(thing.clone()))).collect(),
    }
}

fn assert_same(kernel: &Simulation<Rig>, naive: &Interpreter<'_>, place: &str) {
    assert_eq!(state(kernel), naive.state, "{place}");
    let pending: Vec<_> = kernel.pending_events().iter().map(|due| text(&due.event, due.time)).collect();
    assert_eq!(pending, naive.agenda().iter().map(expected_text).collect::<Vec<_>>(), "{place}");
    assert_eq!(kernel.pending_count(), pending.len(), "{place}");

    let statistics = kernel.statistics();
    let expected = naive.history.statistics(kernel.settings().warm_up.ticks(), naive.state.ticks);
    assert_eq!(statistics.iter().filter(|(_, value)| value.is_some()).count(), expected.len(), "{place}");
    for (name, expected) in expected {
        let value = statistics.get(&name).unwrap_or(f64::NAN);
        // The two sum in different orders. A standard deviation near 0 is the root of that difference.
        let error = if name == "tally.sd" { value.powi(2) - expected.powi(2) } else { value - expected };
        assert!(error.abs() <= 1e-9 * expected.abs().max(1.0), "{place}: {name} is {value}, not {expected}");
    }
}
