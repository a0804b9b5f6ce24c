//! The graph in which each task that does not run points to those that it waits for.

use std::collections::{BTreeMap, BTreeSet};

use crate::activity::allocate::Reach;
use crate::activity::engine::stock::number;
use crate::activity::engine::{Demand, Engine, Slot, Stage, StationState};
use crate::sorting::Gather;
use crate::state::Commas;

pub(super) struct Waits<'a> {
    pub(super) engine: &'a Engine,
    /// The stations with tasks that others can wait for. A long queue of plain tasks is never gone through.
    pub(super) stations: Vec<&'a StationState>,
    /// For each pool, the tasks that hold some of it and do not run.
    holders: Vec<Vec<Slot>>,
    /// For each stock, the tasks that wait to take from it, and those that wait to put into it.
    traders: Vec<[Vec<Slot>; 2]>,
    /// For each blocked task, its successors at a door.
    blockers: BTreeMap<Slot, Vec<Slot>>,
    /// For each case with an open join, its waiting tasks.
    pub(super) branches: BTreeMap<u64, Vec<Slot>>,
}

/// What a waiting task has yet to take and put.
fn demands(engine: &Engine, slot: Slot) -> impl Iterator<Item = Demand> {
    let job = engine.job(slot);
    let is_open = job.stage == Stage::Waiting && job.started.is_none();
    engine.station_of(slot).demands_of(&job.terms).copied().filter(move |_| is_open)
}

impl<'a> Waits<'a> {
    pub(super) fn new(engine: &'a Engine) -> Self {
        let matters = |own: &&StationState| {
            own.irregular > 0 || own.at_door > 0 || !engine.stocks.is_empty() || !engine.joins.is_empty()
        };
        let stations: Vec<_> = engine.stations.iter().filter(matters).collect();
        let mut branches: BTreeMap<_, _> = engine.joins.keys().map(|(case, _)| (*case, Vec::new())).gather();
        let (mut blockers, mut idle) =
            (BTreeMap::<_, Vec<_>>::new(), engine.joins.values().copied().gather::<BTreeSet<_>>());
        let mut traders = vec![[Vec::new(), Vec::new()]; engine.stocks.len()];
        for ([_, putters], stock) in traders.iter_mut().zip(&engine.stocks) {
            putters.extend(stock.deliveries.iter().filter_map(|delivery| delivery.blocks));
            idle.extend(putters.iter().copied());
        }
        for slot in stations.iter().flat_map(|station| station.queue(&engine.jobs)) {
            let job = engine.job(slot);
            demands(engine, slot)
                .for_each(|demand| traders[demand.stock as usize][usize::from(demand.puts)].push(slot));
            job.blocks.inspect(|parent| blockers.entry(*parent).or_default().push(slot));
            branches.get_mut(&job.case).into_iter().for_each(|own| own.push(slot));
            idle.extend(job.blocks.into_iter().chain(job.irregular.then_some(slot)));
        }
        let mut holders = vec![Vec::new(); engine.pools.len()];
        for slot in idle {
            engine.job(slot).holds.iter().for_each(|hold| holders[hold.pool as usize].push(slot));
        }
        Self { engine, stations, holders, traders, blockers, branches }
    }

    /// The task ahead of one that may not overtake it.
    fn ahead_of(&self, slot: Slot) -> Option<Slot> {
        let station = self.engine.station_of(slot);
        let reserver =
            || self.wanted_pools(slot).into_iter().find_map(|pool| self.engine.reserver(pool, slot));
        station
            .head()
            .filter(|head| *head != slot && station.is_barred_by(self.engine.job(*head)))
            .or_else(reserver)
    }

    /// The demands that the stocks' levels do not meet. For a blocked task, its puts.
    fn shortages(&self, slot: Slot) -> Vec<Demand> {
        let engine = self.engine;
        if engine.job(slot).stage == Stage::Blocked {
            let all = (0..)
                .zip(&engine.stocks)
                .flat_map(|(stock, own)| own.deliveries.iter().map(move |put| (stock, put)));
            let own = all.filter(|(_, put)| put.blocks == Some(slot));
            return own.map(|(stock, put)| Demand { stock, amount: put.amount, puts: true }).collect();
        }
        let is_short = |demand: &Demand| {
            let stock = &engine.stocks[demand.stock as usize];
            demand.amount > if demand.puts { stock.room() } else { stock.level }
        };
        demands(engine, slot).filter(is_short).collect()
    }

    /// Whether it could have its units, were it not for its stocks or its batch.
    fn has_units(&self, slot: Slot) -> bool {
        let (engine, station) = (self.engine, self.engine.station_of(slot));
        engine.needs_party(station, slot) && engine.could_fill(slot, &engine.needs(slot))
    }

    /// The pools of the roles that a task cannot fill, or of all that it lacks if each could be filled alone.
    fn wanted_pools(&self, slot: Slot) -> Vec<u32> {
        let engine = self.engine;
        let pools = |only_short: bool| {
            let roles =
                engine.station_of(slot).roles.iter().zip(engine.needs(slot)).filter(|(role, need)| {
                    let free = role.pools.iter().map(|pool| engine.free_units(*pool, Reach::Prospect));
                    need.min > if only_short { free.fold(0, u32::saturating_add) } else { 0 }
                });
            roles.flat_map(|(role, _)| role.pools.iter().copied()).collect::<Vec<_>>()
        };
        Some(pools(true)).filter(|pools| !pools.is_empty()).unwrap_or_else(|| pools(false))
    }

