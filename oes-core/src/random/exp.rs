//! eˣ from basic arithmetic, so that it is the same on every platform. `libm::exp` is too, but its division
//! and branches take longer than all the rest of an event with a lognormal delay.

/// ln 2 in two parts, of which the first times any whole number up to 2¹⁰ is exact.
const LN_2_HIGH: f64 = f64::from_bits(std::f64::consts::LN_2.to_bits() & !0xffff_ffff);
const LN_2_LOW: f64 = 4.749_325_039_031_672_6e-7;

/// 1/n!
const TAYLOR: [f64; 14] = {
    let (mut terms, mut n) = ([1.0; 14], 1);
    while n < terms.len() {
        terms[n] = terms[n - 1] / n as f64;
        n += 1;
    }
    terms
};

#[inline]
pub(super) fn exp(x: f64) -> f64 {
    if x.abs() >= 700.0 {
        return libm::exp(x);
    }
    // Adding this rounds to a whole number k, and leaves k in the low bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
    let k = shifted - ROUNDER;
    let r = (x - k * LN_2_HIGH) - k * LN_2_LOW;

    // Pairs of terms, so that the multiplications overlap.
    let pair = |n: usize| TAYLOR[n] + TAYLOR[n + 1] * r;
    let r2 = r * r;
    let r4 = r2 * r2;
    let quad = |n: usize| pair(n) + pair(n + 2) * r2;
    let series = (quad(0) + quad(4) * r4) + (quad(8) + pair(12) * r4) * (r4 * r4);
    series * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_libm_to_the_last_bits() {
        for step in -100_000..=100_000 {
            let x = f64::from(step) * 0.007_071;
            let (ours, theirs) = (super::exp(x), libm::exp(x));
            assert!(ours.to_bits().abs_diff(theirs.to_bits()) <= 4, "exp({x}) is {theirs}, not {ours}");
        }
    }
}
