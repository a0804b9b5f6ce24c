//! A job shop (Law, *Simulation Modeling and Analysis*, section 2.7): one activity at several stations, and jobs
//! that follow the routes of their types.
//!
//! ```text
//! Arrival ──▶ Operation (station1 … station5) ──┐
//!                 ▲                             │ until the route ends
//!                 └─────────────────────────────┘
//! ```

use oes_core::activity::{Plan, QueueOrder};
use oes_core::prelude::*;

/// The parameters of [`JobShop`]. Times are in hours.
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct ShopParams {
    /// The time between two jobs' arrivals.
    #[oes(default = "exp(mean=0.25)")]
    pub interarrival: Dist,
    /// The number of machines at each station.
    #[oes(default = vec![3, 2, 4, 3, 1])]
    pub machines: Vec<u32>,
    /// Each type's share of the jobs, and its route as pairs of a station, from 1, and a mean time.
    #[oes(default = vec![
        (0.3, vec![(3, 0.5), (1, 0.6), (2, 0.85), (5, 0.5)]),
        (0.5, vec![(4, 1.1), (1, 0.8), (3, 0.75)]),
        (0.2, vec![(2, 1.2), (5, 0.25), (1, 0.7), (4, 0.9), (3, 1.0)]),
    ])]
    pub job_types: Vec<(f64, Vec<(usize, f64)>)>,
    /// Which operation a free machine takes: fifo, lifo, or by its mean time lowest_rank or highest_rank.
    #[oes(default = "fifo")]
    pub rule: QueueOrder,
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = ShopParams, cases(Job), events(Arrival), activities(Operation))]
pub struct JobShop;

/// The position of its type.
#[derive(Object, Clone, Serialize, Deserialize)]
struct Job(#[oes(class)] usize);

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(every = interarrival)]
struct Arrival;

/// Its position in the route, and its mean time.
#[derive(Activity, Clone, Serialize, Deserialize)]
struct Operation(usize, f64);

fn operation(job_type: usize, step: usize, cx: &Context<JobShop>) -> Option<Plan<Operation>> {
    let &(station, mean) = cx.params().job_types[job_type].1.get(step)?;
    Some(Operation(step, mean).plan().at_station(cx.station(station)).rank(mean))
}

impl Rule<JobShop> for Arrival {
    fn on(&self, cx: &Context<JobShop>) -> impl Effects<JobShop> {
        let (job_type, _) = cx.pick(cx.params().job_types.iter().enumerate(), |(_, (share, _))| *share);
        cx.open(Job(job_type)).then(operation(job_type, 0, cx))
    }
}

impl ActivityRules<JobShop> for Operation {
    /// Two exponential phases.
    fn duration(task: Task<Self>, cx: &Context<JobShop>) -> impl IntoTime {
        cx.rng().sample_iter::<f64, _>(oes_core::rand_distr::Exp1).take(2).sum::<f64>() * task.1 / 2.0
    }

    fn on_end(task: Task<Self>, cx: &Context<JobShop>) -> impl Effects<JobShop> {
        operation(cx[task.data::<Job>()].0, task.0 + 1, cx).map(|next| next.after(task))
    }
}

impl Setup for JobShop {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let ShopParams { machines, job_types, rule, .. } = init.params().clone();
        if job_types.iter().flat_map(|own| &own.1).any(|step| !(1..=machines.len()).contains(&step.0)) {
            return Err(Error::input("a route in `job_types` has a station that `machines` does not"));
        }
        for (number, machines) in (1..).zip(machines) {
            init.station::<Operation>(format!("station{number}")).order(rule).servers(machines);
        }
        init.cases::<Job>().classes(0..job_types.len());
        init.start(Arrival);
        init.end_at(2920).map(|()| Self)
    }
}
