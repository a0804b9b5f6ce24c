//! The report as text.

use std::fmt::{self, Display, Formatter};

use super::{Difference, Finding, Influence, TieReport, Verdict};
use crate::state::Commas;

const FINDINGS_SHOWN: usize = 5;
const CELL_WIDTH: usize = 48;

const RACE_HELP: &str = "\
help: each rule decided on the state before the step, without seeing what the others do. Let them only
  record what happened, and leave the decision to one `#[oes(coalescing)]` event that they schedule with
  `.now()`; or give the type that should go last a higher `#[oes(priority = …)]`. If the events are meant
  to act in lockstep, declare the model `#[oes(synchronous)]`.";
const ORDER_HELP: &str = "\
help: the result is a possible one, but `fifo`, `lifo` or another simulator may give another. If one order
  is the right one, say so with `#[oes(priority = …)]` on the event types (lower goes first), or leave
  the decision to one `#[oes(coalescing)]` event.";
const NO_TIES_HELP: &str = "\
help: to see what the model does when events coincide, make its durations small whole numbers.";

fn steps(count: u64) -> String {
    format!("{count} step{}", if count == 1 { "" } else { "s" })
}

impl Display for TieReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{} until {}; {} of several events checked",
            steps(self.steps),
            self.end_time,
            self.checked_steps
        )?;
        if self.synchronous_steps > 0 {
            writeln!(f, "not checked, as declared synchronous: {}", steps(self.synchronous_steps))?;
        }
        writeln!(f, "no serial order: {}", steps(self.no_serial_order))?;
        writeln!(f, "order matters: {}", steps(self.order_matters))?;
        if self.checked_steps + self.synchronous_steps == 0 && self.error.is_none() {
            writeln!(f, "\n{NO_TIES_HELP}")?;
        }
        self.section(f, Verdict::NoSerialOrder, self.no_serial_order, RACE_HELP)?;
        self.section(f, Verdict::OrderMatters, self.order_matters, ORDER_HELP)
    }
}

impl TieReport {
    fn section(&self, f: &mut Formatter<'_>, verdict: Verdict, total: u64, help: &str) -> fmt::Result {
        let mut left = total;
        for finding in self.findings.iter().filter(|finding| finding.verdict == verdict).take(FINDINGS_SHOWN)
        {
            write!(f, "\n{finding}")?;
            left = left.saturating_sub(finding.count);
        }
        if left > 0 {
            writeln!(f, "\nand {} of other kinds", steps(left))?;
        }
        if total > 0 { writeln!(f, "\n{help}") } else { Ok(()) }
    }
}

impl Display for Verdict {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::NoSerialOrder => "no serial order",
            Self::OrderMatters => "order matters",
        })
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "at time {}, microstep {}: {}", self.time, self.microstep, self.verdict)?;
        if self.count > 1 {
            write!(f, " (the first of {} such steps, the last at {})", self.count, self.last_time)?;
        }
        write!(f, "\n  events: {}", Commas(&self.events))?;
        match self.width.saturating_sub(self.events.len()) {
            0 => writeln!(f)?,
            others => writeln!(f, " and {others} more")?,
        }
        match &self.matching_order {
            Some(order) => writeln!(f, "  ends as: {}", Commas(order))?,
            None if self.tried_all_orders => {}
            None => writeln!(f, "  {} orders were tried, not all", self.orders_tried)?,
        }
        table(f, &self.differences)?;
        if let more @ 1.. = self.difference_count.saturating_sub(self.differences.len()) {
            writeln!(f, "  and {more} more differences")?;
        }
        for (order, message) in
            self.errors.iter().flat_map(|errors| heading().into_iter().zip(row(errors)).skip(1))
        {
            let lines: Vec<_> = message.lines().take_while(|line| !line.starts_with("help:")).collect();
            match lines.join("\n  ") {
                message if message.is_empty() => writeln!(f, "  {order} it succeeds")?,
                message => writeln!(f, "  {order} it fails {message}")?,
            }
        }
        self.influences.iter().try_for_each(|influence| write!(f, "{influence}"))
    }
}

impl Display for Influence {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.cancelled {
            return writeln!(f, "  after {}, {} would be cancelled", self.after, self.event);
        }
        writeln!(f, "  after {}, {} would act differently:", self.after, self.event)?;
        self.loses.iter().try_for_each(|line| writeln!(f, "    - {line}"))?;
        self.gains.iter().try_for_each(|line| writeln!(f, "    + {line}"))
    }
}

fn heading() -> [&'static str; 4] {
    ["", "together", "forwards", "backwards"]
}

fn row(Difference { subject, together, forwards, backwards }: &Difference) -> [&str; 4] {
    [subject, together, forwards, backwards]
}

fn table(f: &mut Formatter<'_>, differences: &[Difference]) -> fmt::Result {
    if differences.is_empty() {
        return Ok(());
    }
    let rows: Vec<_> = [heading()].into_iter().chain(differences.iter().map(row)).map(shortened).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let [a, b, c] = [0, 1, 2].map(width);
    rows.iter().try_for_each(|[subject, together, forwards, backwards]| {
        writeln!(f, "  {subject:a$}  {together:b$}  {forwards:c$}  {backwards}")
    })
}

/// Cuts long values down to the stretch where they begin to differ.
fn shortened([subject, a, b, c]: [&str; 4]) -> [String; 4] {
    let values = [a, b, c];
    let long = || values.into_iter().filter(|value| value.chars().count() > CELL_WIDTH);
    let shared = |a: &str, b: &str| a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count();
    let pairs = long().flat_map(|a| values.into_iter().filter(move |b| a != *b).map(move |b| shared(a, b)));
    let start = pairs.min().unwrap_or(0).saturating_sub(CELL_WIDTH / 3);
    let [a, b, c] = values.map(|value| match value.chars().count() {
        length if length <= CELL_WIDTH => value.to_owned(),
        length => {
            let stretch: String = value.chars().skip(start).take(CELL_WIDTH).collect();
            let dots = |is_cut| if is_cut { "…" } else { "" };
            format!("{}{stretch}{}", dots(start > 0), dots(start + CELL_WIDTH < length))
        }
    });
    [subject.to_owned(), a, b, c]
}
