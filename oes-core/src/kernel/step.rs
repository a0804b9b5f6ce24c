//! One transition of ⟨t, O, E⟩: take the next events, evaluate their rules on the unchanged state, then
//! apply all changes and schedule all follow-ups.

use super::calendar::{Depth, Next, Stamp};
use super::transaction::{Single, transact};
use super::visitors::{Describe, PutBack, Take};
use super::{Simulation, Step};
use crate::effect::Effects;
use crate::model::scope::{Scope, Top};
use crate::model::{Context, Error, ErrorKind, Event, EventVisitor, HasEvent, Model, Pending, guarded};
use crate::state::Commas;
use crate::time::Time;

/// The last links of a chain before the Zeno limit take the general path, which notes their types.
const ZENO_WITNESSES: Depth = 1000;

impl<M: Model> Simulation<M> {
    /// Takes the next step, unless it is after `limit`. Returns whether there was one.
    #[inline(always)]
    pub(super) fn step_until(&mut self, limit: Time) -> Result<bool, Error> {
        let before = self.calendar.stamp();
        match self.calendar.next(&mut self.world, limit, self.settings.ties, &mut self.scratch.events) {
            Next::Nothing => return Ok(false),
            Next::Several(depth) => self.step_of_any_width(depth, before, None)?,
            Next::One(event, depth) if self.nears_zeno_limit(depth) => {
                self.scratch.events.push(event);
                self.step_of_any_width(depth, before, None)?;
            }
            // The common case is the same step with static types throughout, and no buffers.
            Next::One(event, depth) => {
                self.calendar.depth = depth + 1;
                match guarded(|| M::dispatch(&event, Top::SCOPE, LoneEvent(self))).flatten() {
                    Ok(stop) => self.count_step(1, stop),
                    Err(error) => return Err(self.roll_back_lone(error, event, before)),
                }
            }
        }
        Ok(true)
    }

    /// Takes the next step, unless it is after `limit`, and describes it.
    pub(super) fn described_step_until(&mut self, limit: Time) -> Result<Option<Step>, Error> {
        let before = self.calendar.stamp();
        let Some(depth) = self.take_next_events(limit) else { return Ok(None) };
        let mut step = Step::default();
        self.step_of_any_width(depth, before, Some(&mut step))?;
        Ok(Some(step))
    }

    /// Moves the next events from the calendar to `scratch.events`, and returns their depth.
    pub(super) fn take_next_events(&mut self, limit: Time) -> Option<Depth> {
        match self.calendar.next(&mut self.world, limit, self.settings.ties, &mut self.scratch.events) {
            Next::Nothing => None,
            Next::Several(depth) => Some(depth),
            Next::One(event, depth) => {
                self.scratch.events.push(event);
                Some(depth)
            }
        }
    }

    /// The step of the events in `scratch.events`.
    #[inline(never)]
    pub(super) fn step_of_any_width(
        &mut self,
        depth: Depth,
        before: Stamp,
        record: Option<&mut Step>,
    ) -> Result<(), Error> {
        if self.nears_zeno_limit(depth) {
            self.note_zeno_suspects();
        }
        let Self { world, calendar, settings, scratch, .. } = self;
        let (events, now) = (&scratch.events, calendar.now);
        calendar.depth = depth.saturating_add(1);

        scratch.occurrences.clear();
        scratch
            .occurrences
            .extend(events.iter().map(|event| M::dispatch(event, Top::SCOPE, Take(world, now))));

        let evaluated = scratch.wide.evaluate(world, now, events, &scratch.occurrences, settings.threads);
        if let (Ok(()), Some(record)) = (&evaluated, record) {
            *record = Step::describe(calendar.stamp(), world, events, scratch.wide.outcomes(world, now));
        }

        match evaluated
            .and_then(|()| transact(&mut scratch.wide, world, calendar, settings, &mut scratch.merge))
        {
            Ok(stop) => {
                let width = self.scratch.events.drain(..).len();
                self.count_step(width, stop);
                Ok(())
            }
            Err(error) => Err(self.roll_back(error, before)),
        }
    }

