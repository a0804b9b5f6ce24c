//! oes, on its shipped example models where it has one.

use oes_core::prelude::*;
use oes_examples::events::hold::{Hold as HoldModel, HoldParams};
use oes_examples::events::mm1::{Mm1, Mm1Params};

use crate::job::{Job, Outcome};
use crate::models::{Delay, Hold, MM1, SERVICE_DESK};
use oes_examples::activities::service_desk::{DeskParams, ServiceDesk};

pub const NAME: &str = "oes";

const VALID: &str = "the benchmark's models and parameters are valid";

pub fn mm1(job: Job) -> impl FnMut() -> Outcome {
    let params = Mm1Params { arrival_rate: MM1.arrival_rate, service_rate: MM1.service_rate };
    let mut simulation = Simulation::<Mm1>::new(params, job.seed).expect(VALID);
    move || {
        simulation.run(Until::time(job.units as f64 / MM1.arrival_rate)).expect(VALID);
        tally(&simulation.statistics(), "time_in_system")
    }
}

fn tally(statistics: &Statistics, name: &str) -> Outcome {
    let figure = |part| statistics.get(&format!("{name}.{part}")).expect(VALID);
    Outcome { units: figure("count") as u64, answer: figure("mean") }
}

pub fn hold(hold: Hold, job: Job) -> impl FnMut() -> Outcome {
    let (delay, first) = match hold.delay {
        Delay::Exponential => ("exp(mean=1)", None),
        Delay::Constant => ("1", Some("uniform(0, 1)")),
        Delay::Bimodal => ("empirical(values=[0.1, 9.1], weights=[0.9, 0.1])", Some("uniform(0, 1)")),
        Delay::HeavyTailed => ("lognormal(mu=-2, sigma=2)", None),
    };
    let dist = |text: &str| text.parse().expect(VALID);
    let params = HoldParams { pending: hold.pending as u32, delay: dist(delay), first: first.map(dist) };
    let mut simulation = Simulation::<HoldModel>::new(params, job.seed).expect(VALID);
    move || {
        simulation.run(Until::steps(job.units)).expect(VALID);
        Outcome { units: simulation.event_count(), answer: simulation.now().as_f64() }
    }
}

pub fn service_desk(job: Job) -> impl FnMut() -> Outcome {
    let params = DeskParams {
        servers: SERVICE_DESK.servers,
        interarrival: Dist::exp_rate(SERVICE_DESK.arrival_rate).expect(VALID),
        service: Dist::exp_rate(SERVICE_DESK.service_rate).expect(VALID),
        ..DeskParams::default()
    };
    let mut simulation = Simulation::<ServiceDesk>::new(params, job.seed).expect(VALID);
    move || {
        simulation.run(Until::time(job.units as f64 / SERVICE_DESK.arrival_rate)).expect(VALID);
        tally(&simulation.statistics(), "service.waiting_time")
    }
}

pub fn timeouts(job: Job) -> impl FnMut() -> Outcome {
    let mut simulation = Simulation::<timeouts::Clients>::new((), job.seed).expect(VALID);
    move || {
        simulation.run(Until::steps(job.units)).expect(VALID);
        let units = simulation.event_count();
        Outcome { units, answer: simulation.statistics().get("timed_out").expect(VALID) / units as f64 }
    }
}

mod timeouts {
    use oes_core::prelude::*;
    use oes_core::rand_distr::Exp1;

    use crate::models::timeouts::{CLIENTS, REPLY_RATE, TIMEOUT};

    #[derive(Model, Clone, Default, Serialize, Deserialize)]
    #[oes(events(Reply, Timeout))]
    pub struct Clients {
        timed_out: Counter,
    }

    #[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
    #[oes(cancellable, priority = -1)]
    struct Reply(u32);

    #[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
    #[oes(cancellable)]
    struct Timeout(u32);

    fn request(client: u32, draw: f64) -> impl Effects<Clients> {
        (Reply(client).after(draw / REPLY_RATE), Timeout(client).after(TIMEOUT))
    }

    impl Rule<Clients> for Reply {
        fn on(&self, cx: &Context<Clients>) -> impl Effects<Clients> {
            (Timeout(self.0).cancel(), request(self.0, cx.sample(&Exp1)))
        }
    }

    impl Rule<Clients> for Timeout {
        fn on(&self, cx: &Context<Clients>) -> impl Effects<Clients> {
            (Reply(self.0).cancel(), Clients::timed_out().increment(), request(self.0, cx.sample(&Exp1)))
        }
    }

    impl Setup for Clients {
        fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
            init.schedule(each((0..CLIENTS as u32).map(|client| request(client, init.sample(&Exp1)))));
            Ok(Self::default())
        }
    }
}
