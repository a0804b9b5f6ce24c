//! Each workload's right answer and its sampling error, computed without simulating.

use std::f64::consts::SQRT_2;

use crate::models::{Delay, Hold, Queue, timeouts};

/// The distribution of one run's answer, which is close to normal.
#[derive(Clone, Copy)]
pub struct Expected {
    pub mean: f64,
    pub standard_error: f64,
}

pub fn time_in_system(queue: Queue, customers: u64) -> Expected {
    mean_time_spent(queue, customers, f64::from)
}

pub fn waiting_time(queue: Queue, customers: u64) -> Expected {
    mean_time_spent(queue, customers, |present| f64::from(present.saturating_sub(queue.servers)))
}

/// The mean time W in a place that holds f(k) customers when k are in the system.
///
/// By Little's law W = L / λ, with L = Σ π(k) f(k). A run estimates it as ∫f dt / arrivals. The error in the
/// numerator, ∫f dt − W · arrivals, is a martingale but for a bounded term. It jumps by d(k) − W when k rises
/// to k + 1 and by −d(k) when it falls back, where d(k) = Σ_{j>k} π(j) (f(j) − L) / (λ π(k)) solves the chain's
/// Poisson equation. Either jump happens π(k) times per customer, which gives the variance. The bias from
/// starting empty is of order 1 / customers and is left out.
fn mean_time_spent(queue: Queue, customers: u64, f: impl Fn(u32) -> f64) -> Expected {
    const STATES: u32 = 1000;
    let mut weights = vec![1.0];
    for k in 1..STATES {
        let departure_rate = queue.service_rate * f64::from(k.min(queue.servers));
        weights.push(weights[weights.len() - 1] * queue.arrival_rate / departure_rate);
    }
    let total: f64 = weights.iter().sum();
    let states = || (0..STATES).map(|k| (weights[k as usize] / total, f(k)));
    let level: f64 = states().map(|(probability, held)| probability * held).sum();
    let mean = level / queue.arrival_rate;

    let (mut tail, mut variance) = (0.0, 0.0);
    for (probability, held) in states().rev() {
        let jump: f64 = tail / (queue.arrival_rate * probability);
        variance += probability * ((jump - mean).powi(2) + jump.powi(2));
        tail += probability * (held - level);
    }
    Expected { mean, standard_error: (variance / customers as f64).sqrt() }
}

/// Timeouts among the requests sent are binomial. The requests still open at the end are not counted, and
/// hold more than their share of timeouts, in proportion to the time that these take.
pub fn share_timed_out(requests: u64) -> Expected {
    let (ended, open) = (requests as f64, timeouts::CLIENTS as f64);
    let share = (-timeouts::REPLY_RATE * timeouts::TIMEOUT).exp();
    let mean_duration = (1.0 - share) / timeouts::REPLY_RATE;
    let share_of_open = share * timeouts::TIMEOUT / mean_duration;
    Expected {
        mean: (share * (ended + open) - share_of_open * open) / ended,
        standard_error: (share * (1.0 - share) / ended).sqrt(),
    }
}

/// The time of event number `events`.
pub fn time_reached(hold: Hold, events: u64) -> Expected {
    let (pending, count) = (hold.pending as f64, events as f64);
    match hold.delay {
        // The events are a Poisson process of rate `pending`.
        Delay::Exponential => Expected { mean: count / pending, standard_error: count.sqrt() / pending },
        // Whole laps plus an order statistic of the uniform first times. That has a beta distribution, which
        // can be skewed, but whose tails lie within those of a normal with this deviation.
        Delay::Constant => {
            let (laps, rank) = ((events - 1) / hold.pending, (events - 1) % hold.pending + 1);
            let mean = laps as f64 + rank as f64 / (pending + 1.0);
            Expected { mean, standard_error: 0.5 / pending.sqrt() }
        }
        Delay::Bimodal => {
            let uniform = |x: f64| (1.0 - x).max(0.0).powi(2) / 2.0;
            let bimodal = |x: f64| 0.9 * (0.1 - x).max(0.0) + 0.1 * (9.1 - x).max(0.0);
            renewal_time(pending, count, uniform, bimodal)
        }
        Delay::HeavyTailed => {
            let above = |z: f64| libm::erfc(z / SQRT_2) / 2.0;
            let lognormal = |x: f64| above((x.ln() - 2.0) / 2.0) - x * above((x.ln() + 2.0) / 2.0);
            renewal_time(pending, count, lognormal, lognormal)
        }
    }
}

