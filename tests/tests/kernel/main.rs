//! Tests of the kernel, the derives, traces and statistics.

mod equivalence;
mod stream_recipe;
