//! Tests of the kernel, the derives, traces and statistics.

mod derives;
mod edges;
mod equivalence;
mod errors;
mod lab;
mod reference_values;
mod statistics;
mod steps;
mod stream_recipe;
mod streams;
mod traces;
