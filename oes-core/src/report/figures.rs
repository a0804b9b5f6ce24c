//! The statistics of a run as tables and histograms.

use serde::Serialize;

use crate::stats::{Histogram, Statistics, short_figure};

const MOST_FIGURES: usize = 2000;
const MOST_HISTOGRAMS: usize = 48;
const MOST_BINS: usize = 200;
const COLUMNS: [&str; 5] = ["count", "mean", "sd", "min", "max"];

#[derive(Serialize)]
pub(super) struct Figure {
    name: String,
    /// For people.
    text: String,
    /// As JSON has it.
    exact: String,
}

impl Figure {
    pub(super) fn new(name: &str, value: Option<f64>) -> Self {
        Self { name: name.to_owned(), text: short_figure(value), exact: serde_json::json!(value).to_string() }
    }
}

#[derive(Default, Serialize)]
pub(super) struct Tables {
    /// Tallies and levels, each with a figure or none in each of the `COLUMNS`.
    summaries: Vec<(String, [Option<Figure>; 5])>,
    others: Vec<Figure>,
    omitted: usize,
}

impl Tables {
    pub(super) fn of(statistics: &Statistics) -> Self {
        let shown: Vec<_> = statistics.iter().take(MOST_FIGURES).collect();
        let mut tables = Self { omitted: statistics.iter().count() - shown.len(), ..Self::default() };
        let is_summary = |stem: &str| shown.iter().any(|(name, _)| name.strip_suffix(".mean") == Some(stem));
        for &(name, value) in &shown {
            let parts = name.rsplit_once('.').filter(|(stem, _)| is_summary(stem));
            let cell =
                parts.and_then(|(stem, part)| Some((stem, COLUMNS.iter().position(|it| *it == part)?)));
            let Some((stem, column)) = cell else {
                tables.others.push(Figure::new(name, value));
                continue;
            };
            let row = tables.summaries.iter().rposition(|(known, _)| known == stem).unwrap_or_else(|| {
                tables.summaries.push((stem.to_owned(), Default::default()));
                tables.summaries.len() - 1
            });
            tables.summaries[row].1[column] = Some(Figure::new(name, value));
        }
        tables
    }
}

#[derive(Serialize)]
pub(super) struct Histograms<'a> {
    /// Each with the value of its observations, if all are equal.
    tallies: Vec<(&'a str, Histogram, Option<f64>)>,
    omitted: usize,
}

impl<'a> Histograms<'a> {
    pub(super) fn of(statistics: &'a Statistics) -> Self {
        let used = statistics.iter().filter(|(_, count)| count.is_some_and(|count| count > 0.0));
        let tallies = used.filter_map(|(name, _)| name.strip_suffix(".count"));
        let mut all = tallies.filter_map(|name| Some((name, statistics.histogram(name)?)));
        let describe = |(name, histogram)| {
            let [min, max] = ["min", "max"].map(|end| statistics.get(&format!("{name}.{end}")));
            (name, coarsened(histogram), min.filter(|_| min == max))
        };
        let tallies = all.by_ref().take(MOST_HISTOGRAMS).map(describe).collect();
        Self { tallies, omitted: all.count() }
    }
}

fn coarsened(histogram: &Histogram) -> Histogram {
    let Histogram { from, to, counts, below, above } = histogram;
    let factor = counts.len().div_ceil(MOST_BINS).max(1);
    let merged: Vec<u64> = counts.chunks(factor).map(|bins| bins.iter().sum()).collect();
    let stretch = (merged.len() * factor) as f64 / counts.len() as f64;
    Histogram { from: *from, to: from + (to - from) * stretch, counts: merged, below: *below, above: *above }
}
