//! ixa: plans are callbacks, and state lives in a data plugin.
//!
//! The generator lives there too, which spares the look-up that `Context::sample` makes for every draw.

use std::collections::VecDeque;

use ixa::{Context, PlanId, define_data_plugin};

use crate::job::{Job, Outcome};
use crate::models::timeouts::{CLIENTS, REPLY_RATE, TIMEOUT};
use crate::models::{Delay, Hold, MM1, Random};
use crate::statistics::{Requests, Tally};

pub const NAME: &str = "ixa 4";

struct Server {
    random: Random,
    arrivals: VecDeque<f64>,
    time_in_system: Tally,
    customers: u64,
}

define_data_plugin!(
    ServerPlugin,
    Server,
    Server { random: Random::new(0), arrivals: VecDeque::new(), time_in_system: Tally::EMPTY, customers: 0 }
);

pub fn mm1(job: Job) -> impl FnMut() -> Outcome {
    let mut context = Context::new();
    let server = context.get_data_mut(ServerPlugin);
    (server.random, server.customers) = (Random::new(job.seed), job.units);
    let first = server.random.exponential(MM1.arrival_rate);
    context.add_plan(first, arrive);
    move || {
        context.execute();
        context.get_data(ServerPlugin).time_in_system.outcome()
    }
}

fn arrive(context: &mut Context) {
    let now = context.get_current_time();
    let server = context.get_data_mut(ServerPlugin);
    server.arrivals.push_back(now);
    let interarrival = server.random.exponential(MM1.arrival_rate);
    if server.arrivals.len() == 1 {
        let service = server.random.exponential(MM1.service_rate);
        context.add_plan(now + service, depart);
    }
    context.add_plan(now + interarrival, arrive);
}

fn depart(context: &mut Context) {
    let now = context.get_current_time();
    let server = context.get_data_mut(ServerPlugin);
    server.time_in_system.record(now - server.arrivals.pop_front().expect("a customer is in service"));
    if server.time_in_system.count == server.customers {
        context.abort();
    } else if !server.arrivals.is_empty() {
        let service = server.random.exponential(MM1.service_rate);
        context.add_plan(now + service, depart);
    }
}

struct Holder {
    random: Random,
    delay: Delay,
    remaining: u64,
}

define_data_plugin!(
    HolderPlugin,
    Holder,
    Holder { random: Random::new(0), delay: Delay::Constant, remaining: 0 }
);

pub fn hold(hold: Hold, job: Job) -> impl FnMut() -> Outcome {
    let mut context = Context::new();
    let mut random = Random::new(job.seed);
    for _ in 0..hold.pending {
        context.add_plan(hold.delay.first(&mut random), tick);
    }
    *context.get_data_mut(HolderPlugin) = Holder { random, delay: hold.delay, remaining: job.units };
    move || {
        context.execute();
        let units = job.units - context.get_data(HolderPlugin).remaining;
        Outcome { units, answer: context.get_current_time() }
    }
}

fn tick(context: &mut Context) {
    let now = context.get_current_time();
    let holder = context.get_data_mut(HolderPlugin);
    let delay = holder.delay.next(&mut holder.random);
    holder.remaining -= 1;
    if holder.remaining == 0 {
        context.abort();
    }
    context.add_plan(now + delay, tick);
}

struct Clients {
    random: Random,
    /// Each client's reply and timeout.
    plans: Vec<Option<(PlanId, PlanId)>>,
    requests: Requests,
    wanted: u64,
}

define_data_plugin!(
    ClientsPlugin,
    Clients,
    Clients { random: Random::new(0), plans: vec![None; CLIENTS], requests: Requests::default(), wanted: 0 }
);

pub fn timeouts(job: Job) -> impl FnMut() -> Outcome {
    let mut context = Context::new();
    let clients = context.get_data_mut(ClientsPlugin);
    (clients.random, clients.wanted) = (Random::new(job.seed), job.units);
    for client in 0..CLIENTS {
        send(&mut context, client);
    }
    move || {
        context.execute();
        context.get_data(ClientsPlugin).requests.outcome()
    }
}

fn send(context: &mut Context, client: usize) {
    let now = context.get_current_time();
    let delay = context.get_data_mut(ClientsPlugin).random.exponential(REPLY_RATE);
    let reply = context.add_plan(now + delay, move |context| end(context, client, false));
    let timeout = context.add_plan(now + TIMEOUT, move |context| end(context, client, true));
    context.get_data_mut(ClientsPlugin).plans[client] = Some((reply, timeout));
}

fn end(context: &mut Context, client: usize, timed_out: bool) {
    let clients = context.get_data_mut(ClientsPlugin);
    let (reply, timeout) = clients.plans[client].expect("the client has sent a request");
    clients.requests.record(timed_out);
    if clients.requests.ended == clients.wanted {
        context.abort();
    }
    context.cancel_plan(if timed_out { &reply } else { &timeout });
    send(context, client);
}
