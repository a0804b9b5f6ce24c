//! Pools and stations, as a model's set-up describes them.

mod connect;
mod open;

use std::fmt;
use std::marker::PhantomData;

use serde::{Deserialize, Serialize};

pub use self::open::finish_set_up;
use self::open::{add_pool, add_station, own_station};
use super::declare::{Activity, Declared, HasActivities, HasActivity, Pool, Role, Station};
use super::engine::{Engine, Member, PoolState, ResourceType, StationState};
use super::terms::{Shift, Units};
use crate::model::{HasObject, Id, Init, Object};
use crate::random::Dist;
use crate::time::Time;

/// Whether a more urgent task may evict a running one, and how that goes on afterwards.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Preemption {
    /// It may not.
    #[default]
    None,
    /// The victim later does the work that was left.
    Resume,
    /// The victim later repeats its whole duration.
    Restart,
}

/// What becomes of running work when its units go off duty.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OffDuty {
    /// It finishes, and counts against the new capacity meanwhile.
    #[default]
    Finish,
    /// It is interrupted and waits again. Victims are chosen as for preemption.
    Interrupt,
}

impl<M: HasActivities> Init<M> {
    /// Creates a pool of `size` units that are all alike. `T` can be any type, such as `struct Room;`.
    /// Roles of that type take from the pool.
    pub fn pool<T: 'static>(&mut self, name: impl Into<String>, size: u32) -> PoolSetup<'_, T> {
        let engine = M::engine_mut(&mut self.parts);
        let pool = Pool::new(add_pool(engine, name.into(), ResourceType::of::<T>(), size));
        PoolSetup::new(engine, pool)
    }

    /// Creates objects and a pool of them. In a pool `doctors` they are named `doctors.1`, `doctors.2` and so on.
    pub fn individuals<T: Object>(
        &mut self,
        name: &str,
        objects: impl IntoIterator<Item = T>,
    ) -> PoolSetup<'_, T>
    where
        M: HasObject<T>,
    {
        let mut ids = Vec::new();
        for object in objects {
            ids.push(self.create_named(format!("{name}.{}", ids.len() + 1), object));
        }
        self.pool_of(name, ids)
    }

    /// Creates a pool of objects that exist. An object can be in one pool.
    pub fn pool_of<T: Object>(&mut self, name: &str, ids: impl IntoIterator<Item = Id<T>>) -> PoolSetup<'_, T>
    where
        M: HasObject<T>,
    {
        let (register, mut members) = (&<M as HasObject<T>>::store(&self.parts).register, Vec::new());
        for id in ids {
            members.push(Member::new(register.name("", Id::raw(id)), Id::raw(id)));
        }
        let setup = self.pool(name, members.len() as u32);
        (setup.state.individual, setup.state.members) = (true, members);
        setup
    }

    /// The settings of an activity. Its statistics have its name in snake case.
    pub fn activity<A: Activity>(&mut self) -> StationSetup<'_, A>
    where
        M: HasActivity<A>,
    {
        let engine = M::engine_mut(&mut self.parts);
        let index = own_station(engine, M::POSITION, &Declared::of::<A>());
        StationSetup::new(engine, index)
    }

    /// Gives an activity a queue with its own name, settings and statistics. An activity that happens in
    /// several places has a station for each, and its tasks name theirs with
    /// [`at_station`](super::Plan::at_station).
    pub fn station<A: Activity>(&mut self, name: impl Into<String>) -> StationSetup<'_, A>
    where
        M: HasActivity<A>,
    {
        let engine = M::engine_mut(&mut self.parts);
        let index = add_station(engine, name.into(), M::POSITION, &Declared::of::<A>());
        StationSetup::new(engine, index)
    }
}

/// The settings of a new pool. They are checked when the set-up ends.
pub struct PoolSetup<'a, T> {
    state: &'a mut PoolState,
    pool: Pool<T>,
}

impl<'a, T> PoolSetup<'a, T> {
    pub(crate) fn new(engine: &'a mut Engine, pool: Pool<T>) -> Self {
        Self { state: &mut engine.pools[pool.index as usize], pool }
    }

    /// The pool, for rules and stations that refer to it.
    pub fn id(&self) -> Pool<T> {
        self.pool
    }

    /// Changes the size at these times, which must rise. Until the first, the pool has its own size.
    pub fn shifts(self, shifts: impl IntoIterator<Item = Shift>) -> Self {
        self.state.shifts = shifts.into_iter().collect();
        self
    }

