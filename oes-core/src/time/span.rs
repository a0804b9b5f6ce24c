use super::{IntoTime, Time, TimeError};

/// A delay or time, or the number that is not one, in a single word. A `Result` would take two, and
/// a branch at each use.
#[derive(Debug, Clone, Copy)]
pub struct Span(u64);

impl Span {
    pub(crate) const ZERO: Self = Self(0);

    /// Marks a number that is refused or rounds to zero. Its upper 63 bits follow.
    const IRREGULAR: u64 = 1 << 63;

    #[inline(always)]
    pub(crate) fn of(time: impl IntoTime) -> Self {
        time.span()
    }

    #[inline(always)]
    pub(crate) fn new(time: Result<Time, TimeError>) -> Self {
        match time {
            Ok(time) => Self(time.ticks() as u64),
            Err(TimeError::Negative(units) | TimeError::NotFinite(units) | TimeError::OutOfRange(units)) => {
                Self::irregular(units)
            }
        }
    }

    #[inline(always)]
    pub(super) fn irregular(units: f64) -> Self {
        // The last bit sticks, so that no number becomes zero.
        Self(Self::IRREGULAR | units.to_bits() >> 1 | units.to_bits() & 1)
    }

    /// The time this long after `start`, if that `fits_after` it or `vanishes`.
    #[inline(always)]
    pub(crate) fn after(self, start: Time) -> Time {
        Time::from_ticks(start.ticks().wrapping_add((self.0 as i64).max(0)))
    }

    /// Whether it is regular, and `after(start)` is a time. `start` is not negative.
    #[inline(always)]
    pub(crate) fn fits_after(self, start: Time) -> bool {
        self.0 < Time::MAX.ticks().wrapping_sub(start.ticks()) as u64
    }

    /// Whether it is a positive number that rounds to zero.
    #[inline(always)]
    pub(crate) fn vanishes(self) -> bool {
        (Self::IRREGULAR..Self::irregular(1.0).0).contains(&self.0)
    }

    /// Whether it is a proper span that ends past the last instant of the clock.
    pub(crate) fn outlasts_clock(self, start: Time) -> bool {
        let huge = Self::irregular(1.0).0..=Self::irregular(f64::INFINITY).0;
        huge.contains(&self.0) || (self.0 & Self::IRREGULAR == 0 && !self.fits_after(start))
    }

    #[inline]
    pub(crate) fn get(self) -> Result<Time, TimeError> {
        if self.0 & Self::IRREGULAR == 0 || self.vanishes() {
            Ok(self.after(Time::ZERO))
        } else {
            Err(self.fault())
        }
    }

    #[cold]
    fn fault(self) -> TimeError {
        // Rounding to 15 digits hides the lost bit.
        let units = f64::from_bits(self.0 << 1);
        let units = format!("{units:.14e}").parse().unwrap_or(units);
        Time::new(units).err().unwrap_or(TimeError::OutOfRange(units))
    }
}

#[cfg(test)]
mod tests {
    use crate::time::convert::Sealed;
    use crate::time::{IntoTime, Time};

    #[test]
    fn a_span_agrees_with_checked_arithmetic_at_the_edges() {
        let tiny = f64::from_bits(1);
        let numbers = [0.0, -0.0, tiny, -tiny, 4e-10, 5e-10, 6e-10, 1.0, -1.0, 4.6e6, 9.2e9, 9.3e9, 1e300];
        for units in numbers.into_iter().chain([f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY]) {
            for start in [0, 1, 1 << 50, 1 << 62, i64::MAX - 1] {
                let sum = units.into_time().ok().and_then(|delay| delay.ticks().checked_add(start));
                let (span, start) = (units.span(), Time::from_ticks(start));
                let due = (span.fits_after(start) || span.vanishes()).then(|| span.after(start).ticks());
                assert_eq!(due, sum.filter(|sum| *sum < i64::MAX), "{units} after {start}");
                assert_eq!(span.vanishes(), units > 0.0 && units.into_time() == Ok(Time::ZERO), "{units}");
                assert_eq!(span.get().ok(), units.into_time().ok(), "{units}");
            }
        }
    }
}
