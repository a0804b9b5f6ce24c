//! Object Event Simulation.

extern crate self as oes_core;

// Vocabulary
pub mod effect;
pub mod model;
pub mod random;
pub mod state;
pub mod stats;
pub mod time;

// Kernel
pub mod kernel;
pub mod trace;

// Modelling
pub mod activity;
#[cfg(feature = "actor")]
pub mod actor;
pub mod component;

// Study
#[cfg(feature = "diagram")]
pub mod diagram;
#[cfg(feature = "experiment")]
pub mod experiment;
#[cfg(feature = "input")]
pub mod input;
#[cfg(feature = "report")]
pub mod report;

// Front
#[cfg(feature = "cli")]
pub mod cli;

#[doc(hidden)]
pub mod macro_support;
pub mod prelude;

pub use {rand, rand_distr};
