//! Activities that compete for resources, with queues, allocation and statistics built in.
//!
//! An [`Activity`] is a start event and an end event with a duration between them. A [`Task`] is a planned
//! activity, which waits until it gets units of [pools](Pool) for all its [roles](Role).
//!
//! ```
//! use oes_core::prelude::*;
//!
//! #[derive(Model, Clone, Serialize, Deserialize)]
//! #[oes(activities(Haircut))]
//! struct Salon;
//!
//! struct Barber;
//!
//! #[derive(Activity, Clone, Serialize, Deserialize)]
//! #[oes(needs(Barber))]
//! struct Haircut;
//!
//! impl ActivityRules<Salon> for Haircut {
//!     fn duration(_: Task<Self>, _: &Context<Salon>) -> impl IntoTime {
//!         20
//!     }
//! }
//!
//! impl Setup for Salon {
//!     fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
//!         init.pool::<Barber>("barbers", 1);
//!         init.schedule((Haircut.plan(), Haircut.plan()));
//!         Ok(Self)
//!     }
//! }
//!
//! let mut simulation = Simulation::<Salon>::new((), 1)?;
//! simulation.run(Until::empty())?;
//! assert_eq!(simulation.statistics().get("haircut.waiting_time.max"), Some(20.0));
//! # Ok::<(), Error>(())
//! ```
//!
//! All of it consists of events, pure rules and changes. Within an instant they come in this order:
//!
//! | Events | What they do |
//! |---|---|
//! | the model's own; starts, ends and rejections; shift changes, failures and repairs | plan tasks, release units, change capacities |
//! | `Allocate` | makes one move: starts a task, or interrupts, admits or unblocks one; the last schedules abandonments |
//! | abandonments | remove the tasks whose patience has run out |
//! | `QueueCheck` | rejects what exceeds a waiting room |
//!
//! An event in one row occurs only when none of the rows above is pending at that instant.

mod allocate;
mod arrivals;
mod declaration;
mod duty;
mod engine;
mod events;
mod finish;
mod handles;
mod kinds;
mod leave;
mod log;
pub mod network;
mod patience;
mod plan;
mod queue_check;
mod setup;
mod task;

pub use arrivals::{ArrivalRate, Rate};
pub use declaration::{Activity, ActivityRules, Fit, Needs, Role, Units};
pub use duty::DutyChange;
pub use handles::{Case, Pool, Station};
pub use kinds::{HasActivities, HasActivity};
pub use log::{TaskOutcome, TaskRecord};
pub use oes_macros::Activity;
pub use plan::{Plan, Split};
pub use setup::{OffDuty, PoolSetup, Preemption, Shift, StationSetup};
pub use task::{Candidate, Task};

/// What the derives' output refers to.
// Public and hidden, or the compiler lists these events to a user who forgot a derive or a rule.
#[doc(hidden)]
pub mod support {
    pub use super::allocate::Allocate;
    pub use super::declaration::RoleInfo;
    pub use super::duty::{ShiftChange, UnitFailure, UnitRepair};
    pub use super::engine::{Engine, ResourceType};
    pub use super::events::{Abandon, End, Reject, Start};
    pub use super::finish::finish_set_up;
    pub use super::kinds::{HasActivities, HasActivity, Kind, Payloads, describe, outlook};
    pub use super::network;
    pub use super::queue_check::QueueCheck;
    pub use super::{Activity, Needs, Role, Units};
}

/// The priority of `Allocate`. Abandonments and `QueueCheck` have the two after it, and no other event may.
const ALLOCATION: i32 = i32::MAX - 2;
