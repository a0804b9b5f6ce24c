//! The shipped example models. They are included as source, so that they are compiled as every peer's
//! model is, and as a user's is: in the crate that runs them.
#![allow(dead_code, reason = "the benchmarks use a part of each example")]

#[path = "../../../oes-examples/src/events/hold.rs"]
pub mod hold;
#[path = "../../../oes-examples/src/events/life.rs"]
pub mod life;
#[path = "../../../oes-examples/src/events/mm1.rs"]
pub mod mm1;
#[path = "../../../oes-examples/src/activities/service_desk.rs"]
pub mod service_desk;
