//! Today's program must read the files of the first release, and print what that printed.
//!
//! `write_fixtures.py` wrote `fixtures/` with the released program, and describes the transcripts.

mod compare;
mod transcript;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use transcript::{Call, Case};

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/fixtures")
}

fn copy(from: &Path, to: &Path) {
    if from.is_file() {
        fs::copy(from, to).unwrap();
        return;
    }
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        copy(&entry.path(), &to.join(entry.file_name()));
    }
}

/// How the program, run in `folder`, departs from what the release did.
fn check(call: &Call, case: &Case, folder: &Path) -> Result<(), String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_oes-examples"));
    let output = command.current_dir(folder).args(call.arguments.split(' ')).output().unwrap();
    if output.status.code() != Some(call.status) {
        return Err(format!("{}\n{}", output.status, String::from_utf8_lossy(&output.stderr)));
    }
    if !call.is_compared {
        return Ok(());
    }
    compare::output(&call.arguments, &case.output, &String::from_utf8(output.stdout).unwrap())
}

/// Runs a transcript in a copy of the fixtures, and gives that copy.
fn replay(name: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    copy(&fixtures(), folder.path());
    let cases = transcript::read(&fixtures().join(name));
    assert!(!cases.is_empty());
    let mut faults = Vec::new();
    for case in &cases {
        for call in &case.calls {
            if let Err(fault) = check(call, case, folder.path()) {
                faults.push(format!("oes-examples {}\n  {fault}", call.arguments));
            }
        }
    }
    assert!(faults.is_empty(), "{} calls differ from the release:\n{}", faults.len(), faults.join("\n"));
    folder
}

#[test]
fn seeds_and_scenario_files_give_the_released_statistics() {
    replay("statistics.txt");
}

#[test]
fn seeds_give_the_released_traces() {
    replay("traces.txt");
}

#[test]
fn seeds_give_the_released_logs() {
    replay("logs.txt");
}

#[test]
fn released_checkpoints_continue_fork_and_save_again() {
    replay("checkpoints.txt");
}

#[test]
fn released_experiments_resume_and_keep_their_stored_replications() {
    let resumed = replay("experiments.txt");
    for folder in fs::read_dir(fixtures().join("experiments")).unwrap() {
        for file in fs::read_dir(folder.unwrap().path()).unwrap() {
            let path = file.unwrap().path();
            let before = fs::read_to_string(&path).unwrap();
            let after =
                fs::read_to_string(resumed.path().join(path.strip_prefix(fixtures()).unwrap())).unwrap();
            let added = after.strip_prefix(&before[..=before.rfind('\n').unwrap()]);
            let added = added.unwrap_or_else(|| panic!("{} was rewritten", path.display()));
            if path.extension().is_some_and(|extension| extension == "results") {
                let kept = finished(&before[..=before.rfind('\n').unwrap()]);
                assert!(kept.is_disjoint(&finished(added)), "{} ran replications again", path.display());
            }
        }
    }
}

/// The scenario and replication of each finished run in these lines of a shard's file.
fn finished(lines: &str) -> BTreeSet<String> {
    let mut runs = BTreeSet::new();
    for line in lines.lines() {
        let record: serde_json::Value = serde_json::from_str(line.split_once(' ').unwrap().1).unwrap();
        let listed = record["finished"]["runs"].as_array().into_iter().flatten();
        runs.extend(listed.map(|run| format!("{} {}", run[0], run[1])));
    }
    runs
}
