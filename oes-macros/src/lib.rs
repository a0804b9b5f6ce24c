//! Derive macros for `oes-core`.
