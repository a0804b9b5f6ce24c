//! The statistics of pools and stations.

use serde::{Deserialize, Serialize};

use super::pool::{Load, Usage};
use super::station::{Counts, Figures};
use super::{Engine, PoolState, StationState};
use crate::stats::{Collector, Counter, Level, Statistics, Tally, Window};
use crate::time::Time;

/// The totals of a processing network.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Flow {
    pub(crate) arrived: Counter,
    pub(crate) departed: Counter,
    pub(crate) lost: Counter,
    pub(crate) time_in_system: Tally,
    pub(crate) work_in_progress: Level,
}

impl Collector for Counts {
    fn report(&self, prefix: &str, _: &str, _: Window, out: &mut Statistics) {
        let counts = [
            ("planned", self.planned),
            ("started", self.started),
            ("completed", self.completed),
            ("abandoned", self.abandoned),
            ("rejected", self.rejected),
            ("preempted", self.preempted),
        ];
        counts.into_iter().for_each(|(figure, count)| out.insert(format!("{prefix}{figure}"), count as f64));
    }

    fn reset(&mut self, _: Time) {
        *self = Self::default();
    }
}

impl Collector for PoolState {
    fn report(&self, _: &str, _: &str, window: Window, out: &mut Statistics) {
        report_usage(&self.name, self.usage, self.load(), window, out);
        out.insert_level(format!("{}.held", self.name), self.in_use().into());
        for member in &self.members {
            report_usage(&member.name, member.usage, member.load(), window, out);
        }
    }

    fn reset(&mut self, now: Time) {
        self.usage = Usage { since: now, ..Usage::default() };
        self.members.iter_mut().for_each(|member| member.usage = self.usage);
    }
}

fn report_station(station: &StationState, window: Window, out: &mut Statistics) {
    let (name, figures) = (&station.name, &station.figures);
    out.add_row("activity", name.clone());
    figures.counts.report(&format!("{name}."), "", window, out);
    let joining = station.branches.map(|_| ("joining", station.joining));
    for (figure, count) in
        [("waiting", station.waiting), ("in_progress", station.running)].into_iter().chain(joining)
    {
        out.insert(format!("{name}.{figure}"), f64::from(count));
    }
    let collectors: [(_, &dyn Collector); 3] = [
        ("waiting_time", &figures.waiting_time),
        ("cycle_time", &figures.cycle_time),
        ("queue_length", &figures.queue_length),
    ];
    for (figure, collector) in collectors {
        out.add_row("times and queues", format!("{name}.{figure}"));
        collector.report(&format!("{name}."), figure, window, out);
    }
}

fn report_usage(name: &str, mut usage: Usage, load: Load, window: Window, out: &mut Statistics) {
    usage.advance(window.end, load);
    out.add_row("pool", name.to_owned());
    out.insert(format!("{name}.utilization"), usage.busy / usage.on_duty);
    out.insert(format!("{name}.overtime"), usage.overtime / Time::from(1).ticks() as f64);
    out.insert(format!("{name}.blocked"), usage.blocked / usage.on_duty);
}

impl Engine {
    pub(crate) fn report_figures(&self, window: Window, out: &mut Statistics) {
        if let Some(flow) = &self.flow {
            flow.arrived.report("", "arrived", window, out);
            flow.departed.report("", "departed", window, out);
            flow.lost.report("", "lost", window, out);
            flow.time_in_system.report("", "time_in_system", window, out);
            flow.work_in_progress.report("", "work_in_progress", window, out);
        }
        self.stations.iter().for_each(|station| report_station(station, window, out));
        self.pools.iter().for_each(|pool| pool.report("", "", window, out));
    }

    pub(crate) fn each_collector(&mut self, visit: &mut dyn FnMut(&mut dyn Collector)) {
        if let Some(Flow { arrived, departed, lost, time_in_system, work_in_progress }) = &mut self.flow {
            let all: [&mut dyn Collector; 5] = [arrived, departed, lost, time_in_system, work_in_progress];
            all.into_iter().for_each(&mut *visit);
        }
        for station in &mut self.stations {
            let Figures { counts, queue_length, waiting_time, cycle_time } = &mut station.figures;
            let all: [&mut dyn Collector; 4] = [counts, queue_length, waiting_time, cycle_time];
            all.into_iter().for_each(&mut *visit);
        }
        self.pools.iter_mut().for_each(|pool| visit(pool));
    }
}
