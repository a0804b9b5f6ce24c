//! What a model declares and its rules see, and the way between a model's types and the engine.

mod activity;
mod advice;
mod candidate;
mod conduct;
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
pub use conduct::{Conduct, Rules, StatedDuration, StatedSuccessor, WithoutRules, durations};
pub use handles::{Case, Pool, Server, Station, Stock, Store, Supply};
pub use host::{CaseKind, HasActivities, HasActivity, HasCase, Kind, describe};
pub use payloads::Payloads;
pub use request::Plan;
pub use rules::ActivityRules;
pub use task::{Item, Task};

pub(crate) use advice::{Advice, Contest};
pub use candidate::Candidate;
pub(super) use handles::foreign;
pub(super) use host::{
    Draws, activity_names, cancel, cancel_all, enter, note_case_data, schedule, schedule_all, stream_of,
    task_in, turn_to,
};
pub(super) use narrator::{Narrator, outline_change};
