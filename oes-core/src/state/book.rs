use super::index::{Coalescer, Schedule, Ticket, Values};
use super::saved::SavedBook;
use super::{Head, Load, Part, SavedWorld, World};
use crate::encoding::{AnyValue, fingerprint};
use crate::model::{Error, Event, EventKind, HasEvent, Limit, Model, Pending, RawId};
use crate::random::Key;
use crate::time::Time;

/// What a model keeps on one event type. A checkpoint holds the counts; the rest is rebuilt.
#[doc(hidden)]
#[derive(Clone)]
pub struct Book<E: Event> {
    pub head: BookHead,
    pub(crate) values: E::Values,
    coalescer: E::Coalescer,
    pub(crate) schedule: E::Schedule,
}

/// The part of a book that does not depend on the event's type.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct BookHead {
    kind: &'static EventKind,
    pub(crate) occurred: u64,
    /// How many events of an exogenous type were scheduled other than by their recurrence.
    pub(crate) sources: u64,
    pub(crate) key: Key,
    tickets: u64,
    /// The position of the type's first limit among the world's.
    first_limit: usize,
}

impl BookHead {
    #[inline(never)]
    fn new(kind: &'static EventKind) -> Self {
        Self { kind, occurred: 0, sources: 0, key: Key::default(), tickets: 0, first_limit: 0 }
    }

    fn section(&self) -> String {
        format!("event {}", (self.kind.name)())
    }

    /// A type that the library has gained since the checkpoint has not occurred.
    fn load(&mut self, saved: &SavedWorld) -> Result<(), String> {
        if let Some(section) = saved.sections.get(&self.section()) {
            SavedBook { occurred: self.occurred, sources: self.sources } = section.of_version(1)?.decode()?;
        }
        Ok(())
    }
}

impl<E: Event> Default for Book<E> {
    fn default() -> Self {
        let head = BookHead::new(&const { EventKind::of::<E>() });
        Self { head, values: Default::default(), coalescer: Default::default(), schedule: Default::default() }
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
        let pending = Pending { event, ticket: E::Ticket::issue(&mut book.head.tickets) };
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
        self.count_participants(event, None, 1);
    }

    /// Notes that a pending event occurs, and returns how many of its type did before.
    #[inline(always)]
    pub(crate) fn take<E: Event>(&mut self, pending: &Pending<E>, now: Time) -> u64
    where
        M: HasEvent<E>,
    {
        self.count_participants(&pending.event, None, -1);
        self.count_participants(&pending.event, Some(now), 1);
        let book = M::book_mut(&mut self.parts);
        book.values.remove(&pending.event);
        book.forget(pending, now);
        book.head.occurred += 1;
        let number = book.head.occurred - 1;
        if let Some(name) = E::KEYED_AS { self.head.count_in_series(name, &pending.event, 1) } else { number }
    }

    /// Undoes `take`.
    pub(crate) fn put_back<E: Event>(&mut self, pending: &Pending<E>, now: Time)
    where
        M: HasEvent<E>,
    {
        M::book_mut(&mut self.parts).head.occurred -= 1;
        if let Some(name) = E::KEYED_AS {
            self.head.count_in_series(name, &pending.event, -1);
        }
        self.count_participants(&pending.event, Some(now), -1);
        self.index(pending, now);
    }

    /// Passes the event's limits on pending events, or those on an instant's, with the count and the object.
    #[inline(always)]
    pub(crate) fn each_count<E: Event>(
        &self,
        event: &E,
        pending: bool,
        mut visit: impl FnMut(&'static Limit, usize, (RawId, u32)),
    ) where
        M: HasEvent<E>,
    {
        if E::LIMITED {
            for (position, limit) in E::LIMITS.iter().enumerate() {
                if limit.pending == pending {
                    visit(
                        limit,
                        self.head.participation.counter_of(M::book(&self.parts).head.first_limit + position),
                        event.participant(position),
                    );
                }
            }
        }
    }

    /// Changes the counts of pending events, or of those that occur at an instant.
    #[inline(always)]
    fn count_participants<E: Event>(&mut self, event: &E, instant: Option<Time>, change: i64)
    where
        M: HasEvent<E>,
    {
        if E::LIMITED {
            for (position, limit) in E::LIMITS.iter().enumerate() {
                if limit.pending == instant.is_none() {
                    let (counter, object) = (
                        self.head.participation.counter_of(M::book(&self.parts).head.first_limit + position),
                        event.participant(position).0,
                    );
                    self.head.participation.add(counter, object, instant.unwrap_or_default(), change);
                }
            }
        }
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
        self.count_participants(event, None, -(count as i64));
        count
    }
}

/// The number of the first occurrence of this value of a keyed type. Later ones count on from it.
pub(crate) fn series_start(type_name: &str, event: AnyValue<'_>) -> u64 {
    Key::ROOT.with_text(type_name).with(fingerprint(event)).bits()
}

impl Head {
    /// Counts an occurrence in or out, and returns the number that was next.
    pub(crate) fn count_in_series(&mut self, type_name: &str, event: AnyValue<'_>, change: i64) -> u64 {
        let start = series_start(type_name, event);
        let count = self.series.entry(start).or_default();
        start.wrapping_add(std::mem::replace(count, count.wrapping_add_signed(change)))
    }
}

impl Part for BookHead {
    fn attach(&mut self, head: &mut Head) {
        self.key = head.key.with_text(&(self.kind.name)());
        self.first_limit = head.participation.enlist(self.kind.limits);
    }

    fn open(&mut self, _: &str, claim_name: &mut dyn FnMut(&str, &str)) -> Result<(), Error> {
        claim_name("event type", &(self.kind.name)());
        self.sources = 0;
        Ok(())
    }

    fn save(&self, saved: &mut SavedWorld) -> Result<(), String> {
        saved.add(self.section(), 1, &SavedBook { occurred: self.occurred, sources: self.sources })
    }
}

impl<M: Model, E: Event> Load<M> for Book<E> {
    #[inline(always)]
    fn load(&mut self, saved: &SavedWorld, _: &M::Params) -> Result<(), String> {
        self.head.load(saved)
    }
}
