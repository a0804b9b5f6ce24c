//! The baselines: a `BinaryHeap` and a loop, with no framework.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};
use std::hint::black_box;

use crate::job::{Job, Outcome};
use crate::models::timeouts::{CLIENTS, REPLY_RATE, TIMEOUT};
use crate::models::{Hold, MM1, Random, SERVICE_DESK};
use crate::statistics::{Level, Requests, Tally};

pub const NAME: &str = "hand-written";

/// Events by time and, as in the frameworks, in the order of scheduling where times tie.
struct EventList<E> {
    heap: BinaryHeap<Entry<E>>,
    scheduled: u64,
}

impl<E> EventList<E> {
    fn new() -> Self {
        Self { heap: BinaryHeap::new(), scheduled: 0 }
    }

    #[inline]
    fn push(&mut self, time: f64, event: E) {
        self.scheduled += 1;
        self.heap.push(Entry { time, number: self.scheduled, event });
    }

    #[inline]
    fn pop(&mut self) -> (f64, E) {
        let entry = self.heap.pop().expect("every model here keeps an event pending");
        (entry.time, entry.event)
    }
}

struct Entry<E> {
    time: f64,
    number: u64,
    event: E,
}

impl<E> Entry<E> {
    /// Floats that are not negative sort as their bits do, and one wide integer compares without a branch.
    fn key(&self) -> u128 {
        u128::from(self.time.to_bits()) << 64 | u128::from(self.number)
    }
}

impl<E> Ord for Entry<E> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.key().cmp(&self.key())
    }
}

impl<E> PartialOrd for Entry<E> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<E> PartialEq for Entry<E> {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl<E> Eq for Entry<E> {}

pub fn mm1(job: Job) -> impl FnMut() -> Outcome {
    enum Event {
        Arrival,
        Departure,
    }
    move || {
        let mut random = Random::new(job.seed);
        let mut events = EventList::new();
        let mut arrivals = VecDeque::new();
        let mut time_in_system = Tally::EMPTY;
        events.push(random.exponential(MM1.arrival_rate), Event::Arrival);
        while time_in_system.count < job.units {
            match events.pop() {
                (now, Event::Arrival) => {
                    arrivals.push_back(now);
                    events.push(now + random.exponential(MM1.arrival_rate), Event::Arrival);
                    if arrivals.len() == 1 {
                        events.push(now + random.exponential(MM1.service_rate), Event::Departure);
                    }
                }
                (now, Event::Departure) => {
                    time_in_system.record(now - arrivals.pop_front().expect("a customer is in service"));
                    if !arrivals.is_empty() {
                        events.push(now + random.exponential(MM1.service_rate), Event::Departure);
                    }
                }
            }
        }
        time_in_system.outcome()
    }
}

pub fn hold(hold: Hold, job: Job) -> impl FnMut() -> Outcome {
    let mut random = Random::new(job.seed);
    let mut events = EventList::new();
    for _ in 0..hold.pending {
        events.push(hold.delay.first(&mut random), ());
    }
    move || {
        let mut now = 0.0;
        for _ in 0..job.units {
            (now, ()) = events.pop();
            events.push(now + hold.delay.next(&mut random), ());
        }
        Outcome { units: job.units, answer: now }
    }
}

/// A cancelled event stays in the heap, and is skipped because its client has moved on to another request.
pub fn timeouts(job: Job) -> impl FnMut() -> Outcome {
    struct End {
        client: u16,
        request: u32,
        timed_out: bool,
    }
    let mut random = Random::new(job.seed);
    let mut send = move |events: &mut EventList<End>, now: f64, client, request| {
        events.push(now + random.exponential(REPLY_RATE), End { client, request, timed_out: false });
        events.push(now + TIMEOUT, End { client, request, timed_out: true });
    };
    let mut events = EventList::new();
    let mut open_requests = vec![0; CLIENTS];
    for client in 0..CLIENTS as u16 {
        send(&mut events, 0.0, client, 0);
    }
    move || {
        let mut requests = Requests::default();
        while requests.ended < job.units {
            let (now, end) = events.pop();
            let open = &mut open_requests[usize::from(end.client)];
            if end.request == *open {
                requests.record(end.timed_out);
                *open += 1;
                send(&mut events, now, end.client, *open);
            }
        }
        requests.outcome()
    }
}

pub fn service_desk(job: Job) -> impl FnMut() -> Outcome {
    enum Event {
        Arrival,
        End { planned_at: f64 },
    }
    move || {
        let mut random = Random::new(job.seed);
        let mut events = EventList::new();
        let mut queue = VecDeque::new();
        let (mut now, mut busy, mut planned) = (0.0, 0, 0_u64);
        // The counts of these two are `started` and `completed`.
        let (mut waiting_time, mut cycle_time) = (Tally::EMPTY, Tally::EMPTY);
        let (mut queue_length, mut busy_time) = (Level::default(), 0.0);
        events.push(random.exponential(SERVICE_DESK.arrival_rate), Event::Arrival);
        while waiting_time.count < job.units {
            let (time, event) = events.pop();
            busy_time += f64::from(busy) * (time - now);
            now = time;
            let planned_at = match event {
                Event::Arrival => {
                    planned += 1;
                    events.push(now + random.exponential(SERVICE_DESK.arrival_rate), Event::Arrival);
                    if busy == SERVICE_DESK.servers {
                        queue.push_back(now);
                        queue_length.set(now, queue.len() as u32);
                        continue;
                    }
                    busy += 1;
                    now
                }
                Event::End { planned_at } => {
                    cycle_time.record(now - planned_at);
                    let Some(next) = queue.pop_front() else {
                        busy -= 1;
                        continue;
                    };
                    queue_length.set(now, queue.len() as u32);
                    next
                }
            };
            waiting_time.record(now - planned_at);
            events.push(now + random.exponential(SERVICE_DESK.service_rate), Event::End { planned_at });
        }
        let utilization = busy_time / (now * f64::from(SERVICE_DESK.servers));
        black_box((planned, queue_length.mean_min_max(now), cycle_time.outcome(), utilization));
        waiting_time.outcome()
    }
}
