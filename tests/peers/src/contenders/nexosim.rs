//! NeXosim on one thread: one model that schedules its own inputs, so no message passes between models.
//!
//! A model sends its statistics when it has done its units, and then lets the pending events run out.

use std::collections::VecDeque;
use std::time::Duration;

use nexosim::model::{Context, Model, schedulable};
use nexosim::ports::{EventSinkReader, Output, SinkState, event_slot};
use nexosim::simulation::{EventKey, Mailbox, SimInit};
use nexosim::time::MonotonicTime;
use serde::{Deserialize, Serialize};

use crate::job::{Job, Outcome};
use crate::models::timeouts::{CLIENTS, REPLY_RATE, TIMEOUT};
use crate::models::{MM1, Random};
use crate::statistics::{Requests, Tally};

pub const NAME: &str = "NeXosim 1";

const IN_THE_FUTURE: &str = "every delay is positive";

/// NeXosim counts nanoseconds and refuses a delay of none.
fn delay(seconds: f64) -> Duration {
    Duration::from_nanos(((seconds * 1e9) as u64).max(1))
}

fn prepare<M: Model<Env = ()>, S: Clone + Send + 'static>(
    build: impl FnOnce(Output<S>) -> M,
    outcome: fn(&S) -> Outcome,
) -> impl FnMut() -> Outcome {
    let (sink, mut statistics) = event_slot(SinkState::Enabled);
    let mut output = Output::default();
    output.connect_sink(sink);
    let bench = SimInit::with_num_threads(1).add_model(build(output), Mailbox::new(), "model");
    let mut simulation = bench.init(MonotonicTime::EPOCH).expect("the model starts");
    move || {
        simulation.run().expect("the model runs");
        outcome(&statistics.try_read().expect("the model sends its statistics"))
    }
}

#[derive(Serialize, Deserialize)]
struct Server {
    random: Random,
    arrivals: VecDeque<MonotonicTime>,
    time_in_system: Tally,
    customers: u64,
    output: Output<Tally>,
}

#[Model]
impl Server {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        self.schedule_arrival(cx);
    }

    #[nexosim(schedulable)]
    fn arrive(&mut self, _: (), cx: &Context<Self>) {
        if self.time_in_system.count < self.customers {
            self.arrivals.push_back(cx.time());
            self.schedule_arrival(cx);
            if self.arrivals.len() == 1 {
                self.schedule_departure(cx);
            }
        }
    }

    #[nexosim(schedulable)]
    async fn depart(&mut self, _: (), cx: &Context<Self>) {
        let arrived = self.arrivals.pop_front().expect("a customer is in service");
        self.time_in_system.record(cx.time().duration_since(arrived).as_secs_f64());
        if self.time_in_system.count == self.customers {
            self.output.send(self.time_in_system).await;
        } else if !self.arrivals.is_empty() {
            self.schedule_departure(cx);
        }
    }

    fn schedule_arrival(&mut self, cx: &Context<Self>) {
        let interarrival = delay(self.random.exponential(MM1.arrival_rate));
        cx.schedule_event(interarrival, schedulable!(Self::arrive), ()).expect(IN_THE_FUTURE);
    }

    fn schedule_departure(&mut self, cx: &Context<Self>) {
        let service = delay(self.random.exponential(MM1.service_rate));
        cx.schedule_event(service, schedulable!(Self::depart), ()).expect(IN_THE_FUTURE);
    }
}

pub fn mm1(job: Job) -> impl FnMut() -> Outcome {
    let server = move |output| Server {
        random: Random::new(job.seed),
        arrivals: VecDeque::new(),
        time_in_system: Tally::EMPTY,
        customers: job.units,
        output,
    };
    prepare(server, Tally::outcome)
}

#[derive(Serialize, Deserialize)]
struct Clients {
    random: Random,
    /// Each client's reply and timeout.
    keys: Vec<Option<(EventKey, EventKey)>>,
    requests: Requests,
    wanted: u64,
    output: Output<Requests>,
}

#[Model]
impl Clients {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        for client in 0..CLIENTS {
            self.send(client, cx);
        }
    }

    #[nexosim(schedulable)]
    async fn end(&mut self, end: (usize, bool), cx: &Context<Self>) {
        let (client, timed_out) = end;
        let (reply, timeout) = self.keys[client].take().expect("the client has sent a request");
        if timed_out { reply } else { timeout }.cancel();
        self.requests.record(timed_out);
        if self.requests.ended < self.wanted {
            self.send(client, cx);
        } else if self.requests.ended == self.wanted {
            self.output.send(self.requests).await;
        }
    }

    fn send(&mut self, client: usize, cx: &Context<Self>) {
        let end_after = |seconds, timed_out| {
            cx.schedule_keyed_event(delay(seconds), schedulable!(Self::end), (client, timed_out))
                .expect(IN_THE_FUTURE)
        };
        self.keys[client] =
            Some((end_after(self.random.exponential(REPLY_RATE), false), end_after(TIMEOUT, true)));
    }
}

pub fn timeouts(job: Job) -> impl FnMut() -> Outcome {
    let clients = move |output| Clients {
        random: Random::new(job.seed),
        keys: vec![None; CLIENTS],
        requests: Requests::default(),
        wanted: job.units,
        output,
    };
    prepare(clients, Requests::outcome)
}
