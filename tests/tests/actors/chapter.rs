//! The examples and exercises of chapter 7 of *System Design, Modeling, and Simulation using Ptolemy II*.

use oes_core::actor::library::*;
use oes_core::actor::{Actor, Wire};
use oes_core::model::ErrorKind;
use oes_core::prelude::*;
use oes_examples::actors::interarrival::{Interarrival, InterarrivalParams};
use oes_examples::actors::stuck_at_fault::fault;
use oes_tests::support::assert_exact;

use crate::bench::*;

#[test]
fn example_1_the_signal_sticks_after_the_error() {
    let stuck = |error: f64| {
        values(output(10, move |net| {
            let clock = net.add("clock", (), discrete_clock(1));
            let signal = net.add("ramp", clock, ramp(0, 1));
            let error = net.add("error", (), single_event(error, ()));
            net.add("fault", (signal, error), fault())
        }))
    };
    assert_eq!(stuck(7.48), [0, 1, 2, 3, 4, 5, 6, 7, 7, 7, 7]);
    assert_eq!(stuck(7.0), [0, 1, 2, 3, 4, 5, 6, 6, 6, 6, 6]);
}

#[test]
fn example_3_has_a_spurious_zero_that_each_correction_removes() {
    let simulation = run(50, |net| {
        let clock = net.add("clock", (), poisson_clock(1.0, true));
        let now = net.add("time", clock, current_time());
        let before = net.add("previous", now, previous(None));
        let sampled = net.add("sampler", (now, before), sampler());
        let both = net.add("synchronizer", vec![now, before], synchronizer());
        for (name, plus, minus) in
            [("flawed", now, before), ("sampled", sampled, before), ("both", both[0], both[1])]
        {
            let gaps = net.add(&format!("{name}_difference"), (vec![plus], vec![minus]), add_subtract());
            net.add(name, gaps, recorder());
        }
        let gaps = net.add("time_gap", clock, time_gap());
        net.add("gaps", gaps, recorder());
        net.add("arrivals", now, recorder());
    });
    let of = |path| values(signal::<Time>(&simulation, path));
    let gaps: Vec<_> = of("arrivals").windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!(gaps.len() > 20 && !gaps.contains(&Time::ZERO));
    assert_eq!(of("flawed"), [&[Time::ZERO], &gaps[..]].concat());
    assert_eq!([of("sampled"), of("both"), of("gaps")], [gaps.clone(), gaps.clone(), gaps]);
}

/// The chapter's means are both 2, so there is no steady state. Lindley's recursion gives each departure.
#[test]
fn example_4_the_server_follows_lindleys_recursion() {
    let simulation = run(400, |net| {
        let clock = net.add("clock", (), poisson_clock(2.0, true));
        let customers = net.add("ramp", clock, ramp(0usize, 1));
        let service = net.add("exponential", clock, random::<_, f64>(Dist::exp_rate(0.5).unwrap()));
        let (served, size) = net.add("server", (customers, service), variable_server(1));
        net.add("service", service, recorder());
        net.add("served", served, recorder());
        net.add("size", size, recorder());
    });
    let arrivals = simulation.state().recorded::<f64>("service").unwrap();
    let mut free = Time::ZERO;
    let departures = arrivals.iter().enumerate().map(|(customer, (arrival, _, service))| {
        free = free.max(*arrival) + Time::new(*service).unwrap();
        (free, 0, customer)
    });
    let departures: Vec<_> = departures.filter(|(time, ..)| *time <= simulation.now()).collect();
    assert!(departures.len() > 150);
    assert_eq!(simulation.state().recorded::<usize>("served").unwrap(), departures);

    let sizes = simulation.state().recorded::<usize>("size").unwrap();
    assert_eq!(sizes.len(), arrivals.len() + departures.len());
    for (now, _, size) in sizes {
        let came = arrivals.iter().filter(|(time, ..)| *time <= now).count();
        assert_eq!(size, came - departures.iter().filter(|(time, ..)| *time <= now).count());
    }
}

#[test]
fn example_4_at_half_load_holds_one_customer_on_average() {
    let size = |seed: u64| {
        let mut simulation = build_with(seed.into(), |net| {
            let clock = net.add("clock", (), poisson_clock(2.0, false));
            let (_, size) = net.add("server", clock, server(Dist::exp_mean(1.0).unwrap()));
            net.add("size", size, level(0));
        })
        .unwrap();
        simulation.run(Until::time(4000)).unwrap();
        simulation.statistics().get("size.mean").unwrap()
    };
    assert_exact(&Vec::from_iter((0..16).map(size)), 1.0, 0.1);
}

