use serde::Serialize;

use super::claim::Op;
use crate::stats::Measure;
use crate::time::Time;

/// A number that rules can `add` to a field or `record` in a tally: an integer of up to 64 bits, `f64`, or [`Time`].
#[diagnostic::on_unimplemented(message = "`{Self}` is not an integer, an `f64` or a `Time`")]
pub trait Number: Copy + Measure + Serialize + Send + Sync + 'static {
    #[doc(hidden)]
    fn claim_add(self, amount: Self, subtract: bool) -> Op<'static>;

    /// Wraps, as a sum that fits may not fit on the way.
    #[doc(hidden)]
    fn plus(self, amount: Self, subtract: bool) -> Self;
}

/// What a tally can record: a [`Number`], or a `bool` as 1 or 0.
#[diagnostic::on_unimplemented(message = "`{Self}` is not an integer, an `f64`, a `Time` or a `bool`")]
pub trait Observation {
    #[doc(hidden)]
    fn observed(self) -> f64;
}

impl<N: Number> Observation for N {
    #[inline(always)]
    fn observed(self) -> f64 {
        self.measure()
    }
}

impl Observation for bool {
    #[inline(always)]
    fn observed(self) -> f64 {
        self.into()
    }
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Number for $integer {
            #[inline(always)]
            fn claim_add(self, amount: Self, subtract: bool) -> Op<'static> {
                let sum = if subtract { self.checked_sub(amount) } else { self.checked_add(amount) };
                let amount = if subtract { (amount as i128).saturating_neg() } else { amount as i128 };
                let range = &(Self::MIN as i128, Self::MAX as i128);
                Op::AddInteger { value: self as i128, amount, range, fits: sum.is_some() }
            }

            #[inline(always)]
            fn plus(self, amount: Self, subtract: bool) -> Self {
                if subtract { self.wrapping_sub(amount) } else { self.wrapping_add(amount) }
            }
        }
    )*};
}
integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);

impl Number for f64 {
    #[inline(always)]
    fn claim_add(self, amount: Self, subtract: bool) -> Op<'static> {
        Op::AddFloat { value: self, amount: if subtract { -amount } else { amount } }
    }

    #[inline(always)]
    fn plus(self, amount: Self, subtract: bool) -> Self {
        if subtract { self - amount } else { self + amount }
    }
}

impl Number for Time {
    #[inline(always)]
    fn claim_add(self, amount: Self, subtract: bool) -> Op<'static> {
        self.ticks().claim_add(amount.ticks(), subtract)
    }

    #[inline(always)]
    fn plus(self, amount: Self, subtract: bool) -> Self {
        Self::from_ticks(self.ticks().plus(amount.ticks(), subtract))
    }
}
