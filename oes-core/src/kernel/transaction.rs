//! Applies the effects of a step: all of them, or none.

use super::Settings;
use super::calendar::Calendar;
use crate::effect::{Audit, Effects, Merge, MergeBuffers, Settlement};
use crate::model::{Error, ErrorKind, Model};
use crate::state::World;

/// The effects of all events of a step. Each method runs one phase of [`Effects`] over them in step order.
pub(super) trait StepEffects<M: Model> {
    /// Whether two changes can touch the same thing.
    const MAY_MEET: bool;

    fn width(&self) -> usize;
    fn create(&mut self, world: &mut World<M>);
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error>;
    fn apply(&mut self, world: &mut World<M>);
    fn verify(&self, world: &World<M>) -> Result<(), Error>;
    fn undo(&mut self, world: &mut World<M>);
    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement);
    fn commit(&mut self, world: &mut World<M>, calendar: &mut Calendar<M>);
}

/// Merges and checks the changes, applies them and schedules the follow-ups. Returns whether a change
/// stops the run. After an error, nothing has changed.
#[inline(always)]
pub(super) fn transact<M: Model, Fx: StepEffects<M>>(
    mut effects: Fx,
    world: &mut World<M>,
    calendar: &mut Calendar<M>,
    settings: &Settings,
    buffers: &mut MergeBuffers,
) -> Result<bool, Error> {
    effects.create(world);
    if Fx::MAY_MEET {
        check_merged(&effects, world, calendar, settings, buffers)
            .inspect_err(|_| world.drop_reservations())?;
    } else if let Err(error) = check(&effects, world, calendar, settings, None) {
        return Err(explain(error, effects, world, calendar, settings, buffers));
    }
    effects.apply(world);
    if let Err(error) = effects.verify(world) {
        effects.undo(world);
        world.drop_reservations();
        return Err(error);
    }
    let mut settlement = Settlement { now: calendar.now, cancelled: 0, stop: false };
    effects.settle(world, &mut settlement);
    calendar.note_cancelled(settlement.cancelled, world);
    effects.commit(world, calendar);
    Ok(settlement.stop)
}

#[inline(always)]
fn check<'a, M: Model>(
    effects: &'a impl StepEffects<M>,
    world: &'a World<M>,
    calendar: &Calendar<M>,
    settings: &Settings,
    merge: Option<&mut Merge<'a>>,
) -> Result<(), Error> {
    let mut audit = Audit::new(calendar.now, merge);
    effects.check(world, &mut audit)?;
    if audit.immediate && calendar.depth > settings.zeno_limit {
        return Err(Error::new(ErrorKind::Zeno, String::new()));
    }
    if audit.follow_ups > 0 && calendar.len() + audit.follow_ups > settings.pending_limit {
        return Err(too_many_pending(settings.pending_limit));
    }
    Ok(())
}

#[inline(never)]
fn check_merged<M: Model>(
    effects: &impl StepEffects<M>,
    world: &World<M>,
    calendar: &Calendar<M>,
    settings: &Settings,
    buffers: &mut MergeBuffers,
) -> Result<(), Error> {
    Merge::run(buffers, effects.width(), |merge| check(effects, world, calendar, settings, Some(merge)))
}

/// Checks again with a merge, for its message. Taking the effects by value lets them stay in registers
/// in the steps that succeed.
#[cold]
#[inline(never)]
fn explain<M: Model>(
    error: Error,
    effects: impl StepEffects<M>,
    world: &mut World<M>,
    calendar: &Calendar<M>,
    settings: &Settings,
    buffers: &mut MergeBuffers,
) -> Error {
    let error = check_merged(&effects, world, calendar, settings, buffers).err().unwrap_or(error);
    world.drop_reservations();
    error
}

#[cold]
fn too_many_pending(limit: usize) -> Error {
    Error::new(ErrorKind::PendingLimit, format!("more than {limit} events would be pending")).with_help(
        "look for a rule that schedules more events than end, or an exogenous event that its rule also \
         schedules; if the model needs so many, raise the pending limit",
    )
}

/// The effects of one event, with their static type.
pub(super) struct Single<Fx>(pub(super) Fx);

impl<M: Model, Fx: Effects<M>> StepEffects<M> for Single<Fx> {
    const MAY_MEET: bool = Fx::FOOTPRINT.overlaps;

    #[inline(always)]
    fn width(&self) -> usize {
        1
    }

    #[inline(always)]
    fn create(&mut self, world: &mut World<M>) {
        self.0.create(world);
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        self.0.check(world, audit)
    }

    #[inline(always)]
    fn apply(&mut self, world: &mut World<M>) {
        self.0.apply(world);
    }

    #[inline(always)]
    fn verify(&self, world: &World<M>) -> Result<(), Error> {
        self.0.verify(world)
    }

    #[inline(always)]
    fn undo(&mut self, world: &mut World<M>) {
        self.0.undo(world);
    }

    #[inline(always)]
    fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
        self.0.settle(world, settlement);
    }

    #[inline(always)]
    fn commit(&mut self, world: &mut World<M>, calendar: &mut Calendar<M>) {
        self.0.commit(world, calendar.now, calendar);
    }
}
