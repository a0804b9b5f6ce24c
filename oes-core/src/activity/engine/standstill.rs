//! Why tasks wait when nothing else is left to happen.

use std::collections::BTreeMap;

use super::matching::Stock;
use super::{Engine, Judge, Slot, Stage};
use crate::model::{Error, ErrorKind};
use crate::state::{Commas, Outlook};

/// A task may need pools that are never on duty together. After so many changes of duty, it is left waiting.
const FRUITLESS_CHANGES: u32 = 100_000;

impl Engine {
    /// What becomes of the tasks, given that only shift changes, failures and repairs are pending.
    pub(crate) fn outlook(&self, judge: Judge<'_>) -> Outlook {
        let can_start = |slot| self.fill(slot, &self.needs(slot), Stock::Prospect, judge).is_some();
        for station in self.stations.iter().filter(|_| self.fruitless_changes < FRUITLESS_CHANGES) {
            let considered = if station.overtaking { usize::MAX } else { 1 };
            if station.queue(&self.jobs).take(considered).any(can_start) {
                return Outlook::Moving;
            }
        }
        let Some(cycle) = self.cycle() else { return Outlook::Idle };
        let lines: String = cycle.iter().map(|slot| format!("\n  {}", self.plight(*slot))).collect();
        let message =
            format!("deadlock: each of these tasks waits for the next, and the last for the first{lines}");
        Outlook::Deadlock(Error::new(ErrorKind::Deadlock, message).with_help(
            "let one activity take all these roles at once, carry less over, give a task a patience, or \
             enlarge a pool or a waiting room",
        ))
    }

    pub(crate) fn slots(&self) -> impl Iterator<Item = Slot> {
        (0..self.jobs.len() as Slot).filter(|slot| self.job(*slot).stage != Stage::Gone)
    }

    /// The task ahead of one that may not overtake it.
    fn ahead_of(&self, slot: Slot) -> Option<Slot> {
        let station = self.station_of(slot);
        station.head().filter(|head| *head != slot && !station.overtaking)
    }

    /// The pools of the roles that a task cannot fill, or of all that it lacks if each could be filled alone.
    fn wanted_pools(&self, slot: Slot) -> Vec<u32> {
        let pools = |only_short: bool| {
            let roles = self.station_of(slot).roles.iter().zip(self.needs(slot)).filter(|(role, need)| {
                let free = role.pools.iter().map(|pool| self.free_units(*pool, Stock::Prospect));
                need.min > if only_short { free.fold(0, u32::saturating_add) } else { 0 }
            });
            roles.flat_map(|(role, _)| role.pools.iter().copied()).collect::<Vec<_>>()
        };
        Some(pools(true)).filter(|pools| !pools.is_empty()).unwrap_or_else(|| pools(false))
    }

    /// What a task holds and what it waits for, in a sentence.
    pub(super) fn plight(&self, slot: Slot) -> String {
        let (job, mut name) = (self.job(slot), self.task_name(slot));
        let station = self.station_of(slot);
        if self.stations.iter().filter(|other| other.activity == station.activity).count() > 1 {
            name = format!("{name} at {}{}", self.prefix, station.name);
        }
        let pool_name = |pool: &u32| format!("{}{}", self.prefix, self.pools[*pool as usize].name);
        let wish = match (job.stage, self.ahead_of(slot)) {
            (Stage::Joining, _) => "waits for another branch of its case".to_owned(),
            (Stage::Blocked, _) => "waits for a place for its successor".to_owned(),
            (_, Some(head)) => format!("waits behind {}", self.task_name(head)),
            _ => format!("needs {}", Commas(self.wanted_pools(slot).iter().map(pool_name))),
        };
        match job.holds.as_slice() {
            [] => format!("{name} {wish}"),
            holds => {
                format!("{name} holds {} and {wish}", Commas(holds.iter().map(|hold| self.hold_text(hold))))
            }
        }
    }

    /// Tasks of which each waits for the next, and the last for the first.
    fn cycle(&self) -> Option<Vec<Slot>> {
        let (mut holders, mut blockers) = (vec![Vec::new(); self.pools.len()], BTreeMap::<_, Vec<_>>::new());
        let mut of_case = BTreeMap::<_, Vec<_>>::new();
        for slot in self.slots() {
            let job = self.job(slot);
            job.holds.iter().for_each(|hold| holders[hold.pool as usize].push(slot));
            job.blocks.inspect(|parent| blockers.entry(*parent).or_default().push(slot));
            if self.has_joins && job.stage == Stage::Waiting {
                of_case.entry(job.case).or_default().push(slot);
            }
        }
        let awaited = |slot: Slot| -> Vec<Slot> {
            let mut others = match (self.job(slot).stage, self.ahead_of(slot)) {
                (Stage::Joining, _) => of_case.get(&self.job(slot).case).cloned().unwrap_or_default(),
                (Stage::Blocked, _) => blockers.get(&slot).cloned().unwrap_or_default(),
                (_, Some(head)) => vec![head],
                _ => self
                    .wanted_pools(slot)
                    .iter()
                    .flat_map(|pool| &holders[*pool as usize])
                    .copied()
                    .collect(),
            };
            others.retain(|other| *other != slot);
            others
        };

        // A depth-first search. Every cycle has a task that holds something.
        let (mut on_path, mut seen) = (vec![false; self.jobs.len()], vec![false; self.jobs.len()]);
        let (mut path, mut untried) = (Vec::new(), vec![holders.concat().into_iter()]);
        while let Some(next) = untried.last_mut().map(Iterator::next) {
            match next {
                None => {
                    untried.pop();
                    path.pop().inspect(|slot: &Slot| on_path[*slot as usize] = false);
                }
                Some(slot) if on_path[slot as usize] => {
                    return Some(path.into_iter().skip_while(|own| *own != slot).collect());
                }
                Some(slot) if seen[slot as usize] => {}
                Some(slot) => {
                    (on_path[slot as usize], seen[slot as usize]) = (true, true);
                    path.push(slot);
                    untried.push(awaited(slot).into_iter());
                }
            }
        }
        None
    }
}
