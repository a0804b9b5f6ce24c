//! What a run comes to, in terms that the engine and the interpreter can both give.

use std::collections::BTreeMap;
use std::fmt;

use super::network::Beats;

#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    pub case: u64,
    pub station: String,
    pub planned: Beats,
    pub started: Option<Beats>,
    pub ended: Option<Beats>,
    pub outcome: String,
    pub resources: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Results {
    pub log: Vec<Row>,
    pub figures: BTreeMap<String, Option<f64>>,
    pub end: Beats,
    /// The kind of the engine's error. The interpreter lists all that apply to the step, and any is right.
    pub errors: Vec<String>,
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { case, station, planned, outcome, .. } = self;
        let [started, ended] =
            [self.started, self.ended].map(|time| time.map_or("-".into(), |at| at.to_string()));
        let text =
            format!("{station}#{case} {planned} {started} {ended} {outcome} {}", self.resources.join(";"));
        f.pad(text.trim_end())
    }
}

impl Results {
    /// The first way in which the engine's results are not these.
    pub fn difference(&self, engine: &Self) -> Option<String> {
        if !engine.errors.first().map_or(self.errors.is_empty(), |kind| self.errors.contains(kind)) {
            return Some(format!("the error is {:?}, not {:?}", engine.errors, self.errors));
        }
        let rows = self.log.len().max(engine.log.len());
        if let Some(row) = (0..rows).find(|row| self.log.get(*row) != engine.log.get(*row)) {
            return Some(format!("the logs differ from row {}", row + 1));
        }
        if self.end != engine.end {
            return Some(format!("the run ends at {}, not {}", engine.end, self.end));
        }
        let agrees = |name: &&String| match (self.figures.get(*name), engine.figures.get(*name)) {
            (Some(Some(own)), Some(Some(other))) => (own - other).abs() <= 1e-9 * own.abs() + 1e-15,
            (own, other) => own == other,
        };
        let name = self.figures.keys().chain(engine.figures.keys()).find(|name| !agrees(name))?;
        Some(format!("`{name}` is {:?}, not {:?}", engine.figures.get(name), self.figures.get(name)))
    }

    /// Both logs side by side: the task, when it was planned, started and ended, its outcome and resources.
    pub fn beside(&self, engine: &Self) -> String {
        let line = |row| {
            let [own, other] =
                [self, engine].map(|side| side.log.get(row).map_or(String::new(), Row::to_string));
            format!("  {own:48} {} {other}\n", if own == other { ' ' } else { '≠' })
        };
        let lines: String = (0..self.log.len().max(engine.log.len())).map(line).collect();
        format!(
            "  {:50} the engine, until {}\n{lines}",
            format!("the interpreter, until {}", self.end),
            engine.end
        )
    }
}
