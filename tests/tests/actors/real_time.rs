//! Pacing against a clock that only pretends to wait, injection, replay and work on other threads.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use oes_core::kernel::Ending;
use oes_core::kernel::real_time::{Clock, Injector, Live, Pace, Recording, Work};
use oes_core::prelude::*;
use proptest::prelude::*;

/// Each ring is echoed after as many time units as it says, and 0 stops the run.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(events(Ring, Echo))]
struct Bell {
    heard: Queue<(Time, u32)>,
    noise: Tally,
}

#[derive(Event, Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Ring(u32);

#[derive(Event, Clone, Serialize, Deserialize)]
struct Echo(u32);

impl Rule<Bell> for Ring {
    fn on(&self, cx: &Context<Bell>) -> impl Effects<Bell> {
        let noise: f64 = cx.sample(&rand::distr::StandardUniform);
        (Bell::noise().record(noise), Echo(self.0).after(self.0), (self.0 == 0).then(stop))
    }
}

impl Rule<Bell> for Echo {
    fn on(&self, cx: &Context<Bell>) -> impl Effects<Bell> {
        Bell::heard().push((cx.now(), self.0))
    }
}

impl Setup for Bell {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Ok(Self::default())
    }
}

fn bell(echoes: &[u32]) -> Simulation<Bell> {
    let mut simulation = Simulation::new((), Settings::default().with_warm_up(2)).unwrap();
    simulation.apply(each(echoes.iter().map(|time| Echo(*time).at(*time)))).unwrap();
    simulation
}

/// Jumps to each deadline, or to the next ring of its script. It drops its injector after the last.
#[derive(Clone, Default)]
struct Fake(Arc<Mutex<Script>>);

#[derive(Default)]
struct Script {
    now: Duration,
    rings: VecDeque<(u64, u32)>,
    injector: Option<Injector<Ring>>,
}

impl Clock for Fake {
    fn now(&mut self) -> Duration {
        self.0.lock().unwrap().now
    }

    fn wait_until(&mut self, deadline: Option<Duration>) {
        let script = &mut *self.0.lock().unwrap();
        let next = script.rings.front().map(|(millis, _)| Duration::from_millis(*millis));
        let end = next.into_iter().chain(deadline).min().expect("the run would wait for ever");
        script.now = script.now.max(end);
        if next == Some(end) {
            script.injector.as_ref().unwrap().inject(Ring(script.rings.pop_front().unwrap().1)).unwrap();
        }
        script.injector.take_if(|_| script.rings.is_empty());
    }
}

impl Fake {
    fn millis(&self) -> u128 {
        self.0.lock().unwrap().now.as_millis()
    }

    fn pass(&self, millis: u64) {
        self.0.lock().unwrap().now += Duration::from_millis(millis);
    }

    /// A time unit takes 100 milliseconds.
    fn pace(&self) -> Pace {
        Pace::with_clock(Duration::from_millis(100), self.clone())
    }

    fn live(&self, rings: &[(u64, u32)]) -> Live<Ring> {
        let live = Live::new(self.pace());
        let mut script = self.0.lock().unwrap();
        (script.rings, script.injector) =
            (rings.iter().copied().collect(), rings.first().map(|_| live.injector()));
        live
    }
}

/// The real time of each step, if the first takes `first_takes`.
fn real_times(clock: &Fake, simulation: &mut Simulation<Bell>, until: Until, first_takes: u64) -> Vec<u128> {
    let mut seen = Vec::new();
    let observer = |_: &_, _: &_| {
        seen.push(clock.millis());
        clock.pass(if seen.len() == 1 { first_takes } else { 0 });
        ControlFlow::Continue(())
    };
    clock.pace().observe(simulation, until, observer).unwrap();
    seen
}

#[test]
fn each_step_waits_for_its_time_and_the_run_for_its_end() {
    let (clock, mut simulation) = (Fake::default(), bell(&[1, 4, 9, 20]));
    assert_eq!(real_times(&clock, &mut simulation, Until::time(10), 0), [100, 400, 900]);
    assert_eq!((clock.millis(), simulation.now()), (1000, 10.into()));
    clock.pass(5000);
    assert_eq!(real_times(&clock, &mut simulation, Until::empty(), 0), [7000]);
    assert_eq!(simulation.now(), 20.into());
}

