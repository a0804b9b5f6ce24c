//! Stored results: resuming, shards, and folders that must be refused.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use oes_core::experiment::{Experiment, Precision, Results, Shard};
use oes_core::prelude::*;
use tempfile::tempdir;

use crate::{assert_refused, draws, printed};

const WHOLE: &str = "shard-0-of-1.results";

/// With failures and absent values among its results.
fn study() -> Experiment {
    draws(&[("fail_below", "0.2")], &[("shift", &["0", "0.1", "1e300"])]).with_replications(7)
}

fn shard(index: u32, count: u32) -> Shard {
    Shard::new(index, count).unwrap()
}

fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
}

/// The results, and how many replications were found done.
fn resume(experiment: Experiment, folder: &Path) -> (Results, u64) {
    let first = Arc::new(Mutex::new(None));
    let seen = first.clone();
    let experiment = experiment.on_progress(move |done, _| _ = seen.lock().unwrap().get_or_insert(done));
    (experiment.run_in(folder).unwrap(), first.lock().unwrap().unwrap())
}

#[test]
fn any_number_of_shards_gives_the_unsharded_results() {
    let expected = printed(&study().run().unwrap());
    for count in [1, 2, 3, 4, 25] {
        let (folder, mut failures) = (tempdir().unwrap(), 0);
        for index in (0..count).rev() {
            failures += study().run_shard(&folder, shard(index, count)).unwrap().len();
        }
        let merged = Results::merge(&folder).unwrap();
        assert_eq!(printed(&merged), expected);
        assert!(failures > 0 && failures == merged.summary().failures().count());
    }
}

#[test]
fn shards_that_start_at_once_share_a_folder() {
    let folder = tempdir().unwrap();
    let path = &folder.path().join("new/deep");
    std::thread::scope(|scope| {
        (0..8).for_each(|index| _ = scope.spawn(move || study().run_shard(path, shard(index, 8)).unwrap()));
    });
    assert_eq!(printed(&Results::merge(path).unwrap()), printed(&study().run().unwrap()));
    assert_eq!(contents(path).len(), 9);
}

#[test]
fn a_file_cut_off_anywhere_resumes_to_the_same_results() {
    let folder = tempdir().unwrap();
    let (expected, path) = (study().with_threads(1).run_in(&folder).unwrap(), folder.path().join(WHOLE));
    let (whole, mut kept) = (fs::read(&path).unwrap(), Vec::new());
    let line_ends = (0..whole.len()).filter(|at| whole[*at] == b'\n').flat_map(|at| [at, at + 1]);
    for length in (0..whole.len()).step_by(53).chain(line_ends) {
        fs::write(&path, &whole[..length]).unwrap();
        let (results, done) = resume(study(), folder.path());
        assert_eq!(printed(&results), printed(&expected), "cut at {length}");
        assert_eq!(printed(&Results::merge(&folder).unwrap()), printed(&expected), "cut at {length}");
        kept.push(done);
    }
    let succeeded = 21 - expected.summary().failures().count() as u64;
    assert_eq!((kept.first(), kept.last()), (Some(&0), Some(&succeeded)));
    assert!(kept.iter().any(|done| (1..succeeded).contains(done)));
}

#[test]
fn a_changed_digit_is_noticed_and_its_replications_run_again() {
    let (folder, experiment) = (tempdir().unwrap(), || draws(&[("source", "0.125")], &[]).with_threads(1));
    let (expected, path) = (experiment().run_in(&folder).unwrap(), folder.path().join(WHOLE));
    fs::write(&path, fs::read_to_string(&path).unwrap().replacen("0.125", "0.925", 1)).unwrap();
    assert_refused(Results::merge(&folder), &["shard 0/1 has", "of its 10 replications"]);
    assert_eq!(printed(&experiment().run_in(&folder).unwrap()), printed(&expected));
}

#[test]
fn a_precision_is_reached_at_the_same_count_after_an_interruption() {
    let experiment = || draws(&[], &[]).with_precision(Precision::absolute("value", 0.05));
    let folder = tempdir().unwrap();
    let (expected, path) = (printed(&experiment().run_in(&folder).unwrap()), folder.path().join(WHOLE));
    assert_eq!(printed(&Results::merge(&folder).unwrap()), expected);
    let whole = fs::read(&path).unwrap();
    fs::write(&path, &whole[..whole.len() / 2]).unwrap();
    assert_refused(Results::merge(&folder), &["not complete"]);
    assert_eq!(printed(&experiment().run_in(&folder).unwrap()), expected);
    assert_refused(experiment().run_shard(tempdir().unwrap(), shard(0, 2)), &["precision"]);
}

#[test]
fn the_folder_of_another_experiment_is_refused_and_left_alone() {
    let folder = tempdir().unwrap();
    let own = || draws(&[], &[("shift", &["0", "1"])]);
    own().run_in(&folder).unwrap();
    let before = contents(folder.path());
    for (other, cause) in [
        (own().with_settings(2), "seed is 1, not 2"),
        (own().with_replications(11), "replications is 10, not 11"),
        (own().until(Until::time(4)), "end is the model's own, not 4"),
        (own().with_settings(Settings::default().with_ties(Ties::Fifo)), "simultaneous, not fifo"),
        (draws(&[], &[("shift", &["0", "2"])]), "`shift` in scenario 1 is 1.0, not 2.0"),
        (draws(&[("extra", "x")], &[("shift", &["0", "1"])]), "`extra` in scenario 0 is none"),
        (draws(&[], &[]), "scenarios is 2, not 1"),
        (Experiment::new::<crate::models::Desk>([crate::models::defaults()]).unwrap(), "draw, not desk"),
    ] {
        assert_refused(other.run_in(&folder), &["belongs to another experiment", cause]);
    }
    assert_refused(own().run_shard(&folder, shard(0, 2)), &["without shards"]);
    assert_eq!(contents(folder.path()), before);
    // What only affects the presentation may change.
    assert_eq!(resume(own().with_baseline(1).with_confidence(0.9).with_threads(3), folder.path()).1, 20);
}

