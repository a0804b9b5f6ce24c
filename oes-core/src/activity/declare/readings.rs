//! What rules can read of pools and stations.

use super::activity::Activity;
use super::handles::{Pool, Station, foreign};
use super::host::{HasActivities, HasActivity};
use crate::activity::engine::{PoolState, StationState};
use crate::model::Context;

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
        self.state(cx).free()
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
}
