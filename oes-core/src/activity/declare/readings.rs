//! What rules can read of pools and stations.

use super::activity::Activity;
use super::handles::{Pool, Station, foreign};
use super::host::{HasActivities, HasActivity, task_in};
use super::task::Task;
use crate::activity::engine::{Engine, PoolState, Slot, Stage, StationState};
use crate::model::{Context, Error};
use crate::sorting::Arrange;

impl<T> Pool<T> {
    pub(crate) fn state<'a, M: HasActivities>(self, cx: &Context<'a, M>) -> &'a PoolState {
        let state = M::engine(&cx.world().parts).pools.get(self.index as usize);
        state.unwrap_or_else(|| cx.abort(foreign("Pool")))
    }

    /// How many units are on duty.
    pub fn capacity<M: HasActivities>(self, cx: &Context<'_, M>) -> u32 {
        self.state(cx).capacity
    }

    /// How many units tasks hold, those that work overtime included.
    pub fn held<M: HasActivities>(self, cx: &Context<'_, M>) -> u32 {
        self.state(cx).in_use()
    }

    /// How many units a task could take now.
    pub fn free<M: HasActivities>(self, cx: &Context<'_, M>) -> u32 {
        self.state(cx).free
    }
}

impl<A: Activity> Station<A> {
    fn state<'a, M: HasActivities>(self, cx: &Context<'a, M>) -> &'a StationState {
        let state = M::engine(&cx.world().parts).stations.get(self.index as usize);
        state.unwrap_or_else(|| cx.abort(foreign("Station")))
    }

    /// How many tasks wait, those included that this instant's allocation has yet to start.
    pub fn waiting<M: HasActivity<A>>(self, cx: &Context<'_, M>) -> u32 {
        self.state(cx).waiting
    }

    /// How many tasks run.
    pub fn in_progress<M: HasActivity<A>>(self, cx: &Context<'_, M>) -> u32 {
        self.state(cx).running
    }

    /// The tasks that wait, in the order of the queue.
    pub fn queue<'a, M: HasActivity<A>>(
        self,
        cx: &Context<'a, M>,
    ) -> impl Iterator<Item = Task<'a, A>> + use<'a, A, M> {
        let world = cx.world();
        self.state(cx).queue(&M::engine(&world.parts).jobs).map(move |slot| task_in(world, slot, None))
    }

    /// The tasks that run, the earliest started first. It looks through all tasks of the model.
    pub fn running<'a, M: HasActivity<A>>(
        self,
        cx: &Context<'a, M>,
    ) -> impl Iterator<Item = Task<'a, A>> + use<'a, A, M> {
        let (world, _) = (cx.world(), self.state(cx));
        M::engine(&world.parts).running_at(self.index).into_iter().map(move |slot| task_in(world, slot, None))
    }
}

impl Engine {
    fn running_at(&self, station: u32) -> Vec<Slot> {
        let is_here =
            |slot: &Slot| (self.job(*slot).station, self.job(*slot).stage) == (station, Stage::Running);
        let mut slots: Vec<_> = self.slots().filter(is_here).collect();
        slots.arrange_by_key(|slot| self.job(*slot).start_order);
        slots
    }
}

#[cold]
fn no_such_station(activity: fn() -> String, count: usize, number: usize) -> Error {
    Error::model(format!(
        "{} has no station {number}; its stations are numbered from 1 to {count}",
        activity()
    ))
}

impl<M: HasActivities> Context<'_, M> {
    /// The station of an activity with this number. They count from 1, in the order in which the set-up made them.
    #[inline]
    pub fn station<A: Activity>(&self, number: usize) -> Station<A>
    where
        M: HasActivity<A>,
    {
        let engine = M::engine(&self.world().parts);
        let all = &engine.stations_of[M::POSITION as usize];
        let found = all.get(number.wrapping_sub(1)).map(|position| Station::new(*position));
        found.unwrap_or_else(|| self.abort(no_such_station(A::type_name, all.len(), number)))
    }
}
