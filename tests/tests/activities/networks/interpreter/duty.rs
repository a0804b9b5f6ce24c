//! Which units are on duty, and which of those are free.

use super::super::network::{Action, Beats, PoolSpec};
use super::matching::Unit;
use super::outages::Wear;
use super::steering::Chore;
use super::{Event, Interpreter};

pub struct Pool {
    /// The most units that it can ever have.
    pub limit: u32,
    shift_size: u32,
    shifts_begun: usize,
    /// The sum of what rules have added.
    added: i64,
    pub broken: Vec<bool>,
    taken_out: Vec<bool>,
    pub wear: Vec<Wear>,
    /// In halves.
    pub speeds: Vec<Option<u32>>,
    /// The free individuals, longest idle first.
    idle: Vec<usize>,
    /// The feature of a task that is interrupted now.
    pub latest_cause: &'static str,
}

impl Pool {
    pub fn new(spec: &PoolSpec) -> Self {
        let first = spec.shifts.first().filter(|(from, _)| *from == 0);
        let shift_size = first.map_or(spec.size, |(_, size)| *size);
        let largest = spec.shifts.iter().map(|(_, size)| *size).fold(shift_size.max(spec.up_to), u32::max);
        let limit = if spec.individuals { spec.size } else { largest };
        let (broken, taken_out) = (vec![false; limit as usize], vec![false; limit as usize]);
        let (shifts_begun, latest_cause) = (first.iter().count(), "by a shift");
        let (wear, speeds, idle) =
            (vec![Wear::default(); limit as usize], vec![None; limit as usize], Vec::new());
        Self {
            limit,
            shift_size,
            shifts_begun,
            added: 0,
            broken,
            taken_out,
            wear,
            speeds,
            idle,
            latest_cause,
        }
    }

    pub fn send_to_the_back(&mut self, member: Option<usize>) {
        self.idle.retain(|own| Some(*own) != member);
        self.idle.extend(member);
    }

    pub fn room_to_grow(&self) -> i64 {
        i64::from(self.limit) - i64::from(self.shift_size) - self.added
    }

    fn is_staffed(&self, unit: usize, shift_size: u32) -> bool {
        (unit as i64) < i64::from(shift_size) + self.added && !self.taken_out[unit]
    }

    pub fn is_on_duty(&self, unit: usize) -> bool {
        self.is_staffed(unit, self.shift_size) && !self.broken[unit] && !self.wear[unit].is_in_repair
    }

    pub fn capacity(&self) -> u32 {
        (0..self.limit as usize).filter(|unit| self.is_on_duty(*unit)).count() as u32
    }
}

impl<'a> Interpreter<'a> {
    pub(super) fn open_pools(&mut self) {
        (0..self.pools.len()).for_each(|pool| self.schedule_shift(pool));
        for (pool, spec) in self.network.pools.iter().enumerate() {
            if let Some((up, _)) = spec.failures {
                (0..self.pools[pool].limit as usize)
                    .for_each(|unit| self.schedule(up, Event::Failure(pool, unit)));
            }
            self.begin_wear(pool);
        }
        self.update_idle();
    }

    /// The beginning and size of the shift that comes after `skipped` others from now.
    fn coming_shift(&self, pool: usize, skipped: usize) -> Option<(Beats, u32)> {
        let (PoolSpec { shifts, cycle, .. }, number) =
            (&self.network.pools[pool], self.pools[pool].shifts_begun + skipped);
        let round = number.checked_div(shifts.len())? as u64;
        let (from, size) = shifts[number % shifts.len()];
        Some((if round == 0 { from } else { (*cycle)?.saturating_mul(round).saturating_add(from) }, size))
    }

    fn schedule_shift(&mut self, pool: usize) {
        if let Some((from, _)) = self.coming_shift(pool, 0) {
            self.schedule(from - self.now, Event::Shift(pool));
        }
    }

    pub(super) fn begin_shift(&mut self, pool: usize) {
        self.pools[pool].shift_size = self.coming_shift(pool, 0).unwrap().1;
        self.pools[pool].shifts_begun += 1;
        self.pools[pool].latest_cause = "by a shift";
        self.schedule_shift(pool);
        self.follow_duty(pool);
    }

    pub(super) fn set_broken(&mut self, pool: usize, unit: usize, is_broken: bool) {
        (self.pools[pool].broken[unit], self.pools[pool].latest_cause) = (is_broken, "by a failure");
        match self.network.pools[pool].failures.unwrap() {
            (_, repair) if is_broken => self.schedule(repair, Event::Repair(pool, unit)),
            (up, _) => self.schedule(up, Event::Failure(pool, unit)),
        }
        self.chores
            .extend((!self.network.pools[pool].outages.is_empty()).then_some(Chore::Repair(pool, unit)));
        self.follow_duty(pool);
    }

    pub(super) fn follow_duty(&mut self, pool: usize) {
        self.update_idle();
        self.review_paces(pool);
    }

    pub(super) fn change_duty(&mut self, action: &'a Action) {
        let (Action::ChangeCapacity(pool, _) | Action::TakeOut(pool, _) | Action::PutBack(pool, _)) = *action
        else {
            return;
        };
        let state = &mut self.pools[pool];
        match *action {
            Action::ChangeCapacity(_, by) => state.added += i64::from(by),
            Action::TakeOut(_, member) => state.taken_out[member] = true,
            Action::PutBack(_, member) => state.taken_out[member] = false,
            _ => {}
        }
        state.latest_cause = "by a rule";
        self.duty_changes.push(action);
        self.follow_duty(pool);
    }

