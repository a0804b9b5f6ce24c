//! A production line as a processing network. A station that has finished a part keeps it until the next
//! has a place. A part that finds the first station full is lost.
//!
//! ```text
//! entry ──▶ ▭▭▭ station.1 ══▶ ▭ station.2 ══▶ ▭ station.3 ──▶ exit
//! ```

use oes_core::activity::network::Source;
use oes_core::prelude::*;

/// The parameters of [`ProductionLine`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct LineParams {
    /// The time between two parts' arrivals.
    #[oes(default = "exp(rate=0.8)")]
    pub interarrival: Dist,
    /// The stations in order, each with its `service` time and the places in its `buffer`.
    #[oes(default = default_stations())]
    pub stations: Vec<LineStation>,
}

/// One station of the line.
#[derive(Clone, Serialize, Deserialize)]
pub struct LineStation {
    /// The time that a part takes.
    pub service: Dist,
    /// How many parts can wait before it.
    pub buffer: u32,
}

fn default_stations() -> Vec<LineStation> {
    let station = |(rate, buffer)| Some(LineStation { service: Dist::exp_rate(rate).ok()?, buffer });
    [(1.2, 3), (1.0, 1), (0.9, 1)].into_iter().filter_map(station).collect()
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = LineParams, processing_network)]
pub struct ProductionLine;

impl Setup for ProductionLine {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let LineParams { interarrival, stations } = init.params().clone();
        let mut last = Source::from(init.entry_node("entry", interarrival));
        for (number, LineStation { service, buffer }) in (1..).zip(stations) {
            let station = init.processing_node(&format!("station.{number}"), 1, service);
            init.buffer(station).blocking_room(buffer);
            init.connect(last, station);
            last = station.into();
        }
        let exit = init.exit_node("exit");
        init.connect(last, exit);
        init.end_at(10_000)?;
        Ok(Self)
    }
}