/// When `chains` independent renewal processes have had `events` between them.
///
/// With N(t) the count of one chain, that is where E N(t) = events / chains, give or take √(Var N(t) / chains)
/// over the slope of E N. Long queues stop too early for the asymptotic formulas, so the renewal equation is
/// solved on a grid. A distribution is given as x ↦ E max(X − x, 0); `delay` has mean 1, `first` at most 1.
fn renewal_time(
    chains: f64,
    events: f64,
    first: impl Fn(f64) -> f64,
    delay: impl Fn(f64) -> f64,
) -> Expected {
    const POINTS: usize = 8192;
    let target = events / chains;
    // E N(t) ≥ t − 1 by Wald's identity, so the grid reaches far enough.
    let step = (target + 2.0) / POINTS as f64;
    let delays = on_grid(delay, step, POINTS);
    let renewals = |mut masses: Vec<f64>| {
        for j in 0..POINTS {
            let from_earlier: f64 =
                masses[..j].iter().zip(delays[..=j].iter().rev()).map(|(a, b)| a * b).sum();
            masses[j] = (masses[j] + from_earlier) / (1.0 - delays[0]);
        }
        masses
    };
    let from_start = renewals(on_grid(first, step, POINTS));
    let from_event = renewals(delays.clone());

    let (mut last, mut before) = (0, 0.0);
    while before + from_start[last] < target {
        before += from_start[last];
        last += 1;
    }
    // A point stands for the half step on either side of it.
    let mean = (last as f64 - 0.5 + (target - before) / from_start[last]) * step;

    // E N(N − 1) / 2 counts the pairs of an event and a later one.
    let (mut pairs, mut later) = (0.0, 0.0);
    for gap in 0..=last {
        later += from_event[gap];
        pairs += from_start[last - gap] * later;
    }
    let count = before + from_start[last];
    let variance = 2.0 * pairs + count - count * count;
    Expected { mean, standard_error: (variance / chains).sqrt() * step / from_start[last] }
}

/// Probabilities at the multiples of `step`. Each value is split between its neighbours, keeping the mean.
fn on_grid(excess: impl Fn(f64) -> f64, step: f64, points: usize) -> Vec<f64> {
    let at = |j: usize| excess(j as f64 * step);
    let beyond = |j: usize| (at(j) - at(j + 1)) / step;
    (0..points).map(|j| if j == 0 { 1.0 } else { beyond(j - 1) } - beyond(j)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contenders::by_hand;
    use crate::job::{Job, Outcome};
    use crate::models::{MM1, SERVICE_DESK};

    #[test]
    fn queues_match_the_closed_forms() {
        assert!((time_in_system(MM1, 1).mean - 10.0).abs() < 1e-9);
        assert!((waiting_time(SERVICE_DESK, 1).mean - 0.204590).abs() < 5e-7);
        // The asymptotic variance of M/M/1 waiting times is ρ (2 + 5ρ − 4ρ² + ρ³) / (1 − ρ)⁴.
        assert!((waiting_time(MM1, 1).standard_error.powi(2) - 35_901.0).abs() < 1e-3);
    }

    #[test]
    fn the_renewal_equation_reproduces_a_poisson_process() {
        let exponential = |x: f64| (-x).exp();
        for (pending, events) in [(1_000_000, 3_000_000), (1000, 100_000)] {
            let exact = time_reached(Hold { pending, delay: Delay::Exponential }, events);
            let solved = renewal_time(pending as f64, events as f64, exponential, exponential);
            assert!((solved.mean - exact.mean).abs() < 0.01 * exact.standard_error);
            assert!((solved.standard_error / exact.standard_error - 1.0).abs() < 0.01);
        }
    }

    /// Over many seeds, the errors in units of the standard error must have mean 0 and mean square 1.
    fn assert_calibrated(units: u64, theory: impl Fn(u64) -> Expected, run: impl Fn(Job) -> Outcome) {
        const RUNS: u64 = 400;
        let expected = theory(units);
        let error = |seed| (run(Job { units, seed }).answer - expected.mean) / expected.standard_error;
        let errors: Vec<f64> = (0..RUNS).map(error).collect();
        let runs = RUNS as f64;
        let mean = errors.iter().sum::<f64>() / runs;
        let mean_square = errors.iter().map(|error| error * error).sum::<f64>() / runs;
        assert!(mean.abs() < 4.0 / runs.sqrt(), "mean {mean}");
        assert!((mean_square - 1.0).abs() < 4.0 * (2.0 / runs).sqrt(), "mean square {mean_square}");
    }

    #[test]
    fn standard_errors_match_the_spread_of_runs() {
        for delay in [Delay::Exponential, Delay::Bimodal, Delay::HeavyTailed] {
            let hold = Hold { pending: 2000, delay };
            assert_calibrated(6000, |events| time_reached(hold, events), |job| by_hand::hold(hold, job)());
        }
        assert_calibrated(20_000, share_timed_out, |job| by_hand::timeouts(job)());
        let wait = |customers| waiting_time(SERVICE_DESK, customers);
        assert_calibrated(50_000, wait, |job| by_hand::service_desk(job)());
    }
}
