//! The `check` command.

mod examples;

use std::process::Command;

/// The exit status, standard output and standard error.
fn check(model: &str, options: &str) -> (Option<i32>, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_oes-examples"));
    let output = command.args([model, "check"]).args(options.split_whitespace()).output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

const STRANDED: &str = "--set arrivals=[1,4] --set processing_time=2";

#[test]
fn it_reports_the_stranded_part_as_the_guide_shows() {
    let (status, report, error) = check("workstation-table", STRANDED);
    assert_eq!((status, &*error), (Some(1), "error: 1 step matches no serial order\n"));
    assert!(report.contains("at time 4"));
    assert!(include_str!("../../../docs/guides/when-events-coincide.md").contains(&report), "{report}");
}

#[test]
fn the_formats_for_programs_stay_as_they_are() {
    for format in ["json", "csv"] {
        let (status, report, _) = check("workstation-table", &format!("{STRANDED} --format {format}"));
        assert_eq!(status, Some(1));
        insta::assert_snapshot!(format, report);
    }
}

#[test]
fn a_run_that_fails_gives_its_error() {
    let (status, _, error) = check("workstation-table", "--set arrivals=[1,1.5]");
    assert_eq!(status, Some(1));
    assert!(include_str!("../../../docs/guides/when-events-coincide.md").contains(&error), "{error}");
    assert!(error.contains("the limit is 1"));
}

#[test]
fn steps_whose_order_matters_are_reported_and_pass() {
    let (status, report, _) = check(
        "workstation",
        "--set interarrival=uniform_int(0,3) --set processing_time=uniform_int(0,2) --until 300",
    );
    assert_eq!(status, Some(0));
    assert!(report.contains("no serial order: 0 steps") && report.contains(": order matters"), "{report}");
}

#[test]
fn it_says_when_it_had_nothing_to_check() {
    let (status, report, _) = check("life", "--set size=5 --until 3");
    assert!(status == Some(0) && report.contains("declared synchronous: 3 steps"), "{report}");
    let (status, report, _) = check("workstation", "--until 100");
    assert!(status == Some(0) && report.contains("make its durations small whole numbers"), "{report}");
    assert_eq!(check("workstation", "--ties fifo").0, Some(2));
}

#[test]
fn it_ends_as_a_run_does_when_only_shift_changes_are_left() {
    let folder = tempfile::tempdir().unwrap();
    let jobs = folder.path().join("jobs.csv");
    std::fs::write(&jobs, "arrival,duration\n0,4\n0,4\n0,4\n").unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_oes-examples"));
    let options =
        "--set shifts=[{from=0,servers=1},{from=4,servers=0}] --set shift_cycle=9 --steps 1000 --set";
    command.args(["service-desk", "check"]).args(options.split(' ')).arg(format!("jobs={}", jobs.display()));
    let report = String::from_utf8(command.output().unwrap().stdout).unwrap();
    // One job in each of the shifts that begin at 0, 9 and 18.
    assert!(report.contains(" steps until 22;"), "{report}");
}

#[test]
fn it_blames_the_event_that_matters_among_several() {
    let legs =
        ["go", "haul", "dump", "go_back", "go_home"].map(|leg| format!("--set {leg}_time=uniform_int(1,2)"));
    let options = format!("--seed 0 --set loads=8 --set loaders=3 --set load_time=2 {}", legs.join(" "));
    let (_, report, _) = check("load-haul-dump", &options);
    // Whether a truck goes back depends on whether the last load has been counted when its dump ends.
    let blames: Vec<_> = report.lines().filter(|line| line.contains("would act differently")).collect();
    assert_eq!(blames, ["  after LoadEnd(Load#5), DumpEnd(Dump#4) would act differently:"], "{report}");
}
