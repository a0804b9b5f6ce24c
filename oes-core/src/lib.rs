//! Object Event Simulation.

pub mod model;
pub mod random;

#[cfg(feature = "input")]
pub mod input;
