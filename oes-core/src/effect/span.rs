use crate::time::{Time, TimeError};

/// A delay or time, or the number that is not one, in a single word. A `Result` would take two, and
/// a branch at each use.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span(u64);

impl Span {
    /// Marks a refused number, whose upper 63 bits follow.
    const REFUSED: u64 = 1 << 63;

    #[inline(always)]
    pub(super) fn new(time: Result<Time, TimeError>) -> Self {
        match time {
            Ok(time) => Self(time.ticks() as u64),
            Err(TimeError::Negative(units) | TimeError::NotFinite(units) | TimeError::OutOfRange(units)) => {
                Self(Self::REFUSED | units.to_bits() >> 1)
            }
        }
    }

    /// The time this long after `start`, if that `fits_after` it.
    #[inline(always)]
    pub(super) fn after(self, start: Time) -> Time {
        Time::from_ticks(start.ticks().wrapping_add(self.0 as i64))
    }

    /// Whether `after(start)` is a time.
    #[inline(always)]
    pub(super) fn fits_after(self, start: Time) -> bool {
        (start.ticks() as u64 + self.0) < Time::MAX.ticks() as u64
    }

    pub(super) fn get(self) -> Result<Time, TimeError> {
        if self.0 & Self::REFUSED == 0 {
            return Ok(Time::from_ticks(self.0 as i64));
        }
        // Rounding to 15 digits hides the lost bit.
        let units = f64::from_bits(self.0 << 1);
        let units = format!("{units:.14e}").parse().unwrap_or(units);
        Err(Time::new(units).err().unwrap_or(TimeError::OutOfRange(units)))
    }
}