    fn awaited(&self, slot: Slot) -> Vec<Slot> {
        let job = self.engine.job(slot);
        let mut others = match (job.stage, self.ahead_of(slot)) {
            (Stage::Joining, _) => self.branches.get(&job.case).cloned().unwrap_or_default(),
            (Stage::Blocked, _) => self.blockers.get(&slot).cloned().unwrap_or_default(),
            (_, Some(head)) => return vec![head],
            _ if self.has_units(slot) => Vec::new(),
            _ => self
                .wanted_pools(slot)
                .iter()
                .flat_map(|pool| &self.holders[*pool as usize])
                .copied()
                .collect(),
        };
        for demand in self.shortages(slot) {
            others.extend(&self.traders[demand.stock as usize][usize::from(!demand.puts)]);
        }
        others.retain(|other| *other != slot);
        others
    }

    /// Stuck tasks of which each waits for the next, and the last for the first.
    pub(super) fn cycle(&self, is_stuck: &dyn Fn(Slot) -> bool) -> Option<Vec<Slot>> {
        // A depth-first search. Every cycle has a task that holds something or waits for a stock.
        let (mut on_path, mut seen) = (BTreeSet::new(), BTreeSet::new());
        let (mut path, mut untried) =
            (Vec::new(), vec![[self.holders.concat(), self.traders.concat().concat()].concat().into_iter()]);
        while let Some(next) = untried.last_mut().map(Iterator::next) {
            match next {
                None => {
                    untried.pop();
                    path.pop().inspect(|slot| _ = on_path.remove(slot));
                }
                Some(slot) if on_path.contains(&slot) => {
                    return Some(path.into_iter().skip_while(|own| *own != slot).collect());
                }
                Some(slot) if !is_stuck(slot) || !seen.insert(slot) => {}
                Some(slot) => {
                    on_path.insert(slot);
                    path.push(slot);
                    untried.push(self.awaited(slot).into_iter());
                }
            }
        }
        None
    }

    /// How many waits lie between a task and one that waits for no other task, as at a starved pool.
    pub(super) fn distance_to_root(&self, slot: Slot) -> usize {
        let (mut seen, mut front) = (std::iter::once(slot).gather::<BTreeSet<_>>(), vec![slot]);
        for distance in 0.. {
            let mut next = Vec::new();
            for awaited in front.iter().map(|slot| self.awaited(*slot)) {
                if awaited.is_empty() {
                    return distance;
                }
                next.extend(awaited.into_iter().filter(|other| seen.insert(*other)));
            }
            if next.is_empty() {
                break;
            }
            front = next;
        }
        usize::MAX
    }

    /// A line for each of these tasks, which are among so many.
    pub(super) fn plights(&self, slots: &[Slot], count: usize) -> String {
        let more = (count > slots.len()).then(|| format!("\n  and {} more", count - slots.len()));
        slots.iter().map(|slot| format!("\n  {}", self.plight(*slot))).chain(more).collect()
    }

    /// What a task holds and what it waits for, in a sentence.
    fn plight(&self, slot: Slot) -> String {
        let engine = self.engine;
        let (job, station, mut name) = (engine.job(slot), engine.station_of(slot), engine.task_name(slot));
        if engine.stations.iter().filter(|other| other.activity == station.activity).count() > 1 {
            name = format!("{name} at {}{}", engine.prefix, station.name);
        }
        let pool_name = |pool: &u32| format!("{}{}", engine.prefix, engine.pools[*pool as usize].name);
        let supply = |Demand { stock, amount, puts }| {
            let stock = &engine.stocks[stock as usize];
            let (amount, name, level) =
                (number(amount), format!("{}{}", engine.prefix, stock.name), number(stock.level));
            let wish = if puts { format!("room for {amount} in") } else { format!("{amount} from") };
            format!("{wish} {name} (which holds {level})")
        };
        let supplies: Vec<_> = self.shortages(slot).into_iter().map(supply).collect();
        let wish = match (job.stage, self.ahead_of(slot)) {
            (Stage::Joining, _) => "waits for another branch of its case".to_owned(),
            (Stage::Blocked, _) if supplies.is_empty() => "waits for a place for its successor".to_owned(),
            (Stage::Blocked, _) => format!("needs {}", Commas(&supplies)),
            (_, Some(head)) => format!("waits behind {}", engine.task_name(head)),
            _ if !self.has_units(slot) => {
                format!("needs {}", Commas(self.wanted_pools(slot).iter().map(pool_name).chain(supplies)))
            }
            _ if !supplies.is_empty() => format!("needs {}", Commas(&supplies)),
            _ if station.batch.is_some() => "waits for more tasks to fill its batch".to_owned(),
            _ => "waits for items that it accepts".to_owned(),
        };
        match job.holds.as_slice() {
            [] => format!("{name} {wish}"),
            holds => {
                format!("{name} holds {} and {wish}", Commas(holds.iter().map(|hold| engine.hold_text(hold))))
            }
        }
    }
}
