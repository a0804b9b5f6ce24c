//! The [`workstation`](crate::events::workstation) as one activity, which leaves no buffer, status or
//! statistic to write.
//!
//! ```text
//! PartArrival ──▶ Processing (workstation)
//! ```

use oes_core::prelude::*;

/// The parameters of [`WorkstationActivity`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct WorkstationParams {
    /// The time between two parts' arrivals.
    #[oes(default = "exp(mean=6)")]
    pub interarrival: Dist,
    /// The time that a part takes.
    #[oes(default = "triangular(min=3, mode=4, max=8)")]
    pub processing_time: Dist,
    /// The number of workstations.
    #[oes(default = 1)]
    pub workstations: u32,
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = WorkstationParams, events(PartArrival), activities(Processing))]
pub struct WorkstationActivity;

struct Workstation;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(every = interarrival, then = Processing)]
struct PartArrival;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Workstation), duration = processing_time)]
struct Processing;

impl Setup for WorkstationActivity {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.pool::<Workstation>("workstations", init.params().workstations);
        init.schedule(PartArrival.at(1));
        init.end_at(10_080)?;
        Ok(Self)
    }
}
