use std::collections::BTreeMap;

use super::Histogram;

const FINEST_BINS_PER_UNIT: f64 = 1e9;
const MOST_BINS_KEPT: i128 = 1000;
const MOST_BINS_SHOWN: i128 = 40;

/// A histogram that finds its own range. Its bins widen tenfold whenever the observations span too many.
#[derive(Clone)]
pub(super) struct Spread {
    /// In the finest bins.
    width: i128,
    counts: BTreeMap<i128, u64>,
}

impl Default for Spread {
    fn default() -> Self {
        Self { width: 1, counts: BTreeMap::new() }
    }
}

impl Spread {
    pub(super) fn add(&mut self, value: f64) {
        // The bounds keep differences of positions within `i128`.
        let position = (value * FINEST_BINS_PER_UNIT).round().clamp(-1e37, 1e37) as i128;
        *self.counts.entry(position.div_euclid(self.width)).or_default() += 1;
        while self.ends().is_some_and(|(first, last)| last - first >= MOST_BINS_KEPT) {
            *self = self.widened(10);
        }
    }

    /// The observations in a few bins of a round width, unless there are none.
    pub(super) fn histogram(&self) -> Option<Histogram> {
        let (first, last) = self.ends()?;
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
        Self { width: self.width * factor, counts }
    }
}
