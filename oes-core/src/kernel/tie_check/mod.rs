//! The tie check: finds the steps whose result hangs on simultaneous events.
//!
//! Each step of two or more events is replayed from the same state and with the same random draws, one
//! event at a time, forwards and backwards. See [`Simulation::check_ties`].

mod examine;
mod explain;
mod facts;
mod replay;
mod report;
mod stage;
mod text;

use std::ops::ControlFlow;

pub use report::{Difference, Finding, Influence, TieReport, Verdict};

use super::{Simulation, Ties, Until};
use crate::model::{Error, Model};

impl<M: Model> Simulation<M> {
    /// Runs on exactly as [`run`](Self::run) does, and examines each step of two or more events.
    ///
    /// In a test: `simulation.check_ties(Until::end())?.assert_serializable()`.
    ///
    /// # Errors
    /// If the time is not valid, or the tie policy is not `simultaneous`. A step that fails is examined
    /// too, and its error is [in the report](TieReport::error).
    pub fn check_ties(&mut self, until: Until) -> Result<TieReport, Error> {
        if self.settings.ties != Ties::Simultaneous {
            return Err(nothing_to_check(self.settings.ties));
        }
        self.end_time(until)?;
        let (mut report, first_step) = (TieReport::default(), self.progress.steps);
        let mut stepper = |simulation: &mut Self, limit| {
            let before = simulation.calendar.stamp();
            let Some(depth) = simulation.take_next_events(limit) else { return Ok(None) };
            if simulation.scratch.events.len() > 1 {
                examine::examine(&stage::NextStep { simulation, depth }, &mut report);
            }
            simulation.step_of_any_width(depth, before, None).map(|()| Some(ControlFlow::Continue(())))
        };
        report.error = self.drive(until, Some(&mut stepper)).err();
        (report.steps, report.end_time) = (self.progress.steps - first_step, self.now());
        report.findings.sort_by_key(|finding| finding.verdict != Verdict::NoSerialOrder);
        Ok(report)
    }
}

fn nothing_to_check(ties: Ties) -> Error {
    Error::input(format!(
        "under the tie policy `{ties}` every step has one event, so there is nothing to check"
    ))
    .with_help("check under `simultaneous`; that also reports where the order of events matters")
}
