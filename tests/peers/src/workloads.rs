//! Who runs what, and for how long.

use crate::contenders::{by_hand, ixa, nexosim, odem, oes, simcore, simpy};
use crate::harness::{Contender, Workload};
use crate::models::{Delay, Hold, MM1, SERVICE_DESK};
use crate::theory;

pub fn all() -> Vec<Workload> {
    vec![
        mm1(),
        hold("hold-exponential-1e3", 1000, Delay::Exponential),
        hold("hold-exponential-1e6", 1_000_000, Delay::Exponential),
        hold("hold-constant-1e3", 1000, Delay::Constant),
        hold("hold-constant-1e6", 1_000_000, Delay::Constant),
        hold("hold-bimodal-1e3", 1000, Delay::Bimodal),
        hold("hold-bimodal-1e6", 1_000_000, Delay::Bimodal),
        hold("hold-heavy-tailed-1e3", 1000, Delay::HeavyTailed),
        hold("hold-heavy-tailed-1e6", 1_000_000, Delay::HeavyTailed),
        timeouts(),
        service_desk(),
    ]
}

fn mm1() -> Workload {
    Workload {
        name: "mm1",
        unit: "customer",
        units: 5_000_000,
        theory: Box::new(|customers| theory::time_in_system(MM1, customers)),
        contenders: vec![
            Contender::new(by_hand::NAME, by_hand::mm1),
            Contender::new(oes::NAME, oes::mm1),
            Contender::new(odem::NAME, odem::mm1),
            Contender::new(ixa::NAME, ixa::mm1),
            Contender::new(simcore::NAME, simcore::mm1),
            Contender::new(nexosim::NAME, nexosim::mm1).shortened_by(5),
            simpy::script("mm1.py").shortened_by(15),
        ],
    }
}

fn hold(name: &'static str, pending: u64, delay: Delay) -> Workload {
    let hold = Hold { pending, delay };
    let mut contenders = vec![Contender::new(by_hand::NAME, move |job| by_hand::hold(hold, job))];
    contenders.push(Contender::new(oes::NAME, move |job| oes::hold(hold, job)));
    if matches!(delay, Delay::Exponential) {
        contenders.push(Contender::new(ixa::NAME, move |job| ixa::hold(hold, job)));
        contenders.push(Contender::new(simcore::NAME, move |job| simcore::hold(hold, job)));
    }
    Workload {
        name,
        unit: "event",
        units: if pending <= 1000 { 10_000_000 } else { 3_000_000 },
        theory: Box::new(move |events| theory::time_reached(hold, events)),
        contenders,
    }
}

fn timeouts() -> Workload {
    Workload {
        name: "timeouts",
        unit: "request",
        units: 3_000_000,
        theory: Box::new(theory::share_timed_out),
        contenders: vec![
            Contender::new(by_hand::NAME, by_hand::timeouts),
            Contender::new(oes::NAME, oes::timeouts),
            Contender::new(odem::NAME, odem::timeouts),
            Contender::new(ixa::NAME, ixa::timeouts),
            Contender::new(simcore::NAME, simcore::timeouts),
            Contender::new(nexosim::NAME, nexosim::timeouts).shortened_by(5),
            simpy::script("timeouts.py").shortened_by(30),
        ],
    }
}

fn service_desk() -> Workload {
    Workload {
        name: "service-desk",
        unit: "customer",
        units: 5_000_000,
        theory: Box::new(|customers| theory::waiting_time(SERVICE_DESK, customers)),
        contenders: vec![
            Contender::new(by_hand::NAME, by_hand::service_desk),
            Contender::new(oes::NAME, oes::service_desk),
            simpy::script("service_desk.py").shortened_by(25),
        ],
    }
}
