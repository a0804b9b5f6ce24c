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