#[test]
fn example_6_levels() {
    let simulation = Simulation::<Interarrival>::new(InterarrivalParams::default(), 1).unwrap();
    let mut actors = simulation.networks().remove(0).actors;
    actors.sort_by_key(|actor| actor.level);
    let levels: Vec<_> = actors.iter().map(|actor| (actor.kind.as_str(), actor.level)).collect();
    let kinds = ["PoissonClock", "CurrentTime", "Previous", "Sampler", "AddSubtract", "Tally"];
    assert_eq!(levels, Vec::from_iter(kinds.into_iter().zip(0..)));
}

#[test]
fn examples_9_and_10_feedback_through_a_delay_of_level_0() {
    let simulation = run(7, |net| {
        let clock = net.add("clock", (), discrete_clock(1));
        let count = net.add("ramp", clock, ramp(0, 1));
        let (earlier, end) = net.feedback();
        let difference = net.add("difference", (vec![count], vec![earlier]), add_subtract());
        let delayed = net.add("delay", difference, time_delay(1));
        net.connect(delayed, end);
        net.add("out", difference, recorder());
    });
    // y(n) = n - y(n - 1)
    let expected = (0..).zip([0, 1, 1, 2, 2, 3, 3, 4]).map(|(time, value)| (f64::from(time), 0, value));
    assert_eq!(signal::<i32>(&simulation, "out"), Vec::from_iter(expected));
    let actors = simulation.networks().remove(0).actors;
    assert_eq!(actors.iter().find(|actor| actor.path == "delay").unwrap().level, 0);
}

/// Counts down from 0, 1, 2 and so on, at one time each.
fn countdown(net: &mut Net, ends: bool) -> Wire<i64> {
    let clock = net.add("clock", (), discrete_clock(1));
    let count = net.add("ramp", clock, ramp(0, 1));
    let (again, end) = net.feedback();
    let merged = net.add("merge", vec![count, again], merge());
    let less = net.add("decrement", merged, map(|value: i64| value - 1));
    let kept =
        if ends { net.add("switch", less, switch(2, |value| usize::from(*value < 0)))[0] } else { less };
    let delayed = net.add("delay", kept, time_delay(0));
    net.connect(delayed, end);
    merged
}

#[test]
fn example_11_iterates_through_microsteps() {
    let expected =
        (0..=3).flat_map(|time| (0..=time).map(move |step| (time as f64, step as u64, time - step)));
    assert_eq!(output(3, |net| countdown(net, true)), Vec::from_iter(expected));
}

#[test]
fn example_14_runs_with_a_composite() {
    let heard = output(2, |net| {
        let (input, end) = net.feedback();
        let (clock, output) = net.composite("opaque", |net| {
            (net.add("clock", (), discrete_clock(1)), net.add("ramp", input, ramp::<(), _>(10, 1)))
        });
        net.connect(clock, end);
        output
    });
    assert_eq!(heard, [(0.0, 0, 10), (1.0, 0, 11), (2.0, 0, 12)]);
}

#[test]
fn example_14_runs_with_one_actor_which_fires_once_at_each_stamp() {
    let opaque = || {
        Actor::<Wire<()>, (Wire<()>, Wire<u32>)>::timed(
            "Opaque",
            |cx| {
                cx.wake_after(0, ());
                0
            },
            |firings, input, cx| {
                *firings += 1;
                (cx.timer().inspect(|()| cx.wake_after(1, ())), input.map(|()| *firings))
            },
        )
        .with_ports(&["input"], &["clock", "output"])
    };
    let wire = |net: &mut Net, actor| {
        let (input, end) = net.feedback::<()>();
        let (clock, output): (Wire<()>, Wire<u32>) = net.add("opaque", input, actor);
        net.connect(clock, end);
        output
    };
    let heard = output(2, move |net| wire(net, opaque().with_independence("clock", "input")));
    assert_eq!(heard, [(0.0, 0, 1), (1.0, 0, 2), (2.0, 0, 3)]);
    let refusal = build(move |net| _ = wire(net, opaque())).unwrap_err().to_string();
    assert!(refusal.contains("loop without delay: opaque → opaque"), "{refusal}");
}

#[test]
fn example_15_chatters_until_the_zeno_limit() {
    let mut simulation =
        build_with(Settings::default().with_zeno_limit(2000), |net| _ = countdown(net, false)).unwrap();
    let error = simulation.run(Until::time(1)).unwrap_err();
    assert_eq!((error.kind(), error.time()), (ErrorKind::Zeno, Some(Time::ZERO)));
    assert!(error.to_string().contains("Wake(delay, "), "{error}");
}

