//! Turns the replays of a step into a finding that names the events and fields concerned.

use std::collections::BTreeSet;

use super::examine::{Order, Search, Tie};
use super::facts::Subject;
use super::replay::Replay;
use super::stage::Turn;
use super::{Difference, Finding, Influence, Verdict};
use crate::sorting::Gather;

/// How many events and differences a finding lists.
const LISTED: usize = 12;
const INFLUENCES: usize = 3;

/// The things in which the outcomes differ.
type Subjects<'a> = BTreeSet<&'a Subject>;

pub(super) struct Evidence<'a> {
    pub(super) tie: &'a Tie<'a>,
    /// Forwards and backwards.
    pub(super) orders: [Order; 2],
    pub(super) serial: [Replay; 2],
    pub(super) search: Search,
}

impl Evidence<'_> {
    fn replays(&self) -> [&Replay; 3] {
        [&self.tie.together, &self.serial[0], &self.serial[1]]
    }

    pub(super) fn subjects(&self) -> Subjects<'_> {
        let [together, forwards, backwards] = self.replays();
        let pairs = [(together, forwards), (together, backwards), (forwards, backwards)];
        pairs.into_iter().flat_map(|(a, b)| a.differences(b)).gather()
    }

    /// What the event did, as lines of a trace, without follow-ups that merge and so make no difference.
    fn deeds(&self, replay: &Replay, position: usize, subjects: &Subjects<'_>) -> Vec<String> {
        let Turn::Returned(outcome) = &replay.turns[position] else { return Vec::new() };
        let mut outcome = outcome.clone();
        if self.replays().iter().all(|replay| replay.error().is_none()) {
            outcome.follow_ups.retain(|event| subjects.contains(&Subject::Pending(event.to_string())));
        }
        outcome.to_string().lines().map(str::to_owned).collect()
    }

    fn acts_differently(&self, replay: &Replay, position: usize, subjects: &Subjects<'_>) -> bool {
        replay.deviates(&self.tie.together, position)
            && (matches!(replay.turns[position], Turn::Cancelled)
                || self.deeds(replay, position, subjects)
                    != self.deeds(&self.tie.together, position, subjects))
    }

    /// The events that act differently in a serial order, each with the index of that order.
    fn deviants(&self, subjects: &Subjects<'_>) -> impl Iterator<Item = (usize, usize)> {
        (0..self.tie.events.len()).filter_map(move |position| {
            let order =
                self.serial.iter().position(|replay| self.acts_differently(replay, position, subjects));
            Some((position, order?))
        })
    }

    /// What steps of the same kind have in common: the types of the events and fields concerned.
    pub(super) fn signature(&self, subjects: &Subjects<'_>) -> BTreeSet<String> {
        let kind = |subject| self.replays().into_iter().find_map(|replay| replay.facts()?.kind(subject));
        let kinds = subjects.iter().filter_map(|subject| kind(subject)).map(str::to_owned);
        let events =
            self.deviants(subjects).map(|(position, _)| format!("rule {}", self.tie.events[position].name));
        let errors =
            self.replays().into_iter().filter_map(|replay| Some(format!("{:?}", replay.error()?.kind())));
        kinds.chain(events).chain(errors).gather()
    }

    pub(super) fn finding(&self, verdict: Verdict, subjects: &Subjects<'_>) -> Finding {
        let Self { tie, search, .. } = self;
        let causes: Vec<_> = self
            .deviants(subjects)
            .take(INFLUENCES)
            .map(|(at, order)| self.influence(at, order, subjects))
            .collect();
        let listed = self.concerned(causes.iter().flat_map(|(pair, _)| *pair), subjects);
        let records = |positions: &mut dyn Iterator<Item = usize>| {
            positions.filter(|position| listed.contains(position)).map(|at| tie.events[at].clone()).collect()
        };
        let in_order = |order: &Order| records(&mut order.iter().flat_map(|&unit| &tie.units[unit]).copied());
        let difference = |subject: &&Subject| {
            let text =
                |replay: &Replay| replay.facts().map_or("fails".to_owned(), |facts| facts.text(subject));
            Difference::new(subject.to_string(), self.replays().map(text))
        };
        let failure = self.replays().map(|replay| replay.error().map(ToString::to_string));
        let failure = failure
            .iter()
            .any(Option::is_some)
            .then(|| Difference::new("error".to_owned(), failure.map(Option::unwrap_or_default)));
        let mut influences: Vec<_> = causes.into_iter().map(|(_, influence)| influence).collect();
        influences.dedup();
        let (time, microstep) = tie.stage.stamp();
        Finding {
            verdict,
            time,
            microstep,
            count: 1,
            last_time: time,
            width: tie.events.len(),
            events: records(&mut (0..tie.events.len())),
            matching_order: search.found.as_ref().map(in_order),
            orders_tried: search.tried,
            tried_all_orders: search.complete,
            difference_count: subjects.len(),
            differences: subjects.iter().take(LISTED).map(difference).collect(),
            errors: failure,
            influences,
        }
    }

    /// All events of a narrow step. Of a wide one: the causes, then those that touch what differs.
    fn concerned(&self, causes: impl Iterator<Item = usize>, subjects: &Subjects<'_>) -> BTreeSet<usize> {
        let width = self.tie.events.len();
        let outcomes = self.replays().into_iter().flat_map(Replay::outcomes);
        let touching = outcomes.filter(|(_, outcome)| {
            let fields = outcome.changes.iter().map(|change| Subject::Field(change.target()));
            let pending = outcome.follow_ups.iter().map(|event| Subject::Pending(event.to_string()));
            fields.chain(pending).any(|subject| subjects.contains(&subject))
        });
        let mut listed = BTreeSet::new();
        let mut list = |position| {
            if listed.len() < LISTED {
                listed.insert(position);
            }
            position
        };
        let named = causes.chain(touching.map(|(position, _)| position)).map(&mut list).last().is_some();
        if width <= LISTED || !named {
            listed.extend(0..width.min(LISTED));
        }
        listed
    }

    /// Finds by bisection the event after which the one at `position` begins to act differently.
    fn influence(&self, position: usize, order: usize, subjects: &Subjects<'_>) -> ([usize; 2], Influence) {
        let (tie, order) = (self.tie, &self.orders[order]);
        let turn = order.iter().position(|&unit| tie.units[unit].contains(&position)).unwrap_or_default();
        let after_first = |count: usize| tie.replay(&[&order[..count], &[order[turn]]].concat());
        let counts = Vec::from_iter(1..turn);
        let unaffected =
            counts.partition_point(|&count| !self.acts_differently(&after_first(count), position, subjects));
        let cause = tie.units[order[unaffected]][0];
        let replay = after_first((unaffected + 1).min(turn));
        let [usual, changed] = [&tie.together, &replay].map(|replay| self.deeds(replay, position, subjects));
        let influence = Influence {
            event: tie.events[position].clone(),
            after: tie.events[cause].clone(),
            cancelled: matches!(replay.turns[position], Turn::Cancelled),
            loses: without(&usual, &changed),
            gains: without(&changed, &usual),
        };
        ([position, cause], influence)
    }
}

fn without(lines: &[String], others: &[String]) -> Vec<String> {
    let mut others = others.to_vec();
    let mut is_left = |line: &&String| {
        others.iter().position(|other| other == *line).map(|at| others.swap_remove(at)).is_none()
    };
    lines.iter().filter(&mut is_left).take(LISTED).cloned().collect()
}
