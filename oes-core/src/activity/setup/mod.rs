//! Pools, stations, stocks and cases, as a model's set-up describes them.

mod case;
mod connect;
mod open;
mod pool;
mod station;
mod stock;

pub use case::CaseSetup;
pub(super) use connect::Lists;
pub use open::finish_set_up;
pub use pool::{OffDuty, PoolSetup};
pub use station::{Preemption, QueueOrder, StationSetup, TurnAway};
pub use stock::{StockSetup, StoreSetup};