    /// Repeats the shifts with this period. The last of one round lasts until the first of the next.
    pub fn shift_cycle(self, period: impl Into<Option<Time>>) -> Self {
        self.state.cycle = period.into();
        self
    }

    /// Lets the last shift of a cycle hold before the first in the first round too, in place of the pool's
    /// own size.
    pub fn wrap_shifts(self, wraps: bool) -> Self {
        self.state.wraps = wraps;
        self
    }

    /// Lets each unit fail on its own, whether or not it is in use, and come back after a repair.
    pub fn failures(self, time_to_failure: Dist, repair_time: Dist) -> Self {
        self.state.failures = Some((time_to_failure, repair_time));
        self
    }

    /// Says what becomes of running work when a shift ends, a unit fails or a rule takes it out.
    pub fn off_duty(self, policy: OffDuty) -> Self {
        self.state.interrupts = policy == OffDuty::Interrupt;
        self
    }

    /// Lets rules [raise the capacity](Pool::change_capacity) of a counted pool up to this size.
    pub fn up_to(self, size: u32) -> Self {
        self.state.limit = size;
        self
    }
}

/// The settings of an activity, or of one of its stations. They are checked when the set-up ends.
pub struct StationSetup<'a, A> {
    state: &'a mut StationState,
    index: u32,
    activity: PhantomData<fn() -> A>,
}

impl<'a, A> StationSetup<'a, A> {
    pub(crate) fn new(engine: &'a mut Engine, index: u32) -> Self {
        Self { state: &mut engine.stations[index as usize], index, activity: PhantomData }
    }

    /// The station, for rules that refer to it.
    pub fn id(&self) -> Station<A> {
        Station::new(self.index)
    }

    /// Says which pool a role takes from, where the model has several of its type.
    pub fn uses<T>(self, role: Role<A, T>, pool: Pool<T>) -> Self {
        self.state.roles[usize::from(role.index)].bound = Some(pool.index);
        self
    }

    /// Lets a role take from another pool, of any type, what its earlier pools cannot give.
    pub fn stand_in<T, U>(self, role: Role<A, T>, pool: Pool<U>) -> Self {
        self.state.roles[usize::from(role.index)].pools.push(pool.index);
        self
    }

    /// Sets how many units a role takes, in place of what its attribute says.
    pub fn units<T>(self, role: Role<A, T>, units: impl Into<Units>) -> Self {
        self.state.roles[usize::from(role.index)].units = units.into();
        self
    }

    /// Serves the newest task first, among those of one priority and rank.
    pub fn lifo(self) -> Self {
        self.state.lifo = true;
        self
    }

    /// Lets a task start when those ahead of it cannot. An allocation may then look at the whole queue.
    pub fn overtaking(self) -> Self {
        self.state.overtaking = true;
        self
    }

    /// Makes each task abandon if it has not started after a time drawn from this distribution.
    pub fn patience(self, patience: impl Into<Option<Dist>>) -> Self {
        self.state.patience = patience.into();
        self
    }

    /// Limits the tasks that wait. After an instant's allocation, the newest that exceed it are rejected.
    pub fn waiting_room(self, places: impl Into<Option<u32>>) -> Self {
        (self.state.room, self.state.blocking) = (places.into(), false);
        self
    }

    /// Limits the tasks that wait, and makes a predecessor that has completed keep its resources until its
    /// successor has a place or starts. A task without such a predecessor is rejected.
    pub fn blocking_room(self, places: impl Into<Option<u32>>) -> Self {
        self.state.room = places.into();
        self.state.blocking = self.state.room.is_some();
        self
    }

    /// Says whether more urgent tasks, of any activity, may evict the tasks that run here.
    pub fn preemption(self, preemption: Preemption) -> Self {
        self.state.preemptible = preemption != Preemption::None;
        self.state.restarts |= preemption == Preemption::Restart;
        self
    }

    /// Makes tasks repeat their whole duration after [`OffDuty::Interrupt`], as [`Preemption::Restart`] also does.
    pub fn restart_if_interrupted(self) -> Self {
        self.state.restarts = true;
        self
    }

    /// Makes it a join: a task is planned once this many branches of one case have planned it. It has the
    /// fields and terms of the last, and all that they carry.
    pub fn join(self, branches: u32) -> Self {
        self.state.branches = Some(branches);
        self
    }
}

impl<T> fmt::Debug for PoolSetup<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PoolSetup").field(&self.state.name).finish()
    }
}

impl<A> fmt::Debug for StationSetup<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("StationSetup").field(&self.state.name).finish()
    }
}
