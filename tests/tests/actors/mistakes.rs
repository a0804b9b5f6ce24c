//! Wrong networks get errors that name the actor, and lose nothing.

use oes_core::actor::library::*;
use oes_core::actor::{Actor, Builder, Wire, Wiring};
use oes_core::model::ErrorKind;
use oes_core::prelude::*;

use crate::bench::*;

#[track_caller]
fn assert_refused(expected: &str, wire: impl Fn(&mut Net) + 'static) {
    let error = build(wire).unwrap_err().to_string();
    assert!(error.contains(expected), "{error}");
}

fn copy() -> Actor<Wire<()>, Wire<()>> {
    map(|()| ())
}

#[test]
fn a_loop_without_delay_is_named_without_what_hangs_off_it() {
    assert_refused("loop without delay: inner.b → merge → z → inner.b\n", |net| {
        let (back, end) = net.feedback();
        let clock = ticks(net, "clock", &[1]);
        let merged = net.add("merge", vec![clock, back], merge());
        let z = net.add("z", merged, copy());
        net.add("a_bystander", z, counter());
        let b = net.composite("inner", |net| net.add("b", z, copy()));
        net.connect(b, end);
    });
}

#[test]
fn only_the_ports_that_delay_break_a_loop() {
    assert_refused("register → register", |net| {
        let (back, end) = net.feedback::<()>();
        let output = net.add("register", (Wire::SILENT, back), register(Some(())));
        net.connect(output, end);
    });
    assert_refused("server → server", |net| {
        let (back, end) = net.feedback();
        let (_, size) = net.add("server", back, server(1));
        net.connect(size, end);
    });
}

#[test]
fn bad_names_and_loose_wires_are_refused() {
    assert_refused("more than one actor is named `a`", |net| {
        _ = [ticks(net, "a", &[]), ticks(net, "a", &[])]
    });
    assert_refused("`a.b` cannot name", |net| _ = ticks(net, "a.b", &[]));
    assert_refused("`` cannot name", |net| net.composite("", |_| {}));
    for connects_to_itself in [false, true] {
        assert_refused("feedback wire into `a.input` has no source", move |net| {
            let (wire, end) = net.feedback();
            net.add("a", wire, copy());
            if connects_to_itself {
                net.connect(wire, end);
            }
        });
    }
    assert_refused("`a` has no input `in`; its inputs are: input", |net| {
        net.add("a", Wire::SILENT, copy().with_independence("output", "in"));
    });
    assert_refused("`a` needs a different name for each of its 1 outputs", |net| {
        net.add("a", Wire::SILENT, copy().with_ports(&["in"], &[]));
    });
}

#[test]
fn bad_arguments_are_input_errors() {
    type Source = fn() -> Actor<(), Wire<()>>;
    let sources: [(&str, Source); 6] = [
        ("period must be at least 1e-9", || discrete_clock(1e-12)),
        ("period NaN is not a finite number", || discrete_clock(f64::NAN)),
        ("time -1.0 is negative", || single_event(-1, ())),
        ("not in order", || finite_clock([(2, ()), (1, ())])),
        ("not less than its period", || pattern_clock(2, [(2, ())])),
        ("is not a distribution", || poisson_clock(0.0, true)),
    ];
    for (why, source) in sources {
        let error = build(move |net| _ = net.add("a", (), source())).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(
            error.to_string().starts_with("the actor `a` cannot start") && error.to_string().contains(why),
            "{error}"
        );
    }
    assert_refused("delay -2.0 is negative", |net| _ = net.add("a", Wire::<()>::SILENT, server(-2)));
    assert_refused("no tokens", |net| _ = net.add("a", Wire::<()>::SILENT, cycle([0; 0])));
    let air = Channel::new(1.0);
    let channels =
        [("speed 0", Channel::new(0.0)), ("range -1", air.with_range(-1.0)), ("loss 2", air.with_loss(2.0))];
    for (why, air) in channels {
        assert_refused(why, move |net| _ = net.add("a", vec![], air.receiver::<()>([0.0; 2], &[])));
    }
    assert_refused("0 input channels and the positions of 1", move |net| {
        net.add("a", vec![], air.receiver::<()>([0.0; 2], &[[1.0; 2]]));
    });
}

