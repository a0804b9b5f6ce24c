//! Studies of a model with pools and a data file.

use std::fs;

use crate::{Desk, json};

/// Runs each command of the guide, and looks in its output for the figures of the table that follows.
#[cfg(unix)]
#[test]
fn the_staffing_guide_shows_what_its_commands_print() {
    let guides = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/guides");
    let (desk, guide) = (Desk::new(), fs::read_to_string(format!("{guides}/staffing-study.md")).unwrap());
    for name in ["monday.csv", "monday.toml"] {
        fs::copy(format!("{guides}/staffing-study/{name}"), desk.path(name)).unwrap();
    }
    let (mut output, mut checked) = (String::new(), 0);
    for line in guide.lines() {
        if let Some(arguments) = line.strip_prefix("oes-examples ") {
            output = crate::expect(desk.shell(&format!("\"$0\" {arguments}")), 0, &[]).0;
        }
        let Some(mut cells) = line.strip_prefix('|').map(|row| row.split('|').map(str::trim)) else {
            continue;
        };
        let Some(Ok(servers)) = cells.next().map(str::parse::<u32>) else { continue };
        let scenario =
            output.split("\n\n").find(|table| table.starts_with(&format!("servers={servers}"))).unwrap();
        for figure in cells.filter(|cell| !cell.is_empty()) {
            assert!(scenario.split_whitespace().any(|word| word == figure), "no {figure} in {scenario}");
            checked += 1;
        }
    }
    assert_eq!(checked, 23);
}

#[test]
fn a_replication_starts_afresh_after_one_that_closed_its_pool_with_tasks_waiting() {
    let study = "service-desk experiment --set interarrival=1 --set service=2 --set shifts=[{from=4,servers=0}] \
                 --until 10 --threads 1 --format json";
    let statistics = &json(&Desk::new().output(study))["scenarios"][0]["statistics"];
    // Of the arrivals at 1 to 10, two start, at 1 and 3.
    for (name, value) in [("service.completed", 2.0), ("service.waiting", 8.0)] {
        assert!(
            statistics[name]["mean"] == value && statistics[name]["sd"] == 0.0,
            "{name}: {}",
            statistics[name]
        );
    }
}

#[test]
fn a_bad_or_changed_jobs_file_is_refused() {
    let (desk, study) =
        (Desk::new(), "service-desk experiment --set jobs=jobs.csv --vary servers=1,2 --out out");
    fs::write(desk.path("jobs.csv"), "arrival,duration\n0,2\n1,soon\n").unwrap();
    desk.refused(study, &["jobs.csv, line 3, column 2"]);
    fs::write(desk.path("jobs.csv"), "arrival,duration\n0,2\n1,3\n").unwrap();
    desk.output(study);
    fs::write(desk.path("jobs.csv"), "arrival,duration\n0,2\n1,4\n").unwrap();
    desk.refused(study, &["out belongs to another experiment", "`jobs`"]);
}

#[test]
fn a_fork_draws_other_durations_but_cannot_resize_a_pool() {
    let desk = Desk::new();
    desk.output("service-desk run --set interarrival=5 --until 20 --save state");
    let fork = |number| {
        let fork = format!("service-desk run --fork state --replication {number} --until 100 --format json");
        json(&desk.output(&fork))["statistics"]["servers.utilization"].as_f64().unwrap()
    };
    assert_ne!(fork(0), fork(1));
    desk.refused("service-desk run --fork state --set servers=2", &["the set-up uses"]);
}
