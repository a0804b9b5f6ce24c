//! The car wash as blocks: cars are tokens, and each bay asks a shared queue for the next when it is free.
//!
//! ```text
//!  arrivals ──▶ line ══▶ bay1, bay2, …
//!                ▲═══════════╝ free
//! ```
//!
//! It is the same system as [the event graph](crate::events::car_wash), so by Little's law its mean wait is
//! that model's mean queue times the mean time between arrivals.

use oes_core::actor::library::{
    QueueOptions, counter, current_time, filter_map, level, map, merge, random_clock, server, shared_queue,
    single_event, tally,
};
use oes_core::actor::{Builder, Wire, Wiring};
use oes_core::prelude::*;

use crate::events::car_wash::CarWashParams;

const MOST_SERVERS: u32 = 10_000;

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = CarWashParams, network)]
pub struct CarWashActors;

/// Returns the washed cars, and a token whenever the bay becomes free.
fn bay(net: &mut Builder<CarWashActors>, cars: Wire<Time>, wash: &Dist) -> (Wire<Time>, Wire<()>) {
    let (washed, _) = net.add("wash", cars, server(wash));
    let opened = net.add("open", (), single_event(0, ()));
    let vacated = net.add("vacate", washed, map(drop));
    (washed, net.add("free", vec![opened, vacated], merge()))
}

impl Wiring for CarWashActors {
    fn wire(net: &mut Builder<Self>, params: &CarWashParams) -> Result<(), Error> {
        if params.servers > MOST_SERVERS {
            return Err(Error::input(format!(
                "parameter `servers`: at most {MOST_SERVERS} bays can be wired"
            )));
        }
        let ticks = net.add("arrivals", (), random_clock(&params.interarrival, true));
        // A car is the time at which it arrived.
        let cars = net.add("car", ticks, current_time());

        let (free, loose_ends): (Vec<_>, Vec<_>) = (0..params.servers).map(|_| net.feedback()).unzip();
        let options = QueueOptions::default().with_persistent_trigger();
        let (admitted, waiting) = net.add("line", (cars, free), shared_queue(options));
        let mut washed = Vec::new();
        for (number, (cars, end)) in (1..).zip(admitted.iter().zip(loose_ends)) {
            let (done, free) = net.composite(&format!("bay{number}"), |net| bay(net, *cars, &params.wash));
            net.connect(free, end);
            washed.push(done);
        }

        let admitted = net.add("admitted", admitted, merge());
        let waits = net.add("age", admitted, filter_map(|arrived: Time, cx| Some(cx.now() - arrived)));
        net.add("waiting_time", waits, tally());
        net.add("queue", waiting, level(0));
        let washed = net.add("exit", washed, merge());
        net.add("washed", washed, counter());
        Ok(())
    }
}

impl Setup for CarWashActors {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.network()?;
        init.end_at(100_000)?;
        Ok(Self)
    }
}
