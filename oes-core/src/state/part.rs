//! What a world asks of each of its parts.

use std::any::Any;

use super::{Names, ObjectState};
use crate::model::{Error, RawId};
use crate::random::Key;
use crate::stats::{Collector, Statistics, Window};
use crate::time::Time;

/// A store of objects, the book of an event type, or the instances of a component.
#[doc(hidden)]
pub trait Part {
    /// Ends the set-up. `claim_name` takes each kind of thing and name that must be unique.
    fn open(&mut self, prefix: &str, claim_name: &mut dyn FnMut(&str, &str)) -> Result<(), Error>;

    fn seed(&mut self, _run_key: Key, _instance_key: Key) {}

    fn name_of(&self, _prefix: &str, _type_name: &str, _id: RawId) -> Option<String> {
        None
    }

    /// Adds figures, named relative to the world that has this part.
    fn report(&self, _window: Window, _out: &mut Statistics) {}
    fn collectors_mut(&mut self, _visit: &mut dyn FnMut(&mut dyn Collector)) {}
    /// Adds the path and type of each component instance, parents first.
    fn instances(&self, _out: &mut Vec<(String, String)>) {}
    /// Shows the state that modelling layers keep, here and in components, with the instance's prefix.
    fn layers(&self, _prefix: &str, _visit: &mut dyn FnMut(&str, &dyn Any)) {}
    /// Takes back the objects and ids of a step that failed.
    fn drop_reservations(&mut self) {}
    fn describe(&self, _names: &dyn Names, _out: &mut Vec<ObjectState>) {}

    /// How many pending events, such as shift changes, do not by themselves keep a run going.
    fn routine_events(&self) -> usize {
        0
    }

    fn outlook(&self, _now: Time) -> Outlook {
        Outlook::Idle
    }

    /// Passes the state of each modelling layer, here and in component instances.
    fn each_layer(&mut self, _visit: &mut dyn FnMut(&mut dyn Any)) {}
}

/// What a model has before it when only routine events are pending, if any.
#[doc(hidden)]
#[derive(Debug)]
pub enum Outlook {
    Idle,
    Deadlock(Error),
    /// Something waits for a routine event.
    Moving,
}

impl Outlook {
    /// What still moves may yet free what is stuck elsewhere.
    pub(super) fn and(self, other: Self) -> Self {
        if matches!(self, Self::Idle) || matches!(other, Self::Moving) { other } else { self }
    }
}
