//! Which task of a station starts, where that takes more than free units: stocks, a batch or a dispatch.

use smallvec::SmallVec;

use super::decide::Bid;
use super::matching::Judge;
use crate::activity::declare::Contest;
use crate::activity::engine::stock::ONE;
use crate::activity::engine::{Amount, Demand, Engine, Hold, Slot, StationState};
use crate::time::Time;

/// What a task that starts takes from a stock, or puts into it.
pub(crate) struct Draw {
    pub(crate) slot: Slot,
    pub(crate) demand: Demand,
    /// For a store, the positions of the items, rising.
    pub(crate) items: Vec<usize>,
}

/// The tasks that start together, and their draws.
#[derive(Default)]
pub(crate) struct Party {
    pub(crate) tasks: SmallVec<[Slot; 8]>,
    pub(crate) draws: Vec<Draw>,
}

/// The tasks with one batch key that have yet to start: their sizes in all, and whether one has waited long enough.
type Group = (u64, Amount, bool);

impl Engine {
    /// Whether a task of the station can start. The one that goes first is then in `bid`.
    #[inline(never)]
    pub(super) fn choose(&self, station: &StationState, judge: Judge<'_>, bid: &mut Bid) -> bool {
        if self.is_exhausted(station, &[]) {
            return false;
        }
        let groups = self.groups(station, judge.now());
        let (mut contest, mut rival, mut is_found) = (Contest::default(), Bid::default(), false);
        for slot in station.queue(&self.jobs) {
            let job = self.job(slot);
            if is_found && (!station.dispatches || contest.is_closed_to(job.terms.priority)) {
                break;
            }
            if !self.is_ripe(station, slot, &groups) {
                continue;
            }
            if self.is_able(station, slot, judge, &mut rival) {
                let score = if station.dispatches { self.score(slot, &rival.holds, judge) } else { [0.0; 3] };
                let is_complete =
                    || !self.needs_party(station, slot) || self.party_of(slot, &rival.holds, judge).is_some();
                if contest.is_beaten_by(score) && is_complete() {
                    contest.lead(job.terms.priority, score);
                    is_found = true;
                    std::mem::swap(bid, &mut rival);
                }
                rival.evictions.clear();
            }
            if !(station.overtaking || station.dispatches)
                && (is_found || station.batch.is_none() || self.bars(station, slot, judge))
            {
                break;
            }
        }
        is_found
    }

    /// Whether a task that cannot start holds up those behind it. One whose batch is not full does not.
    fn bars(&self, station: &StationState, slot: Slot, judge: Judge<'_>) -> bool {
        !self.is_able(station, slot, judge, &mut Bid::default()) || !self.supply(slot, judge, &mut Vec::new())
    }

    #[inline]
    fn score(&self, slot: Slot, holds: &[Hold], judge: Judge<'_>) -> [f64; 3] {
        self.checked_score(slot, judge.dispatch(slot, holds))
    }

    fn groups(&self, station: &StationState, now: Time) -> SmallVec<[Group; 8]> {
        let mut groups = SmallVec::<[Group; 8]>::new();
        let queue = station.batch.iter().flat_map(|_| station.queue(&self.jobs));
        for job in queue.map(|slot| self.job(slot)).filter(|job| job.started.is_none()) {
            let (key, size) = job.terms.key_and_size();
            let is_overdue = station.longest_wait.is_some_and(|wait| job.planned + wait <= now);
            match groups.iter_mut().find(|group| group.0 == key) {
                Some(group) => (group.1, group.2) = (group.1 + size, group.2 || is_overdue),
                None => groups.push((key, size, is_overdue)),
            }
        }
        groups
    }

    /// Whether enough tasks wait to make a batch with this one.
    #[inline]
    fn is_ripe(&self, station: &StationState, slot: Slot, groups: &[Group]) -> bool {
        let job = self.job(slot);
        let Some((least, _)) = station.limits_for(&job.terms).filter(|_| job.started.is_none()) else {
            return true;
        };
        let key = job.terms.key_and_size().0;
        groups.iter().any(|&(own, size, is_overdue)| own == key && (size >= least || is_overdue))
    }

