//! The M/M/1 queue, with model-wide variables and no objects.
//!
//! An arrival and a departure that coincide would each leave it to the other to start the next service.
//! The departure's earlier priority puts them in separate steps.

use oes_core::prelude::*;

/// The parameters of [`Mm1`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct Mm1Params {
    /// Arrivals per time unit.
    #[oes(default = 0.9)]
    pub arrival_rate: f64,
    /// Services per time unit of a busy server.
    #[oes(default = 1)]
    pub service_rate: f64,
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(name = "mm1", params = Mm1Params, events(Arrival, Departure))]
pub struct Mm1 {
    interarrival: Dist,
    service: Dist,
    /// When each customer arrived, the one in service first.
    customers: Queue<Time>,
    time_in_system: Tally,
}

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(exogenous)]
struct Arrival;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(priority = -1)]
struct Departure;

impl Exogenous<Mm1> for Arrival {
    fn recurrence(&self, cx: &Context<Mm1>) -> Recurrence {
        Recurrence::after(cx.sample(&cx.vars().interarrival))
    }
}

impl Rule<Mm1> for Arrival {
    fn on(&self, cx: &Context<Mm1>) -> impl Effects<Mm1> {
        let Mm1 { customers, service, .. } = cx.vars();
        (Mm1::customers().push(cx.now()), customers.is_empty().then(|| Departure.after(cx.sample(service))))
    }
}

impl Rule<Mm1> for Departure {
    fn on(&self, cx: &Context<Mm1>) -> impl Effects<Mm1> {
        let Mm1 { customers, service, .. } = cx.vars();
        (
            Mm1::customers().pop(),
            Mm1::time_in_system().record(cx.now() - customers[0]),
            (customers.len() > 1).then(|| Departure.after(cx.sample(service))),
        )
    }
}

impl Setup for Mm1 {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let exponential = |name, rate| {
            Dist::exp_rate(rate).map_err(|why| Error::input(format!("parameter `{name}`: {why}")))
        };
        let interarrival = exponential("arrival_rate", init.params().arrival_rate)?;
        let service = exponential("service_rate", init.params().service_rate)?;
        init.start(Arrival);
        init.end_at(1_000_000)?;
        Ok(Self { interarrival, service, customers: Queue::new(), time_in_system: Tally::default() })
    }
}
