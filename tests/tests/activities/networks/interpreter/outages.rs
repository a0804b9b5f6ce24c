//! When outages fall due, and when their repairs run.

use super::super::network::{Beats, Cause, OutageSpec};
use super::matching::Unit;
use super::steering::Chore;
use super::{Event, Interpreter};

/// The outages of one unit.
#[derive(Clone, Default)]
pub struct Wear {
    /// For each outage by busy time or count: what is left until it falls due, unless it is due.
    left: Vec<Option<u64>>,
    /// In the order in which they fell due.
    pub due: Vec<usize>,
    pub is_in_repair: bool,
}

impl Interpreter<'_> {
    fn outage(&self, pool: usize, outage: usize) -> OutageSpec {
        self.network.pools[pool].outages[outage]
    }

    pub(super) fn begin_wear(&mut self, pool: usize) {
        let units = self.pools[pool].limit as usize;
        for (outage, spec) in self.network.pools[pool].outages.iter().enumerate() {
            for unit in 0..units {
                let first = spec.first.unwrap_or(spec.every);
                self.pools[pool].wear[unit].left.push(None);
                self.wind_up(
                    pool,
                    unit,
                    outage,
                    if spec.staggered { first * (unit as u64 + 1) / units as u64 } else { first },
                );
            }
        }
    }

    fn wind_up(&mut self, pool: usize, unit: usize, outage: usize, amount: u64) {
        match self.outage(pool, outage).cause {
            Cause::Clock | Cause::Period => self.schedule(amount, Event::Due(pool, unit, outage)),
            Cause::BusyTime | Cause::Count => self.pools[pool].wear[unit].left[outage] = Some(amount),
        }
    }

    pub(super) fn fall_due(&mut self, pool: usize, unit: usize, outage: usize) {
        let spec = self.outage(pool, outage);
        let wear = &mut self.pools[pool].wear[unit];
        // The unit may have stood still since this was foreseen.
        if spec.cause != Cause::BusyTime || wear.left[outage].take_if(|left| *left == 0).is_some() {
            wear.due.push(outage);
        }
        if matches!(spec.cause, Cause::Period | Cause::Count) {
            self.wind_up(pool, unit, outage, spec.every);
        }
        self.chores.extend((spec.cause != Cause::Count).then_some(Chore::Repair(pool, unit)));
        self.follow_duty(pool);
    }

    fn can_be_repaired(&self, pool: usize, unit: usize) -> bool {
        let (spec, wear) = (&self.network.pools[pool], &self.pools[pool].wear[unit]);
        let Some(&outage) = wear.due.first().filter(|_| !wear.is_in_repair && !self.pools[pool].broken[unit])
        else {
            return false;
        };
        let is_urgent = (spec.interrupts || spec.pauses) && spec.outages[outage].cause != Cause::Count;
        is_urgent || self.holders(pool, unit, &[]) == 0
    }

    pub(super) fn begin_repair(&mut self, pool: usize, unit: usize) {
        if !self.can_be_repaired(pool, unit) {
            return self.foresee_wear(pool, unit);
        }
        let state = &mut self.pools[pool];
        let outage = state.wear[unit].due.remove(0);
        (state.wear[unit].is_in_repair, state.latest_cause) = (true, "by an outage");
        self.features.extend((!state.wear[unit].due.is_empty()).then_some("repairs queue up"));
        let spec = self.outage(pool, outage);
        self.features.insert(match spec.cause {
            Cause::Clock => "outage by clock",
            Cause::Period => "periodic outage",
            Cause::BusyTime => "outage by busy time",
            Cause::Count => "outage by count",
        });
        self.schedule(spec.repair, Event::Mended(pool, unit, outage));
        self.follow_duty(pool);
    }

    pub(super) fn end_repair(&mut self, pool: usize, unit: usize, outage: usize) {
        let spec = self.outage(pool, outage);
        self.pools[pool].wear[unit].is_in_repair = false;
        if matches!(spec.cause, Cause::Clock | Cause::BusyTime) {
            self.wind_up(pool, unit, outage, spec.every);
        }
        self.chores.push(Chore::Repair(pool, unit));
        self.follow_duty(pool);
    }

    /// Counts tasks that start together on a unit.
    pub(super) fn count_starts(&mut self, Unit { pool, member }: Unit, tasks: u64) {
        let Some(unit) = member else { return };
        for (outage, spec) in self.network.pools[pool].outages.iter().enumerate() {
            match self.pools[pool].wear[unit].left[outage].as_mut().filter(|_| spec.cause == Cause::Count) {
                Some(left) if *left > tasks => *left -= tasks,
                Some(_) => self.fall_due(pool, unit, outage),
                None => {}
            }
        }
    }

    /// When each task that works on a unit would end.
    fn ends_on(&self, pool: usize, unit: usize) -> impl Iterator<Item = Beats> {
        let tasks = self
            .tasks
            .iter()
            .filter(move |task| task.is_working() && task.has(Unit { pool, member: Some(unit) }));
        tasks.map(|task| self.now + task.setup_left + task.halves_left / u64::from(task.speed.unwrap()))
    }

    pub(super) fn wear_for(&mut self, time: Beats) {
        for (pool, spec) in self.network.pools.iter().enumerate() {
            for outage in (0..spec.outages.len()).filter(|own| spec.outages[*own].cause == Cause::BusyTime) {
                for unit in 0..self.pools[pool].wear.len() {
                    let worked = if self.ends_on(pool, unit).next().is_some() { time } else { 0 };
                    if let Some(left) = &mut self.pools[pool].wear[unit].left[outage] {
                        *left = left.checked_sub(worked).expect("an outage by busy time is missed");
                    }
                }
            }
        }
    }

    /// Has an allocation look at the units on which a task begins to work.
    pub(super) fn begin_to_wear(&mut self, task: usize) {
        for Unit { pool, member } in self.tasks[task].holds.iter().map(|hold| hold.unit) {
            let wears = self.network.pools[pool].outages.iter().any(|outage| outage.cause == Cause::BusyTime);
            self.chores.extend(member.filter(|_| wears).map(|unit| Chore::Repair(pool, unit)));
        }
    }

    /// Schedules the outages by busy time that would fall due in a unit's present work.
    fn foresee_wear(&mut self, pool: usize, unit: usize) {
        for (outage, spec) in self.network.pools[pool].outages.iter().enumerate() {
            let (event, left) = (Event::Due(pool, unit, outage), self.pools[pool].wear[unit].left[outage]);
            if let Some(left) = left.filter(|_| spec.cause == Cause::BusyTime)
                && self.ends_on(pool, unit).any(|end| self.now + left <= end)
                && self.pending.iter().all(|(_, other)| *other != event)
            {
                self.schedule(left, event);
            }
        }
    }
}
