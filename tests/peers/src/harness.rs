//! Times the contenders of a workload in interleaved rounds and compares their answers with theory.

use std::hint::black_box;
use std::time::{Duration, Instant};

use crate::job::{Job, Outcome};
use crate::theory::Expected;

/// How many standard errors an answer may be off. A right one fails for one set of seeds in 16,000.
pub const STANDARD_ERRORS: f64 = 4.0;

/// How much to run.
#[derive(Clone, Copy, PartialEq)]
pub struct Effort {
    /// Odd, so that the median is a time that was measured.
    pub rounds: u64,
    shortened_by: u64,
}

impl Effort {
    pub const FULL: Self = Self { rounds: 7, shortened_by: 1 };
    pub const QUICK: Self = Self { rounds: 3, shortened_by: 5 };
}

/// An outcome and the time it took.
pub type Measurement = (Outcome, Duration);

/// One implementation of a workload.
pub struct Contender {
    name: &'static str,
    measure: Box<dyn Fn(Job) -> Result<Measurement, String>>,
    shortened_by: u64,
    pub needs_python: bool,
}

impl Contender {
    /// `prepare` sets a run up and returns the closure that does it. That closure is called once, and only
    /// that call is timed: what it captured is dropped afterwards.
    pub fn new<R: FnMut() -> Outcome>(name: &'static str, prepare: impl Fn(Job) -> R + 'static) -> Self {
        Self::self_timed(name, move |job| {
            let mut run = black_box(prepare(black_box(job)));
            let start = Instant::now();
            let outcome = black_box(run());
            Ok((outcome, start.elapsed()))
        })
    }

    /// A contender that reports its own time, because it runs in another process.
    pub fn self_timed(
        name: &'static str,
        measure: impl Fn(Job) -> Result<Measurement, String> + 'static,
    ) -> Self {
        Self { name, measure: Box::new(measure), shortened_by: 1, needs_python: false }
    }

    /// Divides the length of a slow contender's runs by `factor`.
    pub fn shortened_by(self, factor: u64) -> Self {
        Self { shortened_by: factor, ..self }
    }
}

/// A model, its right answer and those who simulate it.
pub struct Workload {
    pub name: &'static str,
    /// What is counted, in the singular.
    pub unit: &'static str,
    /// The length of a full run.
    pub units: u64,
    /// The answer to expect from a run of so many units.
    pub theory: Box<dyn Fn(u64) -> Expected>,
    /// The first is the baseline of the ratios.
    pub contenders: Vec<Contender>,
}

/// A contender's result over all rounds.
pub struct Score {
    pub contender: &'static str,
    /// Time per unit in each round, ascending.
    pub nanoseconds: Vec<f64>,
    /// The mean of the rounds' answers.
    pub answer: f64,
    /// What theory says of that mean.
    pub expected: Expected,
}

impl Score {
    pub fn median(&self) -> f64 {
        self.nanoseconds[self.nanoseconds.len() / 2]
    }

    pub fn tolerance(&self) -> f64 {
        STANDARD_ERRORS * self.expected.standard_error
    }

    pub fn agrees_with_theory(&self) -> bool {
        (self.answer - self.expected.mean).abs() <= self.tolerance()
    }
}

impl Workload {
    /// Runs every contender once a round, so that a slow spell of the machine hits all alike.
    pub fn run(&self, effort: Effort) -> Result<Vec<Score>, String> {
        let mut measurements = vec![Vec::new(); self.contenders.len()];
        for seed in 1..=effort.rounds {
            for (contender, measurements) in self.contenders.iter().zip(&mut measurements) {
                let job = Job { units: self.units / effort.shortened_by / contender.shortened_by, seed };
                let failed = |why| format!("{} on {}: {why}", contender.name, self.name);
                let (outcome, elapsed) = (contender.measure)(job).map_err(failed)?;
                // The tolerance grows as a run shrinks, so a run that stopped early would pass with any answer.
                if outcome.units < job.units / 2 {
                    return Err(failed(format!("stopped after {} of {} units", outcome.units, job.units)));
                }
                measurements.push((outcome, elapsed));
            }
        }
        Ok(self.contenders.iter().zip(&measurements).map(|(c, rounds)| self.score(c.name, rounds)).collect())
    }

    fn score(&self, contender: &'static str, rounds: &[Measurement]) -> Score {
        let mut nanoseconds = Vec::new();
        let (mut answers, mut means, mut variances) = (0.0, 0.0, 0.0);
        for (outcome, elapsed) in rounds {
            let expected = (self.theory)(outcome.units);
            nanoseconds.push(elapsed.as_nanos() as f64 / outcome.units as f64);
            answers += outcome.answer;
            means += expected.mean;
            variances += expected.standard_error.powi(2);
        }
        nanoseconds.sort_by(f64::total_cmp);
        // Each round has its own seed, so their errors are independent.
        let count = rounds.len() as f64;
        let expected = Expected { mean: means / count, standard_error: variances.sqrt() / count };
        Score { contender, nanoseconds, answer: answers / count, expected }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Three rounds with a standard error of √3 each: the tolerance of their mean is 4.
    fn run(units: u64, answer: f64) -> Result<Vec<Score>, String> {
        let workload = Workload {
            name: "fixed",
            unit: "event",
            units: 500,
            theory: Box::new(|_| Expected { mean: 10.0, standard_error: 3f64.sqrt() }),
            contenders: vec![Contender::new("stub", move |_| move || Outcome { units, answer })],
        };
        workload.run(Effort::QUICK)
    }

    #[test]
    fn only_answers_within_the_tolerance_pass() {
        for (answer, right) in [(13.9, true), (6.1, true), (14.1, false), (5.9, false), (f64::NAN, false)] {
            assert_eq!(run(100, answer).unwrap()[0].agrees_with_theory(), right, "{answer}");
        }
    }

    #[test]
    fn a_run_that_stops_early_is_an_error() {
        assert_eq!(run(3, 10.0).err().unwrap(), "stub on fixed: stopped after 3 of 100 units");
    }
}
