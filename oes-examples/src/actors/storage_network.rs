//! Transactions that visit a CPU three times and two disks in between: composites and feedback.
//!
//! ```text
//!  arrivals ──▶ cpu ──▶ route ──▶ latency
//!               ▲ ▲      │ │
//!               │ ╰ disk1╯ │
//!               ╰── disk2 ─╯
//! ```
//!
//! This is example 7.5 of *System Design, Modeling, and Simulation using Ptolemy II*. By Jackson's theorem
//! the mean latency is 0.059375.

use oes_core::actor::library::{filter_map, level, map, merge, random_clock, server, switch, tally};
use oes_core::actor::{Builder, Wire, Wiring};
use oes_core::prelude::*;

/// The parameters of [`StorageNetwork`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct StorageParams {
    /// The time between two jobs' arrivals.
    #[oes(default = "exp(rate=60)")]
    pub interarrival: Dist,
    /// The time of one visit to the CPU.
    #[oes(default = "exp(mean=0.002)")]
    pub cpu: Dist,
    /// The time of a write to the first disk.
    #[oes(default = "exp(mean=0.01)")]
    pub disk1: Dist,
    /// The time of a write to the second disk.
    #[oes(default = "exp(mean=0.01)")]
    pub disk2: Dist,
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = StorageParams, network)]
pub struct StorageNetwork;

#[derive(Clone, Serialize, Deserialize)]
struct Job {
    arrived: Time,
    writes: usize,
}

type Net = Builder<StorageNetwork>;

/// Serves the jobs of several wires, and reports how many it holds.
fn station(net: &mut Net, jobs: Vec<Wire<Job>>, service_time: &Dist) -> Wire<Job> {
    let jobs = net.add("merge", jobs, merge());
    let (served, size) = net.add("server", jobs, server(service_time));
    net.add("jobs", size, level(0));
    served
}

fn disk(net: &mut Net, jobs: Wire<Job>, write_time: &Dist) -> Wire<Job> {
    let written = station(net, vec![jobs], write_time);
    net.add("count", written, map(|job: Job| Job { writes: job.writes + 1, ..job }))
}

impl Wiring for StorageNetwork {
    fn wire(net: &mut Net, params: &StorageParams) -> Result<(), Error> {
        let ticks = net.add("arrivals", (), random_clock(&params.interarrival, false));
        let new = net.add("new_job", ticks, filter_map(|(), cx| Some(Job { arrived: cx.now(), writes: 0 })));

        let (processed, from_cpu) = net.feedback::<Job>();
        let routes = net.add("route", processed, switch(3, |job: &Job| job.writes));
        let first = net.composite("disk1", |net| disk(net, routes[0], &params.disk1));
        let second = net.composite("disk2", |net| disk(net, routes[1], &params.disk2));
        let cpu = net.composite("cpu", |net| station(net, vec![new, first, second], &params.cpu));
        net.connect(cpu, from_cpu);

        let ages = net.add("age", routes[2], filter_map(|job: Job, cx| Some(cx.now() - job.arrived)));
        net.add("latency", ages, tally());
        Ok(())
    }
}

impl Setup for StorageNetwork {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.network()?;
        init.end_at(1000)?;
        Ok(Self)
    }
}
