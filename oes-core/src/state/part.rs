//! What a world asks of each of its parts.

use std::any::Any;

use super::{AnyWorld, Head, Names, ObjectState, SavedWorld};
use crate::model::{AnyFields, AnyId, Error, RawId};
use crate::stats::{Collector, Statistics, Window};

/// A store of objects, the book of an event type, the instances of a component, or the state of a
/// modelling layer.
#[doc(hidden)]
pub trait Part: Any {
    /// Takes what it needs of its world's keys and limits: at first, and whenever they change.
    fn attach(&mut self, _head: &mut Head) {}

    /// Ends the set-up. `claim_name` takes each kind of thing and name that must be unique.
    fn open(&mut self, _prefix: &str, _claim_name: &mut dyn FnMut(&str, &str)) -> Result<(), Error> {
        Ok(())
    }

    fn name_of(&self, _prefix: &str, _object: (&str, RawId)) -> Option<String> {
        None
    }

    fn fields_of(&self, _object: AnyId) -> Option<&dyn AnyFields> {
        None
    }

    /// Adds the names under which traces show the things that belong to the case with this number.
    fn names_in_case(&self, _case: u64, _names: &dyn Names, _out: &mut Vec<String>) {}

    /// Adds figures, named relative to the world that has this part.
    fn report(&self, _window: Window, _out: &mut Statistics) {}
    fn collectors_mut(&mut self, _visit: &mut dyn FnMut(&mut dyn Collector)) {}
    /// Takes back the objects and ids of a step that failed.
    fn drop_reservations(&mut self) {}
    fn describe(&self, _names: &dyn Names, _out: &mut Vec<ObjectState>) {}
    fn save(&self, saved: &mut SavedWorld) -> Result<(), String>;

    /// Passes the component instances that it holds.
    fn worlds(&self, _visit: &mut dyn FnMut(&dyn AnyWorld)) {}
    fn worlds_mut(&mut self, _visit: &mut dyn FnMut(&mut dyn AnyWorld)) {}
}