#[test]
fn files_that_no_experiment_wrote_are_refused_and_left_alone() {
    for (name, text, cause) in [
        ("experiment.json", "{\"mine\": 1}", "is not the file that an experiment stores"),
        ("experiment.json", "notes", "is damaged"),
        (WHOLE, "notes", "is not a shard's results"),
    ] {
        let folder = tempdir().unwrap();
        fs::write(folder.path().join(name), text).unwrap();
        assert_refused(study().run_in(&folder), &[name, cause]);
        assert_refused(study().run_in(folder.path().join(name)), &["is not a folder"]);
        assert_eq!(contents(folder.path()).into_values().collect::<Vec<_>>(), [text.as_bytes()]);
    }
}

#[test]
fn an_edited_or_newer_manifest_is_refused() {
    let folder = tempdir().unwrap();
    study().run_in(&folder).unwrap();
    let path = folder.path().join("experiment.json");
    let text = fs::read_to_string(&path).unwrap();
    for (old, new, cause) in
        [("\"seed\": 1", "\"seed\": 2", "edited"), ("version\": 1", "version\": 2", "version 2")]
    {
        fs::write(&path, text.replace(old, new)).unwrap();
        assert_refused(Results::merge(&folder), &["experiment.json", cause]);
    }
}

#[test]
fn a_data_file_counts_by_its_content_and_not_by_its_path() {
    let folder = tempdir().unwrap();
    let on = |name: &str, values: &str| {
        let file = folder.path().join(name);
        fs::write(&file, format!("value\n{values}\n")).unwrap();
        draws(&[("data", file.to_str().unwrap())], &[])
    };
    let out = folder.path().join("out");
    on("a.csv", "1\n2").run_in(&out).unwrap();
    assert_eq!(resume(on("moved.csv", "1\n2"), &out).1, 10);
    assert_refused(on("a.csv", "1\n3").run_in(&out), &["another experiment", "`data`", "a file of 10 bytes"]);

    let file = folder.path().join("b.csv");
    let meddling = on("b.csv", "1").on_progress(move |_, _| fs::write(&file, "value\n100\n").unwrap());
    let out = folder.path().join("meddled");
    assert_refused(meddling.with_threads(1).run_in(&out), &["b.csv changed while the experiment ran"]);
    assert_eq!(on("b.csv", "1").run_in(&out).unwrap().values(0, "value"), [Some(1.0); 10]);
}

/// A model whose code has `FACTOR` in it.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(name = "edited")]
struct Edited<const FACTOR: u32>;

impl<const FACTOR: u32> Setup for Edited<FACTOR> {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Ok(Self)
    }

    fn report(_: &Context<Self>, statistics: &mut Statistics) {
        statistics.insert("factor", f64::from(FACTOR));
    }
}

#[test]
fn results_of_the_model_before_an_edit_are_not_taken_up() {
    let folder = tempdir().unwrap();
    Experiment::new::<Edited<1>>([()]).unwrap().run_in(&folder).unwrap();
    assert_refused(
        Experiment::new::<Edited<2>>([()]).unwrap().run_in(&folder),
        &["the model's code has changed"],
    );
}

#[test]
fn merge_names_missing_shards_and_refuses_mismatched_ones() {
    let (folder, other) = (tempdir().unwrap(), tempdir().unwrap());
    assert_refused(Results::merge(&folder), &["has no experiment.json"]);
    for index in [0, 2] {
        study().run_shard(&folder, shard(index, 4)).unwrap();
    }
    assert_refused(Results::merge(&folder), &["shard 1/4 is missing\n  shard 3/4 is missing\nhelp"]);
    assert_refused(study().run_shard(&folder, shard(1, 3)), &["in 4 shards"]);

    study().with_settings(2).run_shard(&other, shard(1, 4)).unwrap();
    for (source, name, cause) in [
        (other.path().join("shard-1-of-4.results"), "shard-1-of-4.results", "belongs to another experiment"),
        (folder.path().join("shard-0-of-4.results"), "shard-3-of-4.results", "holds shard 0/4"),
        (folder.path().join("shard-0-of-4.results"), "shard-0-of-2.results", "is one of 2 shards"),
    ] {
        fs::copy(source, folder.path().join(name)).unwrap();
        assert_refused(Results::merge(&folder), &[name, cause]);
        fs::remove_file(folder.path().join(name)).unwrap();
    }
    assert_refused("4/4".parse::<Shard>(), &["the last is 3/4"]);
    assert_refused("0/0".parse::<Shard>(), &["from 1 to"]);
}

#[test]
fn two_runs_cannot_write_one_shard_at_once() {
    let folder = tempdir().unwrap();
    let path = folder.path().to_owned();
    let intruding = move |_, _| assert_refused(study().run_in(&path), &["being written by another process"]);
    study().on_progress(intruding).run_in(&folder).unwrap();
}
