//! Warns of figures that mostly cover a time before anything happened, as times since 1970 give.

use super::{Statistics, Window};
use crate::time::Time;

const ADVICE: &str =
    "means over time and utilizations include that stretch, unless a warm-up (--warm-up) ends it";

impl Statistics {
    /// `opening` is the time of the `first` event or task. Of several such notes, the first one stays.
    pub(crate) fn note_lead_in(&mut self, window: Window, opening: Option<Time>, first: &str) {
        let Some(opening) = opening.filter(|opening| *opening < window.end) else { return };
        let is_most = (opening - window.start).as_f64() > 9.0 * (window.end - opening).as_f64();
        if is_most && self.levels().next().is_some() && !self.notes().any(|note| note.ends_with(ADVICE)) {
            self.add_note(format!(
                "nothing happened for most of the run, until the first {first} at {opening}; {ADVICE}"
            ));
        }
    }
}
