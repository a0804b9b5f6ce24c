//! The log and the automatic statistics, worked out at the end from all that has happened.

use std::collections::BTreeMap;

use super::super::network::Beats;
use super::super::results::Row;
use super::Interpreter;
use super::matching::{Hold, Unit};
use super::tasks::{Stage, Task};

/// The time from one instant to the next, and the state in it.
pub struct Spell {
    length: Beats,
    /// By station.
    queue_lengths: Vec<usize>,
    /// For each pool and individual, in the order of `Interpreter::units`.
    loads: Vec<Load>,
}

#[derive(Clone, Copy, Default)]
struct Load {
    on_duty: u32,
    busy: u32,
    overtime: u32,
    blocked: u32,
}

type Figures = BTreeMap<String, Option<f64>>;

fn name(Unit { pool, member }: Unit) -> String {
    member.map_or(format!("p{pool}"), |member| format!("p{pool}.{member}"))
}

fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}

fn outcome(task: &Task) -> &'static str {
    match task.ending {
        Some((_, outcome, _)) => outcome,
        None if task.stage == Stage::Running => "in_progress",
        None => "waiting",
    }
}

impl Interpreter<'_> {
    /// Each pool, followed by its individuals.
    fn units(&self) -> Vec<Unit> {
        let mut units = Vec::new();
        for (pool, spec) in self.network.pools.iter().enumerate() {
            let members = (0..if spec.individuals { spec.size as usize } else { 0 }).map(Some);
            units.extend([None].into_iter().chain(members).map(|member| Unit { pool, member }));
        }
        units
    }

    fn load(&self, Unit { pool, member }: Unit) -> Load {
        let state = &self.pools[pool];
        let on_duty = member.map_or_else(|| state.capacity(), |member| state.is_on_duty(member).into());
        let (mut held, mut held_on_duty, mut blocked) = (0, 0, 0);
        for task in &self.tasks {
            let is_own =
                |hold: &&Hold| hold.unit.pool == pool && (member.is_none() || hold.unit.member == member);
            for hold in task.holds.iter().filter(is_own) {
                let count =
                    if hold.unit.member.is_none_or(|own| state.is_on_duty(own)) { hold.count } else { 0 };
                (held, held_on_duty) = (held + hold.count, held_on_duty + count);
                blocked += if task.stage == Stage::Blocked { count } else { 0 };
            }
        }
        let busy = held_on_duty.min(on_duty);
        Load { on_duty, busy, overtime: held - busy, blocked: blocked.min(busy) }
    }

    fn queue_length(&self, station: usize) -> usize {
        self.waiting_at(station).iter().filter(|task| !self.tasks[**task].is_outside).count()
    }

    pub(super) fn pass_time_until(&mut self, time: Beats) {
        if time > self.now {
            let queue_lengths =
                (0..self.network.stations.len()).map(|station| self.queue_length(station)).collect();
            let loads: Vec<_> = self.units().into_iter().map(|unit| self.load(unit)).collect();
            self.features.extend(loads.iter().any(|load| load.overtime > 0).then_some("overtime"));
            self.history.push(Spell { length: time - self.now, queue_lengths, loads });
        }
        self.now = time;
    }

    pub(super) fn log(&self) -> Vec<Row> {
        let row = |index: usize| {
            let task = &self.tasks[index];
            let mut holds = task.ending.as_ref().map_or(&task.holds, |(.., holds)| holds).clone();
            holds.sort_by_key(|hold| hold.role);
            let text = |hold: Hold| match hold.count {
                1 => name(hold.unit),
                count => format!("{}*{count}", name(hold.unit)),
            };
            Row {
                case: task.visit.case,
                station: format!("s{}", task.visit.station),
                planned: task.planned.unwrap(),
                started: task.started,
                ended: task.ending.as_ref().map(|(time, ..)| *time),
                outcome: outcome(task).to_owned(),
                resources: holds.into_iter().map(text).collect(),
            }
        };
        self.tasks_where(|task| task.planned.is_some()).into_iter().map(row).collect()
    }

    fn integral(&self, height: impl Fn(&Spell) -> f64) -> f64 {
        self.history.iter().map(|spell| height(spell) * self.network.units(spell.length)).sum()
    }

    fn tally(&self, name: &str, times: Vec<Beats>, out: &mut Figures) {
        let (least, most) = (times.iter().min().copied(), times.iter().max().copied());
        let (count, units) = (times.len() as f64, |time| self.network.units(time));
        let mean = ratio(times.iter().map(|time| units(*time)).sum(), count);
        let squares: f64 =
            times.iter().flat_map(|a| times.iter().map(|b| units(a.abs_diff(*b)).powi(2))).sum();
        let sd = ratio(squares / 2.0, count * (count - 1.0)).map(f64::sqrt);
        let parts = [
            ("count", Some(count)),
            ("mean", mean),
            ("sd", sd),
            ("min", least.map(units)),
            ("max", most.map(units)),
        ];
        out.extend(parts.map(|(part, value)| (format!("{name}.{part}"), value)));
    }

    fn station_figures(&self, station: usize, out: &mut Figures) {
        let all = || self.tasks.iter().filter(|task| task.visit.station == station);
        let planned = || all().filter(|task| task.planned.is_some());
        let waits: Vec<_> = planned().filter_map(|task| Some(task.started? - task.planned?)).collect();
        let completed = planned().filter(|task| outcome(task) == "completed");
        let cycles = completed.filter_map(|task| Some(task.ending.as_ref()?.0 - task.planned?)).collect();
        let lengths = || {
            self.history.iter().map(|spell| spell.queue_lengths[station]).chain([self.queue_length(station)])
        };

        let mut counts = vec![
            ("planned", planned().count()),
            ("started", waits.len()),
            ("preempted", all().map(|task| task.evictions as usize).sum()),
            ("queue_length.min", lengths().min().unwrap()),
            ("queue_length.max", lengths().max().unwrap()),
        ];
        for name in ["completed", "abandoned", "rejected", "waiting", "in_progress"] {
            counts.push((name, planned().filter(|task| outcome(task) == name).count()));
        }
        if self.network.stations[station].join.is_some() {
            counts.push(("joining", all().filter(|task| task.stage == Stage::Joining).count()));
        }
        out.extend(
            counts.into_iter().map(|(name, count)| (format!("s{station}.{name}"), Some(count as f64))),
        );
        let area = self.integral(|spell| spell.queue_lengths[station] as f64);
        out.insert(format!("s{station}.queue_length.mean"), ratio(area, self.network.units(self.now)));
        self.tally(&format!("s{station}.waiting_time"), waits, out);
        self.tally(&format!("s{station}.cycle_time"), cycles, out);
    }

    pub(super) fn figures(&self) -> Figures {
        let mut out = Figures::new();
        (0..self.network.stations.len()).for_each(|station| self.station_figures(station, &mut out));
        for (at, name) in self.units().into_iter().map(name).enumerate() {
            let total = |part: fn(Load) -> u32| self.integral(|spell| part(spell.loads[at]).into());
            let on_duty = total(|load| load.on_duty);
            out.insert(format!("{name}.utilization"), ratio(total(|load| load.busy), on_duty));
            out.insert(format!("{name}.blocked"), ratio(total(|load| load.blocked), on_duty));
            out.insert(format!("{name}.overtime"), Some(total(|load| load.overtime)));
        }
        out
    }
}
