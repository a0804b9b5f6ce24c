//! Actor networks.
