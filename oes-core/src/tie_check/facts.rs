//! The end of a replay as facts that can be compared, and what does not count as a difference.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::replay::Renaming;
use crate::effect::{ChangeRecord, Operation, Outcome};
use crate::kernel::AnySimulation;
use crate::sorting::{Arrange, Gather};
use crate::state::{OneLine, Value};

/// Floats that were computed in another order may differ by this share of their size.
const ROUNDING: f64 = 1e-12;

/// What a fact is about.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    /// Whether the object exists.
    Object(String),
    /// A field, as changes name their target.
    Field(String),
    /// How many such events are pending.
    Pending(String),
    /// What the step gives to a counter or tally.
    Statistic(String),
    Stop,
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Object(name) => write!(f, "{} exists", OneLine(name)),
            Self::Field(name) => OneLine(name).fmt(f),
            Self::Pending(event) => write!(f, "pending {event}"),
            Self::Statistic(name) => write!(f, "{} gets", OneLine(name)),
            Self::Stop => f.write_str("the run stops"),
        }
    }
}

struct Fact {
    /// The same for facts that differ only in the object or the time, so that repeats can be grouped.
    kind: String,
    value: Value,
}

pub(super) struct Facts {
    facts: BTreeMap<Subject, Fact>,
    /// The changes to each field, sorted.
    changes: BTreeMap<String, Vec<ChangeRecord>>,
}

impl Facts {
    pub(super) fn new<'a>(
        end: &AnySimulation,
        outcomes: impl Iterator<Item = &'a Outcome>,
        renaming: &Renaming,
    ) -> Self {
        let mut changes = BTreeMap::<_, Vec<_>>::new();
        for change in outcomes.flat_map(|outcome| &outcome.changes) {
            changes.entry(change.target()).or_default().push(change.clone());
        }
        changes.values_mut().for_each(|changes| changes.arrange_by_key(ToString::to_string));
        let mut facts = Self { facts: BTreeMap::new(), changes };
        facts.add_state(end, renaming);
        facts.add_observations();
        facts
    }

    fn add_state(&mut self, end: &AnySimulation, renaming: &Renaming) {
        for mut state in end.object_states() {
            if let Some(name) = &mut state.object {
                renaming.name(name);
                let exists = Fact { kind: state.object_type.clone(), value: Value::Bool(true) };
                self.facts.insert(Subject::Object(name.clone()), exists);
            }
            let owner = state.object.unwrap_or(state.instance);
            for (field, mut value) in state.fields {
                renaming.value(&mut value);
                let kind = format!("{}.{field}", state.object_type);
                let target = if owner.is_empty() { field } else { format!("{owner}.{field}") };
                self.facts.insert(Subject::Field(target), Fact { kind, value });
            }
        }
        for mut pending in end.pending_events() {
            renaming.event(&mut pending.event);
            self.count(Subject::Pending(pending.to_string()), pending.event.name, 1);
        }
    }

    /// The state does not show statistics, so they are compared by what the step gives them.
    fn add_observations(&mut self) {
        let changes = std::mem::take(&mut self.changes);
        for (target, change) in changes.iter().flat_map(|(target, all)| all.iter().map(move |c| (target, c)))
        {
            let (subject, kind) =
                (Subject::Statistic(target.clone()), change.field.clone().unwrap_or_default());
            let is_state = self.facts.contains_key(&Subject::Field(target.clone()));
            let is_gone =
                change.object.clone().is_some_and(|name| !self.facts.contains_key(&Subject::Object(name)));
            match (change.operation, &change.arguments[..]) {
                (Operation::Stop, _) => {
                    drop(self.facts.insert(Subject::Stop, Fact { kind, value: Value::Bool(true) }))
                }
                _ if is_state || is_gone => {}
                (Operation::Add, &[Value::Integer(amount)]) => self.count(subject, kind, amount),
                (Operation::Record, values) => {
                    let fact =
                        self.facts.entry(subject).or_insert(Fact { kind, value: Value::List(Vec::new()) });
                    if let Value::List(recorded) = &mut fact.value {
                        recorded.extend_from_slice(values);
                    }
                }
                _ => {}
            }
        }
        self.changes = changes;
    }

    fn count(&mut self, subject: Subject, kind: String, amount: i128) {
        if amount != 0
            && let Fact { value: Value::Integer(count), .. } =
                self.facts.entry(subject).or_insert(Fact { kind, value: Value::Integer(0) })
        {
            *count += amount;
        }
    }

    pub(super) fn kind(&self, subject: &Subject) -> Option<&str> {
        self.facts.get(subject).map(|fact| fact.kind.as_str())
    }

    pub(super) fn text(&self, subject: &Subject) -> String {
        let absent = match subject {
            Subject::Object(_) | Subject::Stop => "false",
            Subject::Field(_) => "no object",
            Subject::Pending(_) => "0",
            Subject::Statistic(_) => "nothing",
        };
        self.facts.get(subject).map_or(absent.to_owned(), |fact| fact.value.to_string())
    }

    pub(super) fn differences<'a>(&'a self, other: &'a Self) -> Vec<&'a Subject> {
        let subjects: BTreeSet<_> = self.facts.keys().chain(other.facts.keys()).gather();
        let differs = |subject: &&Subject| match (subject, self.facts.get(subject), other.facts.get(subject))
        {
            (Subject::Field(target), Some(a), Some(b)) => {
                a.value != b.value && !same_field(&a.value, &b.value, self.edits(target), other.edits(target))
            }
            (_, Some(a), Some(b)) => !same(&a.value, &b.value),
            // The fact on the object says so.
            (Subject::Field(_), ..) => false,
            _ => true,
        };
        subjects.into_iter().filter(differs).collect()
    }

    /// The changes to a field, or else the creation of its object.
    fn edits(&self, target: &str) -> &[ChangeRecord] {
        let is_new =
            |all: &&Vec<ChangeRecord>| all.iter().any(|change| change.operation == Operation::Create);
        let of_object = || self.changes.get(target.rsplit_once('.')?.0).filter(is_new);
        self.changes.get(target).or_else(of_object).map_or(&[], Vec::as_slice)
    }
}