    #[inline]
    pub(crate) fn needs_party(&self, station: &StationState, slot: Slot) -> bool {
        station.batch.is_some() || station.demands_of(&self.job(slot).terms).next().is_some()
    }

    /// The tasks that start with this one on these units, unless they are too few or lack supplies.
    pub(crate) fn party_of(&self, first: Slot, holds: &[Hold], judge: Judge<'_>) -> Option<Party> {
        let (job, station, mut party) = (self.job(first), self.station_of(first), Party::default());
        if job.started.is_some() {
            return Some(Party { tasks: self.party(&first).into(), ..party });
        }
        self.supply(first, judge, &mut party.draws).then(|| party.tasks.push(first))?;
        let Some((least, most)) = station.limits_for(&job.terms) else { return Some(party) };
        let ((key, mut size), now) = (job.terms.key_and_size(), judge.now());
        let is_alike =
            |slot: &Slot| self.job(*slot).started.is_none() && self.job(*slot).terms.key_and_size().0 == key;
        let mut others: SmallVec<[(i32, [f64; 3], Slot); 16]> = SmallVec::new();
        let mut is_overdue = false;
        for slot in station.queue(&self.jobs).filter(is_alike) {
            is_overdue |= station.longest_wait.is_some_and(|wait| self.job(slot).planned + wait <= now);
            if slot != first {
                let score = if station.dispatches { self.score(slot, holds, judge) } else { [0.0; 3] };
                let place = (self.job(slot).terms.priority, score);
                let position = others.partition_point(|&(priority, score, _)| (priority, score) <= place);
                others.insert(position, (place.0, place.1, slot));
            }
        }
        for (.., slot) in others {
            let own = self.job(slot).terms.key_and_size().1;
            if size + own <= most && self.supply(slot, judge, &mut party.draws) {
                size += own;
                party.tasks.push(slot);
            }
        }
        (size >= least || is_overdue).then_some(party)
    }

    /// Adds what a task takes and puts to the draws, if the stocks have all that beside them.
    pub(crate) fn supply(&self, slot: Slot, judge: Judge<'_>, draws: &mut Vec<Draw>) -> bool {
        let (job, before) = (self.job(slot), draws.len());
        let demands = self.station_of(slot).demands_of(&job.terms).filter(|_| job.started.is_none());
        // What it takes makes room for what it puts.
        for &demand in demands.clone().filter(|own| !own.puts).chain(demands.filter(|own| own.puts)) {
            match self.draw(slot, demand, judge, draws) {
                Some(items) => draws.push(Draw { slot, demand, items }),
                None => {
                    draws.truncate(before);
                    return false;
                }
            }
        }
        true
    }

    /// The items, if the stock can meet the demand after these draws.
    pub(crate) fn draw(
        &self,
        slot: Slot,
        demand: Demand,
        judge: Judge<'_>,
        draws: &[Draw],
    ) -> Option<Vec<usize>> {
        let stock = &self.stocks[demand.stock as usize];
        let earlier = || draws.iter().filter(|draw| draw.demand.stock == demand.stock);
        let signed = |demand: Demand| if demand.puts { demand.amount } else { -demand.amount };
        let level = stock.level + earlier().map(|draw| signed(draw.demand)).sum::<Amount>() + signed(demand);
        if !(0..=stock.capacity).contains(&level) {
            return None;
        }
        let count = if stock.item_type.is_some() { (demand.amount / ONE) as usize } else { 0 };
        let suits = |&position: &usize| {
            earlier().all(|draw| draw.items.binary_search(&position).is_err())
                && judge.accepts(slot, demand.stock, stock.items[position].object)
        };
        Some(Vec::from_iter((0..stock.items.len()).filter(suits).take(count)))
            .filter(|items| items.len() == count)
    }

    /// When the next task of a station will have waited the longest for its batch.
    pub(super) fn next_alarm(&self, station: &StationState, now: Time) -> Option<Time> {
        let (wait, jobs) = (station.longest_wait?, station.queue(&self.jobs).map(|slot| self.job(slot)));
        let times = jobs.filter(|job| job.started.is_none()).map(|job| job.planned + wait);
        times.filter(|time| now < *time && *time < Time::MAX).min()
    }
}
