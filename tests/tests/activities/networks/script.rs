//! What the rules of a network answer. The engine and the interpreter both ask it.

use super::network::{Action, Beats, Kind, Network, PoolSpec, TICKS_PER_UNIT, Taste, Visit};

/// A case goes no further than this many tasks from its first, so routes may loop.
const DEEPEST: u32 = 3;

impl Network {
    pub fn is_on_the_clock(&self, time: Beats) -> bool {
        time.saturating_mul(self.beat) < i64::MAX as u64
    }

    /// The time in model units.
    pub fn units(&self, time: Beats) -> f64 {
        time as f64 * (self.beat as f64 / TICKS_PER_UNIT as f64)
    }

    fn hash(&self, visit: Visit, purpose: usize) -> u64 {
        let parts = [visit.case, visit.station as u64, visit.depth.into(), purpose as u64];
        parts.into_iter().fold(self.salt, |hash, part| {
            let mixed = (hash ^ part).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            mixed ^ mixed >> 29
        })
    }

    /// The duration for a task with so many units in its first role.
    pub fn duration(&self, visit: Visit, units: u32) -> Beats {
        let (least, most) = self.stations[visit.station].work;
        let drawn = least + self.hash(visit, 0) % (most - least + 1);
        visit.work.unwrap_or(drawn.saturating_sub((units > 1).into()).max(least) * self.grain)
    }

    /// What the items with these tags add to the duration.
    pub fn handling(&self, tags: impl Iterator<Item = u32>) -> Beats {
        u64::from(tags.sum::<u32>() % 3) * self.grain
    }

    pub fn setup_time(&self, visit: Visit) -> Beats {
        if self.stations[visit.station].kind == Kind::Plain {
            0
        } else {
            self.hash(visit, 2) % 3 * self.grain
        }
    }

    /// The candidate is a pool and a position in it.
    pub fn score(&self, visit: Visit, candidate: Option<(usize, usize)>, now: Beats) -> u32 {
        let individual = candidate.map_or(0, |(pool, member)| 1 + 10 * pool + member);
        (self.hash(visit, 2000 + individual).wrapping_add(now / self.grain) % 3) as u32
    }

    pub fn accepts(&self, visit: Visit, tag: u32) -> bool {
        !self.stations[visit.station].refuses_items
            || !self.hash(visit, 3000 + tag as usize).is_multiple_of(3)
    }

    /// What one of a station's rules does for this task.
    pub fn actions<'a>(&self, visit: Visit, rule: &'a [Action]) -> Vec<&'a Action> {
        let resolve = |action: &'a Action| match action {
            Action::OneOf(choices) => &choices[self.hash(visit, 1) as usize % choices.len()],
            action => action,
        };
        rule.iter().filter(|_| visit.depth < DEEPEST).map(resolve).collect()
    }

    /// The cost of an individual in a role: 0 for the best, and none for one that is refused.
    pub fn cost(&self, visit: Visit, role: usize, (pool, member): (usize, usize), now: Beats) -> Option<u64> {
        match self.stations[visit.station].taste {
            Taste::Any => Some(0),
            Taste::Picky => {
                let hash = self.hash(visit, 1000 + 100 * role + 10 * pool + member) % 6;
                (hash > 0).then_some(hash % 3)
            }
            // A refusal ends only with a shift change, since nothing else would ask again.
            Taste::WithinShift => {
                let PoolSpec { shifts, cycle, .. } = &self.pools[pool];
                let round = cycle.map_or(0, |cycle| now - now % cycle);
                let rounds =
                    [Some(round), cycle.map(|cycle| round.saturating_add(cycle))].into_iter().flatten();
                let mut changes =
                    rounds.flat_map(|round| shifts.iter().map(move |at| round.saturating_add(at.0)));
                let change = changes.find(|time| *time > now && self.is_on_the_clock(*time));
                change.is_none_or(|change| self.duration(visit, 1) <= change - now).then_some(0)
            }
        }
    }
}
