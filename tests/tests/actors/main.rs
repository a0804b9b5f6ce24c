//! Actor networks and real time.

mod bench;
mod chapter;
mod checkpoints;
mod hosting;
mod library;
mod mistakes;
mod models;
mod order;
mod real_time;
