//! Units go on and off duty: by shifts, by failures and repairs, and by the model's own rules.

use std::cell::Cell;

use rand::distr::Distribution;
use serde::{Deserialize, Serialize};

use super::Pool;
use super::allocate::Allocate;
use super::engine::{Engine, PoolState};
use super::events::shared_event;
use super::handles::foreign;
use super::kinds::HasActivities;
use super::leave::{Narrator, outline_change};
use crate::effect::{Agenda, Audit, Effects, FollowUp, Now, Outcome};
use crate::model::outline::EventOutline;
use crate::model::{Context, Error, Event, Id, Object, RawId, Rule};
use crate::random::{Key, Stream};
use crate::state::index::Off;
use crate::state::{Value, World};
use crate::time::Time;

#[doc(hidden)]
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ShiftChange(pub(super) Pool<()>);
shared_event!(ShiftChange: 0, Off);

/// The failure of a unit, which is numbered from 1.
#[doc(hidden)]
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct UnitFailure(pub(super) Pool<()>, pub(super) u32);
shared_event!(UnitFailure: 0, Off);

#[doc(hidden)]
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct UnitRepair(Pool<()>, u32);
shared_event!(UnitRepair: 0, Off);

fn pool_of<'a, M: HasActivities>(cx: &Context<'a, M>, pool: Pool<()>) -> &'a PoolState {
    &M::engine(&cx.world().parts).pools[pool.index as usize]
}

impl<M: HasActivities> Rule<M> for ShiftChange {
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        let pool = pool_of(cx, self.0);
        let size = pool.shift(pool.shifts_begun).map_or(pool.size, |(_, size)| size);
        let next = pool.shift(pool.shifts_begun + 1).map(|(from, _)| self.clone().at(from));
        (self.0.change(Change::Shift(size)), next)
    }
}

/// The length of a unit's spell at work or in repair, `ahead` spells from its present one. Each has a
/// stream of its own, so failures are the same in all scenarios.
pub(super) fn spell(pool: &PoolState, instance_key: Key, unit: u32, ahead: u64) -> f64 {
    let number = pool.spells[unit as usize - 1] + ahead;
    let key = instance_key.with_text("failures").with_text(&pool.name).with(unit.into());
    let dist = pool.failures.as_ref().map(|(up, repair)| if number.is_multiple_of(2) { up } else { repair });
    dist.map_or(0.0, |dist| dist.sample(&mut Stream(&Cell::new(key.stream(number)))))
}

impl<M: HasActivities> Rule<M> for UnitFailure {
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        let Self(pool, unit) = *self;
        let repair = spell(pool_of(cx, pool), cx.world().key, unit, 1);
        (pool.change(Change::Spell(unit, "fail")), UnitRepair(pool, unit).after(repair))
    }
}

impl<M: HasActivities> Rule<M> for UnitRepair {
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        let Self(pool, unit) = *self;
        let work = spell(pool_of(cx, pool), cx.world().key, unit, 1);
        (pool.change(Change::Spell(unit, "repair")), UnitFailure(pool, unit).after(work))
    }
}

/// A change to the units that a pool has on duty; see [`Pool::change_capacity`] and [`Pool::take_out`].
#[derive(Debug, Clone)]
#[must_use = "a change does nothing unless a rule returns it"]
pub struct DutyChange {
    pool: u32,
    change: Change,
}

#[derive(Debug, Clone, Copy)]
enum Change {
    Shift(u32),
    Spell(u32, &'static str),
    Add(i32),
    Withdraw(RawId, bool),
}

impl<T> Pool<T> {
    fn change(self, change: Change) -> DutyChange {
        DutyChange { pool: self.index, change }
    }

    /// Puts more or fewer units on duty, on top of any shifts. All such changes add up. The capacity is
    /// their sum with the shift's size, but at least 0 and at most what the pool [can be](super::PoolSetup::up_to).
    pub fn change_capacity(self, by: i32) -> DutyChange {
        self.change(Change::Add(by))
    }
}

impl<T: Object> Pool<T> {
    /// Takes an individual off duty until it is put back, unless it is out already.
    pub fn take_out(self, individual: Id<T>) -> DutyChange {
        self.change(Change::Withdraw(Id::raw(individual), true))
    }

    /// Undoes [`take_out`](Self::take_out).
    pub fn put_back(self, individual: Id<T>) -> DutyChange {
        self.change(Change::Withdraw(Id::raw(individual), false))
    }
}

impl DutyChange {
    fn check_in(&self, engine: &Engine) -> Result<(), Error> {
        let pool = engine.pools.get(self.pool as usize).ok_or_else(|| foreign("Pool"))?;
        let PoolState { name, limit, .. } = pool;
        match self.change {
            Change::Add(by)
                if by > 0 && pool.added + i64::from(by) + i64::from(pool.size) > (*limit).into() =>
            {
                Err(Error::model(format!(
                    "the pool `{name}` cannot grow by {by}: it has at most {limit} units"
                ))
                .with_help("say in the set-up how large it can be, with `.up_to(n)`"))
            }
            Change::Withdraw(id, _) if !pool.positions.contains_key(&id) => Err(Error::model(format!(
                "the pool `{name}` has no individual with the number {}",
                id.number()
            ))
            .with_help("use the pool that the individual was put in; a counted pool has `change_capacity`")),
            _ => Ok(()),
        }
    }

    fn narrate(&self, mut narrator: Narrator<'_>) {
        let Engine { pools, prefix, .. } = narrator.engine;
        let Some(pool) = pools.get(self.pool as usize) else { return };
        let member = |position: u32| match pool.members.get(position as usize) {
            Some(member) => Value::Object(format!("{prefix}{}", member.name)),
            None => Value::Integer(i128::from(position) + 1),
        };
        let (verb, argument) = match self.change {
            Change::Shift(size) => ("begin_shift", Value::Integer(size.into())),
            Change::Spell(unit, verb) => (verb, member(unit - 1)),
            Change::Add(by) => ("change_capacity", Value::Integer(by.into())),
            Change::Withdraw(id, out) => {
                let individual = pool.positions.get(&id).map_or(Value::Absent, |position| member(*position));
                (if out { "take_out" } else { "put_back" }, individual)
            }
        };
        narrator.change(format!("{prefix}{}", pool.name), verb, vec![argument]);
    }

    fn enact(&self, engine: &mut Engine, now: Time) {
        engine.fruitless_changes = engine.fruitless_changes.saturating_add(1);
        let pool = &mut engine.pools[self.pool as usize];
        match self.change {
            Change::Shift(size) => {
                pool.shifts_begun += 1;
                pool.restaff(size, 0, now);
            }
            Change::Spell(unit, _) => pool.end_spell(unit as usize - 1, now),
            Change::Add(by) => pool.restaff(pool.size, by.into(), now),
            Change::Withdraw(id, out) => pool.withdraw(pool.positions[&id] as usize, out, now),
        }
    }
}

impl<M: HasActivities> Effects<M> for DutyChange {
    fn outline(outline: &mut EventOutline, conditional: bool) {
        outline_change(outline, "Pool", "change_capacity");
        <FollowUp<Allocate, Now> as Effects<M>>::outline(outline, conditional);
    }

    fn describe(&self, world: &World<M>, now: Time, outcome: &mut Outcome) {
        self.narrate(Narrator::new(world, outcome));
        Allocate.now().describe(world, now, outcome);
    }

    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        audit.follow_ups += 1;
        audit.immediate = true;
        self.check_in(M::engine(&world.parts))
    }

    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        self.enact(M::engine_mut(&mut world.parts), now);
        Allocate.now().commit(world, now, agenda);
    }
}
