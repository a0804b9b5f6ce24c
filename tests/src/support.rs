//! Comparisons of simulated figures with reference values.

use oes_core::prelude::*;

/// The number of replications behind the reference values taken from OESjs.
const REFERENCE_REPLICATIONS: f64 = 2000.0;

/// The statistics of `count` replications of seed 1, each with `end_time` added.
pub fn replicate<M: Model>(params: &M::Params, warm_up: u32, until: Until, count: u64) -> Vec<Statistics> {
    let run = |replication| {
        let settings = Settings::default().with_replication(replication).with_warm_up(warm_up);
        let mut simulation = Simulation::<M>::new(params.clone(), settings)?;
        simulation.run(until)?;
        let mut statistics = simulation.statistics();
        statistics.insert("end_time", simulation.now().as_f64());
        Ok::<_, Error>(statistics)
    };
    (0..count).map(|replication| run(replication).unwrap()).collect()
}

/// One figure from each run.
pub fn column(runs: &[Statistics], name: &str) -> Vec<f64> {
    runs.iter().map(|run| run.get(name).unwrap_or_else(|| panic!("no `{name}` among\n{run}"))).collect()
}

/// The mean of independent values, and its standard error.
pub fn mean_and_error(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    (mean, (variance / count).sqrt())
}

/// Asserts that a figure agrees, within four standard errors, with its mean and standard deviation
/// across 2,000 replications of OESjs.
#[track_caller]
pub fn assert_reference(runs: &[Statistics], name: &str, mean: f64, sd: f64) {
    let (simulated, _) = mean_and_error(&column(runs, name));
    let tolerance = 4.0 * sd * (1.0 / runs.len() as f64 + 1.0 / REFERENCE_REPLICATIONS).sqrt();
    assert!((simulated - mean).abs() < tolerance, "{name} is {simulated}, not {mean} ± {tolerance}");
}

/// Asserts that the values' mean is within four standard errors of an exact value, and that those are
/// at most `precision` times that value, so that the comparison means something.
#[track_caller]
pub fn assert_exact(values: &[f64], exact: f64, precision: f64) {
    let (mean, error) = mean_and_error(values);
    let tolerance = 4.0 * error;
    assert!(tolerance <= precision * exact.abs(), "{mean} ± {tolerance} is too rough; simulate more");
    assert!((mean - exact).abs() < tolerance, "the mean is {mean}, not {exact} ± {tolerance}");
}
