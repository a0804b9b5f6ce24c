//! A unit that the rules of an activity are asked about.

use std::fmt;

use super::activity::{Activity, Role};
use super::handles::Pool;
use crate::activity::engine::{Engine, Hold, Member, NONE, Slot, StationState};
use crate::model::{Id, Object, RawId};

/// An individual that could fill a role of a task; see [`ActivityRules::fit`](super::ActivityRules::fit).
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    /// A unit of a counted pool is none, even where the pool tells its units apart.
    member: Option<&'a Member>,
    role: u8,
    pool: u32,
    /// Whether it is of the role's own type.
    is_regular: bool,
}

impl<'a> Candidate<'a> {
    pub(crate) const NOBODY: Self = Self { member: None, role: 0, pool: NONE, is_regular: false };

    #[inline]
    pub(crate) fn new(engine: &'a Engine, station: &StationState, role: u8, pool: u32, member: u32) -> Self {
        let state = &engine.pools[pool as usize];
        let member = state.members.get(member as usize).filter(|member| member.object != RawId::NONE);
        let is_regular =
            station.sole_pool == Some(pool) || station.roles[usize::from(role)].kind == state.kind;
        Self { member, role, pool, is_regular }
    }

    /// An individual of the pool that is a station's only one.
    #[inline(always)]
    pub(crate) fn of_sole_pool(pool: u32, member: &'a Member) -> Self {
        Self { member: Some(member), role: 0, pool, is_regular: true }
    }

    #[inline]
    pub(crate) fn holding(engine: &'a Engine, slot: Slot, hold: &Hold) -> Self {
        Self::new(engine, engine.station_of(slot), hold.role, hold.pool, hold.member)
    }

    #[inline]
    pub(crate) fn is_individual(self) -> bool {
        self.member.is_some()
    }

    /// The first individual among the units that a task would get, or else that it carries.
    pub(crate) fn first_in(engine: &'a Engine, slot: Slot, holds: &[Hold]) -> Self {
        let among = |holds: &[Hold]| {
            holds.iter().map(|hold| Self::holding(engine, slot, hold)).find(|own| own.is_individual())
        };
        among(holds).or_else(|| among(&engine.job(slot).holds)).unwrap_or(Self::NOBODY)
    }

    /// The individual, if it is a candidate for this role and no stand-in of another type.
    #[inline]
    pub fn of<A: Activity, T: Object>(self, role: Role<A, T>) -> Option<Id<T>> {
        self.member.filter(|_| role.index == self.role && self.is_regular).map(|own| Id::from_raw(own.object))
    }

    /// The individual, if it belongs to this pool.
    #[inline]
    pub fn member_of<T: Object>(self, pool: Pool<T>) -> Option<Id<T>> {
        self.member.filter(|_| pool.index == self.pool).map(|own| Id::from_raw(own.object))
    }
}

impl fmt::Debug for Candidate<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.member.map_or("nobody", |member| &member.name))
    }
}
