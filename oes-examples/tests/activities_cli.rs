//! `log`, and `service-desk` on a user's own file.

use std::process::Command;

/// The exit status, standard output and standard error of a command, in a folder that has `jobs.csv`.
fn outcome(line: &str, jobs: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("jobs.csv"), jobs).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_oes-examples"));
    let output = command.args(line.split_whitespace()).current_dir(&folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn the_log_has_a_row_for_each_task_with_cases_numbered_by_arrival() {
    let jobs = "Arrival,Duration,Priority,Patience,Servers\n\
                3,5,-1,,\n0,2.5,,,2\n0,10,,,2\n1,1,,1,\n4,1,,,\n4,1,,,\n";
    let options =
        "--set jobs=jobs.csv --set servers=2 --set preemption=resume --set waiting_room=2 --until 6";
    let (status, log, error) = outcome(&format!("service-desk log {options}"), jobs);
    let expected = "case,activity,planned,started,ended,outcome,resources\n\
                    1,service,0,0,2.5,completed,servers*2\n\
                    2,service,0,2.5,,waiting,\n\
                    3,service,1,,2,abandoned,\n\
                    4,service,3,3,,in_progress,servers\n\
                    5,service,4,,,waiting,\n\
                    6,service,4,,4,rejected,\n";
    assert_eq!((status, &*log, &*error), (0, expected, ""));
}

#[test]
fn a_replay_with_cyclic_shifts_ends_with_its_last_job() {
    let options = "--set jobs=jobs.csv --set shifts=[{from=0,servers=1},{from=4,servers=0}] --set shift_cycle=10 \
                   --set shift_end=interrupt";
    let (status, results, _) =
        outcome(&format!("service-desk run {options} --format json"), "arrival,duration\n1,7\n");
    let results: serde_json::Value = serde_json::from_str(&results).unwrap();
    assert_eq!((status, results["end_time"].as_f64()), (0, Some(14.0)));
    assert_eq!(results["statistics"]["servers.utilization"], 7.0 / 8.0);
}

#[test]
fn a_full_room_can_turn_away_its_least_urgent_job() {
    let options = "--set jobs=jobs.csv --set waiting_room=1 --set turn_away=least_urgent";
    let (_, log, _) = outcome(
        &format!("service-desk log {options}"),
        "arrival,duration,priority\n0,10,5\n1,10,5\n2,10,0\n",
    );
    assert!(log.ends_with("2,service,1,,2,rejected,\n3,service,2,10,20,completed,servers\n"), "{log}");
}

#[test]
fn the_log_and_the_trace_follow_one_case_with_its_data() {
    let (_, log, _) = outcome("treatment-centre log --case 2", "");
    let (heading, rows) = log.split_once('\n').unwrap();
    assert!(heading.ends_with("resources,patient.injury") && rows.lines().count() >= 3, "{log}");
    assert!(
        rows.lines()
            .all(|row| row.starts_with("2,") && (row.ends_with(",Minor") || row.ends_with(",Trauma")))
    );
    let (_, trace, _) = outcome("treatment-centre trace --case 2", "");
    assert!(
        trace.contains("Case#2.open(Patient#2)") && trace.contains("Case#2.close") && !trace.contains("#3)"),
        "{trace}"
    );
}

#[test]
fn diagrams_show_stocks_and_stations() {
    let (_, tank, _) = outcome("gas-station diagram --format mermaid", "");
    assert!(["stock of up to 200", "takes", "puts"].iter().all(|text| tank.contains(text)), "{tank}");
    let (_, shop, _) = outcome("job-shop diagram --format mermaid", "");
    assert!(shop.contains("station5") && shop.contains("station3<br>servers#58; 4"), "{shop}");
}

#[test]
fn mistakes_are_named() {
    for (line, jobs, expected_status, expected) in [
        ("service-desk run --set jobs=jobs.csv", "arrival,duration\n1,2\n2,-1\n", 2, "line 3"),
        (
            "service-desk log --set jobs=jobs.csv",
            "arrival,duration,servers\n1,2,3\n",
            1,
            "`servers` has at most 1",
        ),
        ("service-desk run --set shifts=[{from=3,servers=1},{from=1,servers=0}]", "", 2, "list them by time"),
        ("production-line run --set stations=[]", "", 2, "no processing node"),
        ("job-shop run --set machines=[]", "", 2, "`machines` does not"),
        ("mm1 log", "", 2, "has no activities"),
    ] {
        let (status, _, error) = outcome(line, jobs);
        assert!(status == expected_status && error.contains(expected), "{line}: {status}, {error}");
    }
}

#[test]
fn a_listed_patience_past_the_clock_never_runs_out() {
    let (status, log, _) =
        outcome("service-desk log --set jobs=jobs.csv", "arrival,duration,patience\n0,2,\n0,1,1e10\n");
    assert!(status == 0 && log.ends_with("2,service,0,2,3,completed,servers\n"), "{log}");
}

#[test]
fn late_or_tiny_jobs_get_a_note() {
    let printed = |jobs: &str| {
        let (_, output, error) =
            outcome("service-desk run --set jobs=jobs.csv", &format!("arrival,duration\n{jobs}"));
        output + &error
    };
    assert!(printed("1700000000,60\n1700000060,60\n").contains("nothing happened for most of the run"));
    assert!(printed(&"0,4e-10\n".repeat(1000)).contains("1000 positive delays were rounded to zero"));
}
