//! A sporadic sender, whose messages are random but keep a least gap, heard across a wireless channel.
//!
//! ```text
//!  sender: clock ──▶ spacer ──▶ time  ) ) )  receiver: antenna ──▶ delay, gap
//! ```
//!
//! After example 7.18 of *System Design, Modeling, and Simulation using Ptolemy II*.

use oes_core::actor::library::{
    Channel, counter, current_time, filter_map, poisson_clock, server, tally, time_gap,
};
use oes_core::actor::{Builder, Wiring};
use oes_core::prelude::*;

/// The parameters of [`Wireless`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct WirelessParams {
    /// The mean time between two messages.
    #[oes(default = 2)]
    pub mean_time: f64,
    /// The least time between two messages.
    #[oes(default = 1)]
    pub least_gap: f64,
    /// How far the receiver is from the sender.
    #[oes(default = 175)]
    pub distance: f64,
    /// How far a message travels in a time unit.
    #[oes(default = 100)]
    pub speed: f64,
    /// How far a message can be heard.
    #[oes(default = 1000)]
    pub range: f64,
    /// The probability that a message is lost.
    #[oes(default = 0)]
    pub loss: f64,
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = WirelessParams, network)]
pub struct Wireless;

impl Wiring for Wireless {
    fn wire(net: &mut Builder<Self>, params: &WirelessParams) -> Result<(), Error> {
        let air = Channel::new(params.speed).with_range(params.range).with_loss(params.loss);
        let messages = net.composite("sender", |net| {
            let ticks = net.add("clock", (), poisson_clock(params.mean_time, true));
            let (spaced, _) = net.add("spacer", ticks, server(params.least_gap));
            net.add("time", spaced, current_time())
        });
        let (delays, gaps) = net.composite("receiver", |net| {
            let heard =
                net.add("antenna", vec![messages], air.receiver([params.distance, 0.0], &[[0.0, 0.0]]));
            let delays = net.add("age", heard, filter_map(|sent: Time, cx| Some(cx.now() - sent)));
            (delays, net.add("time_gap", heard, time_gap()))
        });
        net.add("sent", messages, counter());
        net.add("delay", delays, tally());
        net.add("gap", gaps, tally());
        Ok(())
    }
}

impl Setup for Wireless {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.network()?;
        init.end_at(1000)?;
        Ok(Self)
    }
}
