//! The interpreter's statistics, computed by their definitions from everything that happened.

use oes_core::prelude::*;

use super::merge::Deed;
use super::script::{Op, State};

const LEVELS: [&str; 5] = ["total", "amount", "queue", "first.amount", "first.queue"];

#[derive(Clone)]
pub struct History {
    /// For each instant, the heights after its last step.
    heights: Map<i64, [f64; LEVELS.len()]>,
    counts: Vec<(i64, f64)>,
    observations: Vec<(i64, f64)>,
}

impl History {
    pub fn new(state: &State) -> Self {
        let mut history = Self { heights: Map::new(), counts: Vec::new(), observations: Vec::new() };
        history.note(&[], state);
        history
    }

    pub fn note(&mut self, deeds: &[Deed], state: &State) {
        let heights = |last_thing| {
            let things = state.things.range(..=last_thing).map(|(_, thing)| thing);
            things.fold((0.0, 0.0), |sum, thing| {
                (sum.0 + f64::from(thing.amount), sum.1 + thing.queue.len() as f64)
            })
        };
        let (all, first) = (heights(u64::MAX), heights(1));
        self.heights.insert(state.ticks, [state.total.into(), all.0, all.1, first.0, first.1]);
        for (_, action) in deeds {
            match action.op {
                Op::Count => self.counts.push((state.ticks, action.value.into())),
                Op::Record => self.observations.push((state.ticks, action.float())),
                _ => {}
            }
        }
    }

    /// The figures for the ticks from `start` to `end`. There are none before `start`.
    pub fn statistics(&self, start: i64, end: i64) -> Map<String, f64> {
        let since_start = |all: &[(i64, f64)]| -> Vec<f64> {
            all.iter().filter(|(ticks, _)| *ticks >= start).map(|(_, value)| *value).collect()
        };
        let mut figures = Map::new();
        if end < start {
            return figures;
        }
        let mut put = |name: String, value: f64| figures.extend(value.is_finite().then_some((name, value)));
        let extremes = |values: &[f64]| {
            let fold = |pick: fn(f64, f64) -> f64| values.iter().copied().fold(f64::NAN, pick);
            [("min", fold(f64::min)), ("max", fold(f64::max))]
        };
        put("count".into(), since_start(&self.counts).iter().sum());

        let values = since_start(&self.observations);
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let sd = if count > 1.0 { (squares / (count - 1.0)).sqrt() } else { f64::NAN };
        for (part, value) in
            [("count", count), ("mean", mean), ("sd", sd)].into_iter().chain(extremes(&values))
        {
            put(format!("tally.{part}"), value);
        }

        let at_start = (&start, self.heights.range(..=start).next_back().unwrap().1);
        let changes: Vec<_> = std::iter::once(at_start).chain(self.heights.range(start + 1..)).collect();
        for (level, name) in LEVELS.iter().enumerate() {
            let heights: Vec<_> = changes.iter().map(|(_, heights)| heights[level]).collect();
            let ends = changes.iter().skip(1).map(|(ticks, _)| **ticks).chain([end]);
            let areas =
                changes.iter().zip(ends).map(|((from, heights), to)| heights[level] * (to - *from) as f64);
            let mean = areas.sum::<f64>() / (end - start) as f64;
            for (part, value) in [("mean", mean)].into_iter().chain(extremes(&heights)) {
                put(format!("{name}.{part}"), value);
            }
        }
        figures
    }
}
