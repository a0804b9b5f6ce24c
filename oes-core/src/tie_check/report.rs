//! What the tie check found, as data.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Serialize, Serializer};

use super::explain::Evidence;
use crate::effect::EventRecord;
use crate::model::Error;
use crate::time::Time;

/// How many findings of each verdict a report keeps. Further steps are only counted.
const MAX_FINDINGS: usize = 100;

/// The result of [`check_ties`](crate::kernel::Simulation::check_ties). It prints as text for a modeller.
#[derive(Debug, Clone, Default, Serialize)]
#[must_use = "the check only reports; call `assert_serializable` or read the report"]
pub struct TieReport {
    /// The clock at the end.
    pub end_time: Time,
    /// How many steps were taken.
    pub steps: u64,
    /// How many steps had several events and were replayed.
    pub checked_steps: u64,
    /// How many had several events, but all of one model that declares itself synchronous.
    pub synchronous_steps: u64,
    /// How many have the verdict [`Verdict::NoSerialOrder`].
    pub no_serial_order: u64,
    /// How many have the verdict [`Verdict::OrderMatters`].
    pub order_matters: u64,
    /// The first step of each kind, those without a serial order first; at most 100 of each verdict.
    pub findings: Vec<Finding>,
    /// The error that ended the run, if one did.
    #[serde(serialize_with = "as_text")]
    pub error: Option<Error>,
    /// The place in `findings` of each kind, while the check runs.
    #[serde(skip)]
    kinds: BTreeMap<(Verdict, BTreeSet<String>), usize>,
}

/// What is the matter with a step.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// It ends unlike its events one at a time, in each order tried. This is a race, or else lockstep.
    NoSerialOrder,
    /// It ends as one order of its events does, and another order ends differently.
    OrderMatters,
}

/// A step whose result hangs on its events being simultaneous.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What is the matter.
    pub verdict: Verdict,
    /// The step's time.
    pub time: Time,
    /// How many steps that instant had before.
    pub microstep: u64,
    /// In how many steps the same types of events and fields were concerned, this one included.
    pub count: u64,
    /// The time of the last of those.
    pub last_time: Time,
    /// The number of events in the step.
    pub width: usize,
    /// The events in step order; of a step of more than 12, only some that are concerned.
    pub events: Vec<EventRecord>,
    /// Those events in an order that ends as the step does, if one was found.
    pub matching_order: Option<Vec<EventRecord>>,
    /// How many serial orders were tried.
    pub orders_tried: usize,
    /// Whether a search that found no matching order has tried all.
    pub tried_all_orders: bool,
    /// In how many things the outcomes differ.
    pub difference_count: usize,
    /// The first 12 of them.
    pub differences: Vec<Difference>,
    /// If the step or a replay fails: the three messages, empty for those that succeed.
    pub errors: Option<Difference>,
    /// Up to three events that act differently after another.
    pub influences: Vec<Influence>,
}

/// One thing in the three outcomes of a step, as text.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// A field such as `ws1.status`, or `pending End(ws1)@5`, `Part#2 exists`, `waiting_time gets`.
    pub subject: String,
    /// Its value after the step as it is taken.
    pub together: String,
    /// After the events one at a time, in step order.
    pub forwards: String,
    /// And in the reverse order.
    pub backwards: String,
}

/// An event that acts differently once another event of its step has occurred.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Influence {
    /// The event.
    pub event: EventRecord,
    /// The other one.
    pub after: EventRecord,
    /// Whether the other one cancels it.
    pub cancelled: bool,
    /// What its rule then no longer returns, as lines of a trace.
    pub loses: Vec<String>,
    /// What it returns only then.
    pub gains: Vec<String>,
}

impl Difference {
    pub(super) fn new(subject: String, [together, forwards, backwards]: [String; 3]) -> Self {
        Self { subject, together, forwards, backwards }
    }
}

impl TieReport {
    /// Asserts that the run succeeded, and that each step ends as some order of its events would.
    ///
    /// # Panics
    /// If not, with the report as the message.
    #[track_caller]
    pub fn assert_serializable(&self) {
        self.assert_none(self.no_serial_order);
    }

    /// Asserts also that each step ends the same forwards and backwards.
    ///
    /// # Panics
    /// If not, with the report as the message.
    #[track_caller]
    pub fn assert_order_free(&self) {
        self.assert_none(self.no_serial_order + self.order_matters);
    }

    #[track_caller]
    fn assert_none(&self, steps: u64) {
        let error = self.error.as_ref().map(|error| format!("\nerror: {error}"));
        assert!(steps == 0 && error.is_none(), "the tie check failed\n{self}{}", error.unwrap_or_default());
    }

    pub(super) fn add(&mut self, verdict: Verdict, evidence: &Evidence<'_>) {
        match verdict {
            Verdict::NoSerialOrder => self.no_serial_order += 1,
            Verdict::OrderMatters => self.order_matters += 1,
        }
        let subjects = evidence.subjects();
        let kind = (verdict, evidence.signature(&subjects));
        if let Some(&known) = self.kinds.get(&kind) {
            self.findings[known].count += 1;
            self.findings[known].last_time = evidence.tie.stage.stamp().0;
        } else if self.findings.iter().filter(|finding| finding.verdict == verdict).count() < MAX_FINDINGS {
            self.kinds.insert(kind, self.findings.len());
            self.findings.push(evidence.finding(verdict, &subjects));
        }
    }
}

fn as_text<S: Serializer>(error: &Option<Error>, serializer: S) -> Result<S::Ok, S::Error> {
    error.as_ref().map(ToString::to_string).serialize(serializer)
}
