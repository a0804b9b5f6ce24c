//! simcore: one component with callbacks, which sends events to itself.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use serde::Serialize;
use simcore::{Event, EventHandler, EventId, Simulation, SimulationContext, cast};

use crate::job::{Job, Outcome};
use crate::models::timeouts::{CLIENTS, REPLY_RATE, TIMEOUT};
use crate::models::{Delay, Hold, MM1, Random};
use crate::statistics::{Requests, Tally};

pub const NAME: &str = "simcore 0.1";

fn simulation_of<C: EventHandler + 'static>(
    job: Job,
    build: impl FnOnce(SimulationContext, Random) -> C,
) -> (Simulation, Rc<RefCell<C>>) {
    let mut simulation = Simulation::new(job.seed);
    let component = Rc::new(RefCell::new(build(simulation.create_context("model"), Random::new(job.seed))));
    simulation.add_handler("model", component.clone());
    (simulation, component)
}

#[derive(Clone, Serialize)]
struct Arrival {}

#[derive(Clone, Serialize)]
struct Departure {}

struct Server {
    context: SimulationContext,
    random: Random,
    arrivals: VecDeque<f64>,
    time_in_system: Tally,
}

impl EventHandler for Server {
    fn on(&mut self, event: Event) {
        cast!(match event.data {
            Arrival {} => {
                self.arrivals.push_back(event.time);
                self.context.emit_self(Arrival {}, self.random.exponential(MM1.arrival_rate));
                if self.arrivals.len() == 1 {
                    self.context.emit_self(Departure {}, self.random.exponential(MM1.service_rate));
                }
            }
            Departure {} => {
                let arrived = self.arrivals.pop_front().expect("a customer is in service");
                self.time_in_system.record(event.time - arrived);
                if !self.arrivals.is_empty() {
                    self.context.emit_self(Departure {}, self.random.exponential(MM1.service_rate));
                }
            }
        })
    }
}

pub fn mm1(job: Job) -> impl FnMut() -> Outcome {
    let (simulation, server) = simulation_of(job, |context, mut random| {
        context.emit_self(Arrival {}, random.exponential(MM1.arrival_rate));
        Server { context, random, arrivals: VecDeque::new(), time_in_system: Tally::EMPTY }
    });
    move || {
        while server.borrow().time_in_system.count < job.units && simulation.step() {}
        server.borrow().time_in_system.outcome()
    }
}

#[derive(Clone, Serialize)]
struct Tick;

struct Holder {
    context: SimulationContext,
    random: Random,
    delay: Delay,
}

impl EventHandler for Holder {
    fn on(&mut self, _: Event) {
        self.context.emit_self(Tick, self.delay.next(&mut self.random));
    }
}

pub fn hold(hold: Hold, job: Job) -> impl FnMut() -> Outcome {
    let (mut simulation, _) = simulation_of(job, |context, mut random| {
        for _ in 0..hold.pending {
            context.emit_self(Tick, hold.delay.first(&mut random));
        }
        Holder { context, random, delay: hold.delay }
    });
    move || {
        simulation.steps(job.units);
        Outcome { units: job.units, answer: simulation.time() }
    }
}

#[derive(Clone, Serialize)]
struct End {
    client: usize,
    timed_out: bool,
}

struct Clients {
    context: SimulationContext,
    random: Random,
    /// Each client's reply and timeout.
    events: Vec<(EventId, EventId)>,
    requests: Requests,
}

impl Clients {
    fn send(&mut self, client: usize) -> (EventId, EventId) {
        let reply =
            self.context.emit_self(End { client, timed_out: false }, self.random.exponential(REPLY_RATE));
        // Timeouts are set in the order in which they expire, so they can bypass simcore's heap.
        (reply, self.context.emit_ordered_self(End { client, timed_out: true }, TIMEOUT))
    }
}

impl EventHandler for Clients {
    fn on(&mut self, event: Event) {
        cast!(match event.data {
            End { client, timed_out } => {
                let (reply, timeout) = self.events[client];
                self.context.cancel_event(if timed_out { reply } else { timeout });
                self.requests.record(timed_out);
                self.events[client] = self.send(client);
            }
        })
    }
}

pub fn timeouts(job: Job) -> impl FnMut() -> Outcome {
    let (mut simulation, clients) = simulation_of(job, |context, random| {
        let mut clients = Clients { context, random, events: Vec::new(), requests: Requests::default() };
        clients.events = (0..CLIENTS).map(|client| clients.send(client)).collect();
        clients
    });
    move || {
        simulation.steps(job.units);
        clients.borrow().requests.outcome()
    }
}
