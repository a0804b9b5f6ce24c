use std::fs;

use crate::{Desk, json};

const RUN: &str = "workstation run --seed 4 --warm-up 50 --set interarrival=exp(mean=5) --format json";

#[test]
fn a_run_in_stages_prints_what_the_unbroken_run_does() {
    let desk = Desk::new();
    desk.output(&format!("{RUN} --until 30 --save state"));
    desk.output("workstation run --restore state --steps 77 --save state --save-every 20");
    let unbroken = desk.output(&format!("{RUN} --until 400"));
    assert_eq!(desk.output("workstation run --restore state --until 400 --format json"), unbroken);
    assert_eq!(desk.output(&format!("{RUN} --until 400 --save other --save-every 90")), unbroken);
}

#[test]
fn a_fork_changes_only_what_it_is_given() {
    let desk = Desk::new();
    desk.output(&format!("{RUN} --until 50 --save warm"));
    let fork = |options| {
        json(&desk.output(&format!("workstation run --fork warm --until 400 --format json {options}")))
    };
    let unbroken = json(&desk.output(&format!("{RUN} --until 400")));
    assert_eq!(fork("--seed 4"), unbroken);

    let other = fork("--replication 1");
    assert!(other["seed"] == 4 && other["replication"] == 1 && other["parameters"] == unbroken["parameters"]);
    assert_ne!(other["statistics"], unbroken["statistics"]);

    let faster = fork("--set processing_time=1");
    assert_eq!(faster["statistics"]["arrived"], unbroken["statistics"]["arrived"]);
    let buffer = |run: &serde_json::Value| run["statistics"]["buffer.mean"].as_f64().unwrap();
    assert!(buffer(&faster) < buffer(&unbroken) / 2.0);
}

#[test]
fn what_a_checkpoint_cannot_do_is_refused() {
    let desk = Desk::new();
    desk.output("mm1 run --until 10 --save state");
    fs::write(desk.path("short"), &fs::read(desk.path("state")).unwrap()[..100]).unwrap();
    fs::write(desk.path("notes"), "mine").unwrap();
    for (arguments, cause) in [
        ("mm1 run --restore short", "short is truncated"),
        ("workstation run --restore state", "state is a checkpoint of the model mm1, not of workstation"),
        ("mm1 run --restore state --seed 2", "cannot be used with"),
        ("mm1 run --restore state --until 5", "the clock shows 10"),
        ("mm1 run --fork state", "a fork needs"),
        ("mm1 run --fork state --set arrival_rate=0.5", "the set-up uses"),
        // These would run for hours if the refusal came at the end.
        ("mm1 run --until 9e9 --save notes", "is not a checkpoint"),
        ("mm1 run --until 9e9 --save absent/", "not an ordinary file"),
        ("mm1 run --until 9e9 --save absent/state", "cannot write absent/state"),
    ] {
        desk.refused(arguments, &[cause]);
    }
}
