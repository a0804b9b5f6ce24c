//! What a model declares: objects, events, parameters, rules and its set-up.

mod context;
mod declaration;
mod error;
mod event;
mod id;
mod init;
mod object;
pub mod outline;
mod params;
mod recurrence;
mod rule;
pub(crate) mod scope;

pub use context::Context;
pub use declaration::{EventVisitor, HasComponent, HasEvent, HasObject, Model, Setup};
pub use error::{Error, ErrorKind};
pub use event::{Cancellable, Event, Participant, Pending, Watched};
pub use id::{Handle, Id, Identified, RawId};
pub use init::Init;
pub use object::{Field, Fields, Object};
pub use params::{ParamInfo, Params};
pub use recurrence::{Caused, Exogenous, Origin, Recurrence, Recurring, Recurs};
pub use rule::{Rule, respond};

pub(crate) use error::guarded;
pub(crate) use id::ID_MARK;

pub use oes_macros::{Event, Model, Object, Params};
