//! odem-rs: processes are `async` functions.
//!
//! They exist only inside `Simulator::run`, so starting them is timed too: at most a thousand, against
//! millions of units.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::pin::pin;
use std::task::Waker;

use odem_rs::prelude::{Behavior, Config, Job as Process, Sim, Simulator, sleep, waker};
use odem_rs::sync::fork::ForkExt;

use crate::job::{Job, Outcome};
use crate::models::timeouts::{CLIENTS, REPLY_RATE, TIMEOUT};
use crate::models::{MM1, Random};
use crate::statistics::{Requests, Tally};

pub const NAME: &str = "odem-rs 0.4";

/// Where one process sleeps until another wakes it: lighter than a channel or a `Facility`.
#[derive(Default)]
struct Signal(Cell<Option<Waker>>);

impl Signal {
    async fn wait(&self) {
        self.0.set(Some(waker().await));
        sleep().await;
    }

    fn notify(&self) {
        if let Some(waker) = self.0.take() {
            waker.wake();
        }
    }
}

#[derive(Config, Default)]
#[time(f64)]
struct Station {
    arrivals: RefCell<VecDeque<f64>>,
    arrived: Signal,
}

pub fn mm1(job: Job) -> impl FnMut() -> Outcome {
    move || {
        let random = RefCell::new(Random::new(job.seed));
        let exponential = |rate| random.borrow_mut().exponential(rate);
        let server = async |sim: &Sim<Station>| {
            let station = sim.global();
            let source = pin!(Process::new(async {
                loop {
                    sim.advance(exponential(MM1.arrival_rate)).await;
                    station.arrivals.borrow_mut().push_back(sim.now());
                    station.arrived.notify();
                }
            }));
            sim.activate(source);

            let mut time_in_system = Tally::EMPTY;
            while time_in_system.count < job.units {
                let next = station.arrivals.borrow_mut().pop_front();
                if let Some(arrived) = next {
                    sim.advance(exponential(MM1.service_rate)).await;
                    time_in_system.record(sim.now() - arrived);
                } else {
                    station.arrived.wait().await;
                }
            }
            time_in_system.outcome()
        };
        Simulator::default().run(server).expect("an arrival is always pending")
    }
}

#[derive(Config)]
#[time(f64)]
struct Network {
    random: RefCell<Random>,
    requests: RefCell<Requests>,
    wanted: u64,
    done: Signal,
}

struct Client;

impl Behavior<Network> for Client {
    type Output = ();

    async fn actions(&self, sim: &Sim<Network>) {
        let network = sim.global();
        loop {
            let delay = network.random.borrow_mut().exponential(REPLY_RATE);
            let after = async |delay: f64, timed_out| {
                sim.advance(delay).await;
                timed_out
            };
            let timed_out = sim.fork(after(delay, false)).or(after(TIMEOUT, true)).await;
            let mut requests = network.requests.borrow_mut();
            requests.record(timed_out);
            if requests.ended == network.wanted {
                network.done.notify();
            }
        }
    }
}

pub fn timeouts(job: Job) -> impl FnMut() -> Outcome {
    let simulator = Simulator::new(Network {
        random: RefCell::new(Random::new(job.seed)),
        requests: RefCell::default(),
        wanted: job.units,
        done: Signal::default(),
    });
    move || {
        let main = async |sim: &Sim<Network>| {
            for _ in 0..CLIENTS {
                sim.spawn(Client);
            }
            sim.global().done.wait().await;
            sim.global().requests.borrow().outcome()
        };
        simulator.run(main).expect("a request is always open")
    }
}
