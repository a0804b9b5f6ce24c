//! Who occupies which resource when.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::ops::ControlFlow;

use serde_json::json;

use crate::effect::{Mark, Operation};
use crate::kernel::{AnySimulation, Simulation, Step, Until};
use crate::model::{Error, Model};
use crate::sorting::{Arrange, Gather};
use crate::time::Time;

/// The bars of a run: one for each use of a resource by an activity, and one for each value of a field with
/// `#[oes(timeline)]`.
#[derive(Debug, Clone)]
pub struct Timeline {
    start: Time,
    lanes: BTreeMap<String, Vec<Row>>,
    bar_count: usize,
}

/// Bars that do not overlap. A lane has as many rows as it has bars at once.
#[derive(Debug, Clone, Default)]
pub(super) struct Row {
    pub(super) bars: Vec<Bar>,
    open: Option<(String, Time)>,
}

#[derive(Debug, Clone)]
pub(super) struct Bar {
    pub(super) label: String,
    pub(super) start: Time,
    pub(super) end: Time,
    /// Whether it goes on past the end of the timeline.
    pub(super) unfinished: bool,
}

impl Timeline {
    /// Runs the simulation on and keeps every bar.
    ///
    /// # Errors
    /// If the run fails.
    pub fn record<M: Model>(simulation: &mut Simulation<M>, until: Until) -> Result<Self, Error> {
        Self::of_any_run(&mut simulation.any, until)
    }

    pub(crate) fn of_any_run(simulation: &mut AnySimulation, until: Until) -> Result<Self, Error> {
        let mut timeline = Self::new(simulation.now());
        timeline.follow(simulation, until)?;
        timeline.close(simulation.now());
        Ok(timeline)
    }

    /// Whether it has no bar.
    pub fn is_empty(&self) -> bool {
        self.bar_count == 0
    }

    /// Writes the JSON form of Chrome's trace events, which Perfetto opens. A resource is a process there,
    /// each row of its bars a thread, and a unit of model time a second. Times round to whole microseconds.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_trace_events(&self, out: &mut dyn Write) -> io::Result<()> {
        // Perfetto turns a float into nanoseconds inexactly, and drops the bars that then overlap.
        let microseconds = |time: Time| time.ticks().saturating_add(500) / 1000;
        write!(out, r#"{{"otherData":{{"format_version":1}},"traceEvents":["#)?;
        let mut separator = "\n";
        let mut write = |event| write!(out, "{}{event}", std::mem::replace(&mut separator, ",\n"));
        // Perfetto takes a thread to be the same in every process that has its number.
        let mut tid = 0;
        for (pid, (lane, rows)) in (1..).zip(self.lanes()) {
            write(json!({ "ph": "M", "name": "process_name", "pid": pid, "args": { "name": lane } }))?;
            for (unit, row) in (1..).zip(&rows) {
                tid += 1;
                let name = if rows.len() == 1 { lane.to_owned() } else { format!("{lane} {unit}") };
                write(
                    json!({ "ph": "M", "name": "thread_name", "pid": pid, "tid": tid, "args": { "name": name } }),
                )?;
                for Bar { label, start, end, unfinished } in &row.bars {
                    let (ts, dur) = (microseconds(*start), microseconds(*end) - microseconds(*start));
                    let mut event =
                        json!({ "ph": "X", "name": label, "pid": pid, "tid": tid, "ts": ts, "dur": dur });
                    if *unfinished {
                        event["args"] = json!({ "unfinished": true });
                    }
                    write(event)?;
                }
            }
        }
        writeln!(out, "\n]}}")
    }

    /// Of steps before `start` it keeps only the bars that reach beyond it.
    pub(super) fn new(start: Time) -> Self {
        Self { start, lanes: BTreeMap::new(), bar_count: 0 }
    }

    pub(super) fn bar_count(&self) -> usize {
        self.bar_count
    }

    /// The lanes and their rows that have bars, with `task2` before `task10`.
    pub(super) fn lanes(&self) -> Vec<(&str, Vec<&Row>)> {
        let mut lanes: Vec<_> = (self.lanes.iter())
            .map(|(name, rows)| {
                (name.as_str(), Vec::from_iter(rows.iter().filter(|row| !row.bars.is_empty())))
            })
            .collect();
        lanes.retain(|(_, rows)| !rows.is_empty());
        lanes.arrange_by_key(|(name, _)| {
            let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
            Vec::from_iter(runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { 0 }, run)))
        });
        lanes
    }

    pub(super) fn follow(&mut self, simulation: &mut AnySimulation, until: Until) -> Result<(), Error> {
        let mut observer = |step: &Step, _: &_| {
            self.add(step);
            ControlFlow::Continue(())
        };
        simulation.observe(until, &mut observer).map(drop)
    }

    pub(super) fn add(&mut self, step: &Step) {
        let outcomes = step.events.iter().map(|occurrence| &occurrence.outcome);
        let outcomes = outcomes.filter(|outcome| !outcome.marks.is_empty());
        let changes = outcomes.clone().flat_map(|outcome| &outcome.changes);
        let fields: BTreeSet<_> =
            changes.filter(|c| c.operation == Operation::Set).map(|c| c.target()).gather();
        // Equal assignments in one step are one assignment.
        let mut assigned = BTreeSet::new();
        let mut marks: Vec<_> = outcomes.flat_map(|outcome| &outcome.marks).collect();
        marks.retain(|mark| !fields.contains(&mark.lane) || assigned.insert((&mark.lane, mark.begins)));
        marks.arrange_by_key(|mark| mark.begins);
        marks.into_iter().for_each(|mark| self.mark(mark, step.time));
    }

    fn mark(&mut self, Mark { lane, label, begins }: &Mark, now: Time) {
        let rows = self.lanes.entry(lane.clone()).or_default();
        let wanted = (!begins).then_some(label);
        let row = rows.iter().position(|row| row.open.as_ref().map(|open| &open.0) == wanted).unwrap_or_else(
            || {
                // A bar that ends without a beginning was there from the start.
                rows.push(Row { bars: Vec::new(), open: wanted.map(|label| (label.clone(), self.start)) });
                rows.len() - 1
            },
        );
        if *begins {
            rows[row].open = Some((label.clone(), now));
        } else {
            self.bar_count += rows[row].close(self.start, now, false);
        }
    }

    pub(super) fn close(&mut self, end: Time) {
        for row in self.lanes.values_mut().flatten() {
            self.bar_count += row.close(self.start, end, true);
        }
    }
}

impl Row {
    /// Ends the open bar, and returns 1 if any of it lies after `earliest`.
    fn close(&mut self, earliest: Time, end: Time, unfinished: bool) -> usize {
        let bar =
            self.open.take().map(|(label, start)| Bar { label, start: start.max(earliest), end, unfinished });
        bar.filter(|bar| bar.start < end).map(|bar| self.bars.push(bar)).map_or(0, |()| 1)
    }
}
