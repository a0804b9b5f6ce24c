//! Who waits for whom. One analysis gives the error of a deadlock and the notes under the statistics.

mod graph;
mod rest;
mod stuck;

use graph::Waits;
pub use rest::is_at_rest;

use super::engine::{Engine, Slot};
use crate::model::{Error, ErrorKind};
use crate::sorting::Arrange;

const TASKS_SHOWN: usize = 5;

impl Engine {
    /// The deadlock, if there is one, given that no task will ever start or end again.
    fn deadlock(&self) -> Option<Error> {
        let waits = Waits::new(self);
        let cycle = waits.cycle(&|_| true)?;
        let lines = waits.plights(&cycle, cycle.len());
        let message =
            format!("deadlock: each of these tasks waits for the next, and the last for the first{lines}");
        Some(Error::new(ErrorKind::Deadlock, message).with_help(
            "let one activity take all these roles at once, carry less over, give a task a patience, or \
             enlarge a pool or a waiting room",
        ))
    }

    /// What the figures of a run do not say: that tasks are stuck.
    pub(crate) fn remark(&self) -> Option<String> {
        let count: u32 = self.stations.iter().map(|station| station.waiting + station.joining).sum();
        let putters = || self.stocks.iter().flat_map(|stock| &stock.deliveries).filter_map(|put| put.blocks);
        let count = count + putters().count() as u32;
        if count == 0 {
            return None;
        }
        let waits = Waits::new(self);
        let stuck = waits.stuck();
        if let Some(mut slots) = waits.cycle(&|slot| stuck.contains(&slot)) {
            let behind =
                stuck.iter().filter(|slot| !slots.contains(slot) && !self.job(**slot).holds.is_empty());
            slots.extend(behind.collect::<Vec<_>>());
            let lines = waits.plights(&slots[..slots.len().min(TASKS_SHOWN)], slots.len());
            return Some(format!("deadlock: these tasks can never release what they hold{lines}"));
        }
        if self.stations.iter().any(|station| station.running > 0) {
            return None;
        }
        let first = self.stations.iter().flat_map(|station| station.queue(&self.jobs).take(TASKS_SHOWN));
        let mut slots: Vec<Slot> = first
            .chain(self.joins.values().copied().take(TASKS_SHOWN))
            .chain(putters().take(TASKS_SHOWN))
            .collect();
        slots.arrange_by_key(|slot| waits.distance_to_root(*slot));
        slots.truncate(TASKS_SHOWN);
        let tasks = if count == 1 { "task is" } else { "tasks are" };
        Some(format!(
            "{count} {tasks} left waiting while none is in progress{}",
            waits.plights(&slots, count as usize)
        ))
    }
}
