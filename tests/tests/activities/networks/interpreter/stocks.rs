//! Stocks and stores: what tasks take and put at their start, and the puts of rules.

use super::super::network::{Beats, StockSpec};
use super::Interpreter;
use super::steering::Chore;

#[derive(Clone, Copy, PartialEq)]
pub struct Item {
    pub tag: u32,
    /// The case whose data it is.
    pub case: Option<u64>,
}

#[derive(Clone, Default)]
pub struct Stock {
    pub level: u32,
    /// Oldest first.
    pub items: Vec<Item>,
    pub take_waits: Vec<Beats>,
    pub put_waits: Vec<Beats>,
}

/// One of a rule that has not gone in.
pub struct Put {
    pub stock: usize,
    amount: u32,
    pub item: Option<Item>,
    since: Beats,
    pub blocks: Option<usize>,
}

impl Stock {
    pub fn new(spec: &StockSpec) -> Self {
        let items = (0..spec.filled).filter(|_| spec.is_store).map(|tag| Item { tag, case: None });
        Self { level: spec.filled, items: items.collect(), ..Self::default() }
    }
}

impl Interpreter<'_> {
    /// Takes and puts a task's supplies in a copy of the stocks, and gives that with the items, if they suffice.
    pub(super) fn supplied(&self, index: usize, stocks: &[Stock]) -> Option<(Vec<Stock>, Vec<Item>)> {
        let (task, mut stocks, mut items) = (&self.tasks[index], stocks.to_vec(), Vec::new());
        let waited = self.now - task.planned?;
        for &(at, amount) in &task.takes {
            let stock = &mut stocks[at];
            stock.level = stock.level.checked_sub(amount)?;
            stock.take_waits.push(waited);
            for _ in (0..amount).filter(|_| self.network.stocks[at].is_store) {
                let oldest =
                    stock.items.iter().position(|item| self.network.accepts(task.visit, item.tag))?;
                items.push(stock.items.remove(oldest));
            }
        }
        for &(at, amount) in &task.puts {
            stocks[at].level += amount;
            stocks[at].put_waits.push(waited);
            if stocks[at].level > self.network.stocks[at].capacity.unwrap_or(u32::MAX) {
                return None;
            }
        }
        Some((stocks, items))
    }

    pub(super) fn supply(&mut self, index: usize) {
        let (stocks, items) = self.supplied(index, &self.stocks).unwrap();
        let passes = items
            .iter()
            .any(|item| self.stocks.iter().any(|own| own.items.iter().skip(2).any(|it| it == item)));
        self.note(index, "takes", !self.tasks[index].takes.is_empty());
        self.note(index, "puts", !self.tasks[index].puts.is_empty());
        self.note(index, "takes a case", items.iter().any(|item| item.case.is_some()));
        let is_choosy = self.network.stations[self.tasks[index].visit.station].refuses_items;
        self.note(index, "refuses an item", passes && is_choosy);
        for case in items.iter().filter_map(|item| item.case) {
            self.change_case(case, |case| case.has_proper_end = false);
        }
        let task = &self.tasks[index];
        let touched = task.takes.iter().chain(&task.puts).map(|(stock, _)| *stock);
        self.chores
            .extend(touched.filter(|stock| self.puts.iter().any(|put| put.stock == *stock)).map(Chore::Put));
        (self.stocks, self.tasks[index].items) = (stocks, items);
    }

    pub(super) fn put(&mut self, stock: usize, amount: u32, item: Option<Item>, blocks: Option<usize>) {
        self.puts.push(Put { stock, amount, item, since: self.now, blocks });
        self.chores.push(Chore::Put(stock));
    }

    fn next_put(&self, stock: usize) -> Option<usize> {
        let room = self.network.stocks[stock].capacity.unwrap_or(u32::MAX) - self.stocks[stock].level;
        self.puts.iter().position(|put| put.stock == stock).filter(|at| self.puts[*at].amount <= room)
    }

    pub(super) fn let_put_in(&mut self, stock: usize) {
        while let Some(at) = self.next_put(stock) {
            let (put, stock) = (self.puts.remove(at), &mut self.stocks[stock]);
            stock.level += put.amount;
            stock.items.extend(put.item);
            stock.put_waits.push(self.now - put.since);
            self.features.extend((put.since < self.now).then_some("put waits"));
            put.blocks.into_iter().for_each(|task| self.note(task, "blocked by a put", put.since < self.now));
            self.find_unblocked();
        }
    }

    /// Takes the data of a case out of all stores.
    pub(super) fn withdraw(&mut self, case: u64) {
        self.chores.extend((0..self.stocks.len()).map(Chore::Put));
        self.puts.retain(|put| put.item.is_none_or(|item| item.case != Some(case)));
        for stock in &mut self.stocks {
            while let Some(at) = stock.items.iter().position(|item| item.case == Some(case)) {
                stock.items.remove(at);
                stock.level -= 1;
                self.features.insert("aborted in a store");
            }
        }
    }
}
