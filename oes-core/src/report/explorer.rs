//! The steps that the explorer moves through, as lines of text.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;

use serde::Serialize;

use super::page::clipped;
use crate::diagram::Survey;
use crate::kernel::{AnySimulation, Occurrence, Step};
use crate::sorting::{Arrange, Gather};
use crate::state::ObjectState;
use crate::time::Time;

const MOST_STEPS: usize = 1000;
const MOST_BYTES: usize = 1_500_000;
/// The objects and pending events described in all, most of which a large model does not show.
const MOST_WORK: usize = 250_000;
const MOST_LINES: usize = 24;
const LINE_LENGTH: usize = 300;

/// A line, by its position in `Explorer::texts`. Most lines recur in many steps.
type Text = usize;

#[derive(Default, Serialize)]
pub(super) struct Explorer {
    texts: Vec<String>,
    frames: Vec<Frame>,
    #[serde(skip)]
    known: HashMap<String, Text>,
    #[serde(skip)]
    bytes: usize,
    #[serde(skip)]
    work: usize,
}

/// A step and the state after it, or the state before the first step.
#[derive(Serialize)]
struct Frame {
    number: u64,
    time: Time,
    /// The time in full, which a float may not hold.
    clock: String,
    microstep: u64,
    events: Excerpt<Event>,
    /// Each with whether the step changed it.
    state: Excerpt<(Text, bool)>,
    pending: Excerpt<Text>,
    nodes: BTreeSet<Text>,
    /// The source, the target, and whether it cancels.
    arrows: BTreeSet<(Text, Text, bool)>,
}

/// The event, its changes and its follow-ups.
type Event = (Text, Excerpt<Text>, Excerpt<Text>);

/// The first items, and how many more there are.
type Excerpt<T> = (Vec<T>, usize);

fn excerpt<I, T>(items: &[I], show: impl FnMut(&I) -> T) -> Excerpt<T> {
    (items.iter().take(MOST_LINES).map(show).collect(), items.len().saturating_sub(MOST_LINES))
}

impl Explorer {
    pub(super) fn is_full(&self) -> bool {
        let has_a_step = self.frames.len() > 1;
        has_a_step && (self.frames.len() > MOST_STEPS || self.bytes > MOST_BYTES || self.work > MOST_WORK)
    }

    /// The numbers of the first and the last step shown.
    pub(super) fn span(&self) -> (u64, u64) {
        let number = |frame: Option<&Frame>| frame.map_or(0, |frame| frame.number);
        (number(self.frames.first()) + 1, number(self.frames.last()))
    }

    pub(super) fn add(&mut self, step: &Step, after: &AnySimulation, survey: &Survey) {
        let (states, pending) = (after.object_states(), after.pending_events());
        self.work += states.len() + pending.len();
        let (mut nodes, mut arrows) = (BTreeSet::new(), BTreeSet::new());
        for occurrence in &step.events {
            let active = survey.active_in(occurrence);
            nodes.extend(active.nodes.into_iter().map(|node| self.text(node)));
            for (from, to, cancels) in active.arrows {
                arrows.insert((self.text(from), self.text(to), cancels));
            }
        }
        let mut events: Vec<_> = step.events.iter().collect();
        if events.len() > MOST_LINES {
            events.arrange_by_key(|occurrence| occurrence.outcome.changes.is_empty());
        }
        let frame = Frame {
            number: after.step_count(),
            time: step.time,
            clock: step.time.to_string(),
            microstep: step.microstep,
            events: excerpt(&events, |occurrence| self.event(occurrence)),
            state: excerpt(&changed_first(step, &states), |(state, changed)| (self.line(state), *changed)),
            pending: excerpt(&pending, |event| self.line(event)),
            nodes,
            arrows,
        };
        self.bytes += serde_json::to_vec(&frame).map_or(0, |json| json.len());
        self.frames.push(frame);
    }

    fn event(&mut self, Occurrence { event, outcome }: &Occurrence) -> Event {
        let changes = outcome.changes.iter().map(ToString::to_string);
        let changes: Vec<_> =
            changes.chain(outcome.cancels.iter().map(|event| format!("cancel {event}"))).collect();
        (
            self.line(event),
            excerpt(&changes, |line| self.line(line)),
            excerpt(&outcome.follow_ups, |e| self.line(e)),
        )
    }

    fn line(&mut self, item: &dyn Display) -> Text {
        self.text(clipped(item, LINE_LENGTH))
    }

    fn text(&mut self, text: String) -> Text {
        *self.known.entry(text).or_insert_with_key(|text| {
            self.bytes += text.len();
            self.texts.push(text.clone());
            self.texts.len() - 1
        })
    }
}

/// Changed objects come first if not all can be shown. Those without fields come last.
fn changed_first<'a>(step: &Step, states: &'a [ObjectState]) -> Vec<(&'a ObjectState, bool)> {
    let changes = step.events.iter().flat_map(|occurrence| &occurrence.outcome.changes);
    let changed: BTreeSet<_> = changes.map(|change| (&change.instance, &change.object)).gather();
    let mut states: Vec<_> =
        states.iter().map(|it| (it, changed.contains(&(&it.instance, &it.object)))).collect();
    let is_crowded = states.len() > MOST_LINES;
    states.arrange_by_key(|(state, changed)| (is_crowded && !changed, state.fields.is_empty()));
    states
}
