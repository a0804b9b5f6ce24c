use std::ops::ControlFlow;

use super::{Simulation, Step};
use crate::model::{Context, Error, Model, guarded};
use crate::state::Outlook;
use crate::time::{IntoTime, Time, TimeError};

/// How far to run. Every run also ends when a rule stops it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Until {
    goal: Goal,
    steps: u64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    End,
    Time(Result<Time, TimeError>),
    Empty,
}

impl Until {
    /// To the time that the model's set-up names, or else until nothing is pending.
    pub fn end() -> Self {
        Self { goal: Goal::End, steps: u64::MAX }
    }

    /// Through every step at this time. The clock then shows it, even if nothing is pending earlier.
    pub fn time(time: impl IntoTime) -> Self {
        Self { goal: Goal::Time(time.into_time()), ..Self::end() }
    }

    /// Until nothing is pending, apart from shift changes, failures and repairs that no task waits for. The
    /// clock then shows the time of the last step.
    pub fn empty() -> Self {
        Self { goal: Goal::Empty, ..Self::end() }
    }

    /// For this many steps, or until nothing is pending.
    pub fn steps(count: u64) -> Self {
        Self::empty().or_steps(count)
    }

    /// Also ends after this many steps, in place of any earlier limit on them.
    pub fn or_steps(self, count: u64) -> Self {
        Self { steps: count, ..self }
    }

    #[cfg(feature = "experiment")]
    pub(crate) fn goal(self) -> Goal {
        self.goal
    }

    pub(crate) fn step_limit(self) -> u64 {
        self.steps
    }
}

/// Why a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The clock reached the time given.
    Time,
    /// The number of steps given was taken.
    Steps,
    /// Nothing is pending.
    Empty,
    /// A rule stopped the run. It stays stopped.
    Stopped,
    /// The caller's condition or observer ended it.
    Interrupted,
}

/// Takes the next step, unless it is after the time given, in a way that lets somebody watch. It returns
/// whether to go on, or `None` if there was no step.
type Stepper<'a, M> = &'a mut dyn FnMut(&mut Simulation<M>, Time) -> Result<Option<ControlFlow<()>>, Error>;

impl<M: Model> Simulation<M> {
    /// Runs on. Running to 10 and then to 20 equals running to 20.
    ///
    /// # Errors
    /// If a step fails, which leaves the state as it was before that step, or the time is not valid.
    pub fn run(&mut self, until: Until) -> Result<Ending, Error> {
        self.drive(until, None)
    }

