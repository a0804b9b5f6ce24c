//! Judges one step: replays it, and looks for a serial order that ends the same.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use super::replay::{Births, Replay};
use super::stage::Stage;
use super::{TieReport, Verdict};
use crate::effect::EventRecord;

/// Up to this many events, every order is tried before a step is said to have none.
const ALL_ORDERS_UP_TO: usize = 5;
/// How often a promising order is improved before that.
const REPAIRS: usize = 24;

/// A serial order, as indexes of `Tie::units`.
pub(super) type Order = Vec<usize>;

/// A step of several events.
pub(super) struct Tie<'a> {
    pub(super) stage: &'a dyn Stage,
    pub(super) events: Vec<EventRecord>,
    /// The positions of what takes one turn: an event, or all events of a synchronous instance.
    pub(super) units: Vec<Vec<usize>>,
    births: RefCell<Births>,
    pub(super) together: Replay,
    /// For each event: 0 if another cancels or may merge with it, 1 if it cancels another's follow-up, else
    /// 2. Those with less must go first in a serial order, whatever their rules read.
    ranks: Vec<u8>,
}

/// How the search for a serial order went.
pub(super) struct Search {
    pub(super) found: Option<Order>,
    pub(super) tried: usize,
    pub(super) complete: bool,
}

pub(super) fn examine(stage: &dyn Stage, report: &mut TieReport) {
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
        _ if tie.together.error().is_some() => {}
        _ => search = tie.search(orders.iter().cloned().collect()),
    }
    let verdict = if search.found.is_some() { Verdict::OrderMatters } else { Verdict::NoSerialOrder };
    report.add(verdict, &super::explain::Evidence { tie: &tie, orders, serial, search });
}

impl<'a> Tie<'a> {
    /// `None` if all events act in lockstep on purpose.
    fn new(stage: &'a dyn Stage) -> Option<Self> {
        let (events, synchronous): (Vec<_>, Vec<_>) = stage.events().into_iter().unzip();
        let (mut units, mut unit_of_instance) = (Vec::<Vec<usize>>::new(), BTreeMap::new());
        for (position, event) in events.iter().enumerate() {
            let next = units.len();
            let unit = if synchronous[position] {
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
            let ranks = ranks(stage, &events, &together);
            Self { stage, events, units, births, together, ranks }
        })
    }

    pub(super) fn replay(&self, order: &[usize]) -> Replay {
        let groups: Vec<_> = order.iter().map(|&unit| self.units[unit].as_slice()).collect();
        Replay::new(self.stage, &groups, &self.births)
    }

    pub(super) fn deviates(&self, replay: &Replay, unit: usize) -> bool {
        self.units[unit].iter().any(|&position| replay.deviates(&self.together, position))
    }

    fn matches(&self, replay: &Replay) -> bool {
        // Changes that merge also commute, so the state need not be looked at if all rules return the same.
        let undisturbed = self.together.error().or(replay.error()).is_none()
            && self.ranks.iter().all(|rank| *rank == 2)
            && !(0..self.units.len()).any(|unit| self.deviates(replay, unit));
        undisturbed || replay.ends_as(&self.together)
    }

    /// Tries other orders than those `tried`: first ones in which readers go before writers, then all.
    fn search(&self, mut tried: BTreeSet<Order>) -> Search {
        let mut order: Order = (0..self.units.len()).collect();
        order.sort_by_key(|&unit| self.units[unit].iter().map(|&position| self.ranks[position]).min());
        for _ in 0..REPAIRS {
            let replay = self.replay(&order);
            if tried.insert(order.clone()) && self.matches(&replay) {
                return Search { found: Some(order), tried: tried.len(), complete: false };
            }
            let last = order.clone();
            order.sort_by_key(|&unit| !self.deviates(&replay, unit));
            if order == last || self.units.len() == 2 {
                break;
            }
        }
        let complete = self.units.len() <= ALL_ORDERS_UP_TO;
        let mut rest = if complete { permutations(self.units.len()) } else { Vec::new() }.into_iter();
        let found = rest.find(|order| tried.insert(order.clone()) && self.matches(&self.replay(order)));
        Search { found, tried: tried.len(), complete }
    }
}

fn ranks(stage: &dyn Stage, events: &[EventRecord], together: &Replay) -> Vec<u8> {
    let (mut cancelled, mut scheduled, mut immediate) =
        (Senders::default(), Senders::default(), Senders::default());
    let any_cancels = together.outcomes().any(|(_, outcome)| !outcome.cancels.is_empty());
    for (position, outcome) in together.outcomes() {
        outcome.cancels.iter().for_each(|event| cancelled.add(event, position));
        for follow_up in &outcome.follow_ups {
            if follow_up.time == stage.stamp().0 {
                immediate.add(&follow_up.event, position);
            }
            if any_cancels {
                scheduled.add(&follow_up.event, position);
            }
        }
    }
    let mut ranks = vec![2; events.len()];
    for (position, outcome) in together.outcomes() {
        if [&cancelled, &immediate].iter().any(|senders| senders.other_than(position, &events[position])) {
            ranks[position] = 0;
        } else if outcome.cancels.iter().any(|event| scheduled.other_than(position, event)) {
            ranks[position] = 1;
        }
    }
    ranks
}

/// The positions of the events whose rules name an event.
#[derive(Default)]
struct Senders(BTreeMap<String, Vec<usize>>);

impl Senders {
    fn add(&mut self, event: &EventRecord, position: usize) {
        self.0.entry(event.to_string()).or_default().push(position);
    }

    fn other_than(&self, position: usize, event: &EventRecord) -> bool {
        !self.0.is_empty()
            && self.0.get(&event.to_string()).is_some_and(|all| all.iter().any(|other| *other != position))
    }
}

fn permutations(count: usize) -> Vec<Order> {
    (0..count).fold(vec![Vec::new()], |shorter, unit| {
        let with_unit = |order: &Order, at| [&order[..at], &[unit], &order[at..]].concat();
        shorter.iter().flat_map(|order| (0..=unit).rev().map(move |at| with_unit(order, at))).collect()
    })
}