#[test]
fn a_failed_stamp_names_the_actor_and_changes_nothing() {
    type Faulty = fn(&mut Net, Wire<i8>);
    let faults: [(ErrorKind, &str, Faulty); 8] = [
        (ErrorKind::Panic, "too many", |net, n| _ = net.add("z", n, map(|n| assert!(n < 2, "too many")))),
        (ErrorKind::Panic, "too many", |net, n| {
            _ = net.add("z", n, threaded(1, |n| assert!(n < 1, "too many")))
        }),
        (ErrorKind::Model, "channel 2 of 2", |net, n| _ = net.add("z", n, switch(2, |n| *n as usize))),
        (ErrorKind::Overflow, "range of its type", |net, n| _ = net.add("z", n, ramp(0i8, 100))),
        (ErrorKind::Time, "delay -1.0 is negative", |net, n| {
            let delays = net.add("delays", n, map(|n| 1 - n));
            net.add("z", (n, delays), variable_delay(1));
        }),
        (ErrorKind::Model, "inf is not a finite number", |net, n| {
            let inverses = net.add("inverses", n, map(|n| 1.0 / f64::from(2 - n)));
            net.add("z", inverses, tally());
        }),
        (ErrorKind::Model, "sends on 2 channels of an output that has 1", |net, n| {
            let actor =
                Actor::<Wire<i8>, Vec<Wire<()>>>::new("Wide", (), |(), n, _| vec![None; n.unwrap() as usize]);
            net.add("z", n, actor.with_channels(1));
        }),
        (ErrorKind::Model, "`output` depends on an input", |net, n| {
            net.add("z", n, filter_map(|n, _| (n == 2).then_some(n)).with_independence("output", "input"));
        }),
    ];
    for (kind, why, fault) in faults {
        let mut simulation = build(move |net| {
            let clock = net.add("clock", (), discrete_clock(1));
            let count = net.add("ramp", clock, ramp(0, 1));
            net.add("count", clock, counter());
            fault(net, count);
        })
        .unwrap();
        let state = |run: &Simulation<Bench>| (run.object_states(), run.pending_events(), run.statistics());
        let (before, error) = loop {
            let before = state(&simulation);
            if let Err(error) = simulation.run(Until::steps(1)) {
                break (before, error);
            }
            assert!(simulation.now() < 3.into(), "no error for {why}");
        };
        assert_eq!((error.kind(), error.time()), (kind, Some(2.into())), "{error}");
        assert!(
            error.to_string().contains("the actor `z` fails") && error.to_string().contains(why),
            "{error}"
        );
        assert_eq!(state(&simulation), before);
        assert_eq!(simulation.run(Until::steps(1)), Err(error));
    }
}

#[test]
fn an_output_whose_value_depends_on_an_independent_input_is_caught() {
    let mut simulation = build(|net| {
        let inputs = (source(net, "input", &[(1, 5)]), ticks(net, "trigger", &[1]));
        net.add("a", inputs, most_recent(Some(0)).with_independence("output", "input"));
    })
    .unwrap();
    assert!(simulation.run(Until::empty()).unwrap_err().to_string().contains("declared independent"));
}

#[test]
fn recordings_are_found_by_name_and_type() {
    let simulation = run(1, |net| {
        let input = source(net, "input", &[(1, 5u8)]);
        net.add("out", input, recorder());
    });
    let state = simulation.state();
    assert!(state.recorded::<u8>("input").unwrap_err().to_string().contains("no `recorder` named `input`"));
    assert!(state.recorded::<u32>("out").unwrap_err().to_string().contains("not of type u32"));
}

#[test]
fn a_set_up_must_build_its_network_once() {
    #[derive(Model, Clone, Serialize, Deserialize)]
    #[oes(network)]
    struct Forgetful;

    impl Wiring for Forgetful {
        fn wire(_: &mut Builder<Self>, (): &()) -> Result<(), Error> {
            Ok(())
        }
    }

    impl Setup for Forgetful {
        fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
            Ok(Self)
        }
    }

    assert!(Simulation::<Forgetful>::new((), 1).unwrap_err().to_string().contains("call `init.network()?`"));
    let twice = Simulation::with_setup((), 1, |init| init.network().and(init.network()).map(|()| Forgetful));
    assert!(twice.unwrap_err().to_string().contains("twice"));
}

#[test]
#[should_panic(expected = "the network has no inlet for u8")]
fn feeding_no_inlet_from_outside_a_step_says_why() {
    let simulation = build(|_| ()).unwrap();
    let _ = simulation.state().feed(&1u8);
}