#[test]
fn a_run_that_falls_behind_catches_up_without_drift() {
    assert_eq!(
        real_times(&Fake::default(), &mut bell(&[1, 2, 3, 9]), Until::empty(), 450),
        [100, 550, 550, 900]
    );
}

#[test]
fn a_limit_on_steps_ends_the_run_without_waiting() {
    let (clock, mut simulation) = (Fake::default(), bell(&[1, 4, 9]));
    assert_eq!(clock.pace().run(&mut simulation, Until::time(10).or_steps(2)), Ok(Ending::Steps));
    assert_eq!((clock.millis(), simulation.now()), (400, 4.into()));
}

#[test]
fn an_injected_event_has_the_time_of_the_wall_clock() {
    let (clock, mut simulation) = (Fake::default(), bell(&[5]));
    let mut live = clock.live(&[(250, 1), (500, 2), (5000, 3)]);
    assert_eq!(live.run(&mut simulation, Until::empty()), Ok(Ending::Empty));
    let time = |units| Time::new(units).unwrap();
    assert_eq!(simulation.state().vars().heard, [(time(3.5), 1), (time(5.0), 5), (time(7.0), 2)]);
    assert_eq!(Vec::from_iter(live.recording().events()), [(time(2.5), &Ring(1)), (time(5.0), &Ring(2))]);
}

#[test]
fn a_waiting_run_lasts_until_its_injectors_are_gone_or_a_rule_stops_it() {
    let mut simulation = bell(&[]);
    let mut live = Fake::default().live(&[(1000, 1), (5000, 3)]).waiting();
    assert_eq!(live.run(&mut simulation, Until::empty()), Ok(Ending::Empty));
    assert_eq!(simulation.state().vars().heard, [(11.into(), 1), (53.into(), 3)]);

    let mut live = Fake::default().live(&[(1000, 0), (5000, 3)]).waiting();
    assert_eq!(live.run(&mut bell(&[]), Until::empty()), Ok(Ending::Stopped));
}

#[test]
fn threads_wake_a_run_that_waits_on_the_wall_clock() {
    let (mut simulation, mut live) = (bell(&[]), Live::new(Pace::new(Duration::ZERO)).waiting());
    let threads = [(); 3].map(|()| {
        let injector = live.injector();
        std::thread::spawn(move || (1..=50).for_each(|delay| injector.inject(Ring(delay)).unwrap()))
    });
    assert_eq!(live.run(&mut simulation, Until::empty()), Ok(Ending::Empty));
    threads.into_iter().for_each(|thread| thread.join().unwrap());
    assert_eq!(simulation.state().vars().heard.len(), 150);

    let mut again = bell(&[]);
    live.recording().replay(&mut again).unwrap();
    assert_eq!(
        (again.object_states(), again.statistics()),
        (simulation.object_states(), simulation.statistics())
    );

    let late = live.injector();
    drop(live);
    assert_eq!(late.inject(Ring(1)), Err(Ring(1)));
}

proptest! {
    #![proptest_config(crate::order::config())]

    #[test]
    fn a_stored_recording_replays_step_for_step(
        mut rings in prop::collection::vec((0..12u64, 0..8u32), 0..8),
        calls in prop::collection::vec((prop::option::of(0..6u32), 0..10u64), 1..4),
    ) {
        // On a grid of half time units, so that many events tie.
        rings.iter_mut().for_each(|ring| ring.0 *= 50);
        rings.sort();
        let (mut simulation, mut again) = (bell(&[1, 3, 3]), bell(&[1, 3, 3]));
        let mut live = Fake::default().live(&rings).waiting();
        let (mut steps, mut replayed) = (Vec::new(), Vec::new());
        let note = |steps: &mut Vec<_>, step: &oes_core::kernel::Step| {
            steps.push(step.clone());
            ControlFlow::Continue(())
        };
        for (span, limit) in calls {
            let until = span.map_or(Until::empty(), |span| Until::time(simulation.now() + span.into()));
            live.observe(&mut simulation, until.or_steps(limit), |step, _| note(&mut steps, step)).unwrap();
        }
        let stored = serde_json::to_string(live.recording()).unwrap();
        let recording: Recording<Ring> = serde_json::from_str(&stored).unwrap();
        recording.observe(&mut again, |step, _| note(&mut replayed, step)).unwrap();
        prop_assert_eq!(replayed, steps);
        let state = |run: &Simulation<Bell>| (run.now(), run.pending_events(), run.statistics());
        prop_assert_eq!(state(&again), state(&simulation));
    }
}

