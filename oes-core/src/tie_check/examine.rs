//! Judges one step: replays it, and looks for a serial order that ends the same.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use super::replay::{Births, Replay};
use super::stage::{Stage, Traits};
use super::{TieReport, Verdict};
use crate::effect::EventRecord;
use crate::sorting::{Arrange, Gather};
use crate::time::Time;

/// Up to this many events, every order is tried before a step is said to have none.
const ALL_ORDERS_UP_TO: usize = 5;
/// How often a promising order is improved before that.
const REPAIRS: usize = 24;

/// A serial order, as indexes of `Tie::units`.
pub(super) type Order = Vec<usize>;

/// A step of several events.
pub(super) struct Tie<'a> {
    pub(super) stage: &'a Stage<'a>,
    pub(super) events: Vec<EventRecord>,
    /// The positions of what takes one turn: an event, or all events of a synchronous instance.
    pub(super) units: Vec<Vec<usize>>,
    births: RefCell<Births>,
    pub(super) together: Replay,
    /// For each event, those that it must precede in a serial order, whatever their rules read.
    precedes: Vec<Vec<usize>>,
}

/// How the search for a serial order went.
pub(super) struct Search {
    pub(super) found: Option<Order>,
    pub(super) tried: usize,
    pub(super) complete: bool,
}

pub(super) fn examine(stage: &Stage<'_>, report: &mut TieReport) {
    let Some(tie) = Tie::new(stage) else {
        report.synchronous_steps += 1;
        return;
    };
    report.checked_steps += 1;
    let orders: [Order; 2] = [(0..tie.units.len()).collect(), (0..tie.units.len()).rev().collect()];
    let serial = orders.each_ref().map(|order| tie.replay(order));
    let mut search = Search { found: None, tried: 2, complete: tie.units.len() == 2 };
    match serial.each_ref().map(|replay| tie.matches(replay)) {
        [true, true] => return,
        [true, _] => search.found = Some(orders[0].clone()),
        [_, true] => search.found = Some(orders[1].clone()),
        _ if search.complete || tie.together.error().is_some() => {}
        _ => search = tie.search(orders.iter().cloned().gather()),
    }
    let verdict = if search.found.is_some() { Verdict::OrderMatters } else { Verdict::NoSerialOrder };
    report.add(verdict, &super::explain::Evidence { tie: &tie, orders, serial, search });
}

impl<'a> Tie<'a> {
    /// `None` if all events act in lockstep on purpose.
    fn new(stage: &'a Stage<'a>) -> Option<Self> {
        let (events, traits): (Vec<_>, Vec<_>) = stage.events().into_iter().unzip();
        let (mut units, mut unit_of_instance) = (Vec::<Vec<usize>>::new(), BTreeMap::new());
        for (position, event) in events.iter().enumerate() {
            let next = units.len();
            let unit = if traits[position].synchronous {
                *unit_of_instance.entry(&event.instance).or_insert(next)
            } else {
                next
            };
            units.resize_with(next.max(unit + 1), Vec::new);
            units[unit].push(position);
        }
        (units.len() > 1).then(|| {
            let births = RefCell::default();
            let together = Replay::new(stage, &[&Vec::from_iter(0..events.len())], &births);
            let precedes = precedences(stage.stamp().0, &events, &traits, &together);
            Self { stage, events, units, births, together, precedes }
        })
    }

    pub(super) fn replay(&self, order: &[usize]) -> Replay {
        let groups: Vec<_> = order.iter().map(|&unit| self.units[unit].as_slice()).collect();
        Replay::new(self.stage, &groups, &self.births)
    }

    fn deviates(&self, replay: &Replay, unit: usize) -> bool {
        self.units[unit].iter().any(|&position| replay.deviates(&self.together, position))
    }

