//! What a model declares and its rules see, and the way between a model's types and the engine.

mod activity;
pub(super) mod events;
mod handles;
mod host;
mod narrator;
mod payloads;
mod readings;
mod request;
mod rules;
mod task;

pub use activity::{Activity, Declared, Needs, Role, RoleInfo};
pub use handles::{Case, Pool, Station};
pub use host::{HasActivities, HasActivity, Kind, describe};
pub use payloads::Payloads;
pub use request::Plan;
pub use rules::ActivityRules;
pub use task::{Candidate, Task};

pub(super) use handles::foreign;
pub(super) use host::{Draws, activity_names, cancel, enter, judge, schedule, stream_of, task_in};
pub(super) use narrator::{Narrator, outline_change};
