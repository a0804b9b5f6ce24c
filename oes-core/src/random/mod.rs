//! Random streams and distributions.

mod dist;
mod forms;
mod parse;
mod sampler;
pub(crate) mod suggest;
#[cfg(test)]
mod tests;

pub use dist::{Dist, DistError};