    fn matches(&self, replay: &Replay) -> bool {
        // Changes that merge also commute, so the state need not be looked at if all rules return the same.
        let undisturbed = self.together.error().or(replay.error()).is_none()
            && self.precedes.iter().all(Vec::is_empty)
            && !(0..self.units.len()).any(|unit| self.deviates(replay, unit));
        undisturbed || replay.ends_as(&self.together)
    }

    /// For each unit, whether it must go earlier than in this order to do what it does in the step.
    fn too_late(&self, order: &[usize], replay: &Replay) -> Vec<bool> {
        let (mut late, mut done) = (vec![false; self.units.len()], vec![false; self.events.len()]);
        for &unit in order {
            let mut successors = self.units[unit].iter().flat_map(|&position| &self.precedes[position]);
            late[unit] = self.deviates(replay, unit) || successors.any(|&other| done[other]);
            self.units[unit].iter().for_each(|&position| done[position] = true);
        }
        late
    }

    /// Tries other orders than those `tried`: first ones in which readers go before writers, then all.
    fn search(&self, mut tried: BTreeSet<Order>) -> Search {
        let mut order: Order = (0..self.units.len()).collect();
        for _ in 0..REPAIRS {
            let replay = self.replay(&order);
            if tried.insert(order.clone()) && self.matches(&replay) {
                return Search { found: Some(order), tried: tried.len(), complete: false };
            }
            let (last, late) = (order.clone(), self.too_late(&order, &replay));
            order.arrange_by_key(|&unit| !late[unit]);
            if order == last {
                break;
            }
        }
        let complete = self.units.len() <= ALL_ORDERS_UP_TO;
        let mut rest = if complete { permutations(self.units.len()) } else { Vec::new() }.into_iter();
        let found = rest.find(|order| tried.insert(order.clone()) && self.matches(&self.replay(order)));
        Search { found, tried: tried.len(), complete }
    }
}

/// An event goes before those that would cancel it or merge with it, and before those whose follow-ups it
/// would cancel.
fn precedences(now: Time, events: &[EventRecord], traits: &[Traits], together: &Replay) -> Vec<Vec<usize>> {
    let [mut cancelling, mut scheduling, mut merging] = <[Namers; 3]>::default();
    let any_cancels = together.outcomes().any(|(_, outcome)| !outcome.cancels.is_empty());
    let any_coalesces = traits.iter().any(|traits| traits.coalescing);
    for (position, outcome) in together.outcomes() {
        outcome.cancels.iter().for_each(|event| cancelling.add(event, position));
        for follow_up in &outcome.follow_ups {
            if any_coalesces && follow_up.time == now {
                merging.add(&follow_up.event, position);
            }
            if any_cancels {
                scheduling.add(&follow_up.event, position);
            }
        }
    }
    let mut precedes = vec![Vec::new(); events.len()];
    for (position, outcome) in together.outcomes() {
        let merges = merging.of(&events[position]).iter().filter(|_| traits[position].coalescing);
        let undoes = outcome.cancels.iter().flat_map(|event| scheduling.of(event));
        let others = cancelling.of(&events[position]).iter().chain(merges).chain(undoes);
        precedes[position].extend(others.filter(|other| **other != position));
    }
    precedes
}

/// The positions of the events whose rules name an event.
#[derive(Default)]
struct Namers(BTreeMap<String, Vec<usize>>);

impl Namers {
    fn add(&mut self, event: &EventRecord, position: usize) {
        self.0.entry(event.to_string()).or_default().push(position);
    }

    fn of(&self, event: &EventRecord) -> &[usize] {
        if self.0.is_empty() { &[] } else { self.0.get(&event.to_string()).map_or(&[], Vec::as_slice) }
    }
}

fn permutations(count: usize) -> Vec<Order> {
    (0..count).fold(vec![Vec::new()], |shorter, unit| {
        let with_unit = |order: &Order, at| [&order[..at], &[unit], &order[at..]].concat();
        shorter.iter().flat_map(|order| (0..=unit).rev().map(move |at| with_unit(order, at))).collect()
    })
}
