//! Tasks that wait for the other branches of their case.

use crate::activity::engine::{Chore, Engine, Job, JoinProgress, Slot, StationState};
use crate::time::Time;

/// What a branch does at its join.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arrival {
    Waits,
    /// With it, the task is planned.
    Completes,
    /// The join has gone on without it.
    Late,
}

impl StationState {
    /// Counts a branch that comes from a station, among so many.
    pub(crate) fn receive(&self, progress: &mut JoinProgress, from: Option<u32>, branches: u32) -> Arrival {
        let bit = self.awaited.iter().position(|own| Some(*own) == from).map_or(0, |position| 1 << position);
        let enough = self.quorum.map_or(branches, |quorum| quorum.min(branches));
        let (is_new, is_late) =
            (progress.named & bit == 0, self.quorum.is_some() && progress.count >= enough);
        let count = progress.count + u32::from(is_new);
        *progress = match branches.saturating_sub(count) {
            0 => JoinProgress::default(),
            missing => JoinProgress { count, named: progress.named | bit, missing, ..*progress },
        };
        match count >= enough {
            _ if is_late => Arrival::Late,
            true => Arrival::Completes,
            false => Arrival::Waits,
        }
    }
}

impl Engine {
    pub(crate) fn join_progress(&self, case: u64, station: u32) -> JoinProgress {
        if let Some(&slot) = self.joins.get(&(case, station)) {
            return JoinProgress {
                count: self.job(slot).count,
                named: self.annex(slot).branches,
                ..JoinProgress::default()
            };
        }
        let mut spent = self.branches.cases.get(&case).into_iter().flat_map(|tracks| &tracks.spent);
        spent.find(|(own, _)| *own == station).map(|(_, progress)| *progress).unwrap_or_default()
    }

    /// Counts a branch, and tells whether the task is planned with it.
    pub(crate) fn join(&mut self, station: u32, case: u64, from: Option<u32>, branches: u32) -> (Slot, bool) {
        let mut progress = self.join_progress(case, station);
        let arrival = self.stations[station as usize].receive(&mut progress, from, branches);
        let open = self.joins.remove(&(case, station));
        let slot = open.unwrap_or_else(|| self.new_job(station, case));
        let waits = arrival == Arrival::Waits;
        self.jobs[slot as usize].count = if waits { progress.count } else { 0 };
        if waits {
            self.joins.insert((case, station), slot);
        }
        if progress.named != 0 {
            self.annex_mut(slot).branches = progress.named;
        }
        if self.stations[station as usize].quorum.is_some() {
            if arrival == Arrival::Completes && progress.count > 0 {
                progress.task = self.planned + 1;
                self.annex_mut(slot).past_join = progress.task;
            }
            let spent = &mut self.branches.cases.entry(case).or_default().spent;
            spent.retain(|(own, _)| *own != station);
            spent.extend((!waits && progress.count > 0).then_some((station, progress)));
        }
        self.chores.extend((arrival == Arrival::Late).then_some(Chore::Absorb(slot)));
        let joining = &mut self.stations[station as usize].joining;
        *joining = *joining + u32::from(waits) - u32::from(open.is_some());
        (slot, arrival == Arrival::Completes)
    }

    /// The joins that wait for a branch which was abandoned or rejected.
    pub(crate) fn hopeless_joins(&self) -> Vec<Slot> {
        let joins =
            self.branches.hopeless.iter().flat_map(|&case| self.joins.range((case, 0)..=(case, u32::MAX)));
        let mut slots: Vec<_> = joins.map(|(_, slot)| *slot).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// Gives up a join, and with it its case.
    pub(crate) fn drop_join(&mut self, slot: Slot, now: Time) {
        let Job { case, station, .. } = *self.job(slot);
        if self.joins.get(&(case, station)) == Some(&slot) {
            self.joins.remove(&(case, station));
            self.stations[station as usize].joining -= 1;
        }
        self.update_file(self.annex(slot).file, |file| file.is_spoilt = true);
        self.remove(slot, now);
    }
}
