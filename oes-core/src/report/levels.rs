//! The heights of levels over time.

use serde::Serialize;

use crate::stats::Statistics;
use crate::time::Time;

const MOST_LEVELS: usize = 48;

#[derive(Default, Serialize)]
pub(super) struct Levels {
    series: Vec<Series>,
    /// How many more levels the model has.
    omitted: usize,
}

#[derive(Serialize)]
struct Series {
    name: String,
    /// The first height, and each change.
    points: Vec<(Time, f64)>,
}

impl Levels {
    pub(super) fn new(statistics: &Statistics) -> Self {
        let series = |(name, _): (&str, f64)| Series { name: name.to_owned(), points: Vec::new() };
        Self {
            series: statistics.levels().take(MOST_LEVELS).map(series).collect(),
            omitted: statistics.levels().count().saturating_sub(MOST_LEVELS),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.series.is_empty()
    }

    pub(super) fn point_count(&self) -> usize {
        self.series.iter().map(|series| series.points.len()).sum()
    }

    /// Drops the heights of an instant whose later steps were not seen.
    pub(super) fn forget_unsettled(&mut self, instant: Time) {
        self.series.iter_mut().for_each(|series| series.points.retain(|(time, _)| *time < instant));
    }

    /// Of several heights at one time the last counts, as it does in the statistics.
    pub(super) fn add(&mut self, now: Time, statistics: &Statistics) {
        for Series { name, points } in &mut self.series {
            let Some((_, height)) = statistics.levels().find(|(known, _)| known == name) else { continue };
            points.pop_if(|(time, _)| *time == now);
            if points.last().is_none_or(|(_, last)| *last != height) {
                points.push((now, height));
            }
        }
    }
}
