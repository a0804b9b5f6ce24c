//! The clock and the pending events.

use std::collections::VecDeque;

use super::Ties;
use super::timeline::Timeline;
use super::visitors::{IsLive, KeepIfLive, Priority};
use crate::effect::Agenda;
use crate::model::Model;
use crate::model::scope::Top;
use crate::state::World;
use crate::time::Time;

/// How many zero-delay follow-ups lead up to an event.
pub(super) type Depth = u32;

/// The time, and how many steps that instant has had.
pub(super) type Stamp = (Time, u64);

#[derive(Clone)]
pub(super) struct Calendar<M: Model> {
    pub(super) now: Time,
    pub(super) microstep: u64,
    /// The events of later instants.
    future: Timeline<M::Event>,
    /// The events of this instant: a lane for each priority, in order.
    lanes: Vec<Lane<M::Event>>,
    in_lanes: usize,
    /// The number of live events.
    len: usize,
    /// The number of cancelled events that are still stored.
    dead: usize,
    /// The depth of the zero-delay follow-ups being scheduled.
    pub(super) depth: Depth,
    /// Counts the calls of `push_again`, cyclically.
    again: u8,
}

#[derive(Clone)]
struct Lane<E> {
    priority: i32,
    events: VecDeque<(E, Depth)>,
}

pub(super) enum Next<E> {
    Nothing,
    One(E, Depth),
    /// The events are in the vector given, and this is their greatest depth.
    Several(Depth),
}

impl<M: Model> Calendar<M> {
    pub(super) fn new((now, microstep): Stamp) -> Self {
        let lanes = vec![Lane { priority: 0, events: VecDeque::new() }];
        Self {
            now,
            microstep,
            future: Timeline::new(),
            lanes,
            in_lanes: 0,
            len: 0,
            dead: 0,
            depth: 0,
            again: 0,
        }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(super) fn stamp(&self) -> Stamp {
        (self.now, self.microstep)
    }

    /// Removes the next events, unless they are after `limit`, and moves the clock to them.
    #[inline(always)]
    pub(super) fn next(
        &mut self,
        world: &mut World<M>,
        limit: Time,
        ties: Ties,
        several: &mut Vec<M::Event>,
    ) -> Next<M::Event> {
        loop {
            if self.in_lanes == 0 {
                let Some((ticks, event)) = self.future.pop(limit.ticks() as u64) else {
                    return Next::Nothing;
                };
                let time = Time::from_ticks(ticks as i64);
                if !self.keep_if_live(world, &event, time) {
                    continue;
                }
                (self.now, self.microstep) = (time, 0);
                if !self.future.has_tie(ticks) {
                    self.len -= 1;
                    return Next::One(event, 0);
                }
                if !M::PRIORITIZES && ties == Ties::Simultaneous && self.dead == 0 {
                    return self.take_instant(event, several);
                }
                self.open_instant(event);
            }
            let first = if M::PRIORITIZES {
                self.lanes.iter().position(|lane| !lane.events.is_empty())
            } else {
                None
            };
            let lane = &mut self.lanes[first.unwrap_or(0)].events;
            if lane.len() > 1 && ties == Ties::Simultaneous {
                match self.take_lane(first.unwrap_or(0), world, several) {
                    Some(depth) => return Next::Several(depth),
                    None => continue,
                }
            }
            if let Some((event, depth)) = if ties == Ties::Lifo { lane.pop_back() } else { lane.pop_front() }
            {
                self.in_lanes -= 1;
                if self.keep_if_live(world, &event, self.now) {
                    self.len -= 1;
                    return Next::One(event, depth);
                }
            }
        }
    }

    /// Whether an event that has just been removed is live. If not, that is the end of it.
    #[inline(always)]
    fn keep_if_live(&mut self, world: &mut World<M>, event: &M::Event, time: Time) -> bool {
        let live = !M::CANCELS || self.dead == 0 || M::dispatch(event, Top::SCOPE, KeepIfLive(world, time));
        self.dead -= usize::from(!live);
        live
    }

    /// Takes all events of a new instant, which make one step.
    #[inline(never)]
    fn take_instant(&mut self, first: M::Event, several: &mut Vec<M::Event>) -> Next<M::Event> {
        several.push(first);
        several.extend(self.future.drain_ties(self.now.ticks() as u64));
        self.len -= several.len();
        Next::Several(0)
    }

    /// Sorts the events of a new instant into the lanes.
    #[inline(never)]
    fn open_instant(&mut self, first: M::Event) {
        let Self { future, lanes, in_lanes, .. } = self;
        std::iter::once(first).chain(future.drain_ties(self.now.ticks() as u64)).for_each(|event| {
            lane::<M>(lanes, priority::<M>(&event)).push_back((event, 0));
            *in_lanes += 1;
        });
    }

    #[inline(never)]
    fn take_lane(&mut self, lane: usize, world: &mut World<M>, several: &mut Vec<M::Event>) -> Option<Depth> {
        let mut events = std::mem::take(&mut self.lanes[lane].events);
        self.in_lanes -= events.len();
        if M::CANCELS {
            events.retain(|(event, _)| self.keep_if_live(world, event, self.now));
        }
        let deepest = events.iter().map(|(_, depth)| *depth).max();
        self.len -= events.len();
        several.extend(events.drain(..).map(|(event, _)| event));
        self.lanes[lane].events = events;
        deepest
    }

    /// Undoes `next`, given the stamp before it.
    #[cold]
    pub(super) fn put_back(&mut self, events: &mut Vec<M::Event>, depth: Depth, ties: Ties, before: Stamp) {
        self.len += events.len();
        self.in_lanes += events.len();
        for event in events.drain(..).rev() {
            let lane = lane::<M>(&mut self.lanes, priority::<M>(&event));
            if ties == Ties::Lifo { lane.push_back((event, depth)) } else { lane.push_front((event, depth)) }
        }
        if self.now != before.0 {
            for (event, _) in self.lanes.iter_mut().flat_map(|lane| lane.events.drain(..)) {
                self.future.push(self.now.ticks() as u64, event);
            }
            self.in_lanes = 0;
        }
        (self.now, self.microstep) = before;
    }

    /// Moves the clock on to a time up to which nothing is pending.
    pub(super) fn skip_to(&mut self, time: Time) {
        if time > self.now {
            (self.now, self.microstep) = (time, 0);
        }
    }

    /// Moves the clock on to a later time, before the steps that it may have.
    pub(super) fn open_at(&mut self, time: Time) {
        (self.now, self.microstep) = (time, 0);
        if let Some((_, first)) = self.future.pop(time.ticks() as u64) {
            self.open_instant(first);
        }
    }

    /// Counts events as pending that the caller holds, so that a rule can cancel them.
    pub(super) fn count_held(&mut self, events: usize) {
        self.len += events;
    }

    /// No live event is earlier, though the one at this time may be dead. `None` if nothing is pending.
    pub(super) fn next_time(&self) -> Option<Time> {
        let later = || self.future.earliest().map(|ticks| Time::from_ticks(ticks as i64));
        (self.in_lanes > 0).then_some(self.now).or_else(later).filter(|_| self.len > 0)
    }

    /// Notes that pending events were cancelled, and clears out the dead once they far outnumber the living.
    #[inline(always)]
    pub(super) fn note_cancelled(&mut self, count: usize, world: &mut World<M>) {
        const SLACK: usize = 16;
        if M::CANCELS && count > 0 {
            self.len -= count;
            self.dead += count;
            if self.dead > 3 * self.len + SLACK {
                self.clear_out(world);
            }
        }
    }

    #[inline(never)]
    fn clear_out(&mut self, world: &mut World<M>) {
        let mut keep = |time, event: &M::Event| M::dispatch(event, Top::SCOPE, KeepIfLive(world, time));
        self.future.retain(|ticks, event| keep(Time::from_ticks(ticks as i64), event));
        self.lanes.iter_mut().for_each(|lane| lane.events.retain(|(event, _)| keep(self.now, event)));
        self.in_lanes = self.lanes.iter().map(|lane| lane.events.len()).sum();
        self.dead = 0;
    }

    /// The live events in no particular order, except that those of one time and priority are in step order.
    pub(super) fn live<'a>(
        &'a self,
        world: &'a World<M>,
    ) -> impl Iterator<Item = (Time, Depth, &'a M::Event)> {
        let instant =
            self.lanes.iter().flat_map(|lane| &lane.events).map(|(event, depth)| (self.now, *depth, event));
        let later = self.future.iter().map(|(ticks, event)| (Time::from_ticks(*ticks as i64), 0, event));
        instant
            .chain(later)
            .filter(|(.., event)| self.dead == 0 || M::dispatch(event, Top::SCOPE, IsLive(world)))
    }

