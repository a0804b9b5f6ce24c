//! Parallel tasks in one case.

use crate::activity::declare::{Activity, HasActivity, Plan};
use crate::activity::engine::Origin;
use crate::effect::{Account, Agenda, Audit, Effects, Footprint, Settlement, forward_phases};
use crate::model::Error;
use crate::model::outline::EventOutline;
use crate::state::World;
use crate::time::Time;

/// The change that plans parallel tasks in one case; see [`Plan::and`].
#[derive(Debug)]
#[must_use = "tasks are only planned if a rule returns this change"]
pub struct Split<Earlier, A> {
    plans: (Earlier, Plan<A>),
}

impl<Earlier, A: Activity> Split<Earlier, A> {
    pub(crate) fn new(earlier: Earlier, mut last: Plan<A>, origin: Origin) -> Self {
        last.request.origin = origin;
        Self { plans: (earlier, last) }
    }

    /// Plans another task in parallel, in the same case.
    pub fn and<B: Activity>(self, other: Plan<B>) -> Split<Self, B> {
        let origin = self.plans.1.request.origin;
        Split::new(self, other, origin)
    }
}

macro_rules! the_plans {
    ($value:expr, $part:ident => $body:expr) => {{
        let Self { plans: $part } = $value;
        $body;
    }};
}

impl<M: HasActivity<A>, Earlier: Effects<M>, A: Activity> Effects<M> for Split<Earlier, A> {
    const FOOTPRINT: Footprint = Earlier::FOOTPRINT;

    fn outline(outline: &mut EventOutline, conditional: bool) {
        <(Earlier, Plan<A>)>::outline(outline, conditional);
    }

    fn undo(&mut self, world: &mut World<M>) {
        self.plans.undo(world);
    }

    forward_phases!(the_plans);
}
