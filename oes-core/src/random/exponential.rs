//! Standard exponential draws by the ziggurat method of Marsaglia and Tsang (2000).
//!
//! `rand_distr` has the same method, but calls the platform's `exp` and `ln`, and keeps its rare cases
//! in the loop of the common one, which then costs twice the instructions. Most delays come from here.

use rand::distr::OpenClosed01;
use rand::{Rng, RngExt};

const LAYERS: usize = 256;
/// Where the tail begins, and the area of each layer: the paper's constants for 256 layers.
const TAIL: f64 = 7.697_117_470_131_05;
const AREA: f64 = 0.003_949_659_822_581_557;

/// The width of each layer from the bottom up, and the density there.
static WIDTHS: [f64; LAYERS + 1] = layers().0;
static DENSITIES: [f64; LAYERS + 1] = layers().1;

const fn layers() -> ([f64; LAYERS + 1], [f64; LAYERS + 1]) {
    let (mut widths, mut densities) = ([0.0; LAYERS + 1], [1.0; LAYERS + 1]);
    (widths[0], widths[1], densities[1]) = (TAIL + 1.0, TAIL, AREA / (TAIL + 1.0));
    let mut layer = 2;
    while layer < LAYERS {
        densities[layer] = densities[layer - 1] + AREA / widths[layer - 1];
        widths[layer] = -ln(densities[layer]);
        layer += 1;
    }
    (widths, densities)
}

/// The logarithm of a number up to 1, by the series of 2·atanh, as `f64::ln` is not `const`.
const fn ln(mut x: f64) -> f64 {
    let mut halvings = 0.0;
    while x < 0.7 {
        (x, halvings) = (x * 2.0, halvings + 1.0);
    }
    let z = (x - 1.0) / (x + 1.0);
    let (mut series, mut odd) = (0.0, 25.0);
    while odd > 0.0 {
        (series, odd) = (series * z * z + 1.0 / odd, odd - 2.0);
    }
    2.0 * z * series - halvings * std::f64::consts::LN_2
}

/// A layer and a point across it.
#[inline(always)]
fn throw<R: Rng + ?Sized>(rng: &mut R) -> (usize, f64) {
    let bits = rng.next_u64();
    let layer = bits as usize % LAYERS;
    let above_zero = f64::from_bits(1f64.to_bits() | bits >> 12) - (1.0 - f64::EPSILON / 2.0);
    (layer, above_zero * WIDTHS[layer])
}

#[inline(always)]
pub(super) fn standard_exp<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    let (layer, x) = throw(rng);
    if x < WIDTHS[layer + 1] { x } else { near_the_curve(layer, x, rng) }
}

#[cold]
#[inline(never)]
fn near_the_curve<R: Rng + ?Sized>(mut layer: usize, mut x: f64, rng: &mut R) -> f64 {
    loop {
        if layer == 0 {
            // An exponential has no memory, so its tail is drawn afresh.
            return TAIL - libm::log(rng.sample(OpenClosed01));
        }
        let (top, bottom) = (DENSITIES[layer + 1], DENSITIES[layer]);
        if top + (bottom - top) * rng.random::<f64>() < libm::exp(-x) {
            return x;
        }
        (layer, x) = throw(rng);
        if x < WIDTHS[layer + 1] {
            return x;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Generator;

    #[test]
    fn draws_equal_those_of_rand_distr_from_the_same_bits() {
        let mut in_tail = 0;
        for seed in 0..100_000 {
            let (ours, theirs): (_, f64) =
                (standard_exp(&mut Generator(seed)), Generator(seed).sample(rand_distr::Exp1));
            in_tail += u32::from(theirs > TAIL);
            assert!((ours - theirs).abs() < 1e-10, "seed {seed}: {ours} is not {theirs}");
        }
        assert!(in_tail > 20);
    }
}