    /// The live events by time, priority and step order.
    pub(super) fn sorted<'a>(&'a self, world: &'a World<M>) -> Vec<(Time, Depth, &'a M::Event)> {
        let mut events: Vec<_> = self.live(world).collect();
        events.sort_by_key(|(time, _, event)| (*time, priority::<M>(event)));
        events
    }
}

#[inline(always)]
pub(super) fn priority<M: Model>(event: &M::Event) -> i32 {
    if M::PRIORITIZES { M::dispatch(event, Top::SCOPE, Priority) } else { 0 }
}

#[inline(always)]
fn lane<M: Model>(lanes: &mut Vec<Lane<M::Event>>, priority: i32) -> &mut VecDeque<(M::Event, Depth)> {
    #[cold]
    fn add<E>(lanes: &mut Vec<Lane<E>>, priority: i32) -> usize {
        let position = lanes.partition_point(|lane| lane.priority < priority);
        lanes.insert(position, Lane { priority, events: VecDeque::new() });
        position
    }
    let found =
        if M::PRIORITIZES { lanes.iter().position(|lane| lane.priority == priority) } else { Some(0) };
    let position = found.unwrap_or_else(|| add(lanes, priority));
    &mut lanes[position].events
}

impl<M: Model> Agenda<M> for Calendar<M> {
    #[inline(always)]
    fn push_now(&mut self, priority: i32, event: M::Event) {
        self.len += 1;
        self.in_lanes += 1;
        lane::<M>(&mut self.lanes, priority).push_back((event, self.depth));
    }

    /// Only some of these lengthen the chain. If none did, a loop that coalesces into one would never end.
    #[inline]
    fn push_again(&mut self, priority: i32, event: M::Event) {
        const PER_LINK: u8 = 16;
        self.again = (self.again + 1) % PER_LINK;
        self.len += 1;
        self.in_lanes += 1;
        lane::<M>(&mut self.lanes, priority)
            .push_back((event, self.depth.saturating_sub((self.again > 0).into())));
    }

    #[inline(always)]
    fn push_later(&mut self, time: Time, event: M::Event) {
        self.len += 1;
        self.future.push(time.ticks() as u64, event);
    }
}
