//! Many short replications, on one thread and on two.

use oes_core::experiment::Experiment;
use oes_core::prelude::*;

use super::{medians, seconds};
use crate::harness::Effort;
use oes_examples::events::mm1::{Mm1, Mm1Params};

const REPLICATIONS: u64 = 20_000;
const LENGTH: u32 = 1000;

pub fn study(effort: Effort) -> Result<String, String> {
    let mut first = None;
    let times = medians(effort, 2, |case| {
        let experiment = Experiment::new::<Mm1>([Mm1Params::default()]).map_err(|error| error.to_string())?;
        let experiment =
            experiment.until(Until::time(LENGTH)).with_replications(REPLICATIONS).with_threads(case + 1);
        let (time, results) = seconds(|| experiment.run());
        let values = results.map_err(|error| error.to_string())?.values(0, "time_in_system.mean");
        let same = *first.get_or_insert_with(|| values.clone()) == values;
        same.then_some(time).ok_or_else(|| "the replications depend on the number of threads".to_owned())
    })?;
    let [one, two] = [0, 1].map(|case| times[case] * 1e6 / REPLICATIONS as f64);
    let name = format!("{REPLICATIONS} runs of `mm1` until {LENGTH}");
    Ok(format!(
        "| Replications | Threads | µs per replication | Ratio |\n|---|--:|--:|---|\n\
         | {name} | 1 | {one:.1} | |\n| {name} | 2 | {two:.1} | {:.2} × as fast as one thread |\n",
        one / two
    ))
}
