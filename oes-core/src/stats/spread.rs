use std::collections::BTreeMap;

use super::Histogram;
use crate::time::Time;

const FINEST_BINS_PER_UNIT: f64 = 1e9;
/// Keeps differences of positions within `i128`.
const LARGEST: f64 = 1e28;
const MOST_BINS_KEPT: i128 = 1000;
const MOST_BINS_SHOWN: i128 = 40;

/// A histogram that finds its own range. Its bins widen tenfold whenever the observations span too many.
#[derive(Clone)]
pub(super) struct Spread {
    /// In the finest bins.
    width: i128,
    counts: BTreeMap<i128, u64>,
    /// Whether an observation was too large for any bin.
    is_overrun: bool,
}

impl Default for Spread {
    fn default() -> Self {
        Self { width: 1, counts: BTreeMap::new(), is_overrun: false }
    }
}

impl Spread {
    pub(super) fn add(&mut self, value: f64) {
        if value.abs() > LARGEST {
            self.is_overrun = true;
            return;
        }
        // The finest bins are ticks. Where floats are coarser, their digits keep a decimal on its edge.
        let magnitude = match Time::as_written(value.abs()) {
            Some(Ok(time)) => time.ticks().into(),
            _ => {
                value.abs() as i128 * FINEST_BINS_PER_UNIT as i128
                    + (value.abs().fract() * FINEST_BINS_PER_UNIT).round() as i128
            }
        };
        let position = if value < 0.0 { -magnitude } else { magnitude };
        *self.counts.entry(position.div_euclid(self.width)).or_default() += 1;
        while self.ends().is_some_and(|(first, last)| last - first >= MOST_BINS_KEPT) {
            *self = self.widened(10);
        }
    }

    /// The observations in a few bins of a round width, unless there are none or one did not fit.
    pub(super) fn histogram(&self) -> Option<Histogram> {
        let (first, last) = self.ends().filter(|_| !self.is_overrun)?;
        let fits = |factor: &i128| last.div_euclid(*factor) - first.div_euclid(*factor) < MOST_BINS_SHOWN;
        let factor = if first == last && self.width == 1 {
            FINEST_BINS_PER_UNIT as i128
        } else {
            [1, 2, 5, 10, 20, 50].into_iter().find(fits)?
        };
        let shown = self.widened(factor);
        let (first, last) = shown.ends()?;
        let edge = |bin: i128| (bin * shown.width) as f64 / FINEST_BINS_PER_UNIT;
        let counts = (first..=last).map(|bin| shown.counts.get(&bin).copied().unwrap_or(0)).collect();
        Some(Histogram { from: edge(first), to: edge(last + 1), counts, below: 0, above: 0 })
    }

    fn ends(&self) -> Option<(i128, i128)> {
        Some((*self.counts.first_key_value()?.0, *self.counts.last_key_value()?.0))
    }

    fn widened(&self, factor: i128) -> Self {
        let mut counts = BTreeMap::new();
        for (bin, count) in &self.counts {
            *counts.entry(bin.div_euclid(factor)).or_default() += count;
        }
        Self { width: self.width * factor, counts, ..*self }
    }
}

#[cfg(test)]
mod tests {
    use super::Spread;

    fn counts(values: &[f64]) -> Option<Vec<u64>> {
        let mut spread = Spread::default();
        values.iter().for_each(|value| spread.add(*value));
        spread.histogram().map(|histogram| histogram.counts)
    }

    #[test]
    fn late_decimals_lie_on_their_edges_and_huge_numbers_in_no_bin() {
        let tenths = Vec::from_iter((0..30).map(|tenth| (17e9 + f64::from(tenth)) / 10.0));
        assert_eq!(counts(&tenths), Some(vec![1; 30]));
        assert_eq!(counts(&[0.0, 1e160]), None);
    }
}
