//! The stream construction of docs/background/semantics.md, on `rand_xoshiro`'s SplitMix64.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// SplitMix64's output function, which its generator applies after advancing by `GAMMA`.
fn mix(word: u64) -> u64 {
    SplitMix64::seed_from_u64(word.wrapping_sub(GAMMA)).next_u64()
}

fn absorb(key: u64, word: u64) -> u64 {
    mix(key.wrapping_add(GAMMA) ^ mix(word.wrapping_add(GAMMA)))
}

fn absorb_text(key: u64, text: &str) -> u64 {
    text.bytes().map(u64::from).fold(absorb(key, text.len() as u64), absorb)
}

/// The streams of one event type of the top model.
#[derive(Clone, Copy)]
pub struct Family(u64);

impl Family {
    pub fn of_rule(seed: u64, replication: u64, event_type: &str) -> Self {
        Self(absorb_text(absorb_text(absorb(absorb(0, seed), replication), ""), event_type))
    }

    pub fn recurrences(self) -> Self {
        Self(self.0 ^ mix(1))
    }

    pub fn stream(self, number: u64) -> SplitMix64 {
        SplitMix64::seed_from_u64(mix(self.0.wrapping_add(number.wrapping_mul(GAMMA))))
    }
}
