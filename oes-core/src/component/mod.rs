//! Components: a model used inside another, in any number of instances, reached only through ports.
//!
//! The component lists its ports with `#[oes(inputs(…), outputs(…))]`. The parent lists it with
//! `#[oes(components(…))]`, makes instances with [`Init::component`], schedules inputs with
//! [`Instance::send`], and has a rule for each [`Output`].

mod instance;
mod ports;

pub use instance::Instance;
pub use ports::{Input, Message, Output, Ports};

use crate::effect::Within;
use crate::model::{Error, HasComponent, Init, Model};

impl<M: Model> Init<M> {
    /// Sets up an instance of a component. Its name starts its path in traces and statistics, and keys
    /// its random streams, so other instances never affect its draws.
    ///
    /// # Errors
    /// If the component's set-up fails, or the name is empty or holds a dot.
    pub fn component<C: Model>(&mut self, name: &str, params: C::Params) -> Result<Instance<C>, Error>
    where
        M: HasComponent<C>,
    {
        if name.is_empty() || name.contains('.') {
            return Err(Error::model(format!("`{name}` cannot name a component instance"))
                .with_help("a name is not empty and has no dot, as dots separate the names in a path"));
        }
        let start = Init::run(params, format!("{}{name}.", self.prefix), self.run_key, C::set_up)?;
        let instances = &mut M::instances_mut(&mut self.parts).0;
        let index = instances.len() as u32;
        instances.push(start.world);
        self.schedule(Within::new(index, start.effects));
        Ok(Instance::new(index))
    }
}
