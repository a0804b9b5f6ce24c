//! Each ready-made actor, on inputs whose outputs can be worked out by hand.

use oes_core::actor::library::*;
use oes_core::actor::{Actor, Wire};
use oes_core::prelude::*;

use crate::bench::*;

#[test]
fn a_pattern_repeats_and_equal_offsets_take_microsteps() {
    let sent = output(3, |net| net.add("clock", (), pattern_clock(2, [(0.5, 'a'), (0.5, 'b'), (1.5, 'c')])));
    assert_eq!(sent, [(0.5, 0, 'a'), (0.5, 1, 'b'), (1.5, 0, 'c'), (2.5, 0, 'a'), (2.5, 1, 'b')]);
}

#[test]
fn a_cycle_gives_a_random_clock_its_values() {
    let sent = output(50, |net| {
        let clock = net.add("clock", (), poisson_clock(1.0, true));
        net.add("values", clock, cycle("abc".chars()))
    });
    assert!(String::from_iter(values(sent)).starts_with("abcabca"));
}

#[test]
fn a_timer_is_preempted_and_cancelled_and_leaves_no_event_behind() {
    let mut simulation = build(|net| {
        let set = source(net, "set", &[(0, 5), (1, 2), (3, 1), (6, 0), (7, 100)]);
        let cancel = ticks(net, "cancel", &[8]);
        let expired = net.add("timer", (set, cancel), resettable_timer());
        net.add("out", expired, recorder());
    })
    .unwrap();
    simulation.run(Until::empty()).unwrap();
    assert_eq!(signal(&simulation, "out"), [(3.0, 0, ()), (4.0, 0, ()), (6.0, 1, ())]);
    assert_eq!(simulation.now(), 8.into());
}

#[test]
fn a_timer_that_is_due_at_a_later_microstep_can_still_be_cancelled() {
    let expired = output(5, |net| {
        let input = source(net, "input", &[(0, 'a'), (0, 'b'), (0, 'c'), (1, 'x')]);
        let actor = Actor::<Wire<char>, Wire<char>>::timed(
            "Flushed",
            |_| (),
            |(), input, cx| {
                match input {
                    Some('x') => cx.cancel_timers(),
                    Some(token) => cx.postpone(1, token),
                    None => {}
                }
                cx.timer()
            },
        );
        net.add("flushed", input, actor)
    });
    assert_eq!(expired, [(1.0, 0, 'a')]);
}

#[test]
fn times_are_compared_and_waits_measured() {
    type Meter = fn() -> Actor<(Wire<()>, Wire<()>), Wire<Time>>;
    let measured = |meter: Meter| {
        output(20, move |net| {
            let inputs = (ticks(net, "a", &[1, 2, 9]), ticks(net, "b", &[5, 7, 9]));
            let span = net.add("meter", inputs, meter());
            net.add("number", span, map(Time::as_f64))
        })
    };
    assert_eq!(measured(time_compare), [(5.0, 0, 3.0), (7.0, 0, 5.0), (9.0, 0, 0.0)]);
    assert_eq!(measured(waiting_time), [(5.0, 0, 4.0), (5.0, 1, 3.0), (9.0, 0, 0.0)]);
}

#[test]
fn a_delay_keeps_the_microstep_unless_it_is_zero() {
    let delayed = |delay: fn() -> Actor<Wire<char>, Wire<char>>| {
        output(5, move |net| {
            let input = source(net, "input", &[(1, 'a'), (1, 'b')]);
            let second = net.add("second", input, filter_map(|token, _| (token == 'b').then_some(token)));
            net.add("delay", second, delay())
        })
    };
    assert_eq!(delayed(|| time_delay(2)), [(3.0, 1, 'b')]);
    assert_eq!(delayed(|| time_delay(0)), [(1.0, 2, 'b')]);
    assert_eq!(delayed(microstep_delay), [(1.0, 2, 'b')]);
    assert_eq!(delayed(|| threaded(2, |token: char| token.to_ascii_uppercase())), [(3.0, 1, 'B')]);
}

#[test]
fn a_variable_delay_lets_tokens_overtake_and_collide_without_loss() {
    let delayed = output(20, |net| {
        let input = source(net, "input", &[(0, 'a'), (1, 'b'), (2, 'c'), (8, 'd')]);
        let delay = source(net, "spans", &[(1, 2)]);
        net.add("delay", (input, delay), variable_delay(10))
    });
    assert_eq!(delayed, [(3.0, 0, 'b'), (4.0, 0, 'c'), (10.0, 0, 'a'), (10.0, 1, 'd')]);
}

#[test]
fn previous_starts_with_its_initial_token() {
    let sent = output(5, |net| {
        let input = source(net, "input", &[(1, 'a'), (2, 'b')]);
        net.add("previous", input, previous(Some('0')))
    });
    assert_eq!(sent, [(1.0, 0, '0'), (2.0, 0, 'a')]);
}

