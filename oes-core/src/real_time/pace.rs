use std::fmt;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::clock::WallClock;
use super::{Advance, Clock};
use crate::kernel::{Ending, Simulation, Step, Until};
use crate::model::{Error, Model};
use crate::time::Time;

/// Holds a run back, so that model time advances no faster than real time at a chosen scale.
///
/// It changes no result. A run that falls behind goes at full speed until it has caught up. Real time
/// counts from the start of each call.
pub struct Pace {
    unit: Duration,
    clock: Box<dyn Clock>,
}

/// Where events from outside come from.
pub(super) trait Source<M: Model> {
    fn poll(&mut self) -> Offer;
    /// Schedules the event that is ready for the present instant.
    fn inject(&mut self, simulation: &mut Simulation<M>) -> Result<(), Error>;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Offer {
    Ready,
    /// None is ready, but a run with nothing else to do should wait for one.
    Expected,
    Nothing,
}

impl<M: Model> Source<M> for () {
    fn poll(&mut self) -> Offer {
        Offer::Nothing
    }

    fn inject(&mut self, _: &mut Simulation<M>) -> Result<(), Error> {
        Ok(())
    }
}

/// Converts between model time and real time, from a moment at which both are known.
#[derive(Clone, Copy)]
struct Scale {
    model: Time,
    real: Duration,
    nanos_per_unit: u128,
}

const TICKS_PER_UNIT: u128 = 1_000_000_000;

impl Scale {
    /// Rounds up, so that no step is early.
    fn real(self, time: Time) -> Duration {
        let ticks = u128::from((time - self.model).ticks().unsigned_abs());
        let nanos = ticks.saturating_mul(self.nanos_per_unit).div_ceil(TICKS_PER_UNIT);
        self.real.saturating_add(Duration::from_nanos(nanos.try_into().unwrap_or(u64::MAX)))
    }

    /// `None` if model time takes no real time.
    fn model(self, real: Duration) -> Option<Time> {
        let ticks =
            (real.saturating_sub(self.real).as_nanos() * TICKS_PER_UNIT).checked_div(self.nanos_per_unit)?;
        Some(self.model + Time::from_ticks(ticks.try_into().unwrap_or(i64::MAX)))
    }
}

impl Pace {
    /// A pace at which one unit of model time takes this long. With zero, nothing is held back.
    pub fn new(unit: Duration) -> Self {
        Self::with_clock(unit, WallClock(Instant::now()))
    }

    /// Like [`new`](Self::new), with another clock than the wall clock.
    pub fn with_clock(unit: Duration, clock: impl Clock + 'static) -> Self {
        Self { unit, clock: Box::new(clock) }
    }

    /// Runs on as [`Simulation::run`] does. A run with an end time lasts until then, even if nothing is pending.
    ///
    /// # Errors
    /// As for [`Simulation::run`].
    pub fn run<M: Model>(&mut self, simulation: &mut Simulation<M>, until: Until) -> Result<Ending, Error> {
        self.drive(simulation, until, &mut Simulation::run, &mut ())
    }

    /// Runs on as [`Simulation::observe`] does.
    ///
    /// # Errors
    /// As for [`Simulation::observe`].
    pub fn observe<M: Model>(
        &mut self,
        simulation: &mut Simulation<M>,
        until: Until,
        mut observer: impl FnMut(&Step, &Simulation<M>) -> ControlFlow<()>,
    ) -> Result<Ending, Error> {
        self.drive(
            simulation,
            until,
            &mut |simulation, until| simulation.observe(until, &mut observer),
            &mut (),
        )
    }

    /// An event from outside enters only when all steps up to its time have been taken, so that its time
    /// and the order of entry are all that a replay needs.
    pub(super) fn drive<M: Model>(
        &mut self,
        simulation: &mut Simulation<M>,
        until: Until,
        advance: Advance<'_, M>,
        source: &mut dyn Source<M>,
    ) -> Result<Ending, Error> {
        let end = simulation.any.end_time(until)?;
        let last_step = simulation.step_count().saturating_add(until.step_limit());
        let scale =
            Scale { model: simulation.now(), real: self.clock.now(), nanos_per_unit: self.unit.as_nanos() };
        let (mut time, mut injects) = (simulation.now(), false);
        loop {
            let ending =
                advance(simulation, Until::time(time).or_steps(last_step - simulation.step_count()))?;
            if ending != Ending::Time || (end == Some(time) && !injects) {
                return Ok(ending);
            }
            if std::mem::take(&mut injects) {
                source.inject(simulation)?;
                continue;
            }
            let goal = simulation.any.machine.next_time().into_iter().chain(end).min();
            (time, injects) = loop {
                let (offer, real) = (source.poll(), self.clock.now());
                let reached = goal.filter(|goal| scale.real(*goal) <= real);
                match (offer, reached) {
                    (_, Some(goal)) if Some(goal) == end => break (goal, false),
                    (Offer::Ready, _) => {
                        break (reached.or(scale.model(real)).unwrap_or(time).max(time), true);
                    }
                    (_, Some(goal)) => break (goal, false),
                    (Offer::Nothing, None) if goal.is_none() => return Ok(Ending::Empty),
                    (_, None) => self.clock.wait_until(goal.map(|goal| scale.real(goal))),
                }
            };
        }
    }
}

impl fmt::Debug for Pace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pace").field("unit", &self.unit).finish_non_exhaustive()
    }
}
