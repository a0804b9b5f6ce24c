//! The stretch of a run that a report shows in full detail.

use std::ops::ControlFlow;

use super::explorer::Explorer;
use super::levels::Levels;
use super::timeline::Timeline;
use crate::diagram::Survey;
use crate::kernel::{AnySimulation, Step};
use crate::time::Time;

const MOST_EVENTS: usize = 20_000;
pub(super) const MOST_BARS: usize = 8_000;
const MOST_LEVEL_POINTS: usize = 30_000;
/// Reading the levels computes every figure.
pub(super) const MOST_FIGURES_READ: usize = 1_500_000;

pub(super) struct Window {
    pub(super) from: Time,
    /// The time of its latest step.
    pub(super) to: Time,
    pub(super) survey: Survey,
    pub(super) explorer: Explorer,
    pub(super) timeline: Timeline,
    pub(super) levels: Levels,
    /// Where the levels end, if reading them took too long.
    pub(super) levels_to: Option<Time>,
    events: usize,
    figures_read: usize,
}

impl Window {
    /// `start` has taken the steps before `from`, and `timeline` has seen them.
    pub(super) fn new(start: &AnySimulation, from: Time, survey: Survey, timeline: Timeline) -> Self {
        let levels = start.figures().map(|figures| Levels::new(&figures)).unwrap_or_default();
        let explorer = Explorer::default();
        let mut window = Self {
            from,
            to: from,
            survey,
            explorer,
            timeline,
            levels,
            levels_to: None,
            events: 0,
            figures_read: 0,
        };
        let _ = window.add(&Step { time: from, ..Step::default() }, start);
        window
    }

    /// Breaks once it is full.
    pub(super) fn add(&mut self, step: &Step, after: &AnySimulation) -> ControlFlow<()> {
        self.to = step.time;
        self.events += step.events.len();
        self.timeline.add(step);
        if !self.explorer.is_full() {
            self.explorer.add(step, after, &self.survey);
        }
        // A model's own figures may fail in a state that `run` never reports; the levels then keep their height.
        if self.figures_read >= MOST_FIGURES_READ {
            self.levels_to.get_or_insert(step.time);
        } else if let Some(figures) = (!self.levels.is_empty()).then(|| after.figures().ok()).flatten() {
            self.levels.add(step.time, &figures);
            self.figures_read += figures.iter().count();
        }
        let is_full = self.events >= MOST_EVENTS
            || self.timeline.bar_count() >= MOST_BARS
            || self.levels.point_count() >= MOST_LEVEL_POINTS;
        if is_full { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