#[test]
fn samplers_differ_in_which_stamps_they_look_at() {
    type Sampler = fn() -> Actor<(Wire<char>, Wire<()>), Wire<char>>;
    let sampled = |sampler: Sampler| {
        output(9, move |net| {
            let input = source(net, "input", &[(1, 'a'), (2, 'b'), (2, 'c')]);
            let trigger = ticks(net, "trigger", &[0, 2, 3]);
            net.add("sampler", (input, trigger), sampler())
        })
    };
    assert_eq!(sampled(sampler), [(2.0, 0, 'b')]);
    assert_eq!(sampled(inhibit), [(1.0, 0, 'a'), (2.0, 1, 'c')]);
    assert_eq!(sampled(|| most_recent(None)), [(2.0, 0, 'b'), (3.0, 0, 'c')]);
    assert_eq!(sampled(|| most_recent(Some('0'))), [(0.0, 0, '0'), (2.0, 0, 'b'), (3.0, 0, 'c')]);
    assert_eq!(sampled(|| register(None)), [(2.0, 0, 'a'), (3.0, 0, 'c')]);
}

#[test]
fn a_register_closes_a_loop() {
    let doubled = output(4, |net| {
        let clock = net.add("clock", (), discrete_clock(1));
        let (next, end) = net.feedback();
        let value = net.add("register", (next, clock), register(Some(1)));
        let twice = net.add("double", value, map(|value: u32| 2 * value));
        net.connect(twice, end);
        value
    });
    assert_eq!(values(doubled), [1, 2, 4, 8, 16]);
}

#[test]
fn a_filter_passes_truth_and_an_average_runs() {
    let passed = output(5, |net| {
        let input = source(net, "input", &[(1, false), (2, true)]);
        net.add("filter", input, event_filter())
    });
    assert_eq!(passed, [(2.0, 0, true)]);
    let means = output(5, |net| {
        let input = source(net, "input", &[(1, 2), (2, 4), (3, 9)]);
        net.add("average", input, average())
    });
    assert_eq!(values(means), [2.0, 3.0, 5.0]);
}

#[test]
fn a_merge_spreads_or_discards_simultaneous_tokens() {
    type Merge = fn() -> Actor<Vec<Wire<char>>, Wire<char>>;
    let merged = |merge: Merge| {
        output(5, move |net| {
            let inputs =
                vec![source(net, "z", &[(1, 'a'), (1, 'c')]), source(net, "y", &[(1, 'b'), (2, 'd')])];
            net.add("merge", inputs, merge())
        })
    };
    assert_eq!(merged(merge), [(1.0, 0, 'a'), (1.0, 1, 'b'), (1.0, 2, 'c'), (2.0, 0, 'd')]);
    assert_eq!(merged(merge_first), [(1.0, 0, 'a'), (1.0, 1, 'c'), (2.0, 0, 'd')]);
}

#[test]
fn a_lone_token_at_minus_is_negated() {
    let sums = output(5, |net| {
        let plus = vec![source(net, "a", &[(1, 1), (3, 10)]), source(net, "b", &[(3, 20)])];
        let minus = vec![source(net, "c", &[(2, 4), (3, 5)]), Wire::SILENT];
        net.add("sum", (plus, minus), add_subtract())
    });
    assert_eq!(values(sums), [1, -4, 25]);
}

fn queued(options: QueueOptions) -> (Signal<char>, Vec<usize>) {
    let simulation = run(20, move |net| {
        let input = source(net, "input", &[(1, 'a'), (2, 'b'), (3, 'c'), (4, 'd'), (9, 'e')]);
        let trigger = ticks(net, "trigger", &[0, 4, 5, 6, 7, 9]);
        let (output, size) = net.add("queue", (input, trigger), queue(options));
        net.add("out", output, recorder());
        net.add("size", size, recorder());
    });
    (signal(&simulation, "out"), values(signal(&simulation, "size")))
}

#[test]
fn a_queue_forgets_vain_triggers_unless_they_persist_and_discards_when_full() {
    let options = QueueOptions::default();
    let (tokens, sizes) = queued(options);
    assert_eq!(tokens, [(4.0, 0, 'a'), (5.0, 0, 'b'), (6.0, 0, 'c'), (7.0, 0, 'd'), (9.0, 1, 'e')]);
    assert_eq!(sizes, [1, 2, 3, 3, 2, 1, 0, 0, 0]);
    let (tokens, _) = queued(options.with_persistent_trigger());
    assert_eq!(tokens, [(1.0, 1, 'a'), (4.0, 0, 'b'), (5.0, 0, 'c'), (6.0, 0, 'd'), (9.0, 1, 'e')]);
    let (tokens, sizes) = queued(options.with_capacity(2));
    assert_eq!(values(tokens), ['a', 'b', 'd', 'e']);
    assert_eq!(sizes, [1, 2, 2, 2, 1, 0, 0, 0]);
    assert_eq!(values(queued(options.with_capacity(0)).0), ['d', 'e']);
}