#[test]
fn example_16_stalls_below_the_sum_of_inverse_squares() {
    let mut simulation = build_with(Settings::default().with_zeno_limit(2000), |net| {
        let (again, end) = net.feedback();
        let first = net.add("first", (), single_event(0, ()));
        let token = net.add("merge", vec![first, again], merge());
        let n = net.add("n", token, ramp(1.0, 1.0));
        let delay = net.add("inverse_square", n, map(|n: f64| 1.0 / (n * n)));
        let delayed = net.add("delay", (token, delay), variable_delay(1));
        net.connect(delayed, end);
    })
    .unwrap();
    let error = simulation.run(Until::time(2)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Zeno);
    // From n = 44,722 the delay rounds to no tick, which leaves out a tail of about 1/n.
    let ticks = (1..44_722u64).map(|n| (2_000_000_000 + n * n) / (2 * n * n)).sum::<u64>();
    // For n = 32, 160, 800, 4,000 and 20,000 it lies halfway between two ticks, and may round to either.
    assert!((ticks - 5..=ticks).contains(&(error.time().unwrap().ticks() as u64)), "{error}");
    assert!((std::f64::consts::PI.powi(2) / 6.0 - simulation.now().as_f64()).abs() < 1.0 / 44_722.0);
}

#[test]
fn example_17_a_state_machine_starts_its_own_loop_or_uses_a_timeout() {
    type Machine<I> = StateMachine<u8, (), I, Wire<u8>>;
    let looped = output(3, |net| {
        let (input, end) = net.feedback();
        let machine = Machine::<Wire<u8>>::new(1, ()).when(1, 2, |(), _| true, |(), _| Some(1)).when(
            2,
            2,
            |(), input| input.is_some(),
            |(), _| Some(1),
        );
        let output = net.add("machine", input, machine.build());
        let delayed = net.add("delay", output, time_delay(1));
        net.connect(delayed, end);
        output
    });
    let timed = output(3, |net| {
        let machine = Machine::<()>::new(1, ()).when(1, 2, |(), ()| true, |(), ()| Some(1));
        net.add("machine", (), machine.after(2, 2, 1, |(), ()| Some(1)).build())
    });
    assert_eq!(looped, [(0.0, 0, 1), (1.0, 0, 1), (2.0, 0, 1), (3.0, 0, 1)]);
    assert_eq!(timed, looped);
}

#[test]
fn example_18_a_sporadic_source_is_heard_after_the_propagation_delay() {
    let heard = output(200, |net| {
        let clock = net.add("clock", (), poisson_clock(1.0, true));
        let (sent, _) = net.add("server", clock, server(1));
        net.add("receiver", vec![sent], Channel::new(100.0).receiver([105.0, 140.0], &[[0.0, 0.0]]))
    });
    let heard = times(&heard);
    assert_eq!(heard[0], 2.75);
    let gaps: Vec<_> = heard.windows(2).map(|pair| Time::new(pair[1] - pair[0]).unwrap()).collect();
    assert_eq!(gaps.iter().min(), Some(&Time::from(1)));
    assert!(gaps.iter().max() > Some(&Time::from(1)));
}

#[test]
fn exercise_2_a_periodic_block_falls_behind_a_faster_clock_and_skips_for_a_slower() {
    let copied = |clock: f64, block: f64| {
        output(6, move |net| {
            let clock = net.add("clock", (), discrete_clock(clock));
            let count = net.add("ramp", clock, ramp(0, 1));
            net.add("block", count, periodic_dataflow(block, (), |(), [value]: [i32; 1]| [value]))
        })
    };
    assert_eq!(copied(1.0, 1.5), [(0.0, 0, 0), (1.5, 0, 1), (3.0, 0, 2), (4.5, 0, 3), (6.0, 0, 4)]);
    assert_eq!(copied(2.5, 1.0), [(0.0, 0, 0), (3.0, 0, 1), (5.0, 0, 2)]);
}

#[test]
fn exercise_3_a_state_machine_speaks_first_and_answers_twice() {
    #[derive(Clone, PartialEq, Serialize, Deserialize)]
    enum Mode {
        Start,
        Idle,
        Echo,
    }
    let simulation = run(20, |net| {
        let clock = net.add("clock", (), poisson_clock(1.0, false));
        let count = net.add("ramp", clock, ramp(1, 1));
        let machine = StateMachine::<_, i32, Wire<i32>, Wire<i32>>::new(Mode::Start, 0)
            .when(Mode::Start, Mode::Idle, |_, _| true, |_, _| Some(-1))
            .when(
                Mode::Idle,
                Mode::Echo,
                |_, input| input.is_some(),
                |last, input| input.inspect(|v| *last = *v),
            )
            .when(Mode::Echo, Mode::Idle, |_, _| true, |last, _| Some(2 * *last));
        let answers = net.add("machine", count, machine.build());
        net.add("in", count, recorder());
        net.add("out", answers, recorder());
    });
    let inputs = signal::<i32>(&simulation, "in");
    assert!(inputs.len() > 5 && inputs[0].0 > 0.0);
    let answers = inputs.into_iter().flat_map(|(time, _, value)| [(time, 0, value), (time, 1, 2 * value)]);
    assert_eq!(signal::<i32>(&simulation, "out"), Vec::from_iter([(0.0, 0, -1)].into_iter().chain(answers)));
}