const VERSION_1: &str =
    r#"{"version":1,"events":[[{"ticks":2500000000,"steps":1},4]],"end":{"ticks":8000000000,"steps":3}}"#;

#[test]
fn version_1_of_a_recording_is_written_and_read() {
    let mut live = Fake::default().live(&[(250, 4)]);
    live.run(&mut bell(&[1]), Until::time(8)).unwrap();
    assert_eq!(serde_json::to_string(live.recording()).unwrap(), VERSION_1);

    let (recording, mut simulation) =
        (serde_json::from_str::<Recording<Ring>>(VERSION_1).unwrap(), bell(&[1]));
    recording.replay(&mut simulation).unwrap();
    assert_eq!(simulation.state().vars().heard, [(1.into(), 1), (Time::new(6.5).unwrap(), 4)]);

    let later = serde_json::from_str::<Recording<Ring>>(&VERSION_1.replace(r#"on":1"#, r#"on":2"#));
    assert!(later.unwrap_err().to_string().contains("has version 2"));
}

#[test]
fn a_replay_on_another_run_is_refused() {
    let recording: Recording<Ring> = serde_json::from_str(VERSION_1).unwrap();
    for echoes in [&[][..], &[1, 2], &[1, 7]] {
        let error = recording.replay(&mut bell(echoes)).unwrap_err();
        assert!(error.to_string().contains("departs from the recording"), "{error}");
    }
}

#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(events(Solved))]
struct Solver {
    answers: Queue<(Time, u32)>,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Solved(Work<u32>);

impl Rule<Solver> for Solved {
    fn on(&self, cx: &Context<Solver>) -> impl Effects<Solver> {
        self.0
            .result()
            .map_or_else(|why| Right(fail(why)), |answer| Left(Solver::answers().push((cx.now(), answer))))
    }
}

impl Setup for Solver {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Ok(Self::default())
    }
}

#[test]
fn work_proceeds_beside_the_run_and_is_due_after_its_delay() {
    let ((started, has_started), (release, released)) = (mpsc::channel(), mpsc::channel());
    let slow = Work::start(move || {
        started.send(std::thread::current().id()).unwrap();
        released.recv().unwrap()
    });
    let mut simulation = Simulation::<Solver>::new((), 1).unwrap();
    simulation.apply((Solved(slow).after(5), Solved(Work::start(|| 1)).after(2))).unwrap();
    assert_ne!(has_started.recv().unwrap(), std::thread::current().id());
    simulation.run(Until::time(4)).unwrap();
    release.send(42).unwrap();
    simulation.run(Until::empty()).unwrap();
    assert_eq!(simulation.state().vars().answers, [(2.into(), 1), (5.into(), 42)]);
}

#[test]
fn stored_work_keeps_its_result_or_its_panic() {
    let stored = |work: Work<u32>| serde_json::to_string(&work).unwrap();
    assert_eq!(stored(Work::start(|| 3)), r#"{"Ok":3}"#);
    let read = |text: &str| serde_json::from_str::<Work<u32>>(text).unwrap().result();
    assert_eq!(read(r#"{"Ok":3}"#), Ok(3));
    assert!(
        read(&stored(Work::start(|| panic!("no answer")))).unwrap_err().to_string().contains("no answer")
    );
}
