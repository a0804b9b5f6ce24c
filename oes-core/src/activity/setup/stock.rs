//! How a set-up describes stocks and stores.

use std::any::TypeId;
use std::fmt;

use crate::activity::declare::{HasActivities, Stock, Store};
use crate::activity::engine::stock::{BOUNDLESS, ONE, amount, bad_amount};
use crate::activity::engine::{Engine, StockState, StoredItem};
use crate::effect::Number;
use crate::model::{Error, HasObject, Id, Init, Object, RawId};
use crate::stats::Tally;
use crate::time::Time;

impl<M: HasActivities> Init<M> {
    /// Creates an empty stock that holds up to this amount, which can be `f64::INFINITY`. Amounts are exact to 1e-9.
    pub fn stock(&mut self, name: impl Into<String>, capacity: impl Number) -> StockSetup<'_> {
        StockSetup::new(M::engine_mut(&mut self.parts), name.into(), capacity.measure())
    }

    /// Creates an empty store that holds up to so many objects of a type, or with `None` any number.
    pub fn store<T: Object>(
        &mut self,
        name: impl Into<String>,
        capacity: impl Into<Option<u32>>,
    ) -> StoreSetup<'_, T>
    where
        M: HasObject<T>,
    {
        let capacity = capacity.into().map_or(f64::INFINITY, f64::from);
        let mut stock = StockSetup::new(M::engine_mut(&mut self.parts), name.into(), capacity);
        let case_type = M::CASES.iter().position(|kind| kind.data == TypeId::of::<T>());
        (stock.state().item_type, stock.state().case_type) =
            (Some(M::INDEX), case_type.map(|kind| kind as u32));
        StoreSetup { store: Store::new(stock.index), stock }
    }
}

/// The settings of a new stock.
pub struct StockSetup<'a> {
    engine: &'a mut Engine,
    index: u32,
}

impl<'a> StockSetup<'a> {
    fn new(engine: &'a mut Engine, name: String, number: f64) -> Self {
        let capacity = if number == f64::INFINITY { Some(BOUNDLESS) } else { amount(number) };
        if capacity.is_none() {
            engine.refuse_setting(Error::input(bad_amount(&format!("the capacity of `{name}`"), number)));
        }
        engine.stocks.push(StockState { name, capacity: capacity.unwrap_or(0), ..StockState::default() });
        Self { index: engine.stocks.len() as u32 - 1, engine }
    }

    fn state(&mut self) -> &mut StockState {
        &mut self.engine.stocks[self.index as usize]
    }

    /// The stock, for rules and stations that refer to it.
    pub fn id(&self) -> Stock {
        Stock(Store::new(self.index))
    }

    /// Sets the amount that it holds at first.
    pub fn filled(mut self, amount: impl Number) -> Self {
        self.fill(amount.measure());
        self
    }

    fn fill(&mut self, number: f64) {
        let state = self.state();
        let why = match amount(number) {
            None => bad_amount(&format!("`{}`", state.name), number).to_string(),
            Some(amount) if let Some(why) = state.refusal(amount) => why,
            Some(amount) => return state.shift(amount - state.level, Time::ZERO),
        };
        self.engine.refuse_setting(Error::input(why));
    }

    /// Collects the waiting times of takes and of puts in tallies like this one.
    pub fn times(mut self, tally: Tally) -> Self {
        let figures = &mut self.state().figures;
        (figures.waiting_time, figures.put_waiting_time) = (tally.clone(), tally);
        self
    }

    fn add(&mut self, object: RawId) {
        let state = self.state();
        state.items.push_back(StoredItem { object, file: None });
        let count = state.level / ONE + 1;
        self.fill(count as f64);
    }
}

/// The settings of a new store.
pub struct StoreSetup<'a, T> {
    stock: StockSetup<'a>,
    store: Store<T>,
}

impl<T: Object> StoreSetup<'_, T> {
    /// The store, for rules and stations that refer to it.
    pub fn id(&self) -> Store<T> {
        self.store
    }

    /// Adds objects that it holds at first. The data of a case goes in with [`Store::put`] instead.
    pub fn filled(mut self, items: impl IntoIterator<Item = Id<T>>) -> Self {
        for item in items {
            self.stock.add(Id::raw(item));
        }
        self
    }

    /// Collects the waiting times of takes and of puts in tallies like this one.
    pub fn times(self, tally: Tally) -> Self {
        Self { stock: self.stock.times(tally), ..self }
    }
}

impl fmt::Debug for StockSetup<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("StockSetup").field(&self.engine.stocks[self.index as usize].name).finish()
    }
}

impl<T> fmt::Debug for StoreSetup<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("StoreSetup").field(&self.stock).finish()
    }
}
