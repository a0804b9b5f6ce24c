//! Effects as plain data, for traces and tests.

use std::fmt;

use serde::Serialize;

use crate::model::AnyEvent;
use crate::state::{Commas, Names, OneLine, Value, path_of};
use crate::time::Time;

/// What one rule returned. It prints as lines of `Δ` and `FE`.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The state changes, in the order returned.
    pub changes: Vec<ChangeRecord>,
    /// The events to cancel, whether or not any is pending.
    pub cancels: Vec<EventRecord>,
    /// The follow-up events, before any coalesce.
    pub follow_ups: Vec<TimedEvent>,
    /// The bars of timelines that these changes begin and end.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<Mark>,
}

/// An event without its time. It prints as `PartArrival(ws1)`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EventRecord {
    /// The path of the component instance; empty in the model being run.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub instance: String,
    /// The name of the event type.
    pub name: String,
    /// The event's fields, in order.
    pub arguments: Vec<Value>,
}

/// An event and when it is due. It prints as `PartArrival(ws1)@1`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TimedEvent {
    /// The event.
    #[serde(flatten)]
    pub event: EventRecord,
    /// Its time.
    pub time: Time,
}

/// One state change. It prints as `ws1.status := Busy`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChangeRecord {
    /// The path of the component instance; empty in the model being run.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub instance: String,
    /// The object's name, which starts with that path; `None` for the model's variables.
    pub object: Option<String>,
    /// The field, unless the change concerns the whole object.
    pub field: Option<String>,
    /// What the change does.
    pub operation: Operation,
    /// The value, amount or item; a key and a value; or a new object's fields.
    pub arguments: Vec<Value>,
}

/// The kinds of state change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Operation {
    /// Assigns a field.
    Set,
    /// Adds to a number or a counter.
    Add,
    /// Subtracts from a number.
    Subtract,
    /// Appends to a queue.
    Push,
    /// Takes the head of a queue.
    Pop,
    /// Inserts into a set or map.
    Insert,
    /// Removes from a queue, set or map.
    Remove,
    /// Records an observation.
    Record,
    /// Creates an object.
    Create,
    /// Destroys an object.
    Destroy,
    /// Ends the run.
    Stop,
    /// A change that a modelling layer defines, by its verb, such as `acquire`.
    #[serde(untagged)]
    Other(&'static str),
}

/// The beginning or end of a bar on a timeline: something starts or stops occupying a resource.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mark {
    /// The resource, or the field with `#[oes(timeline)]`. Bars on one lane may overlap.
    pub lane: String,
    /// What occupies it. An end has the label of its beginning.
    pub label: String,
    /// Whether the bar begins rather than ends.
    pub begins: bool,
}

impl Mark {
    /// A field shows a bar while its value is neither `None` nor `false`.
    pub(super) fn of_assignment(
        lane: String,
        field: &str,
        old: &Value,
        new: &Value,
    ) -> impl Iterator<Item = Self> {
        let marks = [(old, false), (new, true)].map(|(value, begins)| match value {
            _ if old == new => None,
            Value::Absent | Value::Bool(false) => None,
            Value::Bool(true) => Some(Self { lane: lane.clone(), label: field.to_owned(), begins }),
            _ => Some(Self { lane: lane.clone(), label: value.to_string(), begins }),
        });
        marks.into_iter().flatten()
    }
}

impl Operation {
    /// The word for it, such as `push`.
    pub fn verb(self) -> &'static str {
        match self {
            Self::Set => "set",
            Self::Add => "add",
            Self::Subtract => "subtract",
            Self::Push => "push",
            Self::Pop => "pop",
            Self::Insert => "insert",
            Self::Remove => "remove",
            Self::Record => "record",
            Self::Create => "create",
            Self::Destroy => "destroy",
            Self::Stop => "stop",
            Self::Other(verb) => verb,
        }
    }
}

impl EventRecord {
    pub(crate) fn new(event: &dyn AnyEvent, names: &dyn Names) -> Self {
        let name = (event.kind().name)();
        Self { instance: path_of(names).to_owned(), name, arguments: event.shown_arguments(names) }
    }
}

impl ChangeRecord {
    pub(crate) fn new(
        names: &dyn Names,
        object: Option<String>,
        field: Option<&str>,
        operation: Operation,
        arguments: Vec<Value>,
    ) -> Self {
        Self {
            instance: path_of(names).to_owned(),
            object,
            field: field.map(str::to_owned),
            operation,
            arguments,
        }
    }

    /// What is changed, as `ws1.status`.
    pub fn target(&self) -> String {
        let owner = self.object.as_deref().or(Some(self.instance.as_str()).filter(|path| !path.is_empty()));
        owner.into_iter().chain(self.field.as_deref()).collect::<Vec<_>>().join(".")
    }
}

impl fmt::Display for EventRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.instance.is_empty() {
            write!(f, "{}.", OneLine(&self.instance))?;
        }
        f.write_str(&self.name)?;
        if self.arguments.is_empty() { Ok(()) } else { write!(f, "({})", Commas(&self.arguments)) }
    }
}

impl fmt::Display for TimedEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{}", self.event, self.time)
    }
}

impl fmt::Display for ChangeRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (target, verb, arguments) = (self.target(), self.operation.verb(), Commas(&self.arguments));
        let target = OneLine(&target);
        match self.operation {
            Operation::Set => write!(f, "{target} := {arguments}"),
            Operation::Add => write!(f, "{target} += {arguments}"),
            Operation::Subtract => write!(f, "{target} -= {arguments}"),
            Operation::Create | Operation::Destroy => write!(f, "{verb} {target}{arguments}"),
            Operation::Stop => f.write_str(verb),
            _ => write!(f, "{target}.{verb}({arguments})"),
        }
    }
}

impl Outcome {
    /// Writes a line for each effect, each after `indent` spaces.
    pub(crate) fn write_lines(&self, f: &mut dyn fmt::Write, indent: usize) -> fmt::Result {
        self.changes.iter().try_for_each(|change| writeln!(f, "{:indent$}Δ  {change}", ""))?;
        self.cancels.iter().try_for_each(|event| writeln!(f, "{:indent$}Δ  cancel {event}", ""))?;
        self.follow_ups.iter().try_for_each(|event| writeln!(f, "{:indent$}FE {event}", ""))
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_lines(f, 0)
    }
}
