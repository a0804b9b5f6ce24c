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

pub use report::{Difference, Finding, Influence, TieReport, Verdict};

use super::{Simulation, Ties, Until};
use crate::model::{Error, Model};
use crate::time::Time;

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
        let end = self.end_time(until)?;
        let (mut report, first_step) = (TieReport::default(), self.progress.steps);
        report.error = self.run_checked(until, end, &mut report).err();
        (report.steps, report.end_time) = (self.progress.steps - first_step, self.now());
        report.findings.sort_by_key(|finding| finding.verdict != Verdict::NoSerialOrder);
        Ok(report)
    }

    fn run_checked(&mut self, until: Until, end: Option<Time>, report: &mut TieReport) -> Result<(), Error> {
        let last_step = self.progress.steps.saturating_add(until.step_limit());
        while !self.progress.stopped && self.progress.steps < last_step {
            if end.is_none() && self.is_idle()? {
                break;
            }
            let before = self.calendar.stamp();
            let Some(depth) = self.take_next_events(end.unwrap_or(Time::MAX)) else { break };
            if self.scratch.events.len() > 1 {
                examine::examine(&stage::NextStep { simulation: self, depth }, report);
            }
            if self.progress.warming_up && self.now() >= self.settings.warm_up {
                // `run` knows how to end a warm-up.
                self.calendar.put_back(&mut self.scratch.events, depth, Ties::Simultaneous, before);
                self.run(until.or_steps(1))?;
            } else {
                self.step_of_any_width(depth, before, None)?;
            }
        }
        self.run(until.or_steps(last_step - self.progress.steps)).map(drop)
    }
}

fn nothing_to_check(ties: Ties) -> Error {
    Error::input(format!(
        "under the tie policy `{ties}` every step has one event, so there is nothing to check"
    ))
    .with_help("check under `simultaneous`; that also reports where the order of events matters")
}
