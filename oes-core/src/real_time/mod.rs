//! Runs that keep pace with the wall clock, take events from other threads, or leave slow work to them.
//!
//! | To | Use |
//! |---|---|
//! | take each step no earlier than its time | [`Pace`] |
//! | also take events from other threads | [`Live`], [`Injector`] |
//! | repeat such a run exactly | [`Recording`] |
//! | compute off the simulation's thread | [`Work`] |

mod clock;
mod live;
mod pace;
mod recording;
mod work;

pub use clock::Clock;
pub use live::{Injector, Live};
pub use pace::Pace;
pub use recording::Recording;
pub use work::Work;

use crate::kernel::{Ending, Simulation, Until};
use crate::model::Error;

/// [`Simulation::run`], or [`Simulation::observe`] with its observer.
type Advance<'a, M> = &'a mut dyn FnMut(&mut Simulation<M>, Until) -> Result<Ending, Error>;
