//! Reads the values of options, as people write them.

use std::ops::RangeInclusive;

use crate::kernel::{Ties, Until};
use crate::model::Error;
use crate::time::Time;

pub(super) fn time(text: &str) -> Result<Time, String> {
    let time = Time::from_decimal(text.trim()).ok_or("a time is a number, such as 480 or 2.5")?;
    time.map_err(|error| error.to_string())
}

pub(super) fn until(text: &str) -> Result<Until, String> {
    if text.eq_ignore_ascii_case("empty") { Ok(Until::empty()) } else { time(text).map(Until::time) }
}

pub(super) fn ties(text: &str) -> Result<Ties, Error> {
    text.to_lowercase().parse()
}

/// A fraction, or a percentage with its sign.
pub(super) fn share(text: &str) -> Result<f64, String> {
    let number = match text.trim().strip_suffix('%') {
        // A division would miss the float that 0.999 gives.
        Some(percent) => format!("{}e-2", percent.trim_end()).parse(),
        None => text.trim().parse(),
    };
    number.map_err(|_| "write it as 0.95 or 95%".to_owned())
}

/// Reads a whole number in this range, which may be written as `1e6` or `1_000_000`.
pub(super) fn whole<T>(range: RangeInclusive<T>) -> impl Fn(&str) -> Result<T, String> + Clone
where
    T: TryFrom<u64> + PartialOrd + Clone + std::fmt::Display,
{
    move |text| {
        let number = exactly_whole(text).and_then(|number| T::try_from(number).ok());
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            format!("write a whole number from {} to {}, such as 1000 or 1e3", range.start(), range.end())
        })
    }
}

fn exactly_whole(text: &str) -> Option<u64> {
    let text = text.trim().replace('_', "");
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    // `1.000` may be a thousand.
    if fraction.len() == 3 && mantissa.len() == text.len() {
        return None;
    }
    let fraction = fraction.trim_end_matches('0');
    let zeros = exponent.parse::<u32>().ok()?.checked_sub(u32::try_from(fraction.len()).ok()?)?;
    [whole, fraction].concat().parse::<u64>().ok()?.checked_mul(10_u64.checked_pow(zeros)?)
}

#[cfg(test)]
mod tests {
    use super::{share, whole};

    #[test]
    fn whole_numbers_are_read_in_any_notation_and_never_rounded() {
        let read = whole(1..=u64::MAX);
        for text in ["2500", "2_500", "2.5e3", "2.50E+03", "2500.0", " +2500"] {
            assert_eq!(read(text), Ok(2500), "{text}");
        }
        assert_eq!(read("9.007199254740993e15"), Ok(9_007_199_254_740_993));
        for text in ["0", "2.5", "1e-1", "1.000", "1,000", "-1", "2e19", "1e99", "inf", "e3", ""] {
            assert!(read(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_percentage_is_the_same_float_as_its_fraction() {
        assert_eq!(["99.9%", "99.9 %", "0.999"].map(share), [Ok(0.999), Ok(0.999), Ok(0.999)]);
    }
}
