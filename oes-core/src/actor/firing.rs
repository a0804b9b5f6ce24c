//! What a reaction sees and asks for.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::marker::PhantomData;

use rand::distr::Distribution;

use super::Token;
use super::ports::{Port, Ports};
use super::token::Packet;
use super::traffic::{Inputs, Traffic};
use crate::model::{Error, ErrorKind};
use crate::random::{Key, Stream};
use crate::time::{IntoTime, Time};

/// One call of an actor's code.
pub(super) struct Turn<'a> {
    pub(super) now: Time,
    /// `None` at the start, which comes before the first stamp.
    pub(super) microstep: Option<u64>,
    /// The instance, the actor and the number of its stream, which is only derived for a draw.
    pub(super) seed: (Key, u64, u64),
    pub(super) stream: OnceCell<Cell<u64>>,
    pub(super) inputs: &'a [Port],
    pub(super) outputs: &'a [Port],
    /// The wire of each channel of each input.
    pub(super) reads: &'a [usize],
    pub(super) timer: Option<&'a Packet>,
    pub(super) requests: &'a mut Requests,
    /// Where its own timers begin among the requests.
    pub(super) first_timer: usize,
    pub(super) cancels: bool,
    /// A token that leaves the network, for a recorder or the model.
    pub(super) handed: Option<Packet>,
}

/// What the calls of a stamp have asked for, one call after another.
#[derive(Default)]
pub(super) struct Requests {
    pub(super) traffic: Traffic,
    pub(super) timers: Vec<(Time, Timer)>,
}

#[derive(Clone)]
pub(super) struct Timer {
    pub(super) microstep: u64,
    pub(super) token: Packet,
}

/// What an actor can see when it fires: the stamp, its random stream, and its timers, which carry a `W`.
pub struct Firing<'a, 't, W = ()> {
    turn: &'a mut Turn<'t>,
    timer: PhantomData<fn(W) -> W>,
}

impl<'a, 't, W: Token> Firing<'a, 't, W> {
    pub(super) fn new(turn: &'a mut Turn<'t>) -> Self {
        Self { turn, timer: PhantomData }
    }

    /// The time of the stamp.
    pub fn now(&self) -> Time {
        self.turn.now
    }

    /// The microstep of the stamp, from 0.
    pub fn microstep(&self) -> u64 {
        self.turn.microstep.unwrap_or(0)
    }

    /// Draws from a [`Dist`](crate::random::Dist) or any distribution of `rand` and `rand_distr`.
    pub fn sample<T>(&self, distribution: &impl Distribution<T>) -> T {
        distribution.sample(&mut self.rng())
    }

    /// This firing's random stream, which depends on the actor's path and on how often it has fired.
    pub fn rng(&self) -> Stream<'_> {
        let (instance, actor, number) = self.turn.seed;
        Stream(self.turn.stream.get_or_init(|| Cell::new(instance.with(actor).stream(number))))
    }

    /// The token of the timer that is due. Of several that are due, the actor gets the oldest, and the
    /// others at the next microsteps.
    pub fn timer(&self) -> Option<W> {
        self.turn.timer.map(Packet::open)
    }

    /// Sets a timer for microstep 0 after a delay, or for the next microstep if the delay is zero.
    pub fn wake_after(&mut self, delay: impl IntoTime, token: W) {
        self.turn.set_timer(delay.into_time(), 0, Packet::new(token));
    }

    /// As [`wake_after`](Self::wake_after), but a delay above zero keeps the present microstep.
    pub fn postpone(&mut self, delay: impl IntoTime, token: W) {
        self.turn.set_timer(delay.into_time(), self.microstep(), Packet::new(token));
    }

    /// Cancels all timers that the actor has set so far.
    pub fn cancel_timers(&mut self) {
        self.turn.cancels = true;
        self.turn.requests.timers.truncate(self.turn.first_timer);
    }

    /// Makes the step or the set-up fail, with an error that carries this message and names the actor.
    pub fn fail(&self, message: impl fmt::Display) -> ! {
        Error::model(message).raise()
    }

    pub(super) fn hand_over<T: Token>(&mut self, token: Option<T>) {
        self.turn.handed = token.map(Packet::new);
    }

    /// The inputs as they are when no token is present.
    pub(super) fn no_inputs<I: Ports>(&self) -> I::Tokens {
        I::read(&mut self.turn.inputs.iter(), &mut Inputs([].iter(), &self.turn.requests.traffic))
    }
}

impl Turn<'_> {
    fn set_timer(&mut self, delay: Result<Time, crate::time::TimeError>, microstep: u64, token: Packet) {
        let refuse = |why: String| -> ! {
            Error::new(ErrorKind::Time, why)
                .with_help("a delay is a finite number, zero or more, and the clock ends at 9.2e9")
                .raise()
        };
        let delay = delay.unwrap_or_else(|error| refuse(format!("its delay {error}")));
        if self.now + delay == Time::MAX {
            refuse(format!("its delay {delay} ends past the range of the clock"));
        }
        let next = self.microstep.map_or(0, |microstep| microstep + 1);
        let microstep = if delay == Time::ZERO { next } else { microstep };
        self.requests.timers.push((self.now + delay, Timer { microstep, token }));
    }
}

impl<W> fmt::Debug for Firing<'_, '_, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Firing").field("now", &self.turn.now).finish_non_exhaustive()
    }
}
