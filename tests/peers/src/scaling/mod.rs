//! How the costs of oes grow with the width of a step, the threads and the size of a model.

mod compile_time;
mod life;
mod replications;

use std::time::Instant;

use crate::harness::Effort;

/// Measures something and returns a Markdown table, or says which answer is wrong.
pub type Study = fn(Effort) -> Result<String, String>;

pub const ALL: &[(&str, Study)] =
    &[("life", life::study), ("replications", replications::study), ("compile-time", compile_time::study)];

fn seconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

/// The median time of each case. Every round runs all cases, so that a slow spell hits all alike.
fn medians(
    effort: Effort,
    cases: usize,
    mut measure: impl FnMut(usize) -> Result<f64, String>,
) -> Result<Vec<f64>, String> {
    let mut times = vec![Vec::new(); cases];
    for _ in 0..effort.rounds {
        for (case, times) in times.iter_mut().enumerate() {
            times.push(measure(case)?);
        }
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    Ok(times.iter().map(|times| times[times.len() / 2]).collect())
}
