//! A step as plain data.

use std::fmt::{self, Write};

use serde::Serialize;

use crate::effect::{EventRecord, Outcome};
use crate::time::Time;

/// The width of the column that holds a step's time and microstep.
const STAMP_WIDTH: usize = 18;

/// What happened in one step. It prints as in a trace.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The time.
    pub time: Time,
    /// How many steps this instant had before.
    pub microstep: u64,
    /// The events, in step order.
    pub events: Vec<Occurrence>,
}

/// An event that occurred, and what its rule returned.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Occurrence {
    /// The event.
    #[serde(flatten)]
    pub event: EventRecord,
    /// Its changes and follow-ups.
    #[serde(flatten)]
    pub outcome: Outcome,
}

impl Step {
    /// Where the lines under an event start.
    pub(crate) const INDENT: usize = STAMP_WIDTH + 2;

    /// The step's text, cut short if it is long.
    pub(super) fn excerpt(&self) -> String {
        const EVENTS_SHOWN: usize = 4;
        let events = self.events.iter().take(EVENTS_SHOWN).cloned().collect();
        let mut text = Self { events, ..*self }.to_string();
        if let Some(others @ 1..) = self.events.len().checked_sub(EVENTS_SHOWN) {
            let _ = writeln!(text, "{:STAMP_WIDTH$}and {others} more", "");
        }
        text
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut stamp = format!("{} #{} ", self.time, self.microstep);
        for Occurrence { event, outcome } in &self.events {
            writeln!(f, "{:STAMP_WIDTH$}{event}@{}", std::mem::take(&mut stamp), self.time)?;
            outcome.write_lines(f, Self::INDENT)?;
        }
        Ok(())
    }
}
