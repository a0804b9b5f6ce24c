//! Experiments, their stored results, and checkpoints.

mod checkpoint_files;
mod checkpoint_values;
mod checkpoints;
mod failures;
mod frozen;
mod frozen_activities;
mod frozen_workshop;
mod grids;
mod intervals;
mod models;
mod storage;
mod streams;
mod upgrades;

use oes_core::experiment::{Experiment, Grid, Results};
use oes_core::input::Scenario;
use oes_core::model::Error;

/// An experiment on [`models::Draw`] with some parameters set and others varied.
fn draws(set: &[(&str, &str)], vary: &[(&str, &[&str])]) -> Experiment {
    let mut shared = Scenario::new();
    for (name, value) in set {
        shared.set(name, value);
    }
    let grid = vary.iter().fold(Grid::new(shared), |grid, (name, values)| grid.vary(name, *values));
    Experiment::on_grid::<models::Draw>(&grid).unwrap()
}

fn csv(results: &Results) -> String {
    let mut bytes = Vec::new();
    results.write_csv(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The results in all three forms.
fn printed(results: &Results) -> String {
    let summary = results.summary();
    format!("{summary}{}{}", serde_json::to_string(&summary).unwrap(), csv(results))
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, parts: &[&str]) {
    let message = result.err().expect("it should be refused").to_string();
    for part in parts {
        assert!(message.contains(part), "no `{part}` in: {message}");
    }
}
