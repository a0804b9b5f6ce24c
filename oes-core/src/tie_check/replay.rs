//! One way to take a step, and whether it ends as another does.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::facts::{Facts, Subject};
use super::stage::{Stage, Turn};
use crate::effect::{ChangeRecord, EventRecord, Operation, Outcome};
use crate::kernel::AnySimulation;
use crate::model::Error;
use crate::state::Value;

/// Names each new object after its creation, as its number depends on the order of events.
#[derive(Default)]
pub(super) struct Births {
    /// By the creating event's position, the type, and how many of that type the event created before.
    names: FxHashMap<(usize, String, usize), String>,
    taken: BTreeSet<String>,
}

impl Births {
    fn renaming(&mut self, turns: &[Turn]) -> Renaming {
        let (mut renaming, mut seen) = (BTreeMap::new(), BTreeSet::new());
        for (position, turn) in turns.iter().enumerate() {
            let Turn::Returned(outcome) = turn else { continue };
            let mut counts = FxHashMap::<_, usize>::default();
            for name in outcome.changes.iter().filter_map(newborn).filter(|name| seen.insert(*name)) {
                let kind = name.rsplit_once('#').map_or(name.as_str(), |(kind, _)| kind);
                let count = counts.entry(kind).or_default();
                *count += 1;
                let common = self.names.entry((position, kind.to_owned(), *count)).or_insert_with(|| {
                    let mut common = name.clone();
                    while !self.taken.insert(common.clone()) {
                        common.push('′');
                    }
                    common
                });
                if common != name {
                    renaming.insert(name.clone(), common.clone());
                }
            }
        }
        Renaming(renaming)
    }
}

/// The object that a change creates, or the task that it plans, whose case may be new.
fn newborn(change: &ChangeRecord) -> Option<&String> {
    match (change.operation, change.arguments.first()) {
        (Operation::Create, _) => change.object.as_ref(),
        (Operation::Other("plan"), Some(Value::Object(task))) => Some(task),
        _ => None,
    }
}

/// From one replay's names of new objects to those that all replays share.
pub(super) struct Renaming(BTreeMap<String, String>);

impl Renaming {
    pub(super) fn name(&self, name: &mut String) {
        if let Some(common) = self.0.get(name) {
            name.clone_from(common);
        }
    }

    pub(super) fn value(&self, value: &mut Value) {
        match value {
            Value::Object(name) => self.name(name),
            Value::List(items) => items.iter_mut().for_each(|item| self.value(item)),
            Value::Map(entries) => entries.iter_mut().flat_map(|(k, v)| [k, v]).for_each(|x| self.value(x)),
            Value::Record(_, fields) => fields.iter_mut().for_each(|(_, value)| self.value(value)),
            _ => {}
        }
    }

    pub(super) fn event(&self, event: &mut EventRecord) {
        event.arguments.iter_mut().for_each(|argument| self.value(argument));
    }

    fn outcome(&self, outcome: &mut Outcome) {
        for change in &mut outcome.changes {
            change.object.iter_mut().for_each(|name| self.name(name));
            change.arguments.iter_mut().for_each(|argument| self.value(argument));
        }
        outcome.cancels.iter_mut().for_each(|event| self.event(event));
        outcome.follow_ups.iter_mut().for_each(|follow_up| self.event(&mut follow_up.event));
    }
}

pub(super) struct Replay {
    pub(super) turns: Vec<Turn>,
    end: Result<AnySimulation, Error>,
    renaming: Renaming,
    facts: OnceCell<Facts>,
}

impl Replay {
    pub(super) fn new(stage: &Stage<'_>, groups: &[&[usize]], births: &RefCell<Births>) -> Self {
        let (mut turns, end) = stage.play(groups);
        let renaming = births.borrow_mut().renaming(&turns);
        for turn in &mut turns {
            if let Turn::Returned(outcome) = turn {
                renaming.outcome(outcome);
            }
        }
        Self { turns, end, renaming, facts: OnceCell::new() }
    }

    pub(super) fn error(&self) -> Option<&Error> {
        self.end.as_ref().err()
    }

    /// What each rule returned, with the event's position.
    pub(super) fn outcomes(&self) -> impl Iterator<Item = (usize, &Outcome)> {
        self.turns.iter().enumerate().filter_map(|(position, turn)| match turn {
            Turn::Returned(outcome) => Some((position, outcome)),
            _ => None,
        })
    }

    /// The state and the pending events at the end, unless it failed. This describes the whole model.
    pub(super) fn facts(&self) -> Option<&Facts> {
        let end = self.end.as_ref().ok()?;
        let outcomes = self.outcomes().map(|(_, outcome)| outcome);
        Some(self.facts.get_or_init(|| Facts::new(end, outcomes, &self.renaming)))
    }

    /// Whether the event at this position does here what it does not do in the reference.
    pub(super) fn deviates(&self, reference: &Self, position: usize) -> bool {
        match (&self.turns[position], &reference.turns[position]) {
            (Turn::Returned(own), Turn::Returned(other)) => {
                (&own.changes, &own.cancels, &own.follow_ups)
                    != (&other.changes, &other.cancels, &other.follow_ups)
            }
            (Turn::Cancelled, Turn::Returned(_)) => true,
            _ => false,
        }
    }

    /// Where the two end differently, if neither failed.
    pub(super) fn differences<'a>(&'a self, other: &'a Self) -> Vec<&'a Subject> {
        self.facts().zip(other.facts()).map_or(Vec::new(), |(own, other)| own.differences(other))
    }

    pub(super) fn ends_as(&self, other: &Self) -> bool {
        match (self.error(), other.error()) {
            (None, None) => self.differences(other).is_empty(),
            (own, other) => own.map(Error::kind) == other.map(Error::kind),
        }
    }
}
