//! Units go on and off duty: by shifts, by failures and repairs, and by the model's own rules.

mod change;

use std::cell::Cell;

use rand::distr::Distribution;

use change::Change;
pub use change::DutyChange;

use super::declare::HasActivities;
use super::declare::events::{ShiftChange, UnitFailure, UnitRepair};
use super::engine::{Engine, PoolState};
use crate::effect::Effects;
use crate::model::{AnyId, Context, Error, Event, Rule};
use crate::random::{Key, Stream};
use crate::state::{Names, World};
use crate::time::{Span, Time};

impl<M: HasActivities> Rule<M> for ShiftChange {
    #[inline]
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        let (size, next) = self.0.state(cx).shift_change();
        (self.0.change(Change::Shift(size)), next.map(|from| self.clone().at(from)))
    }
}

impl PoolState {
    /// The size of the shift that begins, and when the next one does.
    fn shift_change(&self) -> (u32, Option<Time>) {
        let size = self.shift(self.shifts_begun).map_or(self.size, |(_, size)| size);
        (size, self.shift(self.shifts_begun + 1).map(|(from, _)| from))
    }
}

/// The length of a unit's spell at work or in repair, `ahead` spells from its present one, unless it never
/// ends. Each has a stream of its own, so failures are the same in all scenarios.
pub(super) fn spell(pool: &PoolState, instance_key: Key, unit: u32, ahead: u64, now: Time) -> Option<f64> {
    let number = pool.spells[unit as usize - 1] + ahead;
    let key = instance_key.with_text("failures").with_text(&pool.name).with(unit.into());
    let dist =
        pool.failures.as_ref().map(|(up, repair)| if number.is_multiple_of(2) { up } else { repair })?;
    Some(dist.sample(&mut Stream(&Cell::new(key.stream(number)))))
        .filter(|length| !Span::of(*length).outlasts_clock(now))
}

impl<M: HasActivities> Rule<M> for UnitFailure {
    #[inline]
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        let Self(pool, unit) = *self;
        let repair = spell(pool.state(cx), cx.world().head.key, unit, 1, cx.now());
        (pool.change(Change::Spell(unit, "fail")), repair.map(|length| UnitRepair(pool, unit).after(length)))
    }
}

impl<M: HasActivities> Rule<M> for UnitRepair {
    #[inline]
    fn on(&self, cx: &Context<'_, M>) -> impl Effects<M> {
        let Self(pool, unit) = *self;
        let work = spell(pool.state(cx), cx.world().head.key, unit, 1, cx.now());
        (pool.change(Change::Spell(unit, "repair")), work.map(|length| UnitFailure(pool, unit).after(length)))
    }
}

/// An individual can be destroyed once it is taken out of its pool, in the same step at the latest.
#[doc(hidden)]
#[inline(always)]
pub fn may_destroy<M: HasActivities>(world: &World<M>, object: AnyId) -> Result<(), Error> {
    let engine = M::engine(&world.parts);
    if Some(object.1) > engine.last_member { Ok(()) } else { engine.may_destroy(object, world) }
}

impl Engine {
    fn may_destroy(&self, (type_name, id): AnyId, names: &dyn Names) -> Result<(), Error> {
        for pool in &self.pools {
            let Some(member) = pool.positions.get(&id).map(|position| &pool.members[*position as usize])
            else {
                continue;
            };
            // Objects of different types can have the same number.
            let name = format!("{}{}", self.prefix, member.name);
            if !member.excused && name == names.name(type_name, id) {
                return Err(Error::model(format!(
                    "{name} is destroyed while it serves in the pool `{}`",
                    pool.name
                ))
                .with_help("also return `pool.take_out(individual)`, in the same rule or earlier"));
            }
        }
        Ok(())
    }
}