    /// Runs on as [`run`](Self::run) does, but takes a step only while the condition holds.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_while(
        &mut self,
        until: Until,
        mut condition: impl FnMut(&Context<'_, M>) -> bool,
    ) -> Result<Ending, Error> {
        if !condition(&self.state()) {
            return Ok(Ending::Interrupted);
        }
        let flow = |holds| if holds { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
        let mut stepper = |simulation: &mut Self, limit| {
            Ok(simulation.one_step(limit)?.then(|| flow(condition(&simulation.state()))))
        };
        self.drive(until, Some(&mut stepper))
    }

    /// Runs on as [`run`](Self::run) does, and shows the observer each step and the state after it.
    /// The observer can end the run with `ControlFlow::Break`.
    ///
    /// # Errors
    /// As for [`run`](Self::run). The error carries the last few steps.
    pub fn observe(
        &mut self,
        until: Until,
        mut observer: impl FnMut(&Step, &Self) -> ControlFlow<()>,
    ) -> Result<Ending, Error> {
        const STEPS_IN_ERRORS: usize = 3;
        let mut recent = std::collections::VecDeque::new();
        let mut stepper = |simulation: &mut Self, limit| {
            let with_history = |error: Error| error.after_steps(recent.iter().map(Step::excerpt).collect());
            let step = simulation.described_step_until(limit).map_err(with_history)?;
            let flow = step.as_ref().map(|step| observer(step, simulation));
            recent.extend(step);
            recent.drain(..recent.len().saturating_sub(STEPS_IN_ERRORS));
            Ok(flow)
        };
        self.drive(until, Some(&mut stepper))
    }

    /// Takes one step and describes it, unless nothing is pending or the run has stopped.
    ///
    /// # Errors
    /// If the step fails, which leaves the state as it was.
    pub fn step(&mut self) -> Result<Option<Step>, Error> {
        let mut taken = None;
        self.observe(Until::steps(1), |step, _| {
            taken = Some(step.clone());
            ControlFlow::Continue(())
        })?;
        Ok(taken)
    }

    /// The time at which a run with this goal ends, if it has one.
    pub(crate) fn end_time(&self, until: Until) -> Result<Option<Time>, Error> {
        match until.goal {
            Goal::Empty => Ok(None),
            Goal::End => Ok(self.progress.horizon.map(|horizon| horizon.max(self.now()))),
            Goal::Time(Ok(time)) if time >= self.now() => Ok(Some(time)),
            Goal::Time(Ok(time)) => {
                Err(Error::input(format!("cannot run until {time}: the clock shows {}", self.now())))
            }
            Goal::Time(Err(error)) => Err(Error::input(format!("cannot run until that time: {error}"))),
        }
    }

    pub(super) fn drive(
        &mut self,
        until: Until,
        mut stepper: Option<Stepper<'_, M>>,
    ) -> Result<Ending, Error> {
        let end = self.end_time(until)?;
        let last_step = self.progress.steps.saturating_add(until.steps);
        let routine = if M::HAS_ACTIVITIES && end.is_none() { self.world.routine_events() } else { 0 };
        let mut advance = |simulation: &mut Self, limit| match &mut stepper {
            None if routine == 0 => simulation.advance(limit, last_step),
            None => simulation.advance_by(limit, last_step, routine, &mut |simulation, limit| {
                Ok(simulation.one_step(limit)?.then_some(ControlFlow::Continue(())))
            }),
            Some(stepper) => simulation.advance_by(limit, last_step, routine, stepper),
        };

        let warm_up = self.settings.warm_up;
        if self.progress.warming_up && end.is_none_or(|end| end >= warm_up) {
            if let Some(ending) = advance(self, warm_up - Time::from_ticks(1))? {
                return Ok(ending);
            }
            if end.is_none() && self.is_idle()? {
                return Ok(Ending::Empty);
            }
            self.calendar.open_at(warm_up);
            self.world.reset_statistics(warm_up);
            self.progress.warming_up = false;
        }
        if let Some(ending) = advance(self, end.unwrap_or(Time::MAX))? {
            return Ok(ending);
        }
        self.is_idle()?;
        end.inspect(|end| self.calendar.skip_to(*end));
        Ok(if end.is_some() { Ending::Time } else { Ending::Empty })
    }

    /// Whether nothing is pending but routine events for which nothing waits. A deadlock is an error.
    pub(super) fn is_idle(&self) -> Result<bool, Error> {
        if !M::HAS_ACTIVITIES || self.calendar.len() > self.world.routine_events() {
            return Ok(self.calendar.len() == 0);
        }
        match guarded(|| self.world.outlook(self.now()))? {
            Outlook::Idle => Ok(true),
            Outlook::Moving => Ok(self.calendar.len() == 0),
            Outlook::Deadlock(error) => Err(error.in_step(self.calendar.stamp(), 0, |_| String::new())),
        }
    }

    /// Passes the state of each modelling layer, for it to keep notes that no rule reads.
    pub(crate) fn each_layer(&mut self, visit: &mut dyn FnMut(&mut dyn std::any::Any)) {
        self.world.each_layer(visit);
    }

    /// Takes the steps up to `limit`, unless the run ends earlier for another reason.
    #[inline(never)]
    fn advance(&mut self, limit: Time, last_step: u64) -> Result<Option<Ending>, Error> {
        loop {
            if let Some(ending) = self.early_ending(last_step) {
                return Ok(Some(ending));
            }
            if !self.step_until(limit)? {
                return Ok(None);
            }
        }
    }

    fn one_step(&mut self, limit: Time) -> Result<bool, Error> {
        Ok(self.advance(limit, self.progress.steps + 1)?.is_some())
    }

    /// Like `advance`, through a stepper. If the run ends when only routine events are left, `routine` is
    /// at least their number, which never rises.
    fn advance_by(
        &mut self,
        limit: Time,
        last_step: u64,
        routine: usize,
        stepper: Stepper<'_, M>,
    ) -> Result<Option<Ending>, Error> {
        loop {
            if let Some(ending) = self.early_ending(last_step) {
                return Ok(Some(ending));
            }
            if routine > 0 && self.calendar.len() <= routine && self.is_idle()? {
                return Ok(Some(Ending::Empty));
            }
            match stepper(self, limit)? {
                None => return Ok(None),
                Some(ControlFlow::Break(())) => return Ok(Some(Ending::Interrupted)),
                Some(ControlFlow::Continue(())) => {}
            }
        }
    }

    #[inline(always)]
    fn early_ending(&self, last_step: u64) -> Option<Ending> {
        if self.progress.stopped {
            Some(Ending::Stopped)
        } else {
            (self.progress.steps >= last_step).then_some(Ending::Steps)
        }
    }
}
