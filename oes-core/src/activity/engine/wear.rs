//! The outages of a pool's units: when they fall due, and which are down.

use std::cell::Cell;
use std::collections::VecDeque;

use rand::distr::Distribution;
use serde::{Deserialize, Serialize};

use super::PoolState;
use crate::activity::outage::{Cause, Outage};
use crate::random::{Key, Stream};
use crate::time::{Span, Time};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct OutageState {
    pub(crate) plan: Outage,
    /// For each unit, how many repairs have begun and how many have ended, in one sum.
    pub(crate) spells: Vec<u64>,
}

/// What an individual has been through.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Condition {
    pub(crate) speed: Option<f64>,
    /// The outages whose repairs have yet to begin.
    pub(crate) due: VecDeque<u32>,
    /// For each outage.
    pub(crate) wear: Vec<Wear>,
    /// How many tasks it works on, and its time at work up to `since`.
    pub(crate) working: u32,
    worked: Time,
    since: Time,
    /// The ticks of the set-ups that are settled.
    pub(crate) set_up: f64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Wear {
    pub(crate) times_due: u64,
    /// Only for an outage by count.
    tasks_left: Option<f64>,
    /// The time at work at which it falls due, unless it has or never will.
    worn_at: Option<Time>,
    /// Whether an event is pending that looks whether it has.
    pub(crate) is_watched: bool,
}

impl Condition {
    fn worked(&self, now: Time) -> Time {
        if self.working > 0 { self.worked + (now - self.since) } else { self.worked }
    }

    pub(crate) fn set_working(&mut self, works: bool, now: Time) {
        (self.worked, self.since) = (self.worked(now), now);
        self.working = if works { self.working + 1 } else { self.working.saturating_sub(1) };
    }

    /// The work after which an outage by busy time falls due.
    pub(crate) fn work_left(&self, outage: usize, now: Time) -> Option<Time> {
        self.wear[outage].worn_at.map(|worn_at| (worn_at - self.worked(now)).max(Time::ZERO))
    }
}

impl PoolState {
    /// A unit's draw with this number: its times or counts between outages have the even ones, its repairs the odd.
    /// Each has a stream of its own, so outages are the same in all scenarios.
    pub(crate) fn spell(&self, instance_key: Key, outage: usize, unit: usize, number: u64) -> f64 {
        let Outage { cause, between, repair, first, staggered } = &self.outages[outage].plan;
        let key = instance_key.with_text("failures").with_text(&self.name).with(unit as u64 + 1);
        let key = if *cause == Cause::Failure { key } else { key.with(outage as u64) };
        let stream = Cell::new(key.stream(number));
        let draw = |dist: &crate::random::Dist| dist.sample(&mut Stream(&stream));
        match number {
            0 if *staggered => {
                draw(first.as_ref().unwrap_or(between)) * (unit + 1) as f64 / f64::from(self.limit)
            }
            0 => draw(first.as_ref().unwrap_or(between)),
            _ => draw(if number.is_multiple_of(2) { between } else { repair }),
        }
    }

    #[inline]
    pub(crate) fn wears_by(&self, cause: Cause) -> bool {
        self.outages.iter().any(|outage| outage.plan.cause == cause)
    }

    /// Whether its repairs wait for an allocation to begin them.
    pub(crate) fn is_tended(&self) -> bool {
        self.outages.iter().any(|outage| outage.plan.cause != Cause::Failure)
    }

    pub(crate) fn has_failed(&self, unit: usize) -> bool {
        self.outages.iter().any(|outage| outage.spells.get(unit).is_some_and(|spells| spells % 2 == 1))
    }

    /// Whether a unit is down, or has an outage due.
    pub(crate) fn awaits_repair(&self) -> bool {
        let units = if self.outages.is_empty() { 0 } else { self.limit as usize };
        (0..units).any(|unit| self.has_failed(unit))
            || self.members.iter().any(|own| !own.condition.due.is_empty())
    }

    /// Begins the count of tasks or of work up to an outage, with the draw of this number.
    pub(crate) fn renew(&mut self, key: Key, outage: usize, unit: usize, number: u64, now: Time) {
        let cause = self.outages[outage].plan.cause;
        if matches!(cause, Cause::Count | Cause::BusyTime) {
            let (draw, condition) =
                (self.spell(key, outage, unit, number), &mut self.members[unit].condition);
            let (worked, work) = (condition.worked(now), Span::of(draw.max(0.0)));
            let wear = &mut condition.wear[outage];
            wear.tasks_left = (cause == Cause::Count).then_some(draw);
            wear.worn_at =
                (cause == Cause::BusyTime && !work.outlasts_clock(worked)).then(|| work.after(worked));
        }
    }

    pub(crate) fn fall_due(&mut self, outage: usize, unit: usize, now: Time) {
        self.update(unit, now, |member| {
            let wear = &mut member.condition.wear[outage];
            (wear.times_due, wear.worn_at, wear.is_watched) = (wear.times_due + 1, None, false);
            member.condition.due.push_back(outage as u32);
        });
    }

    /// Notes that a unit has started so many tasks.
    pub(crate) fn count_tasks(&mut self, key: Key, unit: usize, tasks: usize, now: Time) {
        let mut is_due = false;
        for left in self.members[unit].condition.wear.iter_mut().filter_map(|wear| wear.tasks_left.as_mut()) {
            *left -= tasks as f64;
            is_due |= *left <= 0.0;
        }
        for outage in 0..if is_due { self.outages.len() } else { 0 } {
            let wear = &self.members[unit].condition.wear[outage];
            if wear.tasks_left.is_some_and(|left| left <= 0.0) {
                let number = wear.times_due.wrapping_add(1).wrapping_mul(2);
                self.fall_due(outage, unit, now);
                self.renew(key, outage, unit, number, now);
            }
        }
    }

    /// The outage whose repair can begin.
    pub(crate) fn next_repair(&self, unit: usize) -> Option<usize> {
        let member = &self.members[unit];
        let outage = *member.condition.due.front()? as usize;
        let breaks_in = (self.interrupts || self.pauses) && self.outages[outage].plan.cause != Cause::Count;
        (!self.has_failed(unit) && (breaks_in || member.holders.is_empty())).then_some(outage)
    }
}
