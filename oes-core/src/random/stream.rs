//! Random streams that are addressed, not consumed: a key and a number give a stream.
//!
//! The generator is SplitMix64 (Steele, Lea and Flood, 2014). A family of streams is a SplitMix64
//! sequence too: its k-th output seeds stream k.

use std::cell::Cell;
use std::convert::Infallible;

use rand::TryRng;

const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

#[inline]
const fn mix(mut z: u64) -> u64 {
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// Names a family of streams. Also serves as a hash that is the same on every platform.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Key(u64);

impl Key {
    pub(crate) const ROOT: Self = Self(0);

    #[inline]
    pub(crate) const fn with(self, word: u64) -> Self {
        Self(mix(self.0.wrapping_add(GAMMA) ^ mix(word.wrapping_add(GAMMA))))
    }

    pub(crate) const fn with_text(self, text: &str) -> Self {
        let bytes = text.as_bytes();
        let (mut key, mut index) = (self.with(bytes.len() as u64), 0);
        while index < bytes.len() {
            key = key.with(bytes[index] as u64);
            index += 1;
        }
        key
    }

    /// Another family for the same event type. Cheaper than `with`, as it is derived for each event.
    #[inline]
    pub(crate) const fn sibling(self, purpose: u64) -> Self {
        Self(self.0 ^ mix(purpose))
    }

    /// The sibling for the same purpose as this sibling of `ROOT`, without the work of deriving it.
    #[inline]
    pub(crate) const fn like(self, sibling_of_root: Self) -> Self {
        Self(self.0 ^ sibling_of_root.0)
    }

    pub(crate) const fn bits(self) -> u64 {
        self.0
    }

    /// The initial state of the family's stream with this number.
    #[inline]
    pub(crate) const fn stream(self, number: u64) -> u64 {
        mix(self.0.wrapping_add(number.wrapping_mul(GAMMA)))
    }
}

/// The random numbers of one occurrence of an event, for use with `rand` and `rand_distr`.
#[derive(Debug)]
pub struct Stream<'a>(pub(crate) &'a Cell<u64>);

/// The state of a stream.
pub(crate) struct Generator(pub(crate) u64);

macro_rules! impl_rng {
    ($Type:ty, |$this:ident| $next_state:expr) => {
        impl TryRng for $Type {
            type Error = Infallible;

            #[inline]
            fn try_next_u32(&mut self) -> Result<u32, Infallible> {
                self.try_next_u64().map(|word| (word >> 32) as u32)
            }

            #[inline(always)]
            fn try_next_u64(&mut $this) -> Result<u64, Infallible> {
                Ok(mix($next_state))
            }

            fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
                rand::rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
            }
        }
    };
}

impl_rng!(Generator, |self| {
    self.0 = self.0.wrapping_add(GAMMA);
    self.0
});

impl_rng!(Stream<'_>, |self| {
    self.0.update(|state| state.wrapping_add(GAMMA));
    self.0.get()
});
