//! Pacing to the wall clock.
