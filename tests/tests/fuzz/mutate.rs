//! Seeded mutations of bytes. `FUZZ_SCALE` multiplies the number of inputs, and `FUZZ_SEED` gives others.

use oes_core::rand::rngs::Xoshiro256PlusPlus;
use oes_core::rand::{RngExt, SeedableRng};

const MARKS: &[u8] = b"()[]{},;=.'\"\\#|%-+e \t\r\n\x00\x7f\x80\xc3\xff0129";
const WORDS: &str = "nan inf -inf -0 1e308 -1e308 1e-320 1e999 4294967296 9223372036854775807 \
    -9223372036854775808 18446744073709551616 0x10 1_000 1,234 1.234,5 none true 1979-05-27 \"\"\" ''' [[ ]] \
    \\u0000 sep= Total é İ ß 😀 \u{feff} \u{a0} \u{2212} \u{202e}";

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a whole number"))
}

pub fn scaled(count: u64) -> u64 {
    count * setting("FUZZ_SCALE", 1)
}

pub struct Mutator(Xoshiro256PlusPlus);

impl Mutator {
    pub fn seeded() -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(setting("FUZZ_SEED", 1)))
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    pub fn bytes(&mut self, original: &[u8]) -> Vec<u8> {
        let (mut bytes, words) = (original.to_vec(), WORDS.split(' ').collect::<Vec<_>>());
        for _ in 0..*self.pick(&[1, 1, 1, 2, 3, 6]) {
            let start = self.below(bytes.len() + 1);
            let end = bytes.len().min(start + *self.pick(&[0, 1, 1, 2, 4, 16]));
            let (range, new) = match self.below(16) {
                0 => (start..bytes.len(), Vec::new()),
                // Deep nesting, long names and long lists.
                1 if bytes.len() < 20_000 => {
                    (start..end, bytes[start..end].repeat(*self.pick(&[2, 40, 2000])))
                }
                2 | 3 => {
                    (start..end, bytes[start..end].iter().map(|byte| byte ^ 1 << self.below(8)).collect())
                }
                4 | 5 => (start..end, Vec::new()),
                6 | 7 => (
                    start..end,
                    original.iter().skip(self.below(original.len() + 1)).take(12).copied().collect(),
                ),
                8..=10 => (start..end, vec![*self.pick(MARKS)]),
                11 | 12 => (start..end, self.pick(&words).as_bytes().to_vec()),
                // A word in the place of the next number leaves the syntax around it whole.
                _ => {
                    let start =
                        start + bytes[start..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
                    let length =
                        bytes[start..].iter().take_while(|byte| b"0123456789.".contains(byte)).count();
                    (start..start + length, self.pick(&words).as_bytes().to_vec())
                }
            };
            bytes.splice(range, new);
        }
        bytes
    }

    /// A mutation of one of the texts.
    pub fn text(&mut self, originals: &[&str]) -> String {
        let original = self.pick(originals);
        String::from_utf8_lossy(&self.bytes(original.as_bytes())).into_owned()
    }
}
