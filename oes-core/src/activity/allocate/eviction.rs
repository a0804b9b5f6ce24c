//! Chooses the running tasks that give way to a more urgent one, or to a fall in capacity.

use std::cmp::Reverse;

use super::matching::{Judge, Needs, Reach};
use crate::activity::engine::{Engine, Hold, Holds, Slot, Stage};

/// Finding the fewest victims is a covering problem. After this many trials, a set from which none can be
/// spared has to do.
const TRIALS: usize = 10_000;

/// A running task, and the units that it gives up.
#[derive(Debug)]
pub(crate) struct Eviction {
    pub(crate) slot: Slot,
    pub(crate) holds: Holds,
}

impl Engine {
    /// The units that a waiting task gets by evicting less urgent ones, if it can then start.
    pub(crate) fn preempt(&self, slot: Slot, judge: Judge<'_>) -> Option<(Holds, Vec<Eviction>)> {
        let needs: Needs = self.needs(slot).iter().map(|need| need.min.into()).collect();
        let missing = self.station_of(slot).roles.iter().zip(&needs).filter(|(_, need)| need.min > 0);
        let mut pools = smallvec::SmallVec::<[u32; 4]>::new();
        for (role, need) in missing {
            let states = || role.pools.iter().map(|pool| &self.pools[*pool as usize]);
            let within_reach =
                states().map(|pool| if pool.running.is_some() { pool.capacity } else { pool.free });
            if within_reach.fold(0, u32::saturating_add) < need.min {
                return None;
            }
            pools.extend_from_slice(&role.pools);
        }
        let offer = |victims: &[Slot]| self.fill(slot, &needs, Reach::Now(victims), judge);
        let victims =
            self.fewest(&pools, Some(self.job(slot).terms.priority), &|set| offer(set).is_some())?;
        let holds = offer(&victims)?;
        let evictions = self.evictions(&victims, &holds, &pools);
        Some((holds, evictions))
    }

    /// The running tasks that a pool interrupts because they hold more than it has on duty.
    pub(crate) fn interruptions(&self, position: u32) -> Vec<Eviction> {
        let pool = &self.pools[position as usize];
        let victims = if pool.individual {
            let holders = pool
                .members
                .iter()
                .filter(|member| !member.on_duty)
                .flat_map(|member| member.holders.iter().copied());
            let mut victims: Vec<_> =
                holders.filter(|slot| self.job(*slot).stage == Stage::Running).collect();
            victims.sort_by_key(|slot| self.job(*slot).eviction_order(*slot));
            victims.dedup();
            victims
        } else {
            let suffices = |set: &[Slot]| {
                self.holds_in(position, set).map(|hold| hold.count).sum::<u32>() >= pool.excess()
            };
            let all = || self.candidates(&[position], None, usize::MAX);
            self.fewest(&[position], None, &suffices).unwrap_or_else(all)
        };
        self.evictions(&victims, &[], &[position])
    }

    /// Victims give up all that they acquired, but what they carry only if `pools` could not otherwise
    /// bear the `granted` units.
    fn evictions(&self, victims: &[Slot], granted: &[Hold], pools: &[u32]) -> Vec<Eviction> {
        let shortage = |&pool: &u32| {
            let sum =
                |holds: &mut dyn Iterator<Item = &Hold>| holds.map(|hold| i64::from(hold.count)).sum::<i64>();
            let wanted = sum(&mut granted.iter().filter(|hold| hold.pool == pool));
            let freed = sum(&mut self.holds_in(pool, victims).filter(|hold| !hold.carried));
            let state = &self.pools[pool as usize];
            let matters = wanted > 0 || granted.is_empty();
            if matters { i64::from(state.held) + wanted - freed - i64::from(state.capacity) } else { 0 }
        };
        let mut shortages: Vec<_> = pools.iter().map(shortage).collect();
        let mut is_needed = |hold: &Hold| {
            let Some(index) = pools.iter().position(|pool| *pool == hold.pool) else { return false };
            match hold.member() {
                Some(member) if granted.is_empty() => !self.pools[hold.pool as usize].members[member].on_duty,
                Some(_) => granted.iter().any(|other| (other.pool, other.member) == (hold.pool, hold.member)),
                None => {
                    let before = shortages[index];
                    shortages[index] -= i64::from(hold.count);
                    before > 0
                }
            }
        };
        let evict = |&slot: &Slot| {
            let holds = self.job(slot).holds.iter().filter(|hold| !hold.carried || is_needed(hold));
            Eviction { slot, holds: holds.copied().collect() }
        };
        victims.iter().map(evict).collect()
    }

