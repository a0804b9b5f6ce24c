//! Whether units can fill a task's roles, by trying every way, and which of them it takes.

use super::Interpreter;

/// An individual, or any unit of a counted pool.
#[derive(Clone, Copy, PartialEq)]
pub struct Unit {
    pub pool: usize,
    pub member: Option<usize>,
}

/// Equal units that a task took together for one role.
#[derive(Clone, Copy, PartialEq)]
pub struct Hold {
    pub role: usize,
    pub unit: Unit,
    pub count: u32,
    pub is_carried: bool,
}

/// What a task lacks, and the units on offer.
pub struct Demand {
    /// For each role: the least and the most that it still takes.
    pub missing: Vec<(u32, u32)>,
    /// For each role: the units that it accepts, in its order of preference.
    wishes: Vec<Vec<Unit>>,
    /// A counted pool's unit is there as often as it is free.
    offered: Vec<Unit>,
}

/// Roles, each with one unit.
type Taken = Vec<(usize, Unit)>;

impl Demand {
    pub fn ask_for_the_least(&mut self) {
        self.missing.iter_mut().for_each(|(least, most)| *most = *least);
    }

    fn is_left(&self, unit: Unit, taken: &Taken) -> bool {
        taken.iter().filter(|(_, own)| *own == unit).count()
            < self.offered.iter().filter(|own| **own == unit).count()
    }

    pub fn can_be_met(&self) -> bool {
        self.can_be_completed(&mut Taken::new())
    }

    fn can_be_completed(&self, taken: &mut Taken) -> bool {
        let is_short = |role: &usize| {
            taken.iter().filter(|(own, _)| own == role).count() < self.missing[*role].0 as usize
        };
        let Some(role) = (0..self.missing.len()).find(is_short) else { return true };
        self.wishes[role].iter().any(|&unit| {
            self.is_left(unit, taken) && {
                taken.push((role, unit));
                let works = self.can_be_completed(taken);
                taken.pop();
                works
            }
        })
    }

    /// Gives a role a free unit, or else one that another role can replace. Those in `asking` give up none.
    fn take_one(&self, role: usize, asking: &[usize], taken: &mut Taken) -> bool {
        if let Some(&unit) = self.wishes[role].iter().find(|unit| self.is_left(**unit, taken)) {
            taken.push((role, unit));
            return true;
        }
        let asking = [asking, &[role]].concat();
        for &unit in &self.wishes[role] {
            for other in (0..self.missing.len()).filter(|other| !asking.contains(other)) {
                if let Some(at) = taken.iter().position(|own| *own == (other, unit))
                    && self.take_one(other, &asking, taken)
                {
                    taken[at].0 = role;
                    return true;
                }
            }
        }
        false
    }

    /// What a task takes whose demand can be met.
    pub fn choose(&self) -> Vec<Hold> {
        let mut taken = Taken::new();
        for (role, (least, _)) in self.missing.iter().enumerate() {
            assert!((0..*least).all(|_| self.take_one(role, &[], &mut taken)), "trading misses a way");
        }
        for (role, (least, most)) in self.missing.iter().enumerate() {
            (*least..*most).all(|_| self.take_one(role, &[], &mut taken));
        }
        let wishes = self
            .wishes
            .iter()
            .enumerate()
            .flat_map(|(role, units)| units.iter().map(move |unit| (role, *unit)));
        let hold = |(role, unit)| {
            let count = taken.iter().filter(|own| **own == (role, unit)).count() as u32;
            Hold { role, unit, count, is_carried: false }
        };
        wishes.map(hold).filter(|hold| hold.count > 0).collect()
    }
}

impl Interpreter<'_> {
    /// Among individuals of one pool and cost, the task prefers those that are offered first.
    pub(super) fn demand(&self, task: usize, offered: &[Unit]) -> Demand {
        let visit = self.tasks[task].visit;
        let cost = |role, unit: Unit| match unit.member {
            Some(member) if self.network.pools[unit.pool].individuals => {
                self.network.cost(visit, role, (unit.pool, member), self.now)
            }
            _ => Some(0),
        };
        self.demand_by(task, offered, &cost)
    }

    /// The demand of a task whose `fit` would accept anybody.
    pub(super) fn modest_demand(&self, task: usize, offered: &[Unit]) -> Demand {
        self.demand_by(task, offered, &|_, _| Some(0))
    }

    fn demand_by(&self, task: usize, offered: &[Unit], cost: &dyn Fn(usize, Unit) -> Option<u64>) -> Demand {
        let task = &self.tasks[task];
        let (mut missing, mut wishes) = (Vec::new(), Vec::new());
        for (role, spec) in self.network.stations[task.visit.station].roles.iter().enumerate() {
            let ((least, most), held) = (task.units[role], task.units_in(role));
            missing.push(if held > 0 && held >= least { (0, 0) } else { (least - held, most - held) });
            let place = |unit: &Unit| spec.pools.iter().position(|pool| *pool == unit.pool);
            let mut accepted: Vec<_> = offered
                .iter()
                .copied()
                .filter(|unit| place(unit).is_some() && cost(role, *unit).is_some())
                .collect();
            accepted.sort_by_key(|unit| (place(unit), cost(role, *unit)));
            accepted.dedup();
            wishes.push(accepted);
        }
        Demand { missing, wishes, offered: offered.to_vec() }
    }

    /// Whether it could start if the pools were as large as they can be, and it had them to itself.
    pub(super) fn could_ever_start(&self, task: usize) -> bool {
        let mut offered = Vec::new();
        for (pool, state) in self.pools.iter().enumerate() {
            let left = state.limit.saturating_sub(self.units_held(pool, &[task]));
            offered.extend((0..left).map(|_| Unit { pool, member: None }));
        }
        self.modest_demand(task, &offered).can_be_met()
    }
}
