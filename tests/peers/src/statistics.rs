//! The cheapest statistics that do the job, shared by all Rust contenders so that none pays more for them.

use std::hint::black_box;

use serde::{Deserialize, Serialize};

use crate::job::Outcome;

/// Count, mean, standard deviation, minimum and maximum of observations.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Tally {
    pub count: u64,
    sum: f64,
    sum_of_squares: f64,
    min: f64,
    max: f64,
}

impl Tally {
    pub const EMPTY: Self =
        Self { count: 0, sum: 0.0, sum_of_squares: 0.0, min: f64::INFINITY, max: f64::NEG_INFINITY };

    #[inline]
    pub fn record(&mut self, value: f64) {
        self.count += 1;
        self.sum += value;
        self.sum_of_squares += value * value;
        self.min = self.min.min(value);
        self.max = self.max.max(value);
    }

    /// The count and the mean. The other statistics are kept from being optimized away.
    pub fn outcome(&self) -> Outcome {
        let count = self.count as f64;
        let mean = self.sum / count;
        let sd = ((self.sum_of_squares - self.sum * mean) / (count - 1.0)).sqrt();
        black_box((sd, self.min, self.max));
        Outcome { units: self.count, answer: mean }
    }
}

/// Time-weighted mean, minimum and maximum of a count that starts at zero.
#[derive(Default)]
pub struct Level {
    value: u32,
    since: f64,
    area: f64,
    min: u32,
    max: u32,
}

impl Level {
    #[inline]
    pub fn set(&mut self, now: f64, value: u32) {
        self.area += f64::from(self.value) * (now - self.since);
        (self.value, self.since) = (value, now);
        self.min = self.min.min(value);
        self.max = self.max.max(value);
    }

    pub fn mean_min_max(&self, now: f64) -> (f64, u32, u32) {
        ((self.area + f64::from(self.value) * (now - self.since)) / now, self.min, self.max)
    }
}

/// How many requests have ended, and how many of them by timeout.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Requests {
    pub ended: u64,
    timed_out: u64,
}

impl Requests {
    #[inline]
    pub fn record(&mut self, timed_out: bool) {
        self.ended += 1;
        self.timed_out += u64::from(timed_out);
    }

    pub fn outcome(&self) -> Outcome {
        Outcome { units: self.ended, answer: self.timed_out as f64 / self.ended as f64 }
    }
}
