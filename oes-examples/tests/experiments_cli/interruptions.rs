//! After a kill or a full disk, the same command ends with the same results.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::{Desk, expect};

const RESULTS: &str = "out/shard-0-of-1.results";

#[test]
fn a_killed_experiment_resumes() {
    // The work doubles until the kill comes before the end, however fast the machine is.
    for until in (0..12).map(|doublings| 300 << doublings) {
        let desk = Desk::new();
        let study = format!("mm1 experiment --until {until} --replications 100 --threads 2 --format csv");
        let mut child = desk.command(&format!("{study} --out out")).stdout(Stdio::null()).spawn().unwrap();
        let stored = || fs::read_to_string(desk.path(RESULTS)).unwrap_or_default();
        while stored().matches('\n').count() < 2 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(2));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        if desk.command("mm1 merge out").output().unwrap().status.success() {
            continue;
        }
        desk.refused("mm1 merge out", &["of its 100 replications"]);
        let before = stored();

        assert_eq!(desk.output(&format!("{study} --out out")), desk.output(&study));
        assert!(stored().starts_with(&before[..before.rfind('\n').unwrap()]));
        assert_eq!(stored().matches("[0,").count(), 100, "each replication is stored once");
        return;
    }
    panic!("the experiment always ended before the kill");
}

/// Runs the program where no file can grow past `blocks` of 512 bytes.
fn on_full_disk(desk: &Desk, blocks: u32, arguments: &str) -> std::process::Output {
    desk.shell(&format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {arguments}"))
}

#[test]
fn an_experiment_that_fills_the_disk_resumes() {
    let (desk, study) = (Desk::new(), "mm1 experiment --until 10 --replications 300 --format json");
    for (blocks, file) in [(0, "experiment.json"), (8, RESULTS), (16, RESULTS)] {
        let (out, _) =
            expect(on_full_disk(&desk, blocks, &format!("{study} --out out")), 2, &["cannot write", file]);
        assert_eq!(out, "");
    }
    assert_eq!(desk.output(&format!("{study} --out out")), desk.output(study));
    assert_eq!(fs::read_dir(desk.path("out")).unwrap().count(), 2);
}

#[test]
fn a_checkpoint_that_fills_the_disk_leaves_the_one_before() {
    let desk = Desk::new();
    desk.output("workstation run --until 10 --save state");
    let before = fs::read(desk.path("state")).unwrap();
    expect(
        on_full_disk(&desk, 1, "workstation run --restore state --until 20 --save state"),
        2,
        &["cannot write state"],
    );
    assert_eq!(fs::read(desk.path("state")).unwrap(), before);
    assert_eq!(fs::read_dir(&desk.0).unwrap().count(), 1);
}

#[test]
fn a_killed_run_goes_on_from_its_last_checkpoint() {
    let desk = Desk::new();
    let mut child = desk.command("mm1 run --until 9e9 --save state --save-every 100").spawn().unwrap();
    while !desk.path("state").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let resumed = desk.output("mm1 run --restore state --until 9e9 --steps 50 --format json");
    let steps = crate::json(&resumed)["steps"].as_u64().unwrap();
    assert!(steps > 100 && steps % 100 == 50);
    assert_eq!(resumed, desk.output(&format!("mm1 run --until 9e9 --steps {steps} --format json")));
}
