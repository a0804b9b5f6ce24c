use serde::{Deserialize, Serialize};

use super::index::{Coalescer, Schedule, Ticket, Values};
use super::{Part, World};
use crate::model::{Error, Event, HasEvent, Model, Pending};
use crate::random::Key;
use crate::time::Time;

/// What a model keeps on one event type. A checkpoint holds the counts; the rest is rebuilt.
#[doc(hidden)]
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Book<E: Event> {
    pub(crate) occurred: u64,
    /// How many events of an exogenous type were scheduled other than by their recurrence.
    pub(crate) sources: u64,
    #[serde(skip)]
    pub(crate) key: Key,
    #[serde(skip)]
    tickets: u64,
    #[serde(skip)]
    pub(crate) values: E::Values,
    #[serde(skip)]
    coalescer: E::Coalescer,
    #[serde(skip)]
    pub(crate) schedule: E::Schedule,
}

impl<E: Event> Default for Book<E> {
    fn default() -> Self {
        let (key, values, coalescer, schedule) = Default::default();
        Self { occurred: 0, sources: 0, key, tickets: 0, values, coalescer, schedule }
    }
}

impl<E: Event> Book<E> {
    /// Whether a new event would merge with one that is pending.
    #[inline(always)]
    pub(crate) fn coalesces(&self, event: &E, time: Time) -> bool {
        self.coalescer.get(event, time).is_some_and(|ticket| self.values.is_live(event, ticket))
    }

    #[inline(always)]
    pub(crate) fn is_live(&self, pending: &Pending<E>) -> bool {
        self.values.is_live(&pending.event, pending.ticket.number())
    }

    /// Forgets the time of an event that leaves the event list, live or dead.
    #[inline(always)]
    pub(crate) fn forget(&mut self, pending: &Pending<E>, time: Time) {
        self.coalescer.remove(&pending.event, time, pending.ticket.number());
        self.schedule.remove(time, pending.ticket.number());
        self.trim();
    }

    #[inline(always)]
    fn trim(&mut self) {
        if E::Values::ON && E::Schedule::ON {
            self.schedule.trim(|event, ticket| self.values.is_live(event, ticket));
        }
    }
}

impl<M: Model> World<M> {
    /// Notes a new pending event, unless it merges with one that is pending.
    #[inline(always)]
    pub(crate) fn enter<E: Event>(&mut self, event: E, time: Time) -> Option<Pending<E>>
    where
        M: HasEvent<E>,
    {
        let book = M::book_mut(&mut self.parts);
        if book.coalesces(&event, time) {
            return None;
        }
        let pending = Pending { event, ticket: E::Ticket::issue(&mut book.tickets) };
        self.index(&pending, time);
        Some(pending)
    }

    #[inline(always)]
    fn index<E: Event>(&mut self, Pending { event, ticket }: &Pending<E>, time: Time)
    where
        M: HasEvent<E>,
    {
        let book = M::book_mut(&mut self.parts);
        book.values.insert(event, ticket.number());
        book.coalescer.insert(event, time, ticket.number());
        book.schedule.insert(event, time, ticket.number());
        self.participation.count_pending(event, 1);
    }

    /// Notes that a pending event occurs, and returns how many of its type did before.
    #[inline(always)]
    pub(crate) fn take<E: Event>(&mut self, pending: &Pending<E>, now: Time) -> u64
    where
        M: HasEvent<E>,
    {
        self.participation.count_pending(&pending.event, -1);
        self.participation.count_occurring(&pending.event, now, 1);
        let book = M::book_mut(&mut self.parts);
        book.values.remove(&pending.event);
        book.forget(pending, now);
        book.occurred += 1;
        book.occurred - 1
    }

    /// Undoes `take`.
    pub(crate) fn put_back<E: Event>(&mut self, pending: &Pending<E>, now: Time)
    where
        M: HasEvent<E>,
    {
        M::book_mut(&mut self.parts).occurred -= 1;
        self.participation.count_occurring(&pending.event, now, -1);
        self.index(pending, now);
    }

    /// Cancels the pending events equal to this one and returns their number.
    #[inline]
    pub(crate) fn cancel<E: Event>(&mut self, event: &E) -> usize
    where
        M: HasEvent<E>,
    {
        let book = M::book_mut(&mut self.parts);
        let count = book.values.cancel(event);
        book.trim();
        self.participation.count_pending(event, -(count as i64));
        count
    }
}

impl<E: Event> Part for Book<E> {
    fn open(&mut self, _: &str, claim_name: &mut dyn FnMut(&str, &str)) -> Result<(), Error> {
        claim_name("event type", &E::type_name());
        self.sources = 0;
        Ok(())
    }

    fn seed(&mut self, _: Key, instance_key: Key) {
        self.key = instance_key.with_text(&E::type_name());
    }
}