    /// `room_to_grow` is that of each pool before the step.
    pub(super) fn judge_duty_changes(&mut self, room_to_grow: &[i64]) {
        let changes = std::mem::take(&mut self.duty_changes);
        for change in &changes {
            match **change {
                Action::TakeOut(pool, member) if changes.contains(&&Action::PutBack(pool, member)) => {
                    self.fail("Conflict", "taken out and put back");
                }
                Action::PutBack(pool, member) if self.destroyed.contains(&(pool, member)) => {
                    self.fail("Destroyed", "put back once destroyed");
                }
                Action::Destroy(pool, member) if self.pools[pool].taken_out[member] => {
                    self.destroyed.push((pool, member))
                }
                Action::SetSpeed(pool, member, _) if self.destroyed.contains(&(pool, member)) => {
                    self.fail("Destroyed", "a speed once destroyed");
                }
                Action::SetSpeed(pool, member, speed) => {
                    let differs = |other: &&Action| matches!(**other, Action::SetSpeed(a, b, own) if (a, b) == (pool, member) && own != speed);
                    if changes.iter().any(differs) {
                        self.fail("Conflict", "two speeds");
                    }
                }
                Action::Destroy(..) => self.fail("Model", "destroyed individual"),
                Action::ChangeCapacity(pool, _) => {
                    let amount = |other: &&Action| match **other {
                        Action::ChangeCapacity(own, by) if own == pool => Some(i64::from(by)),
                        _ => None,
                    };
                    let amounts: Vec<_> = changes.iter().filter_map(amount).collect();
                    self.features.extend((amounts.len() > 1).then_some("capacity changes add up"));
                    if amounts.iter().sum::<i64>() > room_to_grow[pool].max(0) {
                        self.fail("Model", "grown past the limit");
                    }
                }
                _ => {}
            }
        }
    }

    /// How many of a unit's places are taken, by tasks other than these.
    pub(super) fn holders(&self, pool: usize, member: usize, without: &[usize]) -> u32 {
        let unit = Unit { pool, member: Some(member) };
        let tasks = self.tasks.iter().enumerate().filter(|(task, _)| !without.contains(task));
        tasks.flat_map(|(_, task)| &task.holds).filter(|hold| hold.unit == unit).count() as u32
    }

    fn has_a_place(&self, pool: usize, member: usize, without: &[usize]) -> bool {
        self.pools[pool].is_on_duty(member)
            && self.pools[pool].wear[member].due.is_empty()
            && self.holders(pool, member, without) < self.network.pools[pool].places.unwrap_or(1)
    }

    pub(super) fn held(&self, pool: usize) -> u32 {
        let holds = self.tasks.iter().flat_map(|task| &task.holds);
        holds.filter(|hold| hold.unit.pool == pool).map(|hold| hold.count).sum()
    }

    pub(super) fn units_held(&self, pool: usize, tasks: &[usize]) -> u32 {
        let holds = tasks.iter().flat_map(|task| &self.tasks[*task].holds);
        holds.filter(|hold| hold.unit.pool == pool).map(|hold| hold.count).sum()
    }

    pub(super) fn release(&mut self, task: usize, hold: usize) {
        let Unit { pool, member } = self.tasks[task].holds.remove(hold).unit;
        let worn = member.filter(|member| !self.pools[pool].wear[*member].due.is_empty());
        self.chores.extend(worn.map(|member| Chore::Repair(pool, member)));
        self.update_idle();
    }

    pub(super) fn update_idle(&mut self) {
        for pool in (0..self.pools.len()).filter(|pool| self.network.pools[*pool].tells_units_apart()) {
            for member in 0..self.pools[pool].limit as usize {
                let is_idle = self.has_a_place(pool, member, &[]);
                let idle = &mut self.pools[pool].idle;
                idle.retain(|own| is_idle || *own != member);
                idle.extend((is_idle && !idle.contains(&member)).then_some(member));
            }
        }
    }

    /// The units that would be free without these tasks; individuals longest idle first.
    pub(super) fn free_units(&self, without: &[usize]) -> Vec<Unit> {
        let mut free = Vec::new();
        for (pool, state) in self.pools.iter().enumerate() {
            if self.network.pools[pool].tells_units_apart() {
                free.extend(state.idle.iter().map(|member| Unit { pool, member: Some(*member) }));
                let units = without.iter().flat_map(|task| &self.tasks[*task].holds).map(|hold| hold.unit);
                for unit in units.filter(|unit| unit.pool == pool) {
                    let is_new =
                        !free.contains(&unit) && self.has_a_place(pool, unit.member.unwrap(), without);
                    free.extend(is_new.then_some(unit));
                }
            } else {
                let held = self.held(pool) - self.units_held(pool, without);
                free.extend((held..state.capacity()).map(|_| Unit { pool, member: None }));
            }
        }
        free
    }

    /// The units that would be free if each pool had its largest shift from now on, and none were broken.
    pub(super) fn prospects(&self) -> Vec<Unit> {
        let mut free = Vec::new();
        for (pool, (state, spec)) in self.pools.iter().zip(&self.network.pools).enumerate() {
            let coming = (0..spec.shifts.len()).filter_map(|skipped| self.coming_shift(pool, skipped));
            let sizes = coming.filter(|(from, _)| self.network.is_on_the_clock(*from)).map(|(_, size)| size);
            let size = sizes.fold(state.shift_size, u32::max);
            let staffed = (0..state.limit as usize).filter(|unit| state.is_staffed(*unit, size));
            if spec.tells_units_apart() {
                let unheld = staffed.filter(|member| self.holders(pool, *member, &[]) == 0);
                free.extend(unheld.map(|member| Unit { pool, member: Some(member) }));
            } else {
                free.extend(staffed.skip(self.held(pool) as usize).map(|_| Unit { pool, member: None }));
            }
        }
        free
    }
}
