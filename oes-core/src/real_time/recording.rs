use std::ops::ControlFlow;

use serde::{Deserialize, Deserializer, Serialize};

use super::Advance;
use crate::kernel::{Ending, Simulation, Step, Until};
use crate::model::{Error, Event, HasEvent, Model};
use crate::time::Time;

const VERSION: u32 = 1;

/// The events that a [`Live`](super::Live) run took from outside. Store it in any format of `serde`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Recording<E> {
    #[serde(deserialize_with = "known_version")]
    version: u32,
    events: Vec<(Moment, E)>,
    end: Moment,
}

/// In ticks, as text formats would round a late time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
struct Moment {
    ticks: i64,
    steps: u64,
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        VERSION => Ok(VERSION),
        other => Err(serde::de::Error::custom(format!(
            "the recording has version {other}, and this program reads version {VERSION}"
        ))),
    }
}

impl Moment {
    fn of<M: Model>(simulation: &Simulation<M>) -> Self {
        Self { ticks: simulation.now().ticks(), steps: simulation.step_count() }
    }

    fn time(self) -> Time {
        Time::from_ticks(self.ticks)
    }

    /// Takes the steps up to this moment. Returns false if the observer ends the run first.
    fn reach<M: Model>(self, simulation: &mut Simulation<M>, advance: Advance<'_, M>) -> Result<bool, Error> {
        let steps =
            self.steps.checked_sub(simulation.step_count()).filter(|_| simulation.now() <= self.time());
        if let Some(steps) = steps {
            let until = Until::time(self.time());
            let mut ending = advance(simulation, until.or_steps(steps))?;
            // A limit on steps leaves the clock at the last one.
            if ending == Ending::Steps && simulation.now() < self.time() {
                ending = advance(simulation, until)?;
            }
            if ending == Ending::Interrupted {
                return Ok(false);
            }
        }
        let reached = Self::of(simulation);
        if reached == self { Ok(true) } else { Err(self.missed(reached)) }
    }

    fn missed(self, reached: Self) -> Error {
        let [recorded, replayed] =
            [self, reached].map(|at| format!("{} steps at time {}", at.steps, at.time()));
        Error::input(format!("the replay departs from the recording, which has {recorded}, with {replayed}"))
            .with_help(
                "start from the model, parameters, settings and state from which the recorded run started",
            )
    }
}

impl<E: Event> Recording<E> {
    pub(super) fn new() -> Self {
        Self { version: VERSION, events: Vec::new(), end: Moment::default() }
    }

    pub(super) fn push<M: Model>(&mut self, simulation: &Simulation<M>, event: E) {
        self.events.push((Moment::of(simulation), event));
    }

    pub(super) fn end_at<M: Model>(&mut self, simulation: &Simulation<M>) {
        self.end = Moment::of(simulation);
    }

    /// The events with their times, in order.
    pub fn events(&self) -> impl ExactSizeIterator<Item = (Time, &E)> {
        self.events.iter().map(|(moment, event)| (moment.time(), event))
    }

    /// Repeats the recorded run at full speed, on a simulation in the state from which that started.
    ///
    /// # Errors
    /// If a step fails, or the number of steps before an event or the end is not the recorded one.
    pub fn replay<M: HasEvent<E>>(&self, simulation: &mut Simulation<M>) -> Result<(), Error> {
        self.drive(simulation, &mut Simulation::run)
    }

    /// Like [`replay`](Self::replay), with an observer as for [`Simulation::observe`].
    ///
    /// # Errors
    /// As for [`replay`](Self::replay).
    pub fn observe<M: HasEvent<E>>(
        &self,
        simulation: &mut Simulation<M>,
        mut observer: impl FnMut(&Step, &Simulation<M>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.drive(simulation, &mut |simulation, until| simulation.observe(until, &mut observer))
    }

    fn drive<M: HasEvent<E>>(
        &self,
        simulation: &mut Simulation<M>,
        advance: Advance<'_, M>,
    ) -> Result<(), Error> {
        for (moment, event) in &self.events {
            if !moment.reach(simulation, advance)? {
                return Ok(());
            }
            simulation.apply(event.clone().now())?;
        }
        self.end.reach(simulation, advance).map(drop)
    }
}
