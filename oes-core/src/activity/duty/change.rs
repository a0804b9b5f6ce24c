//! A change to the units that a pool has on duty, and its claims.

use crate::activity::declare::events::Allocate;
use crate::activity::declare::{HasActivities, Narrator, Pool, foreign, outline_change};
use crate::activity::engine::{Engine, Review};
use crate::effect::{
    Account, Agenda, Audit, ChangeRecord, Effects, Explain, Footprint, Op, Operation, Place,
};
use crate::model::outline::{EdgeKind, EventOutline};
use crate::model::{AnyId, Error, ErrorKind, Event, Id, Object, RawId};
use crate::state::{Names, Value, World};
use crate::time::Time;

/// Tells the claims on pools from those on the objects of a store.
const POOLS: u64 = 2 << 32;
const ALLOCATION: Review = Review { allocation: true, overflow: false };

/// A change to the units that a pool has on duty; see [`Pool::change_capacity`] and [`Pool::take_out`].
#[derive(Debug, Clone)]
#[must_use = "a change does nothing unless a rule returns it"]
pub struct DutyChange {
    pool: u32,
    change: Change,
    /// After `apply`, whether the individual was out before.
    was_out: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Change {
    Shift(u32),
    Spell(u32, &'static str),
    Add(i32),
    Withdraw(AnyId, bool),
    Reconsider,
}

impl<T> Pool<T> {
    #[inline]
    pub(super) fn change(self, change: Change) -> DutyChange {
        DutyChange { pool: self.index, change, was_out: false }
    }

    /// Puts more or fewer units on duty, on top of any shifts. All such changes add up, and those of a step
    /// must not take the pool past what it [can be](crate::activity::PoolSetup::up_to). The capacity is their
    /// sum with the shift's size, but at least 0.
    pub fn change_capacity(self, by: i32) -> DutyChange {
        self.change(Change::Add(by))
    }
}

impl<T: Object> Pool<T> {
    /// Takes an individual off duty until it is put back, unless it is out already. Only then can it be
    /// destroyed.
    pub fn take_out(self, individual: Id<T>) -> DutyChange {
        self.change(Change::Withdraw((std::any::type_name::<T>(), Id::raw(individual)), true))
    }

    /// Undoes [`take_out`](Self::take_out). Both in one step conflict.
    pub fn put_back(self, individual: Id<T>) -> DutyChange {
        self.change(Change::Withdraw((std::any::type_name::<T>(), Id::raw(individual)), false))
    }

    /// Has waiting tasks ask again how well its individuals [fit](crate::activity::ActivityRules::fit), once
    /// this instant has settled.
    pub fn reconsider(self) -> DutyChange {
        self.change(Change::Reconsider)
    }
}

impl DutyChange {
    fn claim<'a>(
        &'a self,
        engine: &Engine,
        names: &'a dyn Names,
        audit: &mut Audit<'a, '_>,
    ) -> Result<(), Error> {
        let pool = engine.pools.get(self.pool as usize).ok_or_else(|| foreign("Pool"))?;
        // A member's position from 1, or 0 for the capacity.
        let place = |unit: u32| Place {
            store: engine.key.bits() ^ POOLS,
            object: RawId(unit.into()),
            field: self.pool,
        };
        ALLOCATION.count(audit);
        match &self.change {
            Change::Add(by) => {
                // It counts from the limit, so that a pool which a shift has taken past it can still shrink.
                let value = (i128::from(pool.added) + i128::from(pool.size) - i128::from(pool.limit)).min(0);
                let (amount, range) = (i128::from(*by), &(i128::MIN, 0));
                audit.claim(
                    place(0),
                    Op::AddInteger { value, amount, range, fits: value + amount <= 0 },
                    self,
                    names,
                )
            }
            Change::Withdraw(object @ (_, id), out) => {
                let position = pool.positions.get(id).ok_or_else(|| {
                    Error::model(format!(
                        "the pool `{}` has no individual with the number {}",
                        pool.name,
                        id.number()
                    ))
                    .with_help(
                        "use the pool that the individual was put in; a counted pool has `change_capacity`",
                    )
                })?;
                if !out && names.world().is_some_and(|world| !world.holds(*object)) {
                    let name = names.name(object.0, *id);
                    return Err(Error::new(
                        ErrorKind::Destroyed,
                        format!("{name} has been destroyed, so it cannot be put back"),
                    ));
                }
                audit.claim(place(position + 1), Op::Assign(out), self, names)
            }
            Change::Shift(_) | Change::Spell(..) | Change::Reconsider => Ok(()),
        }
    }

    /// Shows a destruction in the same step whether the individual will be out. `undo` does it with the old value.
    fn excuse(&mut self, engine: &mut Engine, undoes: bool) {
        if let Change::Withdraw((_, id), out) = self.change {
            let pool = &mut engine.pools[self.pool as usize];
            let excused = &mut pool.members[pool.positions[&id] as usize].excused;
            self.was_out = std::mem::replace(excused, if undoes { self.was_out } else { out });
        }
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
            Change::Withdraw((_, id), out) => pool.withdraw(pool.positions[&id] as usize, out, now),
            Change::Reconsider => {}
        }
    }

