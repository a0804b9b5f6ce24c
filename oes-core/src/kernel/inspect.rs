//! A simulation's steps and state as plain data.

use std::fmt::{self, Write};

use serde::Serialize;

use super::Simulation;
use super::calendar::Stamp;
use super::step::evaluate;
use super::transaction::{Single, transact};
use super::visitors::Describe;
use crate::effect::{Effects, EventRecord, Outcome, TimedEvent};
use crate::model::scope::Top;
use crate::model::{Context, Error, Event, HasEvent, Model};
use crate::state::{ObjectState, World};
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

    pub(super) fn describe<M: Model>(
        stamp: Stamp,
        world: &World<M>,
        events: &[M::Event],
        outcomes: Vec<Outcome>,
    ) -> Self {
        let events = events.iter().map(|event| M::dispatch(event, Top::SCOPE, Describe(world)));
        let events = events.zip(outcomes).map(|(event, outcome)| Occurrence { event, outcome }).collect();
        Self { time: stamp.0, microstep: stamp.1, events }
    }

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

impl<M: Model> Simulation<M> {
    /// The pending events, by time, priority and step order.
    pub fn pending_events(&self) -> Vec<TimedEvent> {
        let describe = |event| M::dispatch(event, Top::SCOPE, Describe(&self.world));
        let events = self.calendar.sorted(&self.world).into_iter();
        events.map(|(time, _, event)| TimedEvent { event: describe(event), time }).collect()
    }

    /// The variables and all objects, those of components included.
    pub fn object_states(&self) -> Vec<ObjectState> {
        let mut states = Vec::new();
        self.world.describe(&mut states);
        states
    }

    /// The path and the type's name of each component instance, parents first.
    pub(crate) fn instances(&self) -> Vec<(String, String)> {
        let mut instances = Vec::new();
        self.world.instances(&mut instances);
        instances
    }

    /// From now on, each tally of the variables and of the present objects keeps a histogram, which
    /// finds its own range unless the model gave it one.
    #[cfg(feature = "report")]
    pub(crate) fn keep_histograms(&mut self) {
        self.world.collectors_mut(&mut |collector| collector.keep_histograms());
    }

    /// What the event's rule would return if the event occurred alone at this time, in the present
    /// state. Nothing changes. This is the way to test one rule.
    ///
    /// # Errors
    /// If that step would fail, or the time is in the past.
    pub fn preview<E: Event>(&self, event: E, time: impl crate::time::IntoTime) -> Result<Outcome, Error>
    where
        M: HasEvent<E>,
    {
        let now = time.into_time()?;
        if now < self.now() {
            return Err(Error::input(format!(
                "cannot preview an event at {now}: the clock shows {}",
                self.now()
            )));
        }
        let Self { mut world, mut calendar, settings, mut scratch, .. } = self.clone();
        calendar.skip_to(now);
        calendar.depth = 0;
        let mut outcome = Outcome::default();
        let occurrence = M::book(&world.parts).occurred;
        let cx = Context::new(&world, now, true);
        let result = crate::model::guarded(|| evaluate(&cx, &event, occurrence)).and_then(|effects| {
            effects.describe(&world, now, &mut outcome);
            transact(Single(effects), &mut world, &mut calendar, &settings, &mut scratch.merge)
        });
        let describe = |_| format!("{}@{now}", EventRecord::new(&event, &world));
        result.map(|_| outcome).map_err(|error| error.in_step(calendar.stamp(), 1, describe))
    }
}
