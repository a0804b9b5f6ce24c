//! The Rust blocks of the README and the docs, as collected by the build script.
#![allow(
    dead_code,
    unused_imports,
    unused_variables,
    non_local_definitions,
    reason = "pages show parts of programs"
)]

include!(concat!(env!("OUT_DIR"), "/docs.rs"));
