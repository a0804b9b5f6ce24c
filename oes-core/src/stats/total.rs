use serde::{Deserialize, Serialize};

use super::Level;
use crate::time::Time;

/// The level of a sum over many objects. It keeps what rounding drops, so taking a height out again
/// restores the sum, however large that height was.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Total {
    pub(crate) level: Level,
    sum: f64,
    residue: f64,
}

impl Total {
    /// Replaces one object's share of the sum. The level follows at the next `settle`.
    #[inline]
    pub(crate) fn shift(&mut self, before: f64, after: f64) {
        let (change, lost) = two_sum(after, -before);
        let (sum, also_lost) = two_sum(self.sum, change);
        self.sum = sum;
        if lost != 0.0 || also_lost != 0.0 || self.residue != 0.0 {
            (self.sum, self.residue) = two_sum(sum, self.residue + also_lost + lost);
        }
    }

    #[inline]
    pub(crate) fn settle(&mut self, now: Time) {
        self.level.set(now, self.sum);
    }
}

/// The rounded sum and its exact error (Knuth).
#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_share = sum - a;
    (sum, (a - (sum - b_share)) + (b - b_share))
}
