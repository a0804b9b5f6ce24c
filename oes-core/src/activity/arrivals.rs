//! Poisson arrivals whose rate varies with time.

use rand_distr::Exp1;
use serde::{Deserialize, Serialize};

use crate::model::shorthand::Gives;
use crate::model::{Context, Error, Model, Recurrence};
use crate::time::{IntoTime, Time};

const FIRST_ROUND: &str = "does not occur before the first listed time of its first cycle, though the last rate \
    holds then in later cycles; say `wrap` if the first cycle is like them, or list a rate from 0";

/// The arrival rate from a time on.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rate {
    /// When it begins.
    pub from: Time,
    /// The arrivals per time unit.
    pub rate: f64,
}

/// A Poisson process whose rate is constant between given times, and 0 before the first.
///
/// Arrivals are found by inverting the cumulative rate, which is exact: a quiet period cannot carry a long
/// gap into a busy one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct ArrivalRate {
    rates: Vec<Rate>,
    cycle: Option<Time>,
}

/// An arrival rate as a scenario gives it.
#[derive(Deserialize)]
#[serde(rename = "ArrivalRate", deny_unknown_fields)]
struct Unchecked {
    rates: Vec<Rate>,
    cycle: Option<Time>,
    #[serde(default)]
    wrap: bool,
}

impl TryFrom<Unchecked> for ArrivalRate {
    type Error = Error;

    fn try_from(Unchecked { rates, cycle, wrap }: Unchecked) -> Result<Self, Error> {
        Self::new(rates, cycle).map(|rate| if wrap { rate.wrap() } else { rate })
    }
}

impl ArrivalRate {
    /// The last rate lasts for ever or, with a `cycle`, until the first of the next round.
    ///
    /// # Errors
    /// If there is no rate, one is negative or not finite, or the times do not rise within the cycle.
    pub fn new(rates: impl IntoIterator<Item = Rate>, cycle: impl Into<Option<Time>>) -> Result<Self, Error> {
        let (rates, cycle): (Vec<_>, Option<Time>) = (rates.into_iter().collect(), cycle.into());
        let refuse = |why: String| Err(Error::input(format!("not an arrival rate: {why}")));
        if let Some(Rate { from, rate }) = rates.iter().find(|own| !(own.rate >= 0.0 && own.rate.is_finite()))
        {
            return refuse(format!(
                "the rate from {from} is {rate}, but must be a finite number, zero or more"
            ));
        }
        if let Some(pair) = rates.windows(2).find(|pair| pair[0].from >= pair[1].from) {
            return refuse(format!("{} follows {}; list the rates by time", pair[1].from, pair[0].from));
        }
        match (rates.first(), rates.last().zip(cycle)) {
            (None, _) => refuse("the list of rates is empty".to_owned()),
            (Some(first), _) if first.from < Time::ZERO => {
                refuse(format!("{} is before the run", first.from))
            }
            (_, Some((last, cycle))) if last.from >= cycle => {
                refuse(format!("{} is not within the cycle of {cycle}", last.from))
            }
            _ => Ok(Self { rates, cycle }),
        }
    }

    /// Expects so many arrivals in each of consecutive periods of one length, and then begins again.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or if the period is not a time.
    pub fn per_period(period: impl IntoTime, arrivals: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let period = period.into_time()?;
        let rate = |(position, count)| Rate { from: period * position, rate: count / period.as_f64() };
        let rates: Vec<_> = (0_u32..).zip(arrivals).map(rate).collect();
        let cycle = period * rates.len() as u32;
        Self::new(rates, cycle)
    }

    /// Lets the last rate of a cycle hold before the first in the first round too, as it does in all others.
    /// A scenario says `wrap = true`.
    #[must_use]
    pub fn wrap(mut self) -> Self {
        if let Some(rate) = self.missed_rate() {
            self.rates.insert(0, Rate { from: Time::ZERO, rate });
        }
        self
    }

    /// The rate that later rounds have at their start, where the first has none.
    fn missed_rate(&self) -> Option<f64> {
        let starts_late = self.cycle.is_some() && self.rates.first()?.from > Time::ZERO;
        self.rates.last().map(|last| last.rate).filter(|rate| starts_late && *rate > 0.0)
    }

