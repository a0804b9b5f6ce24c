//! The worlds of a component's instances, as one part of the world around them.

use std::any::Any;

use serde::{Deserialize, Serialize};

use super::{Names, ObjectState, Outlook, Part, World};
use crate::model::{Error, Model, RawId};
use crate::random::Key;
use crate::stats::{Collector, Statistics, Window};
use crate::time::Time;

/// The instances of one component type.
#[doc(hidden)]
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "", transparent)]
pub struct Instances<C: Model>(pub(crate) Vec<World<C>>);

impl<C: Model> Default for Instances<C> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

/// The last segment of the instance's path.
fn own_name<C: Model>(world: &World<C>) -> &str {
    world.path().rsplit('.').next().unwrap_or_default()
}

impl<C: Model> Part for Instances<C> {
    fn open(&mut self, _: &str, claim_name: &mut dyn FnMut(&str, &str)) -> Result<(), Error> {
        self.0.iter().for_each(|world| claim_name("component instance", own_name(world)));
        Ok(())
    }

    fn seed(&mut self, run_key: Key, _: Key) {
        self.0.iter_mut().for_each(|world| world.seed(run_key));
    }

    fn name_of(&self, _: &str, type_name: &str, id: RawId) -> Option<String> {
        let world = self.0.get(id.0 as usize).filter(|_| type_name == std::any::type_name::<Self>())?;
        Some(world.path().to_owned())
    }

    fn report(&self, window: Window, out: &mut Statistics) {
        self.0
            .iter()
            .for_each(|world| out.append(&format!("{}.", own_name(world)), world.statistics(window)));
    }

    fn collectors_mut(&mut self, visit: &mut dyn FnMut(&mut dyn Collector)) {
        self.0.iter_mut().for_each(|world| world.collectors_mut(visit));
    }

    fn instances(&self, out: &mut Vec<(String, String)>) {
        for world in &self.0 {
            out.push((world.path().to_owned(), C::type_name()));
            world.instances(out);
        }
    }

    fn layers(&self, _: &str, visit: &mut dyn FnMut(&str, &dyn Any)) {
        for world in &self.0 {
            C::each_part(&world.parts, &mut |part| part.layers(&world.prefix, visit));
        }
    }

    fn drop_reservations(&mut self) {
        self.0.iter_mut().for_each(World::drop_reservations);
    }

    fn describe(&self, _: &dyn Names, out: &mut Vec<ObjectState>) {
        self.0.iter().for_each(|world| world.describe(out));
    }

    fn routine_events(&self) -> usize {
        self.0.iter().map(World::routine_events).sum()
    }

    fn outlook(&self, now: Time) -> Outlook {
        self.0.iter().map(|world| world.outlook(now)).fold(Outlook::Idle, Outlook::and)
    }

    fn each_layer(&mut self, visit: &mut dyn FnMut(&mut dyn Any)) {
        self.0.iter_mut().for_each(|world| world.each_layer(visit));
    }
}
