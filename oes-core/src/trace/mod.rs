//! Traces: the steps of a run as text for people and snapshot tests, or as data.
//!
//! A trace shows each step's time and microstep, its events, and under each event the changes (`Δ`)
//! and follow-up events (`FE`) that its rule returned.

mod filter;

use std::fmt;
use std::ops::ControlFlow;

use serde::Serialize;

pub use filter::Trace;

use crate::effect::TimedEvent;
use crate::kernel::{AnySimulation, Ending, Simulation, Step, Until};
use crate::model::{Error, Model};
use crate::state::ObjectState;
use crate::time::Time;

/// One step of a trace. It prints as text and serializes as data.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// The step, with the events that pass the filters.
    #[serde(flatten)]
    pub step: Step,
    /// The state after it, if [asked for](Trace::with_state).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<Vec<ObjectState>>,
    /// The events pending after it, if [asked for](Trace::with_pending).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pending: Option<Vec<TimedEvent>>,
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indent = Step::INDENT;
        write!(f, "{}", self.step)?;
        self.state.iter().flatten().try_for_each(|object| writeln!(f, "{:indent$}O  {object}", ""))?;
        self.pending.iter().flatten().try_for_each(|event| writeln!(f, "{:indent$}E  {event}", ""))
    }
}

impl<M: Model> Simulation<M> {
    /// Runs on and returns the trace as text, for `insta::assert_snapshot!`. `trace` is an [`Until`], or
    /// a [`Trace`] with filters.
    ///
    /// # Errors
    /// As for [`run`](Self::run). The error carries the last few steps.
    pub fn trace(&mut self, trace: impl Into<Trace>) -> Result<String, Error> {
        self.any.trace(&trace.into())
    }

    /// Runs on and hands over each entry of the trace as it happens, keeping none. `take` can end the
    /// run with `ControlFlow::Break`.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if a filter names an event type or an instance that the model
    /// does not have.
    pub fn trace_each(
        &mut self,
        trace: impl Into<Trace>,
        mut take: impl FnMut(Entry) -> ControlFlow<()>,
    ) -> Result<Ending, Error> {
        self.any.trace_each(&trace.into(), &mut take)
    }
}

impl AnySimulation {
    fn trace(&mut self, trace: &Trace) -> Result<String, Error> {
        let mut text = String::new();
        self.trace_each(trace, &mut |entry| {
            text.push_str(&entry.to_string());
            ControlFlow::Continue(())
        })?;
        Ok(text)
    }

    pub(crate) fn trace_each(
        &mut self,
        trace: &Trace,
        take: &mut dyn FnMut(Entry) -> ControlFlow<()>,
    ) -> Result<Ending, Error> {
        self.check_filters(trace)?;
        let until = match self.run_before(trace.start()?, trace.until)? {
            ControlFlow::Continue(rest) => rest,
            ControlFlow::Break(ending) => return Ok(ending),
        };
        self.observe(until, &mut |step, simulation| {
            trace.entry(step, simulation).map_or(ControlFlow::Continue(()), &mut *take)
        })
    }

    pub(crate) fn check_filters(&self, trace: &Trace) -> Result<(), Error> {
        let paths: Vec<_> = self.instances().into_iter().map(|(path, _)| path).collect();
        trace.check_names((self.machine.model().outline)(), &paths)
    }

    /// Takes the steps before `start` unobserved, and returns what is left of `until`.
    fn run_before(&mut self, start: Time, until: Until) -> Result<ControlFlow<Ending, Until>, Error> {
        let last = start - Time::from_ticks(1);
        // A run without an end time leaves the clock at its last step, so the clock may not skip ahead.
        if last < self.now() || self.end_time(until)?.is_none_or(|end| end <= last) {
            return Ok(ControlFlow::Continue(until));
        }
        let steps_before = self.step_count();
        Ok(match self.run(Until::time(last).or_steps(until.step_limit()))? {
            Ending::Time => {
                ControlFlow::Continue(until.or_steps(until.step_limit() - (self.step_count() - steps_before)))
            }
            ending => ControlFlow::Break(ending),
        })
    }
}
