//! The commands, on the example networks.

use std::process::Command;

/// The exit status, standard output and standard error.
fn oes(arguments: &str) -> (Option<i32>, String, String) {
    let output =
        Command::new(env!("CARGO_BIN_EXE_oes-examples")).args(arguments.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code(), text(output.stdout), text(output.stderr))
}

fn json(arguments: &str) -> serde_json::Value {
    let (status, output, error) = oes(&format!("{arguments} --format json"));
    assert_eq!(status, Some(0), "{error}");
    serde_json::from_str(&output).unwrap()
}

#[test]
fn parameters_reach_the_wiring() {
    let run = json(
        "storage-network run --until 10 --set interarrival=1 --set cpu=0.125 --set disk1=0.25 --set disk2=0.125",
    );
    assert_eq!(run["statistics"]["latency.mean"], 0.75);
    assert_eq!(run["statistics"]["latency.count"], 9.0);
}

#[test]
fn an_experiment_rewires_for_each_scenario_on_any_number_of_threads() {
    let experiment = "car-wash-actors experiment --until 500 --replications 3 --vary servers=1,5 --threads";
    let summary = json(&format!("{experiment} 1"));
    assert_eq!(summary["scenarios"], json(&format!("{experiment} 3"))["scenarios"]);
    let wait =
        |scenario: usize| summary["scenarios"][scenario]["statistics"]["waiting_time.mean"]["mean"].as_f64();
    assert!(wait(0).unwrap() > 50.0 && wait(1).unwrap() < 1.0, "{summary}");
}

#[test]
fn a_trace_can_follow_one_actor() {
    let (status, trace, error) = oes("wireless trace --until 3 --object receiver.antenna");
    assert_eq!(status, Some(0), "{error}");
    assert!(
        trace.contains("Wake(receiver.antenna, 0)@2.75") && trace.contains("delay.record(1.75)"),
        "{trace}"
    );
    assert!(!trace.contains("sender.clock.wake"), "{trace}");
}

#[test]
fn a_bad_parameter_is_bad_input() {
    for (arguments, why) in [
        ("stuck-at-fault run --set period=0", "`clock` cannot start"),
        ("wireless run --set loss=2", "the loss 2"),
        ("car-wash-actors run --set servers=4000000000", "`servers`"),
    ] {
        let (status, _, error) = oes(arguments);
        assert!(status == Some(2) && error.contains(why), "{arguments}: {error}");
    }
}
