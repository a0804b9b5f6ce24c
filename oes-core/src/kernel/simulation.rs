use std::fmt;

use super::Settings;
use super::calendar::Calendar;
use super::transaction::{Single, transact};
use super::wide::Wide;
use crate::effect::{Effects, MergeBuffers};
use crate::model::{Context, Error, Init, Model, guarded};
use crate::state::World;
use crate::stats::{Statistics, Window};
use crate::time::Time;

/// One run of the model `M`: its clock, objects, pending events and statistics.
///
/// A clone continues exactly as the original would.
#[derive(Clone)]
pub struct Simulation<M: Model> {
    pub(super) world: World<M>,
    pub(super) calendar: Calendar<M>,
    pub(super) settings: Settings,
    pub(super) progress: Progress,
    pub(super) scratch: Scratch<M>,
}

#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Progress {
    pub(super) steps: u64,
    pub(super) events: u64,
    /// Where the model's set-up ends the run.
    pub(super) horizon: Option<Time>,
    pub(super) warming_up: bool,
    pub(super) stopped: bool,
}

/// Memory that steps reuse.
pub(super) struct Scratch<M: Model> {
    /// The events of the current step.
    pub(super) events: Vec<M::Event>,
    /// For each, how many of its type occurred before.
    pub(super) occurrences: Vec<u64>,
    pub(super) wide: Wide<M>,
    pub(super) merge: MergeBuffers,
    /// The event types seen near the Zeno limit, and the instant.
    pub(super) zeno_suspects: (Time, Vec<String>),
}

impl<M: Model> Default for Scratch<M> {
    fn default() -> Self {
        let (events, occurrences, wide, merge, zeno_suspects) = Default::default();
        Self { events, occurrences, wide, merge, zeno_suspects }
    }
}

impl<M: Model> Clone for Scratch<M> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<M: Model> Simulation<M> {
    /// Sets the model up at time 0. `settings` may be just a seed.
    ///
    /// # Errors
    /// If the set-up fails, or its first events or names are not valid.
    pub fn new(params: M::Params, settings: impl Into<Settings>) -> Result<Self, Error> {
        Self::with_setup(params, settings, M::set_up)
    }

    /// Like [`new`](Self::new), with another set-up than the model's own: a state built by hand for a test.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_setup(
        params: M::Params,
        settings: impl Into<Settings>,
        setup: impl FnOnce(&mut Init<M>) -> Result<M, Error>,
    ) -> Result<Self, Error> {
        let settings = settings.into();
        Time::new(settings.warm_up)
            .map_err(|_| Error::input("the warm-up must be a time from 0 to 9.2e9"))?;
        let start = Init::run(params, String::new(), settings.key(), setup)?;
        let warming_up = settings.warm_up > Time::ZERO;
        let mut simulation = Self {
            world: start.world,
            calendar: Calendar::new((Time::ZERO, 0)),
            settings,
            progress: Progress { horizon: start.horizon, warming_up, ..Progress::default() },
            scratch: Scratch::default(),
        };
        simulation.apply(start.effects)?;
        let statistics = guarded(|| simulation.statistics()).map_err(|error| {
            error.with_help(
                "this was in `Setup::report`, which also runs at time 0 and in the warm-up, when figures are \
                 absent; `Statistics::insert` takes an `Option`",
            )
        })?;
        match statistics.repeated_name() {
            None => Ok(simulation),
            Some(name) => {
                Err(Error::model(format!("{} has more than one statistic named `{name}`", M::type_name()))
                    .with_help("rename a field, or name a level with `#[oes(level = \"…\")]`"))
            }
        }
    }

    /// Makes changes and schedules events from outside, between two steps, as if a rule had returned them.
    ///
    /// # Errors
    /// Where a step with these effects would fail. Nothing has changed then.
    pub fn apply<Fx: Effects<M>>(&mut self, effects: Fx) -> Result<(), Error> {
        let Self { world, calendar, settings, scratch, .. } = self;
        calendar.depth = 0;
        self.progress.stopped |= transact(Single(effects), world, calendar, settings, &mut scratch.merge)?;
        Ok(())
    }

    /// A copy that goes on with the random streams of another seed or replication.
    ///
    /// What has been drawn stays, such as the times of the pending events.
    #[must_use]
    pub fn fork(&self, seed: u64, replication: u64) -> Self {
        let mut fork = self.clone();
        fork.resettle(self.settings.clone().with_seed(seed).with_replication(replication));
        fork
    }

    /// Goes on with other settings. The warm-up must be the same.
    pub(crate) fn resettle(&mut self, settings: Settings) {
        self.world.seed(settings.key());
        self.settings = settings;
    }

    /// Refuses a run that would end before its statistics begin.
    #[cfg(feature = "experiment")]
    pub(crate) fn check_warm_up(&self, until: super::Until) -> Result<(), Error> {
        let warm_up = self.settings.warm_up;
        match self.end_time(until)? {
            Some(end) if warm_up > Time::ZERO && warm_up >= end => {
                Err(Error::input(format!("the warm-up lasts until {warm_up}, but the run ends at {end}"))
                    .with_help("give a later --until or a shorter --warm-up"))
            }
            _ => Ok(()),
        }
    }

    /// The clock.
    pub fn now(&self) -> Time {
        self.calendar.now
    }

    /// The state, as a rule would see it: `sim.state()[id]`, `sim.state().vars()`.
    ///
    /// Each call starts the same random stream afresh, which no rule draws from.
    pub fn state(&self) -> Context<'_, M> {
        Context::for_reading(&self.world, self.now())
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// How many steps have been taken.
    pub fn step_count(&self) -> u64 {
        self.progress.steps
    }

    /// How many events have occurred.
    pub fn event_count(&self) -> u64 {
        self.progress.events
    }

    /// How many events are pending.
    pub fn pending_count(&self) -> usize {
        self.calendar.len()
    }

    /// The figures from the end of the warm-up to the clock. During the warm-up all are absent.
    ///
    /// # Panics
    /// If the model's own [`report`](crate::model::Setup::report) does.
    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.world.statistics(Window { start: self.settings.warm_up, end: self.now() });
        if self.progress.warming_up {
            statistics.blank();
        }
        statistics
    }
}

impl<M: Model> fmt::Debug for Simulation<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation")
            .field("model", &M::NAME)
            .field("now", &self.now())
            .finish_non_exhaustive()
    }
}
