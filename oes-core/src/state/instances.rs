//! The worlds of a component's instances, as one part of the world around them.

use super::{AnyWorld, Load, Part, SavedWorld, World};
use crate::model::{Model, RawId};

/// The instances of one component type.
#[doc(hidden)]
#[derive(Clone)]
pub struct Instances<C: Model>(pub(crate) Vec<World<C>>);

impl<C: Model> Default for Instances<C> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<C: Model> Part for Instances<C> {
    fn name_of(&self, _: &str, (type_name, id): (&str, RawId)) -> Option<String> {
        let world = self.0.get(id.0 as usize).filter(|_| type_name == std::any::type_name::<Self>())?;
        Some(world.head.path().to_owned())
    }

    // The world around them saves them, as it does all else that concerns each instance.
    fn save(&self, _: &mut SavedWorld) -> Result<(), String> {
        Ok(())
    }

    fn worlds(&self, visit: &mut dyn FnMut(&dyn AnyWorld)) {
        for world in &self.0 {
            visit(world);
        }
    }

    fn worlds_mut(&mut self, visit: &mut dyn FnMut(&mut dyn AnyWorld)) {
        for world in &mut self.0 {
            visit(world);
        }
    }
}

impl<M: Model, C: Model> Load<M> for Instances<C> {
    fn load(&mut self, saved: &SavedWorld, _: &M::Params) -> Result<(), String> {
        for instance in saved.instances_of(&C::type_name()) {
            self.0.push(World::load(instance)?);
        }
        Ok(())
    }
}