    #[inline(always)]
    fn count_step(&mut self, events: usize, stop: bool) {
        self.calendar.microstep += 1;
        self.progress.steps += 1;
        self.progress.events += events as u64;
        if stop {
            self.progress.stopped = true;
        }
    }

    #[inline(always)]
    fn nears_zeno_limit(&self, depth: Depth) -> bool {
        depth > 0 && depth.saturating_add(ZENO_WITNESSES) > self.settings.zeno_limit
    }

    #[cold]
    fn note_zeno_suspects(&mut self) {
        let (instant, suspects) = &mut self.scratch.zeno_suspects;
        if std::mem::replace(instant, self.calendar.now) != self.calendar.now {
            suspects.clear();
        }
        for event in &self.scratch.events {
            let name = M::dispatch(event, Top::SCOPE, Describe(&self.world)).name;
            if let Err(position) = suspects.binary_search(&name) {
                suspects.insert(position, name);
            }
        }
    }

    #[cold]
    fn roll_back_lone(&mut self, error: Error, event: M::Event, before: Stamp) -> Error {
        self.scratch.events.push(event);
        self.roll_back(error, before)
    }

    /// Makes the step's events pending again, and completes the error with them.
    #[cold]
    pub(super) fn roll_back(&mut self, mut error: Error, before: Stamp) -> Error {
        if error.kind() == ErrorKind::Zeno {
            self.note_zeno_suspects();
            error = zeno(self.settings.zeno_limit, &self.scratch.zeno_suspects.1);
        }
        let Self { world, calendar, settings, scratch, .. } = self;
        let (events, now) = (&mut scratch.events, calendar.now);
        world.drop_reservations();
        events.iter().rev().for_each(|event| M::dispatch(event, Top::SCOPE, PutBack(world, now)));
        let describe =
            |position| format!("{}@{now}", M::dispatch(&events[position], Top::SCOPE, Describe(world)));
        error = error.in_step(calendar.stamp(), events.len(), describe);
        calendar.put_back(events, calendar.depth - 1, settings.ties, before);
        error
    }
}

fn zeno(limit: u32, types: &[String]) -> Error {
    let message = format!(
        "time does not advance: a chain of more than {limit} zero-delay follow-ups runs through {}",
        Commas(types)
    );
    Error::new(ErrorKind::Zeno, message).with_help(
        "give one of these events a delay of at least 1e-9, or a condition that ends the chain; if it does \
         end, raise the Zeno limit",
    )
}

/// Calls an event's rule on the state before the step. It unwinds if the rule does, so it needs a guard.
#[inline(always)]
pub(super) fn evaluate<M: HasEvent<E>, E: Event>(
    cx: &Context<'_, M>,
    event: &E,
    occurrence: u64,
) -> impl Effects<M> {
    let world = cx.world();
    world.participation.check_occurring(event, world).unwrap_or_else(|error| error.raise());
    cx.begin(M::book(&world.parts).key, occurrence);
    let effects = M::respond(event, cx);
    if cx.creations() != effects.creations() {
        creation_dropped().raise();
    }
    effects
}

#[cold]
fn creation_dropped() -> Error {
    Error::model("the rule calls `cx.create` but does not return the change")
        .with_help("return what `cx.create` gives, and call it only in the branch that does")
}

/// The step of one event.
struct LoneEvent<'a, M: Model>(&'a mut Simulation<M>);

impl<M: Model> EventVisitor<M> for LoneEvent<'_, M> {
    type Output = Result<bool, Error>;

    #[inline]
    fn visit<S, E>(self, scope: S, pending: &Pending<E>) -> Self::Output
    where
        S: Scope<Root = M, Model: HasEvent<E>>,
        E: Event,
    {
        let Simulation { world, calendar, settings, scratch, .. } = self.0;
        let occurrence = scope.world_mut(world).take(pending, calendar.now);
        let cx = Context::new(scope.world(world), calendar.now, true);
        let effects = evaluate(&cx, &pending.event, occurrence);
        transact(Single(scope.lift(effects)), world, calendar, settings, &mut scratch.merge)
    }
}