/// Whether a field's two values are the same but for what step order decides: the positions of the step's
/// pushes, the order of new ids in a set, and the rounding of a sum.
fn same_field(a: &Value, b: &Value, a_edits: &[ChangeRecord], b_edits: &[ChangeRecord]) -> bool {
    let most = |operation| {
        let count = |edits: &[ChangeRecord]| edits.iter().filter(|edit| edit.operation == operation).count();
        count(a_edits).max(count(b_edits))
    };
    let last_one_wins = most(Operation::Set) + most(Operation::Insert) > 0;
    if !a_edits.is_empty() && a_edits == b_edits && !last_one_wins {
        return true;
    }
    // A list that no change names is one that a modelling layer keeps, such as a station's queue.
    let is_a_set = most(Operation::Insert) > 0 || (a_edits.is_empty() && b_edits.is_empty());
    let unordered = if is_a_set { usize::MAX } else { most(Operation::Push) };
    let sorted = |items: &[Value]| {
        let mut items = items.to_vec();
        let ordered = items.len().saturating_sub(unordered);
        items[ordered..].arrange_by_key(ToString::to_string);
        Value::List(items)
    };
    match (a, b) {
        (Value::List(a), Value::List(b)) => same(&sorted(a), &sorted(b)),
        _ => same(a, b),
    }
}

fn same(a: &Value, b: &Value) -> bool {
    fn pairwise<T>(a: &[T], b: &[T], same: impl Fn(&T, &T) -> bool) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
    }
    fn by_key(entries: &[(Value, Value)]) -> Vec<&(Value, Value)> {
        let mut entries: Vec<_> = entries.iter().collect();
        entries.arrange_by_key(|(key, _)| key.to_string());
        entries
    }
    match (a, b) {
        (Value::Float(a), Value::Float(b)) => {
            a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() < ROUNDING * a.abs().min(b.abs())
        }
        (Value::List(a), Value::List(b)) => pairwise(a, b, same),
        (Value::Map(a), Value::Map(b)) => {
            pairwise(&by_key(a), &by_key(b), |a, b| same(&a.0, &b.0) && same(&a.1, &b.1))
        }
        (Value::Record(a_name, a), Value::Record(b_name, b)) => {
            a_name == b_name && pairwise(a, b, |a, b| a.0 == b.0 && same(&a.1, &b.1))
        }
        _ => a == b,
    }
}