    /// The first `count` users of these pools in the order of eviction. With a priority, only those that a
    /// task of that priority may preempt.
    fn candidates(&self, pools: &[u32], priority: Option<i32>, count: usize) -> Vec<Slot> {
        let mut found = Vec::new();
        for running in pools.iter().filter_map(|pool| self.pools[*pool as usize].running.as_ref()) {
            let lesser =
                running.iter().take_while(|(Reverse(own), ..)| priority.is_none_or(|other| *own > other));
            // A batch goes as a whole, so none of its tasks may be as urgent.
            let yields = |slot: &Slot, priority| {
                self.station_of(*slot).preemptible
                    && self.party(slot).iter().all(|member| self.job(*member).terms.priority > priority)
            };
            let yielding = lesser.filter(|(.., slot)| priority.is_none_or(|priority| yields(slot, priority)));
            found.extend(yielding.take(count).copied());
        }
        found.sort_unstable();
        found.dedup();
        found.into_iter().take(count).map(|(.., slot)| slot).collect()
    }

    /// The smallest set of candidates that suffices; among those, the one that spares the most urgent.
    fn fewest(&self, pools: &[u32], priority: Option<i32>, suffices: Test<'_>) -> Option<Vec<Slot>> {
        let mut count = 1;
        let mut victims = self.candidates(pools, priority, count);
        while victims.is_empty() || !suffices(&victims) {
            if victims.len() < count {
                return None;
            }
            count *= 2;
            victims = self.candidates(pools, priority, count);
        }
        let lengths: Vec<_> = (0..victims.len()).collect();
        victims.truncate(lengths.partition_point(|length| !suffices(&victims[..*length])));
        if victims.len() <= 1 {
            return Some(victims);
        }

        let weight = |slot: Slot| -> u64 {
            let holds = self.job(slot).holds.iter().filter(|hold| pools.contains(&hold.pool));
            holds.map(|hold| u64::from(hold.count)).sum()
        };
        let all = self.candidates(pools, priority, usize::MAX);
        let are_alike = matches!(pools, [pool] if !self.pools[*pool as usize].individual)
            && all.iter().all(|slot| weight(*slot) == weight(all[0]));
        if are_alike {
            return Some(victims);
        }
        for position in (0..victims.len() - 1).rev() {
            let spared = victims.remove(position);
            if !suffices(&victims) {
                victims.insert(position, spared);
            }
        }
        // Of the tasks that hold the same, a smaller set only needs the first few.
        let mut seen = rustc_hash::FxHashMap::<_, usize>::default();
        // Individuals can differ in how they fit, so they count as the same only where trials would run out.
        let are_few = all.len() <= TRIALS.ilog2() as usize;
        let kind = |hold: &Hold| {
            let member =
                hold.member().map(|member| (member, &self.pools[hold.pool as usize].members[member]));
            (hold.pool, hold.count, member.map(|(position, own)| (own.on_duty, are_few.then_some(position))))
        };
        let mut distinct = all;
        distinct.retain(|slot| {
            let holds = self.job(*slot).holds.iter().filter(|hold| pools.contains(&hold.pool));
            let count = seen.entry(Vec::from_iter(holds.map(kind))).or_default();
            *count += 1;
            *count < victims.len()
        });
        let (mut smaller, mut trials) = (Vec::new(), TRIALS);
        let found =
            (1..victims.len()).any(|size| search(&distinct, size, &mut smaller, &mut trials, suffices));
        smaller.reverse();
        Some(if found { smaller } else { victims })
    }
}

type Test<'a> = &'a dyn Fn(&[Slot]) -> bool;

/// Adds `size` candidates to `chosen` so that it suffices. The last of them is as early as can be.
fn search(
    candidates: &[Slot],
    size: usize,
    chosen: &mut Vec<Slot>,
    trials: &mut usize,
    suffices: Test<'_>,
) -> bool {
    if size == 0 {
        return suffices(chosen);
    }
    for last in size - 1..candidates.len() {
        if *trials == 0 {
            break;
        }
        *trials -= 1;
        chosen.push(candidates[last]);
        if search(&candidates[..last], size - 1, chosen, trials, suffices) {
            return true;
        }
        chosen.pop();
    }
    false
}
