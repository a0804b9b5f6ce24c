//! What programs write. Most inputs get a new checksum, so that they reach the decoders behind it.

use std::fs;
use std::path::Path;

use ciborium::Value;
use oes_core::experiment::{Experiment, Grid, Precision, Results};
use oes_core::prelude::*;
use oes_core::report::Report;
use oes_examples::events::mm1::Mm1;
use oes_examples::{Visitor, visit_all};

use crate::mutate::Mutator;
use crate::{Outcome, fuzz, tree};

fn cbor(value: &Value) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).unwrap();
    bytes
}

fn fuzz_checkpoint(name: &str, original: &[u8], restore: fn(&[u8]) -> Outcome) {
    let (mark_and_version, body) = (&original[..12], &original[24..]);
    let mut rest = body;
    let [label, state]: [Value; 2] = [(); 2].map(|()| ciborium::from_reader(&mut rest).unwrap());
    let sealed = |body: &[u8]| {
        let (length, checksum) = (body.len() as u64, crc32fast::hash(body));
        [mark_and_version, &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat()
    };
    let make = |mutator: &mut Mutator| match mutator.below(8) {
        0 => mutator.bytes(original),
        1 | 2 => sealed(&mutator.bytes(body)),
        _ => sealed(&[cbor(&label), cbor(&tree::mutated(&state, mutator))].concat()),
    };
    fuzz(&format!("checkpoints of {name}"), 60, make, restore);
}

#[test]
fn checkpoints_of_every_example() {
    struct Each;
    impl Visitor for Each {
        fn model<M: Model>(&mut self, _: &'static str) {
            // The defaults of these two make large states.
            let mut scenario = oes_core::input::Scenario::new();
            match M::NAME {
                "hold" => _ = scenario.set("pending", "50"),
                "life" => _ = scenario.set("size", "6"),
                _ => {}
            }
            let mut simulation = Simulation::<M>::new(scenario.params().unwrap(), 1).unwrap();
            simulation.run(Until::end().or_steps(40)).unwrap();
            let restore = |bytes: &[u8]| Ok(Simulation::<M>::from_checkpoint(bytes).map(drop)?);
            fuzz_checkpoint(M::NAME, &simulation.to_checkpoint().unwrap(), restore);
        }
    }
    visit_all(&mut Each);
}

fn experiment() -> Experiment {
    let grid = Grid::default().vary("arrival_rate", [0.5, 0.8]);
    let experiment = Experiment::on_grid::<Mm1>(&grid).unwrap().until(Until::time(9)).with_threads(1);
    experiment
        .with_replications(2)
        .with_precision(Precision::relative("time_in_system.mean", 0.01))
        .with_max_replications(4)
}

fn merge_and_print(folder: &Path) -> Outcome {
    let results = Results::merge(folder)?;
    let summary = results.summary();
    assert!(summary.to_string().contains("replication"));
    serde_json::to_string(&summary)?;
    results.write_csv(&mut Vec::new())?;
    Ok(Report::of_experiment::<Mm1>(&summary, None).map(drop)?)
}

fn mutated_json(json: &str, mutator: &mut Mutator) -> String {
    serde_json::to_string(&tree::mutated(&serde_json::from_str(json).unwrap(), mutator)).unwrap()
}

#[test]
fn the_manifest_of_an_experiment() {
    let folder = tempfile::tempdir().unwrap();
    experiment().run_in(&folder).unwrap();
    let [path, shard] = ["experiment.json", "shard-0-of-1.results"].map(|name| folder.path().join(name));
    let (original, results) = (fs::read(&path).unwrap(), fs::read(&shard).unwrap());
    let make = |mutator: &mut Mutator| {
        if mutator.below(8) == 0 {
            return mutator.bytes(&original);
        }
        let mut file: serde_json::Value = serde_json::from_slice(&original).unwrap();
        file["experiment"] = mutated_json(&file["experiment"].to_string(), mutator).parse().unwrap();
        file["checksum"] = crc32fast::hash(file["experiment"].to_string().as_bytes()).into();
        file.to_string().into_bytes()
    };
    fuzz("manifests", 300, make, |bytes| {
        fs::write(&path, bytes).unwrap();
        // A shard's file refuses most changed manifests before their numbers are used.
        _ = fs::remove_file(&shard);
        assert!(Results::merge(&folder).is_err(), "an experiment without results is not complete");
        fs::write(&shard, &results).unwrap();
        merge_and_print(folder.path())
    });
}

#[test]
fn the_results_of_an_experiment() {
    let folder = tempfile::tempdir().unwrap();
    experiment().run_in(&folder).unwrap();
    let path = folder.path().join("shard-0-of-1.results");
    let original = fs::read_to_string(&path).unwrap();
    let records = original.lines().map(|line| line.split_once(' ').unwrap().1);
    let records: Vec<_> = records.chain([r#"{"failed":[1,0,"at time 7: no"]}"#]).collect();
    let make = |mutator: &mut Mutator| {
        if mutator.below(8) == 0 {
            return mutator.bytes(original.as_bytes());
        }
        let mut lines: Vec<_> = records.iter().map(|&json| json.to_owned()).collect();
        let line = &mut lines[mutator.below(records.len())];
        *line =
            if mutator.below(4) == 0 { mutator.text(&[line.as_str()]) } else { mutated_json(line, mutator) };
        let sealed =
            |json: &String| format!("{:08x} {json}\n", crc32fast::hash(json.as_bytes())).into_bytes();
        lines.iter().flat_map(sealed).collect()
    };
    fuzz("results", 200, make, |bytes| {
        fs::write(&path, bytes).unwrap();
        merge_and_print(folder.path())
    });
}
