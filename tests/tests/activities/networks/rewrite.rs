//! Changes that go through a whole network.

use super::network::{Action, Beats, Cause, Network, Opening, Order};

/// Speeds can halve what is left of a task six times.
const GRAIN: Beats = 64;

impl Action {
    /// Visits this action and those in it.
    fn walk(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        visit(self);
        match self {
            Self::After(_, action) | Self::Suspend(_, action) => action.walk(visit),
            Self::OneOf(actions) => actions.iter_mut().for_each(|action| action.walk(visit)),
            _ => {}
        }
    }

    pub fn orders(&mut self) -> Vec<&mut Order> {
        match self {
            Self::Plan(order) | Self::ContinueItems(order) => vec![order],
            Self::Split(one, other) => vec![one, other],
            Self::Open(_, _, Opening::Tasks(orders)) => orders.iter_mut().collect(),
            _ => Vec::new(),
        }
    }
}

impl Network {
    /// Visits all actions, each with the station whose rule it is in.
    pub fn walk(&mut self, mut visit: impl FnMut(Option<usize>, &mut Action)) {
        for (station, spec) in self.stations.iter_mut().enumerate() {
            for action in spec.on_start.iter_mut().chain(&mut spec.on_end).chain(&mut spec.on_loss) {
                action.walk(&mut |action| visit(Some(station), action));
            }
        }
        self.cues.iter_mut().for_each(|(_, action)| action.walk(&mut |action| visit(None, action)));
    }

    /// Makes the beats finer, and leaves the times as they are.
    pub fn refine(&mut self) {
        let finer = |time: &mut Beats| *time *= GRAIN;
        (self.beat, self.grain) = (self.beat / GRAIN, GRAIN);
        self.end.iter_mut().chain(self.cues.iter_mut().map(|(time, _)| time)).for_each(finer);
        for pool in &mut self.pools {
            pool.shifts.iter_mut().map(|(from, _)| from).chain(&mut pool.cycle).for_each(finer);
            pool.failures.iter_mut().flat_map(|(up, repair)| [up, repair]).for_each(finer);
            for outage in &mut pool.outages {
                finer(&mut outage.repair);
                if outage.cause != Cause::Count {
                    outage.first.iter_mut().chain([&mut outage.every]).for_each(finer);
                }
            }
        }
        for station in &mut self.stations {
            station.patience.iter_mut().chain(&mut station.longest_wait).for_each(finer);
        }
        self.walk(|_, action| {
            if let Action::After(delay, _) | Action::Suspend(delay, _) = action {
                finer(delay);
            }
            for order in action.orders() {
                order.patience.iter_mut().chain(&mut order.work).for_each(finer);
            }
        });
    }
}
