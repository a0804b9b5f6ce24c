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

use crate::kernel::{AnySimulation, Simulation, Ties, Until};
use crate::model::{Error, Model};
use crate::sorting::Arrange;

impl<M: Model> Simulation<M> {
    /// Runs on exactly as [`run`](Self::run) does, and examines each step of two or more events.
    ///
    /// In a test: `simulation.check_ties(Until::end())?.assert_serializable()`.
    ///
    /// # Errors
    /// If the time is not valid, or the tie policy is not `simultaneous`. A step that fails is examined
    /// too, and its error is [in the report](TieReport::error).
    pub fn check_ties(&mut self, until: Until) -> Result<TieReport, Error> {
        self.any.check_ties(until)
    }
}

impl AnySimulation {
    pub(crate) fn check_ties(&mut self, until: Until) -> Result<TieReport, Error> {
        if self.settings().ties != Ties::Simultaneous {
            return Err(nothing_to_check(self.settings().ties));
        }
        let (course, mut report, first_step) = (self.course(until)?, TieReport::default(), self.step_count());
        let mut stride = |simulation: &mut Self, limit| {
            let Some(held) = simulation.hold_next(limit) else { return Ok(false) };
            if simulation.machine.held(1).is_some() {
                examine::examine(&stage::Stage { simulation, held }, &mut report);
            }
            simulation.step(held, None).map(|()| true)
        };
        let ending = std::iter::repeat_with(|| self.proceed(course, &mut stride)).find_map(Result::transpose);
        report.error = ending.and_then(Result::err);
        (report.steps, report.end_time) = (self.step_count() - first_step, self.now());
        report.findings.arrange_by_key(|finding| finding.verdict != Verdict::NoSerialOrder);
        Ok(report)
    }
}

fn nothing_to_check(ties: Ties) -> Error {
    Error::input(format!(
        "under the tie policy `{ties}` every step has one event, so there is nothing to check"
    ))
    .with_help("check under `simultaneous`; that also reports where the order of events matters")
}
