//! Plays the events of one step on copies of a simulation. The rest of the check sees only plain data.

use crate::effect::{EventRecord, Outcome, TimedEvent};
use crate::kernel::calendar::{Depth, Stamp};
use crate::kernel::visitors::{Describe, KeepIfLive};
use crate::kernel::{Simulation, Step};
use crate::model::scope::{Scope, Top};
use crate::model::{Error, Event, EventVisitor, HasEvent, Model, Pending};
use crate::state::index::Coalescer;
use crate::state::{ObjectState, World};

/// A step that is about to be taken. Its events are known by their positions in step order.
pub(super) trait Stage {
    fn stamp(&self) -> Stamp;
    fn events(&self) -> Vec<(EventRecord, Traits)>;
    /// Takes one step for each group of events. Those that wait for their turn are pending.
    fn play(&self, groups: &[&[usize]]) -> (Vec<Turn>, Result<Box<dyn Aftermath>, Error>);
}

/// What an event's type and model declare.
pub(super) struct Traits {
    pub(super) synchronous: bool,
    pub(super) coalescing: bool,
}

/// What became of one event.
#[derive(Clone)]
pub(super) enum Turn {
    /// It was not played, or its rule or an earlier event failed.
    Missed,
    Cancelled,
    Returned(Outcome),
}

pub(super) trait Aftermath {
    fn objects(&self) -> Vec<ObjectState>;
    fn pending(&self) -> Vec<TimedEvent>;
}

impl<M: Model> Aftermath for Simulation<M> {
    fn objects(&self) -> Vec<ObjectState> {
        self.object_states()
    }

    fn pending(&self) -> Vec<TimedEvent> {
        self.pending_events()
    }
}

/// A simulation that has moved its next events from the calendar to `scratch.events`.
pub(super) struct NextStep<'a, M: Model> {
    pub(super) simulation: &'a Simulation<M>,
    pub(super) depth: Depth,
}

impl<M: Model> Stage for NextStep<'_, M> {
    fn stamp(&self) -> Stamp {
        self.simulation.calendar.stamp()
    }

    fn events(&self) -> Vec<(EventRecord, Traits)> {
        let Simulation { world, scratch, .. } = self.simulation;
        let describe = |event| {
            (M::dispatch(event, Top::SCOPE, Describe(world)), M::dispatch(event, Top::SCOPE, TraitsOf))
        };
        scratch.events.iter().map(describe).collect()
    }

    fn play(&self, groups: &[&[usize]]) -> (Vec<Turn>, Result<Box<dyn Aftermath>, Error>) {
        let (events, stamp) = (&self.simulation.scratch.events, self.stamp());
        let mut copy = Box::new(self.simulation.clone());
        copy.settings.threads = 1;
        copy.settings.pending_limit = copy.settings.pending_limit.saturating_add(events.len());
        copy.calendar.count_held(events.len());
        let number = |event| M::dispatch(event, Top::SCOPE, Renumber(&mut copy.world, |next| next + 1));
        let numbers: Vec<u64> = events.iter().map(number).collect();

        let mut turns = vec![Turn::Missed; events.len()];
        for group in groups {
            let (live, dead): (Vec<usize>, _) = group.iter().partition(|&&position| {
                M::dispatch(&events[position], Top::SCOPE, KeepIfLive(&mut copy.world, stamp.0))
            });
            dead.into_iter().for_each(|position| turns[position] = Turn::Cancelled);
            // An event draws from the stream of its number, which must be the same in every order.
            for &position in live.iter().rev() {
                M::dispatch(&events[position], Top::SCOPE, Renumber(&mut copy.world, |_| numbers[position]));
            }
            copy.scratch.events.extend(live.iter().map(|&position| events[position].clone()));
            copy.calendar.microstep = stamp.1;
            let mut step = Step::default();
            let result = copy.step_of_any_width(self.depth, stamp, Some(&mut step));
            for (position, occurrence) in live.into_iter().zip(step.events) {
                turns[position] = Turn::Returned(occurrence.outcome);
            }
            if let Err(error) = result {
                return (turns, Err(error));
            }
        }
        (turns, Ok(copy))
    }
}

struct TraitsOf;

impl<M: Model> EventVisitor<M> for TraitsOf {
    type Output = Traits;

    fn visit<S, E>(self, _: S, _: &Pending<E>) -> Traits
    where
        S: Scope<Root = M, Model: HasEvent<E>>,
        E: Event,
    {
        Traits { synchronous: S::Model::SYNCHRONOUS, coalescing: E::Coalescer::ON }
    }
}

/// Changes the number that the next occurrence of the event's type will have, and returns the old one.
struct Renumber<'a, M: Model, F: FnOnce(u64) -> u64>(&'a mut World<M>, F);

impl<M: Model, F: FnOnce(u64) -> u64> EventVisitor<M> for Renumber<'_, M, F> {
    type Output = u64;

    fn visit<S, E>(self, scope: S, _: &Pending<E>) -> u64
    where
        S: Scope<Root = M, Model: HasEvent<E>>,
        E: Event,
    {
        let next = &mut S::Model::book_mut(&mut scope.world_mut(self.0).parts).occurred;
        std::mem::replace(next, self.1(*next))
    }
}
