//! What the rules of an activity see of a task.

use std::fmt;
use std::ops::Deref;

use super::activity::{Activity, Role};
use super::handles::{Case, Pool, Station};
use super::request::Plan;
use crate::activity::engine::{Engine, Hold, Job, Origin, Slot};
use crate::activity::terms::TaskOutcome;
use crate::model::{Error, Id, Object};
use crate::time::Time;

/// A planned activity, with its case and its resources. It dereferences to the activity's own fields.
pub struct Task<'a, A> {
    pub(super) fields: &'a A,
    pub(super) engine: &'a Engine,
    pub(super) slot: Slot,
    /// How it ends, if this is its last rule.
    pub(super) outcome: Option<TaskOutcome>,
}

impl<'a, A: Activity> Task<'a, A> {
    #[inline]
    fn job(&self) -> &'a Job {
        self.engine.job(self.slot)
    }

    /// Plans a successor in the same case, with the same priority.
    #[inline]
    pub fn then<B: Activity>(&self, successor: B) -> Plan<B, A> {
        let origin = self.outcome.map_or(Origin::Case(self.job().case), |end| Origin::After(self.slot, end));
        Plan::new(successor, origin).priority(self.priority())
    }

    /// The case to which it belongs.
    pub fn case(&self) -> Case {
        Case(self.job().case)
    }

    /// Its priority.
    #[inline]
    pub fn priority(&self) -> i32 {
        self.job().terms.priority
    }

    /// When it was planned.
    pub fn planned(&self) -> Time {
        self.job().planned
    }

    /// When it first started, if it has.
    pub fn started(&self) -> Option<Time> {
        self.job().started
    }

    /// Where it waits and runs.
    pub fn station(&self) -> Station<A> {
        Station::new(self.job().station)
    }

    /// How many units it holds in a role, from whichever pools.
    pub fn units<T>(&self, role: Role<A, T>) -> u32 {
        self.job().units_in(role.index.into())
    }

    /// How many units of one pool it holds, in whichever roles.
    pub fn units_from<T>(&self, pool: Pool<T>) -> u32 {
        self.job().holds.iter().filter(|hold| hold.pool == pool.index).map(|hold| hold.count).sum()
    }

    /// The individuals that it holds in a role, without stand-ins of other types.
    pub fn individuals<T: Object>(&self, role: Role<A, T>) -> impl Iterator<Item = Id<T>> + use<'a, A, T> {
        let (engine, slot) = (self.engine, self.slot);
        let in_role = self.job().holds.iter().filter(move |hold| hold.role == role.index);
        in_role.filter_map(move |hold| Candidate::holding(engine, slot, hold)?.of(role))
    }

    /// The individuals of one pool that it holds, in whichever roles.
    pub fn individuals_from<T: Object>(&self, pool: Pool<T>) -> impl Iterator<Item = Id<T>> + use<'a, A, T> {
        let (engine, slot) = (self.engine, self.slot);
        self.job()
            .holds
            .iter()
            .filter_map(move |hold| Candidate::holding(engine, slot, hold)?.member_of(pool))
    }

    /// The first individual that it holds in a role. If there is none, the step fails with an error that
    /// says so.
    pub fn individual<T: Object>(&self, role: Role<A, T>) -> Id<T> {
        self.individuals(role)
            .next()
            .unwrap_or_else(|| no_individual(self.engine, self.slot, role.index).raise())
    }
}

#[cold]
fn no_individual(engine: &Engine, slot: Slot, role: u8) -> Error {
    let role = &engine.station_of(slot).roles[usize::from(role)].name;
    Error::model(format!(
        "{} holds no individual of its own type in the role `{role}`",
        engine.task_name(slot)
    ))
    .with_help(
        "make the pool with `init.individuals`; use `task.individuals(role)` where the role can be \
             empty or filled by a stand-in",
    )
}

impl<A> Clone for Task<'_, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A> Copy for Task<'_, A> {}

impl<A> Deref for Task<'_, A> {
    type Target = A;

    #[inline]
    fn deref(&self) -> &A {
        self.fields
    }
}

impl<A> fmt::Debug for Task<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.engine.task_name(self.slot))
    }
}

/// An individual that could fill a role of a task; see [`ActivityRules::fit`](super::ActivityRules::fit).
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) slot: Slot,
    pub(crate) role: u8,
    pub(crate) pool: u32,
    pub(crate) member: u32,
}

impl<'a> Candidate<'a> {
    fn holding(engine: &'a Engine, slot: Slot, hold: &Hold) -> Option<Self> {
        hold.member().map(|_| Self { engine, slot, role: hold.role, pool: hold.pool, member: hold.member })
    }

    fn id<T: Object>(self) -> Id<T> {
        Id::from_raw(self.engine.pools[self.pool as usize].members[self.member as usize].object)
    }

    /// The individual, if it is a candidate for this role and no stand-in of another type.
    pub fn of<A: Activity, T: Object>(self, role: Role<A, T>) -> Option<Id<T>> {
        let kind = self.engine.station_of(self.slot).roles[usize::from(self.role)].kind;
        (role.index == self.role && self.engine.pools[self.pool as usize].kind == kind).then(|| self.id())
    }

    /// The individual, if it belongs to this pool.
    pub fn member_of<T: Object>(self, pool: Pool<T>) -> Option<Id<T>> {
        (pool.index == self.pool).then(|| self.id())
    }
}

impl fmt::Debug for Candidate<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.engine.pools[self.pool as usize].members[self.member as usize].name)
    }
}
