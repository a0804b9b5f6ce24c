//! A car wash as a classical event graph: two counters, and the events Run, Enter, Start and Leave.
//!
//! ```text
//!  Run ──▶ Enter ──▶ Start ──▶ Leave
//!           ╰─▶╯       ▲─────────╯
//! ```
//!
//! In the usual graph, Enter and Leave each test whether a wash can start, which goes wrong when they
//! coincide. Here Start makes the test, and coalesces, so it starts one wash a step while it can.

use oes_core::prelude::*;

/// The parameters of [`CarWash`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct CarWashParams {
    /// How many cars can be washed at once.
    #[oes(default = 3)]
    pub servers: u32,
    /// The time between two cars' arrivals.
    #[oes(default = "uniform(3, 8)")]
    pub interarrival: Dist,
    /// The time that a wash takes.
    #[oes(default = "uniform(5, 25)")]
    pub wash: Dist,
}

/// The model.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(params = CarWashParams, events(Run, Enter, Start, Leave))]
pub struct CarWash {
    /// The cars that wait.
    #[oes(level)]
    queue: u32,
    /// The servers that are free.
    #[oes(level = "free_servers")]
    servers: u32,
    washed: Counter,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Run;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(exogenous)]
struct Enter;

#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(coalescing)]
struct Start;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Leave;

impl Rule<CarWash> for Run {
    fn on(&self, cx: &Context<CarWash>) -> impl Effects<CarWash> {
        (CarWash::servers().set(cx.params().servers), Enter.now())
    }
}

impl Exogenous<CarWash> for Enter {
    fn recurrence(&self, cx: &Context<CarWash>) -> Recurrence {
        Recurrence::after(cx.sample(&cx.params().interarrival))
    }
}

impl Rule<CarWash> for Enter {
    fn on(&self, _: &Context<CarWash>) -> impl Effects<CarWash> {
        (CarWash::queue().add(1), Start.now())
    }
}

impl Rule<CarWash> for Start {
    fn on(&self, cx: &Context<CarWash>) -> impl Effects<CarWash> {
        let startable = cx.vars().queue.min(cx.vars().servers);
        (startable > 0).then(|| {
            (
                CarWash::queue().subtract(1),
                CarWash::servers().subtract(1),
                Leave.after(cx.sample(&cx.params().wash)),
                (startable > 1).then(|| Start.now()),
            )
        })
    }
}

impl Rule<CarWash> for Leave {
    fn on(&self, _: &Context<CarWash>) -> impl Effects<CarWash> {
        (CarWash::servers().add(1), CarWash::washed().increment(), Start.now())
    }
}

impl Setup for CarWash {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.schedule(Run.now());
        init.end_at(100_000)?;
        Ok(Self::default())
    }
}