    /// The next arrival after the clock, for [`Exogenous::recurrence`](crate::model::Exogenous::recurrence).
    pub fn next<M: Model>(&self, cx: &Context<'_, M>) -> Recurrence {
        let arrival = self.time_after(cx.now(), cx.sample(&Exp1));
        let mut recurrence = arrival.map_or(Recurrence::never(), |time| Recurrence::after(time - cx.now()));
        recurrence.note = self.missed_rate().map(|_| FIRST_ROUND);
        recurrence
    }

    /// When the period with this position ends, in the round that begins at 0.
    fn end_of(&self, position: usize) -> Time {
        let wrapped = || self.cycle.map_or(Time::MAX, |cycle| cycle + self.rates[0].from);
        self.rates.get(position + 1).map_or_else(wrapped, |next| next.from)
    }

    /// The time by which `expected` more arrivals are expected, if the clock reaches it.
    fn time_after(&self, now: Time, mut expected: f64) -> Option<Time> {
        let first = self.rates.first()?.from;
        let mut time = now.max(first);
        let mut round = Time::from_ticks(
            self.cycle.map_or(0, |cycle| (time - first).ticks() / cycle.ticks() * cycle.ticks()),
        );
        let mut position = self.rates.partition_point(|own| round + own.from <= time) - 1;
        while time < Time::MAX {
            let (rate, end) = (self.rates[position].rate, round + self.end_of(position));
            let within = rate * (end - time).as_f64();
            if expected < within {
                // Rounding must not move an arrival into the next period, whose rate may be 0.
                return Some((time + Time::new(expected / rate).ok()?).min(end - Time::from_ticks(1)));
            }
            (expected, time, position) = (expected - within, end, position + 1);
            if position == self.rates.len() {
                let share =
                    |(position, own): (usize, &Rate)| own.rate * (self.end_of(position) - own.from).as_f64();
                let (cycle, per_round) = (self.cycle?, self.rates.iter().enumerate().map(share).sum::<f64>());
                let skipped = Some((expected / per_round).floor()).filter(|rounds| rounds.is_finite())?;
                round = round + cycle + Time::from_ticks(cycle.ticks().checked_mul(skipped as i64)?);
                (expected, time, position) = ((expected - skipped * per_round).max(0.0), round + first, 0);
            }
        }
        None
    }
}

impl Gives<Recurrence> for ArrivalRate {
    #[inline]
    fn draw<M: Model>(&self, cx: &Context<'_, M>) -> Recurrence {
        self.next(cx)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rates(rates: &[(u32, f64)], cycle: Option<u32>) -> ArrivalRate {
        let rates = rates.iter().map(|&(from, rate)| Rate { from: from.into(), rate });
        ArrivalRate::new(rates, cycle.map(Time::from)).unwrap()
    }

    #[test]
    fn a_rate_that_is_read_is_checked() {
        let read = |text: &str| serde_json::from_str::<ArrivalRate>(text).map_err(|error| error.to_string());
        assert_eq!(read(r#"{"rates": [{"from": 1, "rate": 2}]}"#), Ok(rates(&[(1, 2.0)], None)));
        assert!(read(r#"{"rates": [{"from": 0, "rate": 1}], "cycle": 0}"#).unwrap_err().contains("cycle"));
        assert!(read(r#"{"rates": [{"from": 0, "rate": -1}]}"#).unwrap_err().contains("zero or more"));
    }

    #[test]
    fn inversion_crosses_periods_and_rounds() {
        let after =
            |rate: &ArrivalRate, now: u32, expected| rate.time_after(now.into(), expected).map(Time::as_f64);
        let once = rates(&[(2, 1.0), (4, 0.0), (10, 2.0), (12, 0.0)], None);
        assert_eq!(
            [after(&once, 0, 1.0), after(&once, 3, 2.0), after(&once, 3, 5.0)],
            [Some(3.0), Some(10.5), None]
        );
        // Each round expects 2 arrivals on [2, 4) and 4 on [8, 12).
        let cyclic = rates(&[(2, 1.0), (4, 0.0), (8, 1.0)], Some(10));
        assert_eq!([after(&cyclic, 11, 0.5), after(&cyclic, 0, 6001.0)], [Some(11.5), Some(10_003.0)]);
        assert_eq!(after(&rates(&[(0, 0.0)], Some(10)), 5, 1.0), None);
        assert_eq!(after(&rates(&[(0, 1e-30)], Some(10)), 5, 1.0), None);
    }
}
