use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use super::{Histogram, Window};

/// The figures of a run, by name, in the order of their declaration.
///
/// It prints as a table and serializes as a map. A figure without data, such as the mean of an empty
/// tally, is absent: `None` here, `null` in JSON and `-` in the table.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Statistics {
    figures: Vec<(String, Option<f64>)>,
    histograms: BTreeMap<String, Histogram>,
    levels: Vec<(String, f64)>,
    /// The title of a table, and a name whose figures make one of its rows.
    pub(super) rows: Vec<(&'static str, String)>,
    notes: Vec<String>,
    duration: Option<f64>,
}

impl Statistics {
    /// The figure with this name, unless there is none or it is absent.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.iter().find(|(known, _)| *known == name)?.1
    }

    /// All names with their figures.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.figures.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// The time that the figures cover, from the end of the warm-up to the clock, unless that is none.
    /// Divide a count by it to get a rate.
    pub fn duration(&self) -> Option<f64> {
        self.duration
    }

    /// The histogram of the tally with this name, if it [keeps one](super::Tally::with_histogram).
    pub fn histogram(&self, name: &str) -> Option<&Histogram> {
        self.histograms.get(name)
    }

    /// The present height of each level, by name. It is known during the warm-up too.
    pub fn levels(&self) -> impl Iterator<Item = (&str, f64)> {
        self.levels.iter().map(|(name, height)| (name.as_str(), *height))
    }

    /// What a reader should know besides the figures, such as that tasks were left waiting.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }

    /// Adds a figure. One that is not a finite number is absent.
    pub fn insert(&mut self, name: impl Into<String>, value: impl Into<Option<f64>>) {
        self.figures.push((name.into(), value.into().filter(|value| value.is_finite())));
    }

    pub(crate) fn covering(window: Window) -> Self {
        Self {
            duration: Some((window.end - window.start).as_f64()).filter(|span| *span > 0.0),
            ..Self::default()
        }
    }

    pub(crate) fn insert_histogram(&mut self, name: String, histogram: Histogram) {
        self.histograms.insert(name, histogram);
    }

    pub(crate) fn insert_level(&mut self, name: String, height: f64) {
        self.levels.push((name, height));
    }

    /// Prints the figures named `name.…` in one row of the table with this title.
    pub(crate) fn add_row(&mut self, title: &'static str, name: String) {
        self.rows.push((title, name));
    }

    pub(crate) fn add_note(&mut self, note: String) {
        self.notes.push(note);
    }

    pub(crate) fn append(&mut self, prefix: &str, other: Self) {
        self.rows.extend(other.rows.into_iter().map(|(title, name)| (title, format!("{prefix}{name}"))));
        self.notes.extend(other.notes);
        self.levels
            .extend(other.levels.into_iter().map(|(name, height)| (format!("{prefix}{name}"), height)));
        self.figures
            .extend(other.figures.into_iter().map(|(name, value)| (format!("{prefix}{name}"), value)));
        self.histograms
            .extend(other.histograms.into_iter().map(|(name, bins)| (format!("{prefix}{name}"), bins)));
    }

    /// Keeps the names and drops the data.
    pub(crate) fn blank(&mut self) {
        self.figures.iter_mut().for_each(|(_, value)| *value = None);
        self.histograms.clear();
    }

    pub(crate) fn repeated_name(&self) -> Option<&str> {
        let mut seen = std::collections::BTreeSet::new();
        self.iter().map(|(name, _)| name).find(|name| !seen.insert(*name))
    }
}

/// A figure for people: whole numbers in full, others to six significant digits.
pub(crate) fn short_figure(value: Option<f64>) -> String {
    match value {
        None => "-".to_owned(),
        Some(value) if value.fract() == 0.0 && value.abs() < 1e15 => format!("{}", value as i64),
        Some(value) if !(1e-4..1e15).contains(&value.abs()) => format!("{value:.5e}"),
        Some(value) => {
            let decimals = (5 - value.abs().log10().floor() as i32).max(1) as usize;
            format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
        }
    }
}

impl Serialize for Statistics {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}
