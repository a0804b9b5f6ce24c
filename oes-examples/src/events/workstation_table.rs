//! The workstation with the three rules of the OES formalism's rule table (Gerd Wagner), taken
//! literally. They have two races, which this model is here to show:
//!
//! - With `arrivals=[1,4]`, `ProcessingEnd@4` and `PartArrival@4` read the same state. The end sees no
//!   other part and the arrival sees a busy station, so neither starts it, and the part is stranded.
//!   The `check` command reports that step.
//! - With `arrivals=[1,1.5]`, both arrivals see an available station and both start it. The limit on
//!   pending events reports that.
//!
//! [`workstation`](super::workstation) is right under every tie.

use oes_core::prelude::*;

/// The parameters of [`WorkstationTable`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct TableParams {
    /// The times at which parts arrive.
    #[oes(default = vec![1.0, 4.0])]
    pub arrivals: Vec<f64>,
    /// The time that a part takes.
    #[oes(default = 2)]
    pub processing_time: Dist,
}

/// The model.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(params = TableParams, objects(WorkStation, Part), events(PartArrival, ProcessingStart, ProcessingEnd))]
pub struct WorkstationTable {
    arrived: Counter,
    departed: Counter,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum Status {
    Available,
    Busy,
}

#[derive(Object, Clone, Serialize, Deserialize)]
struct WorkStation {
    status: Status,
    #[oes(level)]
    waiting_parts: Queue<Id<Part>>,
}

#[derive(Object, Clone, Serialize, Deserialize)]
struct Part;

#[derive(Event, Clone, Serialize, Deserialize)]
struct PartArrival {
    station: Id<WorkStation>,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct ProcessingStart {
    #[oes(limit(pending = 1, group = "processing"))]
    station: Id<WorkStation>,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct ProcessingEnd {
    #[oes(limit(pending = 1, group = "processing"))]
    station: Id<WorkStation>,
}

impl Rule<WorkstationTable> for PartArrival {
    fn on(&self, cx: &Context<WorkstationTable>) -> impl Effects<WorkstationTable> {
        let station = self.station;
        let new_part = cx.create(Part);
        let join_queue = station.waiting_parts().push(new_part.id());
        let start = (cx[station].status == Status::Available).then(|| ProcessingStart { station }.after(1));
        (new_part, join_queue, WorkstationTable::arrived().increment(), start)
    }
}

impl Rule<WorkstationTable> for ProcessingStart {
    fn on(&self, cx: &Context<WorkstationTable>) -> impl Effects<WorkstationTable> {
        let station = self.station;
        let duration = cx.sample(&cx.params().processing_time);
        (station.status().set(Status::Busy), ProcessingEnd { station }.after(duration))
    }
}

impl Rule<WorkstationTable> for ProcessingEnd {
    fn on(&self, cx: &Context<WorkstationTable>) -> impl Effects<WorkstationTable> {
        let station = self.station;
        let parts = &cx[station].waiting_parts;
        // The table tests the length after this rule's own pop.
        let next = if parts.len() > 1 {
            Left(ProcessingStart { station }.after(1))
        } else {
            Right(station.status().set(Status::Available))
        };
        let leave = (station.waiting_parts().pop(), parts.front().copied().map(destroy));
        (leave, WorkstationTable::departed().increment(), next)
    }
}

impl Setup for WorkstationTable {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let station = WorkStation { status: Status::Available, waiting_parts: Queue::new() };
        let station = init.create_named("ws1", station);
        for time in init.params().arrivals.clone() {
            let time = Time::new(time).map_err(|why| Error::input(format!("parameter `arrivals`: {why}")))?;
            init.schedule(PartArrival { station }.at(time));
        }
        Ok(Self::default())
    }
}
