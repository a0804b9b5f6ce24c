//! Task sets, as a list or a CSV file.

use std::fmt;

use oes_core::input::{DataFile, Table};
use oes_core::prelude::*;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{self, Deserializer, IntoDeserializer};

/// The timing of a periodic task, whose first job is released at 0.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Timing {
    /// The worst-case execution time, which every job takes.
    pub wcet: Time,
    /// The time between two releases.
    pub period: Time,
    /// The time from a job's release to its deadline, if that is not the period.
    pub deadline: Option<Time>,
}

impl Timing {
    /// A task whose deadline is its period.
    pub fn new(wcet: impl Into<Time>, period: impl Into<Time>) -> Self {
        Self { wcet: wcet.into(), period: period.into(), deadline: None }
    }

    /// The time from a job's release to its deadline.
    pub fn deadline(&self) -> Time {
        self.deadline.unwrap_or(self.period)
    }

    /// The share of the processor that the task needs.
    pub fn utilization(&self) -> f64 {
        self.wcet.ticks() as f64 / self.period.ticks() as f64
    }

    fn first_not_positive(&self) -> Option<&'static str> {
        let fields = [("wcet", self.wcet), ("period", self.period), ("deadline", self.deadline())];
        fields.into_iter().find(|(_, time)| *time <= Time::ZERO).map(|(name, _)| name)
    }
}

/// Where the tasks come from.
#[derive(Debug, Clone, Serialize)]
#[serde(untagged)]
pub enum Tasks {
    /// These.
    List(Vec<Timing>),
    /// A CSV file with the columns `wcet`, `period` and, optionally, `deadline`.
    File(DataFile),
}

impl Tasks {
    pub(super) fn read(&self) -> Result<Vec<Timing>, Error> {
        const CAUSE: &str = "must be more than 0";
        let first_bad = |tasks: &[Timing]| {
            tasks.iter().enumerate().find_map(|(index, task)| Some((index, task.first_not_positive()?)))
        };
        match self {
            Self::List(tasks) if tasks.is_empty() => {
                Err(Error::input("parameter `tasks`: the list is empty")
                    .with_help("give at least one task, as [{wcet = 1, period = 3}]"))
            }
            Self::List(tasks) => first_bad(tasks).map_or(Ok(tasks.clone()), |(index, field)| {
                Err(Error::input(format!("parameter `tasks`: the `{field}` of task {} {CAUSE}", index + 1)))
            }),
            Self::File(file) => {
                let table = Table::<Timing>::read(file)?;
                match first_bad(table.rows()) {
                    Some((index, field)) => Err(table.refuse(index, field, CAUSE).into()),
                    None => Ok(table.into_rows()),
                }
            }
        }
    }
}

// An untagged enum would answer every mistake in a list with "did not match any variant".
impl<'de> Deserialize<'de> for Tasks {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ListOrFile)
    }
}

struct ListOrFile;

impl<'de> de::Visitor<'de> for ListOrFile {
    type Value = Tasks;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of {wcet, period, deadline}, or the name of a CSV file")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Tasks, E> {
        DataFile::deserialize(name.into_deserializer()).map(Tasks::File)
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, tasks: A) -> Result<Tasks, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(tasks)).map(Tasks::List)
    }
}