    fn narrate(&self, mut narrator: Narrator<'_>) {
        if (self.pool as usize) < narrator.engine.pools.len() {
            narrator.account.add_explained(self, narrator.names);
        }
        ALLOCATION.narrate(&mut narrator);
    }
}

impl Explain for DutyChange {
    fn explain(&self, names: &dyn Names) -> ChangeRecord {
        let (pool, prefix) = (&Engine::of(names).pools[self.pool as usize], names.prefix());
        let (verb, argument) = match self.change {
            Change::Shift(size) => ("begin_shift", Some(Value::Integer(size.into()))),
            Change::Spell(unit, verb) => {
                let member = pool
                    .members
                    .get(unit as usize - 1)
                    .map(|own| Value::Object(format!("{prefix}{}", own.name)));
                (verb, member.or(Some(Value::Integer(unit.into()))))
            }
            Change::Add(by) => ("change_capacity", Some(Value::Integer(by.into()))),
            Change::Withdraw((type_name, id), out) => {
                (if out { "take_out" } else { "put_back" }, Some(Value::Object(names.name(type_name, id))))
            }
            Change::Reconsider => ("reconsider", None),
        };
        let object = Some(format!("{prefix}{}", pool.name));
        ChangeRecord::new(names, object, None, Operation::Other(verb), Vec::from_iter(argument))
    }

    fn refusal(&self, _: Place, names: &dyn Names) -> Option<Error> {
        let pool = &Engine::of(names).pools[self.pool as usize];
        Some(match self.change {
            Change::Withdraw((type_name, id), _) => Error::new(
                ErrorKind::Conflict,
                format!(
                    "conflict on {}: it is taken out of `{}` and put back",
                    names.name(type_name, id),
                    pool.name
                ),
            ),
            _ => Error::model(format!(
                "the pool `{}` cannot grow so far: it has at most {} units",
                pool.name, pool.limit
            ))
            .with_help("say in the set-up how large it can be, with `.up_to(n)`"),
        })
    }
}

impl<M: HasActivities> Effects<M> for DutyChange {
    const FOOTPRINT: Footprint = Footprint::field("duty", 0);

    fn outline(outline: &mut EventOutline, conditional: bool) {
        outline_change(outline, "Pool", "change_capacity");
        outline.add_edge(EdgeKind::Immediate, Allocate::type_name(), conditional);
    }

    fn describe(&self, world: &World<M>, account: &mut Account) {
        self.narrate(Narrator::new(world, account));
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        self.claim(M::engine(&world.parts), world, audit)
    }

    #[inline(always)]
    fn apply(&mut self, world: &mut World<M>) {
        self.excuse(M::engine_mut(&mut world.parts), false);
    }

    fn undo(&mut self, world: &mut World<M>) {
        self.excuse(M::engine_mut(&mut world.parts), true);
    }

    #[inline(always)]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        self.enact(M::engine_mut(&mut world.parts), now);
        ALLOCATION.schedule(world, now, agenda.erased());
    }
}
