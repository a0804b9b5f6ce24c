//! One module per framework. Each function prepares a run of one workload and returns the part to time.

pub mod by_hand;
pub mod ixa;
pub mod nexosim;
pub mod odem;
pub mod oes;
pub mod simcore;
pub mod simpy;
