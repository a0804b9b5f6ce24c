//! A stock of an amount, or a store of items, with the puts that wait for room in it.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::{FileId, Slot};
use crate::model::{Error, RawId};
use crate::stats::{Collector, Level, Statistics, Tally, Window};
use crate::time::Time;

/// In billionths, so that ten takes of 0.1 empty a stock of 1.
pub(crate) type Amount = i128;

pub(crate) const ONE: Amount = 1_000_000_000;
/// The capacity of a stock that has none. No sum of amounts comes near it.
pub(crate) const BOUNDLESS: Amount = Amount::MAX / 4;

/// The nearest amount, if the number is from 0 to 1e18.
pub(crate) fn amount(number: f64) -> Option<Amount> {
    let exact = || number as i64 as Amount * ONE + (number.fract() * ONE as f64).round() as i64 as Amount;
    (0.0..=1e18).contains(&number).then(exact)
}

#[cold]
pub(crate) fn bad_amount(subject: &str, number: f64) -> Error {
    Error::model(format!("{subject} is given the amount {number}"))
        .with_help("an amount is a number from 0 to 1e18")
}

pub(crate) fn number(amount: Amount) -> f64 {
    if amount >= BOUNDLESS { f64::INFINITY } else { amount as f64 / ONE as f64 }
}

/// What a task takes from a stock at its start, or puts into it.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Demand {
    pub(crate) stock: u32,
    pub(crate) amount: Amount,
    pub(crate) puts: bool,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct StoredItem {
    pub(crate) object: RawId,
    /// The case whose data it is.
    pub(crate) file: Option<FileId>,
}

/// A put that has yet to find room.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Delivery {
    pub(crate) amount: Amount,
    pub(crate) item: Option<StoredItem>,
    pub(crate) since: Time,
    /// The completed task that keeps its units meanwhile.
    pub(crate) blocks: Option<Slot>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct StockState {
    pub(crate) name: String,
    pub(crate) capacity: Amount,
    /// In a store, the number of items.
    pub(crate) level: Amount,
    /// For a store, the position of its items' type among the model's object types.
    pub(crate) item_type: Option<u32>,
    /// The position of that type among the model's types of case.
    pub(crate) case_type: Option<u32>,
    /// Oldest first.
    pub(crate) items: VecDeque<StoredItem>,
    pub(crate) deliveries: VecDeque<Delivery>,
    /// The stations whose tasks have asked for it.
    pub(crate) users: Vec<u32>,
    pub(crate) figures: StockFigures,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct StockFigures {
    level: Level,
    pub(crate) waiting_time: Tally,
    pub(crate) put_waiting_time: Tally,
}

impl StockState {
    pub(crate) fn shift(&mut self, by: Amount, now: Time) {
        self.level += by;
        self.figures.level.set(now, number(self.level));
    }

    /// Why no task can ever take or put this amount.
    pub(crate) fn refusal(&self, amount: Amount) -> Option<String> {
        let (name, asked) = (&self.name, number(amount));
        if amount > self.capacity {
            return Some(format!("`{name}` holds at most {}, not {asked}", number(self.capacity)));
        }
        (self.item_type.is_some() && amount % ONE != 0)
            .then(|| format!("`{name}` holds whole items, not {asked}"))
    }

    pub(crate) fn room(&self) -> Amount {
        if self.capacity == BOUNDLESS { BOUNDLESS } else { self.capacity - self.level }
    }

    /// How many of the first deliveries fit.
    pub(crate) fn deliverable(&self) -> usize {
        let mut room = self.room();
        let fits = |delivery: &&Delivery| {
            room -= delivery.amount;
            room >= 0
        };
        self.deliveries.iter().take_while(fits).count()
    }

    /// Removes the data of a case. Returns how often it was there, and the tasks that its puts have blocked.
    pub(crate) fn withdraw(&mut self, file: FileId, now: Time) -> (u32, Vec<Slot>) {
        let (before, mut blocked) = ((self.items.len(), self.deliveries.len()), Vec::new());
        self.items.retain(|item| item.file != Some(file));
        self.shift(-((before.0 - self.items.len()) as Amount) * ONE, now);
        self.deliveries.retain(|delivery| {
            let is_own = delivery.item.is_some_and(|item| item.file == Some(file));
            blocked.extend(delivery.blocks.filter(|_| is_own));
            !is_own
        });
        ((before.0 + before.1 - self.items.len() - self.deliveries.len()) as u32, blocked)
    }

    pub(super) fn report(&self, window: Window, out: &mut Statistics) {
        let (prefix, StockFigures { level, waiting_time, put_waiting_time }) =
            (format!("{}.", self.name), &self.figures);
        let spread: [(_, &dyn Collector); 3] =
            [("level", level), ("waiting_time", waiting_time), ("put_waiting_time", put_waiting_time)];
        super::figures::report_spread(&prefix, &spread, window, out);
        out.insert(format!("{prefix}waiting_puts"), self.deliveries.len() as f64);
    }

    pub(super) fn each_collector(&mut self, visit: &mut dyn FnMut(&mut dyn Collector)) {
        let StockFigures { level, waiting_time, put_waiting_time } = &mut self.figures;
        let all: [&mut dyn Collector; 3] = [level, waiting_time, put_waiting_time];
        all.into_iter().for_each(visit);
    }
}
