//! Means of independent replications, with Student-t intervals.

use rustc_hash::FxHashMap;
use serde::{Serialize, Serializer};
use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

/// What the replications say about the expected value of a statistic.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean across replications, if any has the statistic.
    pub mean: Option<f64>,
    /// The sample standard deviation across replications, if two or more have the statistic.
    pub sd: Option<f64>,
    /// Half the width of the Student-t interval around the mean, if two or more have the statistic.
    pub half_width: Option<f64>,
    /// How many replications have the statistic. The others, where it is absent, are left out.
    pub count: u64,
}

impl Estimate {
    /// The lower and upper end of the confidence interval.
    pub fn interval(&self) -> Option<(f64, f64)> {
        Some((self.mean? - self.half_width?, self.mean? + self.half_width?))
    }

    /// Whether the interval lies wholly above or below zero: for a difference, that chance is an unlikely
    /// cause of it.
    pub fn excludes_zero(&self) -> bool {
        self.interval().is_some_and(|(low, high)| low > 0.0 || high < 0.0)
    }
}

/// Estimates by the name of their statistic, in the model's order. It serializes as a map.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Estimates(pub(super) Vec<(String, Estimate)>);

impl Estimates {
    /// The estimate of the statistic with this name.
    pub fn get(&self, name: &str) -> Option<Estimate> {
        self.iter().find(|(known, _)| *known == name).map(|(_, estimate)| estimate)
    }

    /// All names with their estimates.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Estimate)> {
        self.0.iter().map(|(name, estimate)| (name.as_str(), *estimate))
    }
}

impl Serialize for Estimates {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

/// Makes estimates at one confidence level.
pub(super) struct Estimator {
    confidence: f64,
    /// By degrees of freedom, as each takes a search.
    quantiles: FxHashMap<u64, f64>,
}

impl Estimator {
    pub(super) fn new(confidence: f64) -> Self {
        Self { confidence, quantiles: FxHashMap::default() }
    }

    /// The estimate from values in the order of their replications, where NaN is absent.
    pub(super) fn estimate(&mut self, values: impl Iterator<Item = f64>) -> Estimate {
        let values: Vec<_> = values.filter(|value| !value.is_nan()).collect();
        let unit = unit_for(&values);
        // Welford's method, which gives a constant exactly.
        let (mut count, mut mean, mut squares) = (0, 0.0, 0.0);
        for value in values.iter().map(|value| value / unit) {
            count += 1;
            let step = value - mean;
            mean += step / count as f64;
            squares += step * (value - mean);
        }
        let sd = (count > 1).then(|| (squares / (count - 1) as f64).sqrt());
        let half_width = sd.map(|sd| self.quantile(count - 1) * sd / (count as f64).sqrt());
        let [mean, sd, half_width] = [(count > 0).then_some(mean), sd, half_width]
            .map(|figure| Some(figure? * unit).filter(|figure| figure.is_finite()));
        Estimate { mean, sd, half_width, count }
    }

    fn quantile(&mut self, freedom: u64) -> f64 {
        let probability = 0.5 + self.confidence / 2.0;
        *self.quantiles.entry(freedom).or_insert_with(|| student_quantile(probability, freedom as f64))
    }
}

/// A power of two, which changes no digit, in which the squares of the values neither overflow nor vanish.
fn unit_for(values: &[f64]) -> f64 {
    match values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs())) {
        ..1e-100 => libm::scalbn(1.0, -600),
        1e100.. => libm::scalbn(1.0, 600),
        _ => 1.0,
    }
}

fn student_quantile(probability: f64, freedom: f64) -> f64 {
    /// Beyond it, statrs's search through the beta function loses digits, and the series is exact enough.
    const MANY: f64 = 1000.0;
    match StudentsT::new(0.0, 1.0, freedom) {
        Ok(student) if freedom <= MANY => student.inverse_cdf(probability),
        // Fisher's expansion around the normal quantile.
        _ => {
            let z = Normal::standard().inverse_cdf(probability);
            let square = z * z;
            let first = (square + 1.0) / 4.0;
            let second = ((5.0 * square + 16.0) * square + 3.0) / 96.0;
            let third = (((3.0 * square + 19.0) * square + 17.0) * square - 15.0) / 384.0;
            z * (1.0 + (first + (second + third / freedom) / freedom) / freedom)
        }
    }
}
