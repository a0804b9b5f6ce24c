use serde::{Deserialize, Serialize};

/// Counts of observations in bins of equal width.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Histogram {
    /// The lower edge of the first bin, which belongs to it.
    pub from: f64,
    /// The upper edge of the last bin, which does not belong to it.
    pub to: f64,
    /// The count of each bin.
    pub counts: Vec<u64>,
    /// The observations below `from`.
    pub below: u64,
    /// The observations at or above `to`.
    pub above: u64,
}

impl Histogram {
    pub(crate) fn new(from: f64, to: f64, bins: usize) -> Self {
        Self { from, to, counts: vec![0; bins], below: 0, above: 0 }
    }

    pub(crate) fn add(&mut self, value: f64) {
        let bins = self.counts.len();
        if value < self.from {
            self.below += 1;
        } else if value >= self.to || bins == 0 {
            self.above += 1;
        } else {
            let bin = (value - self.from) * bins as f64 / (self.to - self.from);
            self.counts[(bin as usize).min(bins - 1)] += 1;
        }
    }
}
