//! A workstation that processes parts one at a time: objects, exogenous arrivals and statistics.
//!
//! | ON | Δ | FE |
//! |---|---|---|
//! | `PartArrival` | a new part joins the buffer | `ProcessingStart` |
//! | `ProcessingStart`, if the station is available and a part waits | the station is busy | `ProcessingEnd` |
//! | `ProcessingEnd` | the part leaves; the station is available | `ProcessingStart` |
//!
//! Only `ProcessingStart` decides whether work begins. It coalesces, so however arrivals and ends
//! coincide, it decides once and sees them all. [`workstation_table`](super::workstation_table) shows
//! what goes wrong otherwise.

use oes_core::prelude::*;

/// The parameters of [`Factory`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct FactoryParams {
    /// The time between two parts' arrivals.
    #[oes(default = "exp(mean=6)")]
    pub interarrival: Dist,
    /// The time that a part takes.
    #[oes(default = "triangular(min=3, mode=4, max=8)")]
    pub processing_time: Dist,
}

/// The model.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(name = "workstation", params = FactoryParams)]
#[oes(objects(WorkStation, Part), events(PartArrival, ProcessingStart, ProcessingEnd))]
pub struct Factory {
    arrived: Counter,
    departed: Counter,
    waiting_time: Tally,
}

#[derive(Object, Clone, Default, Serialize, Deserialize)]
struct WorkStation {
    #[oes(timeline)]
    busy: bool,
    /// The waiting parts, after the one in work.
    #[oes(level)]
    buffer: Queue<Id<Part>>,
}

#[derive(Object, Clone, Serialize, Deserialize)]
struct Part {
    arrived: Time,
}

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(exogenous)]
struct PartArrival(Id<WorkStation>);

#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(coalescing)]
struct ProcessingStart(Id<WorkStation>);

#[derive(Event, Clone, Serialize, Deserialize)]
struct ProcessingEnd(Id<WorkStation>, Id<Part>);

impl Exogenous<Factory> for PartArrival {
    fn recurrence(&self, cx: &Context<Factory>) -> Recurrence {
        Recurrence::after(cx.sample(&cx.params().interarrival))
    }
}

impl Rule<Factory> for PartArrival {
    fn on(&self, cx: &Context<Factory>) -> impl Effects<Factory> {
        let Self(station) = *self;
        let new_part = cx.create(Part { arrived: cx.now() });
        let join_buffer = station.buffer().push(new_part.id());
        (new_part, join_buffer, Factory::arrived().increment(), ProcessingStart(station).now())
    }
}

impl Rule<Factory> for ProcessingStart {
    fn on(&self, cx: &Context<Factory>) -> impl Effects<Factory> {
        let Self(station) = *self;
        let next_part = cx[station].buffer.front().filter(|_| !cx[station].busy);
        next_part.map(|&part| {
            (
                station.busy().set(true),
                Factory::waiting_time().record(cx.now() - cx[part].arrived),
                ProcessingEnd(station, part).after(cx.sample(&cx.params().processing_time)),
            )
        })
    }
}

impl Rule<Factory> for ProcessingEnd {
    fn on(&self, _: &Context<Factory>) -> impl Effects<Factory> {
        let Self(station, part) = *self;
        (
            station.busy().set(false),
            station.buffer().pop(),
            destroy(part),
            Factory::departed().increment(),
            ProcessingStart(station).now(),
        )
    }
}

impl Setup for Factory {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let station = init.create_named("ws1", WorkStation::default());
        init.start(PartArrival(station));
        init.end_at(10_080)?;
        Ok(Self::default())
    }
}
