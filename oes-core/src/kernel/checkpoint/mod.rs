//! Saves and restores simulations. A restored one continues exactly as the original would.

pub(crate) mod atomic;
mod file;
mod frame;

use std::path::Path;

use serde::{Deserialize, Serialize};

#[cfg(feature = "cli")]
pub(crate) use self::file::check_destination;
use self::frame::{Label, decode, encode};
use super::calendar::{Calendar, Depth, Stamp};
use super::simulation::{Progress, Scratch};
use super::{Settings, Simulation};
use crate::effect::Agenda;
use crate::model::outline::{ModelOutline, is_exogenous};
use crate::model::scope::{Scope, Top};
use crate::model::{Error, Event, EventVisitor, HasEvent, Model, Params, Pending, guarded};
use crate::state::World;
use crate::time::Time;

/// What a checkpoint holds. The indexes over pending events and the keys of random streams are rebuilt.
#[derive(Serialize, Deserialize)]
struct Saved<W, E> {
    settings: Settings,
    progress: Progress,
    stamp: Stamp,
    world: W,
    /// The live events, in the order in which they will occur.
    pending: Vec<(Time, Depth, E)>,
}

impl<M: Model> Simulation<M> {
    /// Writes a checkpoint. The file is either written whole or left as it was.
    ///
    /// # Errors
    /// As for [`to_checkpoint`](Self::to_checkpoint), if the file cannot be written, or if it exists and
    /// is not a checkpoint.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        file::write(path.as_ref(), &self.to_checkpoint()?)
    }

    /// Reads a checkpoint that [`save`](Self::save) wrote.
    ///
    /// # Errors
    /// If the file is truncated or damaged, has a newer format, or is from another model or from this
    /// one with other types or fields.
    pub fn restore(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::decoded(&file::read(path)?).map_err(|fault| Error::input(format!("{} {fault}", path.display())))
    }

    /// A checkpoint as bytes, to keep elsewhere than in a file.
    ///
    /// # Errors
    /// If the model has a type that does not deserialize to what it serialized.
    pub fn to_checkpoint(&self) -> Result<Vec<u8>, Error> {
        let state = self.encoded()?;
        // Found now, a type that does not come back costs no run.
        let returned = decode(&state).and_then(Self::revived).map(|revived| revived.encoded());
        frame::check_round_trip(&state, returned)?;
        frame::wrap(&label::<M>(), &state)
    }

    /// Reads what [`to_checkpoint`](Self::to_checkpoint) gave.
    ///
    /// # Errors
    /// As for [`restore`](Self::restore).
    pub fn from_checkpoint(bytes: &[u8]) -> Result<Self, Error> {
        Self::decoded(bytes).map_err(|fault| Error::input(format!("the data {fault}")))
    }

    /// Replaces the parameters that rules read from now on.
    ///
    /// # Errors
    /// If the set-up refuses them, or would build another state from them than from the present ones:
    /// it is over, so that part of the change would be lost without notice.
    pub fn set_params(&mut self, params: M::Params) -> Result<(), Error> {
        let start = |params: &M::Params| {
            let Self { world, calendar, progress, .. } = Self::new(params.clone(), self.settings.clone())?;
            let mut events = calendar.sorted(&world);
            // Their recurrence reads the parameters again.
            events.retain(|(.., event)| !M::dispatch(event, Top::SCOPE, IsExogenous));
            encode(&(&world.vars, &world.parts, events, progress.horizon))
        };
        if start(&params)? != start(&self.world.params)? {
            return Err(Error::input(
                "the set-up uses a changed parameter, so it cannot change during a run",
            )
            .with_help("change only parameters that rules read with `cx.params()`, or start a new run"));
        }
        self.world.params = params;
        Ok(())
    }

    fn encoded(&self) -> Result<Vec<u8>, Error> {
        let Self { world, calendar, settings, progress, .. } = self;
        let (settings, progress) = (settings.clone(), progress.clone());
        encode(&Saved { settings, progress, stamp: calendar.stamp(), world, pending: calendar.sorted(world) })
    }

    /// The error completes a sentence about the file.
    fn decoded(bytes: &[u8]) -> Result<Self, String> {
        let state = frame::unwrap(&label::<M>(), bytes)?;
        // The model's own code runs here: its `Deserialize`, its `Hash`, the wiring of its networks.
        guarded(|| decode(state).and_then(Self::revived))
            .unwrap_or_else(|error| Err(error.to_string()))
            .map_err(|why| format!("does not fit the types that {} has now: {why}", M::NAME))
    }

    fn revived(saved: Saved<World<M>, M::Event>) -> Result<Self, String> {
        let Saved { settings, progress, stamp, mut world, pending } = saved;
        if stamp.0 < Time::ZERO || pending.iter().any(|(time, ..)| *time < stamp.0) {
            return Err("the clock is negative, or an event is pending in the past".to_owned());
        }
        let mut calendar = Calendar::new(stamp);
        world.seed(settings.key());
        for (time, depth, event) in pending {
            calendar.depth = depth;
            match M::dispatch(&event, Top::SCOPE, Enter(&mut world, time))? {
                Some((priority, event)) if time == calendar.now => calendar.push_now(priority, event),
                Some((_, event)) => calendar.push_later(time, event),
                None => {}
            }
        }
        Ok(Self { world, calendar, settings, progress, scratch: Scratch::default() })
    }
}

fn label<M: Model>() -> Label {
    Label::new(M::NAME, M::Params::FIELDS, &ModelOutline::of::<M>())
}

/// Indexes an event, and gives its priority and the event with its ticket.
struct Enter<'a, M: Model>(&'a mut World<M>, Time);

impl<M: Model> EventVisitor<M> for Enter<'_, M> {
    type Output = Result<Option<(i32, M::Event)>, &'static str>;

    fn visit<S, E>(self, scope: S, pending: &Pending<E>) -> Self::Output
    where
        S: Scope<Root = M, Model: HasEvent<E>>,
        E: Event,
    {
        if !scope.exists(self.0) {
            return Err("an event is pending for a component instance that does not exist");
        }
        let pending = scope.world_mut(self.0).enter(pending.event.clone(), self.1);
        Ok(pending.map(|pending| (E::PRIORITY, scope.raise(S::Model::wrap(pending)))))
    }
}

struct IsExogenous;

impl<M: Model> EventVisitor<M> for IsExogenous {
    type Output = bool;

    fn visit<S, E>(self, _: S, _: &Pending<E>) -> bool
    where
        S: Scope<Root = M, Model: HasEvent<E>>,
        E: Event,
    {
        is_exogenous::<E>()
    }
}
