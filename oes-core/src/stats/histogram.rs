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
            let bin = self.bin_of(value) as usize;
            self.counts[bin.min(bins - 1)] += 1;
        }
    }

    fn bin_of(&self, value: f64) -> f64 {
        let (offset, width, bins) = (value - self.from, self.to - self.from, self.counts.len() as f64);
        let position =
            if (offset * bins).is_finite() { offset * bins / width } else { offset / width * bins };
        // Near an edge, rounding may have put the position on the wrong side.
        let nearest = position.round();
        match ((position - nearest).abs() < 0.01).then(|| self.edge(nearest)).flatten() {
            Some(edge) if value < edge => nearest - 1.0,
            Some(_) => nearest,
            None => position,
        }
    }

    /// The float nearest to the lower edge of a bin, if the ends of the range are short decimals.
    fn edge(&self, bin: f64) -> Option<f64> {
        const EXACT_BELOW: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
        let bins = self.counts.len() as f64;
        let mut scales = std::iter::successors(Some(1.0), |scale| Some(scale * 10.0)).take(23);
        scales.find_map(|scale: f64| {
            let (from, to) = ((self.from * scale).round(), (self.to * scale).round());
            let is_exact = (from / scale, to / scale) == (self.from, self.to)
                && from.abs().max(to.abs()) * bins < EXACT_BELOW;
            is_exact.then(|| (from * (bins - bin) + to * bin) / (bins * scale))
        })
    }
}
