//! Follows the branches of each case, to tell when its joins wait in vain.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::Origin;
use crate::sorting::Gather;

/// A branch that completes without a successor may come back through a plain event, or may have ended. So
/// many cases are remembered that have only such branches.
const MOST_DORMANT: usize = 65_536;

#[derive(Clone, Default)]
pub(crate) struct Branches {
    pub(crate) cases: BTreeMap<u64, Tracks>,
    /// Those of which no task waits or runs.
    dormant: BTreeSet<u64>,
    /// The cases whose joins can no longer complete.
    pub(crate) hopeless: Vec<u64>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Tracks {
    /// The tasks that wait or run.
    pub(crate) live: u32,
    /// The station of each that was abandoned or rejected without a successor.
    pub(crate) lost: Vec<u32>,
    /// The branches that completed without a successor, and have not come back.
    pub(crate) away: u32,
    /// The joins that have gone on, and absorb the branches that are still to come.
    #[serde(default)]
    pub(crate) spent: Vec<(u32, JoinProgress)>,
}

/// The branches that have reached a join.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct JoinProgress {
    pub(crate) count: u32,
    /// A bit for each, if they are named.
    pub(crate) named: u64,
    /// How many more there are.
    pub(crate) missing: u32,
    /// Once it has gone on, the `order` of its task plus 1.
    #[serde(default)]
    pub(crate) task: u64,
}

impl Branches {
    pub(crate) fn new(cases: BTreeMap<u64, Tracks>, hopeless: Vec<u64>) -> Self {
        let dormant = cases.iter().filter(|(_, tracks)| tracks.live == 0).map(|(case, _)| *case).gather();
        Self { cases, dormant, hopeless }
    }

    pub(crate) fn is_lost(&self, case: u64) -> bool {
        self.cases.get(&case).is_some_and(|tracks| !tracks.lost.is_empty())
    }

    /// A branch begins to wait, or else has reached a join that waits for more.
    pub(crate) fn enter(&mut self, case: u64, station: u32, waits: bool, origin: Origin) {
        // The plan of a task that goes on is a new branch.
        let comes_back = matches!(origin, Origin::Case(_) | Origin::Beside(_, None));
        self.dormant.remove(&case);
        let tracks = self.cases.entry(case).or_default();
        tracks.live += u32::from(waits);
        // One that comes back to where a branch was lost is that branch, trying again.
        match tracks.lost.iter().position(|lost_at| comes_back && *lost_at == station) {
            Some(position) => _ = tracks.lost.remove(position),
            None => tracks.away = tracks.away.saturating_sub(comes_back.into()),
        }
        self.settle(case);
    }

    pub(crate) fn leave(
        &mut self,
        case: u64,
        station: u32,
        past_join: u64,
        completed: bool,
        continued: bool,
    ) {
        let Some(tracks) = self.cases.get_mut(&case) else { return };
        tracks.live = tracks.live.saturating_sub(1);
        match tracks.spent.iter().rposition(|(_, progress)| progress.task != past_join) {
            _ if completed || continued => {}
            // A join that has gone on does not miss it.
            Some(join) if tracks.spent[join].1.missing > 1 => {
                let progress = &mut tracks.spent[join].1;
                (progress.count, progress.missing) = (progress.count + 1, progress.missing - 1);
            }
            Some(join) => _ = tracks.spent.remove(join),
            None => tracks.lost.push(station),
        }
        tracks.away = tracks.away.saturating_add((completed && !continued).into());
        self.settle(case);
    }

    /// Drops what is known of a case that is over.
    pub(crate) fn forget(&mut self, case: u64) {
        self.cases.remove(&case);
        self.dormant.remove(&case);
    }

    fn settle(&mut self, case: u64) {
        let Some(&Tracks { live: 0, ref lost, away, .. }) = self.cases.get(&case) else { return };
        let lost = !lost.is_empty();
        self.hopeless.extend(lost.then_some(case));
        // A lone branch that comes back misses no other.
        let forgotten = if away > u32::from(!lost) {
            self.dormant.insert(case);
            if self.dormant.len() > MOST_DORMANT { self.dormant.pop_first() } else { None }
        } else {
            Some(case)
        };
        forgotten.map(|case| self.cases.remove(&case));
    }
}
