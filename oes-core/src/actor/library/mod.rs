//! Ready-made actors, after chapter 7 of *System Design, Modeling, and Simulation using Ptolemy II*
//! (Ptolemaeus, editor, 2014).
//!
//! A wrong argument, such as a period of zero, makes the set-up fail with an error that names the actor.

mod backlog;
mod clocks;
mod dataflow;
mod delays;
mod machine;
mod measurement;
mod queues;
mod recorders;
mod samplers;
mod values;
mod wireless;

pub use clocks::{
    discrete_clock, finite_clock, pattern_clock, poisson_clock, random_clock, resettable_timer, single_event,
};
pub use dataflow::{dataflow, periodic_dataflow};
pub use delays::{Delay, microstep_delay, previous, threaded, time_delay, variable_delay};
pub use machine::StateMachine;
pub use measurement::{current_time, time_compare, time_gap, waiting_time};
pub use queues::{QueueOptions, queue, server, shared_queue, variable_server};
pub use recorders::{counter, level, recorder, tally, tally_with};
pub use samplers::{event_filter, inhibit, merge, merge_first, most_recent, register, sampler, synchronizer};
pub use values::{add_subtract, average, cycle, filter_map, map, ramp, random, switch};
pub use wireless::Channel;

use super::Wire;

/// Two ports.
type Pair<A, B> = (Wire<A>, Wire<B>);

/// A token that an actor may hold. The tuple keeps `Some(())` apart from `None` in a checkpoint.
type Held<T> = Option<(T,)>;

fn hold<T>(token: Option<T>) -> Held<T> {
    token.map(|token| (token,))
}

fn release<T>(held: Held<T>) -> Option<T> {
    held.map(|(token,)| token)
}
