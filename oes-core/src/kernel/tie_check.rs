//! The tie check.
