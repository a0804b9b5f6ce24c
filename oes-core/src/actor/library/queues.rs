//! Queues and servers.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::backlog::Backlog;
use super::clocks::checked;
use super::{Delay, Pair};
use crate::actor::{Actor, Firing, Token, Wire};
use crate::time::{IntoTime, Time};

/// How a [`queue`] or [`shared_queue`] behaves. By default it has no limit and forgets vain triggers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[must_use]
pub struct QueueOptions {
    capacity: Option<usize>,
    persistent: bool,
}

impl QueueOptions {
    /// Discards a token that finds this many waiting, after the triggers of its stamp have taken theirs.
    pub fn with_capacity(self, capacity: usize) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    /// A trigger that finds the queue empty gets the next token. One is remembered for each channel.
    pub fn with_persistent_trigger(self) -> Self {
        Self { persistent: true, ..self }
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Line<T> {
    tokens: Backlog<T>,
    /// The channels whose triggers have had no token yet, oldest first.
    asking: VecDeque<usize>,
}

impl<T: Token> Line<T> {
    fn new() -> Self {
        Self { tokens: Backlog::new(), asking: VecDeque::new() }
    }

    /// Returns the token for each channel, and the size.
    fn react(
        &mut self,
        options: QueueOptions,
        input: Option<T>,
        triggers: &[bool],
        cx: &mut Firing<'_, '_>,
    ) -> (Vec<Option<T>>, Option<usize>) {
        let mut outputs = vec![None; triggers.len()];
        let mut serve = |channel: usize| {
            outputs[channel].is_none() && {
                outputs[channel] = self.tokens.pop();
                outputs[channel].is_some()
            }
        };
        self.asking.retain(|channel| !serve(*channel));
        for channel in (0..triggers.len()).filter(|channel| triggers[*channel]) {
            if !serve(channel) && !self.asking.contains(&channel) {
                self.asking.push_back(channel);
            }
        }
        let changed = input.is_some() || outputs.iter().any(Option::is_some);
        let room = options.capacity.map_or(usize::MAX, |capacity| capacity.saturating_add(self.asking.len()));
        self.tokens.extend(input.filter(|_| self.tokens.len() < room));
        let promised = self.asking.len().min(self.tokens.len());
        if !options.persistent {
            self.asking.truncate(promised);
        }
        if promised > 0 {
            cx.wake_after(0, ());
        }
        (outputs, changed.then(|| self.tokens.len() - promised))
    }
}

/// Stores tokens, and answers a trigger with the oldest. `size` tells how many wait whenever one comes or goes.
///
/// A token leaves one microstep after it came at the earliest, so a loop may pass through the input.
pub fn queue<T: Token, U: Token>(options: QueueOptions) -> Actor<Pair<T, U>, Pair<T, usize>> {
    Actor::new("Queue", Line::new(), move |line, (input, trigger): (Option<T>, Option<U>), cx| {
        let (mut outputs, size) = line.react(options, input, &[trigger.is_some()], cx);
        (outputs.pop().flatten(), size)
    })
    .with_ports(&["input", "trigger"], &["output", "size"])
    .with_independence("output", "input")
}

/// A [`queue`] with an output channel for each trigger channel. Triggers are served oldest first, and
/// those of one stamp in channel order.
#[expect(clippy::type_complexity, reason = "the type lists the ports")]
pub fn shared_queue<T: Token, U: Token>(
    options: QueueOptions,
) -> Actor<(Wire<T>, Vec<Wire<U>>), (Vec<Wire<T>>, Wire<usize>)> {
    Actor::new("SharedQueue", Line::new(), move |line, (input, triggers): (Option<T>, Vec<Option<U>>), cx| {
        line.react(options, input, &Vec::from_iter(triggers.iter().map(Option::is_some)), cx)
    })
    .with_ports(&["input", "trigger"], &["output", "size"])
    .with_independence("output", "input")
}

/// The token in service travels with the timer.
#[derive(Clone, Serialize, Deserialize)]
struct Service<T> {
    busy: bool,
    /// Each with its service time.
    waiting: Backlog<(T, Time)>,
}

impl<T: Token> Service<T> {
    fn new() -> Self {
        Self { busy: false, waiting: Backlog::new() }
    }

    fn react(&mut self, input: Option<(T, Time)>, cx: &mut Firing<'_, '_, T>) -> (Option<T>, Option<usize>) {
        let done = cx.timer();
        let changed = done.is_some() || input.is_some();
        self.waiting.extend(input);
        if done.is_some() || !self.busy {
            self.busy = self.waiting.pop().map(|(token, time)| cx.wake_after(time, token)).is_some();
        }
        (done, changed.then(|| self.waiting.len() + usize::from(self.busy)))
    }
}

/// Serves one token at a time, in the order of arrival, and then sends it. `size` tells how many it holds,
/// the one in service included, whenever one comes or goes.
pub fn server<T: Token>(service_time: impl Into<Delay>) -> Actor<Wire<T>, Pair<T, usize>> {
    let time = service_time.into();
    Actor::timed("Server", time.start(Service::new()), move |service, input: Option<T>, cx| {
        service.react(input.map(|token| (token, time.draw(cx))), cx)
    })
    .with_ports(&["input"], &["output", "size"])
    .with_independence("output", "input")
}

/// A [`server`] whose second port sets the service time of tokens that arrive at the same and later stamps.
pub fn variable_server<T: Token, D: Token + IntoTime>(
    initial: impl Into<Delay>,
) -> Actor<Pair<T, D>, Pair<T, usize>> {
    let initial = initial.into();
    let start = initial.start((None, Service::new()));
    Actor::timed("Server", start, move |(set, service), (input, time): (Option<T>, Option<D>), cx| {
        *set = time.map(|time| checked("service time", time.into_time())).or(*set);
        service.react(input.map(|token| (token, initial.unless_set(*set, cx))), cx)
    })
    .with_ports(&["input", "service_time"], &["output", "size"])
    .with_independence("output", "input")
    .with_independence("output", "service_time")
}
