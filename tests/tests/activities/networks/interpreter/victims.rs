//! Who gives way to a more urgent task or to a fall in capacity, found by trying every set.

use std::cmp::Reverse;

use super::matching::Hold;
use super::tasks::{Stage, Task};
use super::{Event, Interpreter};

/// The smallest subset that suffices. Among those, one that spares the last candidate if there is one, then
/// the last but one, and so on.
fn fewest(candidates: &[usize], suffices: impl Fn(&[usize]) -> bool) -> Option<Vec<usize>> {
    if !suffices(candidates) {
        return None;
    }
    let mut sets: Vec<u32> = (0..1 << candidates.len()).collect();
    sets.sort_by_key(|bits| bits.count_ones());
    let members =
        |bits: u32| (0..candidates.len()).filter(move |at| bits >> at & 1 == 1).map(|at| candidates[at]);
    sets.into_iter().map(|bits| members(bits).collect::<Vec<_>>()).find(|set| suffices(set))
}

impl Interpreter<'_> {
    /// The least urgent first, and then the latest started.
    fn running_where(&self, test: impl Fn(&Task) -> bool) -> Vec<usize> {
        let mut found = self.tasks_where(|task| task.stage == Stage::Running && test(task));
        found.sort_by_key(|task| Reverse((self.tasks[*task].priority, self.tasks[*task].start_number)));
        found
    }

    /// Whom a waiting task has to evict to start, which may be nobody, unless it cannot start at all.
    pub(super) fn victims_for(&self, task: usize) -> Option<Vec<usize>> {
        let mut candidates =
            self.running_where(|other| self.network.stations[other.visit.station].preemptible);
        let is_less_urgent = |other: &usize| self.tasks[*other].priority > self.tasks[task].priority;
        candidates.retain(|other| self.fellows(*other).iter().all(is_less_urgent));
        fewest(&candidates, |victims| self.demand(task, &self.units_for(task, victims)).can_be_met())
    }

    pub(super) fn preempt(&mut self, victims: &[usize], wanted: &[Hold]) {
        let is_needed = |run: &Self, hold: Hold, kept: u32| {
            let wanted: u32 = wanted.iter().filter(|own| own.unit == hold.unit).map(|own| own.count).sum();
            wanted > 0 && (hold.unit.member.is_some() || kept + wanted > run.pools[hold.unit.pool].capacity())
        };
        self.evict(victims, "preempted", &is_needed);
    }

    pub(super) fn interrupt(&mut self) -> bool {
        for (pool, spec) in self.network.pools.iter().enumerate().filter(|(_, spec)| spec.interrupts) {
            let state = &self.pools[pool];
            let is_excess = |run: &Self, hold: Hold, kept: u32| {
                let state = &run.pools[pool];
                hold.unit.pool == pool
                    && hold.unit.member.map_or(kept > state.capacity(), |at| !state.is_on_duty(at))
            };
            let held = self.held(pool);
            let mut victims =
                self.running_where(|task| task.holds.iter().any(|hold| is_excess(self, *hold, held)));
            if !spec.tells_units_apart() {
                let suffices = |victims: &[usize]| held - self.units_held(pool, victims) <= state.capacity();
                victims = fewest(&victims, suffices).unwrap_or(victims);
            }
            if !victims.is_empty() {
                let cause = state.latest_cause;
                victims.iter().for_each(|victim| self.note(*victim, cause, true));
                self.evict(&victims, "interrupted", &is_excess);
                return true;
            }
        }
        false
    }

    /// `is_needed` says whether a carried hold must go, given how many units of its pool would stay held.
    fn evict(
        &mut self,
        victims: &[usize],
        feature: &'static str,
        is_needed: &dyn Fn(&Self, Hold, u32) -> bool,
    ) {
        for &victim in victims {
            let mut at = 0;
            while let Some(&hold) = self.tasks[victim].holds.get(at) {
                let holds = victims.iter().flat_map(|victim| &self.tasks[*victim].holds);
                let going = holds.filter(|own| own.unit.pool == hold.unit.pool && !own.is_carried);
                let kept = self.held(hold.unit.pool) - going.map(|own| own.count).sum::<u32>();
                if hold.is_carried && !is_needed(self, hold, kept) {
                    self.note(victim, "keeps what it carries", true);
                    at += 1;
                } else {
                    self.note(victim, "loses what it carries", hold.is_carried);
                    self.release(victim, at);
                }
            }
            self.send_back(victim, feature);
        }
        // The rest of their batches go with them.
        for fellow in Vec::from_iter(victims.iter().flat_map(|victim| self.fellows(*victim))) {
            if self.tasks[fellow].stage == Stage::Running {
                while let Some(at) = self.tasks[fellow].holds.iter().position(|hold| !hold.is_carried) {
                    self.release(fellow, at);
                }
                self.send_back(fellow, feature);
            }
        }
    }

    fn send_back(&mut self, victim: usize, feature: &'static str) {
        self.pending.retain(|(_, event)| *event != Event::End(victim));
        let task = &mut self.tasks[victim];
        if self.network.stations[task.visit.station].restarts {
            task.halves_left = 2 * task.duration;
        }
        (task.stage, task.evictions) = (Stage::Waiting, task.evictions + 1);
        self.note(victim, feature, true);
    }
}
