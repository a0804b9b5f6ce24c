//! Runs a model: the event list, the step, and the ways to drive them.

mod calendar;
#[cfg(feature = "checkpoint")]
pub mod checkpoint;
mod inspect;
pub mod real_time;
mod run;
mod settings;
mod simulation;
mod step;
pub mod tie_check;
mod timeline;
mod transaction;
mod visitors;
mod wide;

pub use inspect::{Occurrence, Step};
pub use run::{Ending, Until};
pub use settings::{Settings, Ties};
pub use simulation::Simulation;

#[cfg(feature = "experiment")]
pub(crate) use run::Goal;