#[test]
fn a_shared_queue_gives_each_token_to_one_channel() {
    let simulation = run(20, |net| {
        let input = source(net, "input", &[(1, 'a'), (2, 'b'), (6, 'c'), (7, 'd')]);
        let triggers = vec![ticks(net, "ask0", &[3, 5]), ticks(net, "ask1", &[3, 4])];
        let options = QueueOptions::default().with_persistent_trigger();
        let (outputs, _) = net.add("queue", (input, triggers), shared_queue(options));
        net.add("out0", outputs[0], recorder());
        net.add("out1", outputs[1], recorder());
    });
    assert_eq!(signal(&simulation, "out0"), [(3.0, 0, 'a'), (7.0, 1, 'd')]);
    assert_eq!(signal(&simulation, "out1"), [(3.0, 0, 'b'), (6.0, 1, 'c')]);
}

#[test]
fn a_server_takes_an_arrival_at_the_stamp_of_a_departure() {
    let simulation = run(20, |net| {
        let input = source(net, "input", &[(0, 'a'), (2, 'b'), (3, 'c'), (4, 'd')]);
        let (output, size) = net.add("server", input, server(2));
        net.add("out", output, recorder());
        net.add("size", size, recorder());
    });
    assert_eq!(signal(&simulation, "out"), [(2.0, 0, 'a'), (4.0, 0, 'b'), (6.0, 0, 'c'), (8.0, 0, 'd')]);
    assert_eq!(values(signal::<usize>(&simulation, "size")), [1, 1, 2, 2, 1, 0]);
}

#[test]
fn a_long_backlog_costs_no_stack_and_no_more_for_each_token() {
    let mut simulation = build(|net| {
        let one = ticks(net, "one", &[0]);
        let many = net.add("burst", one, dataflow((), |(), [()]| [(); 200_000]));
        net.add("count", many, counter());
    })
    .unwrap();
    simulation.run(Until::steps(20_000)).unwrap();
    assert_eq!(simulation.statistics().get("count"), Some(10_000.0));
}

#[test]
fn a_dataflow_block_keeps_its_rates_and_state() {
    let sent = output(9, |net| {
        let input = source(net, "input", &[(1, 1), (2, 2), (3, 3), (4, 4), (5, 5)]);
        let block = dataflow(0, |total, [a, b]: [i32; 2]| {
            *total += a + b;
            [a * b, *total]
        });
        net.add("block", input, block)
    });
    assert_eq!(sent, [(2.0, 0, 2), (2.0, 1, 3), (4.0, 0, 12), (4.0, 1, 10)]);
}

#[test]
fn a_timeout_restarts_with_each_transition_and_the_first_listed_wins() {
    let alarms = output(30, |net| {
        let beats = ticks(net, "beats", &[2, 5, 20]);
        let watchdog = StateMachine::<bool, (), Wire<()>, Wire<char>>::new(true, ())
            .when(true, true, |(), beat| beat.is_some(), |(), _| None)
            .after(true, false, 9, |(), _| Some('?'))
            .after(true, false, 3, |(), _| Some('!'))
            .when(false, true, |(), beat| beat.is_some(), |(), _| Some('+'));
        net.add("watchdog", beats, watchdog.build())
    });
    assert_eq!(alarms, [(8.0, 0, '!'), (20.0, 0, '+'), (23.0, 0, '!')]);
}

#[test]
fn a_channel_reaches_only_its_range() {
    let heard = output(9, |net| {
        let senders = ["near", "edge", "far"].map(|name| source(net, name, &[(1, name.to_owned())]));
        let positions = [[0.0, 10.0], [30.0, 40.0], [0.0, -50.1]];
        net.add(
            "receiver",
            senders.to_vec(),
            Channel::new(10.0).with_range(50.0).receiver([0.0; 2], &positions),
        )
    });
    assert_eq!(heard, [(2.0, 0, "near".to_owned()), (6.0, 0, "edge".to_owned())]);
}

#[test]
fn receivers_lose_tokens_independently() {
    let statistics = run(3999, |net| {
        let clock = net.add("clock", (), discrete_clock(1));
        let air = Channel::new(1.0).with_loss(0.25);
        let heard = ["a", "b"].map(|name| net.add(name, vec![clock], air.receiver([0.0; 2], &[[0.0; 2]])));
        let both = net.add("together", heard.to_vec(), synchronizer());
        net.add("one", heard[0], counter());
        net.add("both", both[0], counter());
    })
    .statistics();
    for (name, chance) in [("one", 0.75), ("both", 0.75 * 0.75_f64)] {
        let (count, sd) = (statistics.get(name).unwrap(), (4000.0 * chance * (1.0 - chance)).sqrt());
        assert!((count - 4000.0 * chance).abs() < 4.0 * sd, "{name}: {count}");
    }
}

#[test]
fn recorders_start_afresh_after_the_warm_up() {
    let mut simulation = build_with(Settings::default().with_warm_up(4), |net| {
        let input = source(net, "input", &[(1, 100), (2, 6), (6, 50), (6, 3)]);
        net.add("count", input, counter());
        net.add("tally", input, tally());
        net.add("level", input, level(0));
    })
    .unwrap();
    simulation.run(Until::time(10)).unwrap();
    let figures =
        ["count", "tally.mean", "level.mean", "level.max"].map(|name| simulation.statistics().get(name));
    assert_eq!(figures, [2.0, 26.5, 4.0, 6.0].map(Some));
}
