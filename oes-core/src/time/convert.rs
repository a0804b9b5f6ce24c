use super::{Span, TICKS_PER_UNIT, Time};

/// Why a number is not a time or a delay.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TimeError {
    /// The number is below zero.
    #[error("{0:?} is negative")]
    Negative(f64),
    /// The number is NaN or infinite.
    #[error("{0:?} is not a finite number")]
    NotFinite(f64),
    /// The number is too large.
    #[error("{0:?} is past the range of the clock, which ends at 9.2e9")]
    OutOfRange(f64),
}

/// A number of time units: an integer, a float, which rounds to the nearest tick, or a [`Time`].
///
/// No other type can implement it, as the event list relies on the range of the result.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a time or a delay",
    note = "give an integer, a float or a `Time`; draw from a distribution with `cx.sample(&distribution)`"
)]
pub trait IntoTime: Sealed {
    /// Converts to a time at or after zero.
    ///
    /// # Errors
    /// If the number is negative, not finite, or past the range.
    fn into_time(self) -> Result<Time, TimeError>;
}

pub trait Sealed {
    const IS_GIVEN: bool = true;

    /// As `into_time`, but it also tells whether a positive number rounds to zero.
    fn span(self) -> Span;
}

/// What a rule gives that a model has not written. As a time, it is zero.
#[doc(hidden)]
#[derive(Debug)]
pub struct Unstated;

impl Sealed for Unstated {
    const IS_GIVEN: bool = false;

    #[inline(always)]
    fn span(self) -> Span {
        Span::ZERO
    }
}

#[diagnostic::do_not_recommend]
impl IntoTime for Unstated {
    fn into_time(self) -> Result<Time, TimeError> {
        Ok(Time::ZERO)
    }
}

/// From 2⁵² on, floats are whole numbers, so adding it rounds and leaves the ticks in the low bits.
const WHOLE: f64 = (1u64 << 52) as f64;

/// The nearest whole number, if `ticks` is from `least` to below 2⁵².
#[inline(always)]
fn rounded(ticks: f64, least: f64) -> Option<Time> {
    // As bits, negative numbers and NaN compare above every other.
    let is_usual = (least.to_bits()..WHOLE.to_bits()).contains(&ticks.to_bits());
    is_usual.then(|| Time((ticks + WHOLE).to_bits().wrapping_sub(WHOLE.to_bits()) as i64))
}

impl Sealed for Time {
    #[inline]
    fn span(self) -> Span {
        Span::new(self.into_time())
    }
}

impl Sealed for f64 {
    #[inline]
    fn span(self) -> Span {
        #[cold]
        fn unusual(units: f64) -> Span {
            match units.into_time() {
                Ok(Time::ZERO) if units > 0.0 => Span::irregular(units),
                time => Span::new(time),
            }
        }
        rounded(self * TICKS_PER_UNIT as f64, 1.0).map_or_else(|| unusual(self), |time| Span::new(Ok(time)))
    }
}

impl IntoTime for Time {
    #[inline]
    fn into_time(self) -> Result<Time, TimeError> {
        if (Time::ZERO..Time::MAX).contains(&self) { Ok(self) } else { Err(refusal(self.as_f64())) }
    }
}

impl IntoTime for f64 {
    #[inline]
    fn into_time(self) -> Result<Time, TimeError> {
        rounded(self * TICKS_PER_UNIT as f64, 0.0).map_or_else(|| from_large(self), Ok)
    }
}

#[cold]
#[expect(clippy::arithmetic_side_effects, reason = "`Time` saturates")]
fn from_large(units: f64) -> Result<Time, TimeError> {
    if !(0.0..1e10).contains(&units) {
        return Err(refusal(units));
    }
    let fraction = Time((units.fract() * TICKS_PER_UNIT as f64).round() as i64);
    (Time((units as i64).saturating_mul(TICKS_PER_UNIT)) + fraction).into_time().map_err(|_| refusal(units))
}

#[cold]
fn refusal(units: f64) -> TimeError {
    if !units.is_finite() {
        TimeError::NotFinite(units)
    } else if units < 0.0 {
        TimeError::Negative(units)
    } else {
        TimeError::OutOfRange(units)
    }
}

macro_rules! integers_into_time {
    ($($integer:ty)*) => {$(
        impl Sealed for $integer {
            #[inline]
            fn span(self) -> Span {
                Span::new(self.into_time())
            }
        }

        impl IntoTime for $integer {
            #[inline]
            fn into_time(self) -> Result<Time, TimeError> {
                let ticks = i64::try_from(self).ok().and_then(|units| units.checked_mul(TICKS_PER_UNIT));
                ticks.filter(|ticks| *ticks >= 0).map(Time).ok_or_else(|| refusal(self as f64))
            }
        }
    )*};
}
integers_into_time!(u8 u16 u32 u64 usize i8 i16 i32 i64);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_round_to_the_nearest_tick() {
        assert_eq!(Time::new(1.4e-9), Ok(Time(1)));
        assert_eq!(Time::new(1.6e-9), Ok(Time(2)));
        assert_eq!(Time::new(-0.0), Ok(Time::ZERO));
        assert_eq!(Time::new(9_000_000_001.5), Ok(Time(9_000_000_001_500_000_000)));
    }

    #[test]
    fn bad_numbers_are_refused_with_their_cause() {
        assert_eq!(Time::new(-1e-12), Err(TimeError::Negative(-1e-12)));
        assert_eq!(Time::new(-3), Err(TimeError::Negative(-3.0)));
        assert_eq!(Time::new(9.3e9), Err(TimeError::OutOfRange(9.3e9)));
        assert_eq!(Time::new(u64::MAX), Err(TimeError::OutOfRange(u64::MAX as f64)));
        assert!(matches!(Time::new(f64::NAN), Err(TimeError::NotFinite(_))));
    }

    #[test]
    fn times_print_as_short_decimals() {
        let printed = [0, 1, 10 * TICKS_PER_UNIT, -2_500_000_000].map(|ticks| Time(ticks).to_string());
        assert_eq!(printed, ["0", "0.000000001", "10", "-2.5"]);
    }
}
