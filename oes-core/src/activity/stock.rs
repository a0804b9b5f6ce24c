//! What rules read of stocks and stores, and how they put into them. Tasks take from them at their start.

use super::declare::{Activity, HasActivities, Narrator, Stock, Store, Task, foreign, outline_change};
use super::engine::stock::{ONE, amount, bad_amount, number};
use super::engine::{Chore, Delivery, Engine, Review, Slot, StockState, StoredItem};
use super::terms::TaskOutcome;
use crate::effect::{Account, Agenda, Audit, Effects, Number};
use crate::model::outline::EventOutline;
use crate::model::{AnyId, Context, Error, ErrorKind, Id, Object};
use crate::state::{Names, Value, World};
use crate::time::Time;

const ALLOCATION: Review = Review { allocation: true, overflow: false };

impl<T> Store<T> {
    fn state<'a, M: HasActivities>(self, cx: &Context<'a, M>) -> &'a StockState {
        let state = M::engine(&cx.world().parts).stocks.get(self.index as usize);
        state.unwrap_or_else(|| cx.abort(foreign("Stock")))
    }
}

impl Stock {
    /// The amount that it holds, without the puts that have yet to go in.
    pub fn level<M: HasActivities>(self, cx: &Context<'_, M>) -> f64 {
        number(self.0.state(cx).level)
    }

    /// The amount that would fill it.
    pub fn room<M: HasActivities>(self, cx: &Context<'_, M>) -> f64 {
        number(self.0.state(cx).room())
    }

    /// Puts an amount in, once this instant has settled and the puts before it and it have room.
    pub fn put(self, amount: impl Number) -> Put {
        Put { stock: self.0.index, content: Content::Amount(amount.measure()), holder: None }
    }
}

impl<T: Object> Store<T> {
    /// The objects that it holds, oldest first, without those that have yet to go in.
    pub fn items<'a, M: HasActivities>(
        self,
        cx: &Context<'a, M>,
    ) -> impl ExactSizeIterator<Item = Id<T>> + use<'a, M, T> {
        self.state(cx).items.iter().map(|item| Id::from_raw(item.object))
    }

    /// Puts an object in, once this instant has settled and the puts before it and it have room. If it is the data
    /// of a case, that stays open until the task that takes it has left.
    pub fn put(self, item: Id<T>) -> Put {
        Put {
            stock: self.index,
            content: Content::Item((std::any::type_name::<T>(), Id::raw(item))),
            holder: None,
        }
    }

    /// Has waiting tasks ask again which of its items they [accept](super::ActivityRules::accepts).
    pub fn reconsider(self) -> Put {
        Put { stock: self.index, content: Content::Nothing, holder: None }
    }
}

/// The change that puts something into a stock or a store; see [`Stock::put`] and [`Store::put`].
#[derive(Debug, Clone, Copy)]
#[must_use = "a change does nothing unless a rule returns it"]
pub struct Put {
    stock: u32,
    content: Content,
    /// With whether it has completed.
    holder: Option<(Slot, bool)>,
}

#[derive(Debug, Clone, Copy)]
enum Content {
    Nothing,
    Amount(f64),
    Item(AnyId),
}

impl Put {
    /// In `on_end`: has the task keep its units until this put has gone in. It is blocked meanwhile.
    pub fn blocking<A: Activity>(self, task: Task<'_, A>) -> Self {
        Self { holder: Some((task.slot, task.outcome == Some(TaskOutcome::Completed))), ..self }
    }

    fn check(&self, engine: &Engine, names: &dyn Names) -> Result<(), Error> {
        let stock = engine.stocks.get(self.stock as usize).ok_or_else(|| foreign("Stock"))?;
        let size = match self.content {
            Content::Nothing => return Ok(()),
            Content::Amount(number) => {
                amount(number).ok_or_else(|| bad_amount(&format!("`{}`", stock.name), number))?
            }
            Content::Item(item) if names.world().is_some_and(|world| world.fields_of(item).is_none()) => {
                let message = format!(
                    "{} has been destroyed, so it cannot go into `{}`",
                    names.name(item.0, item.1),
                    stock.name
                );
                return Err(Error::new(ErrorKind::Destroyed, message));
            }
            Content::Item(_) => ONE,
        };
        if let Some(why) = stock.refusal(size) {
            return Err(Error::model(format!("a put would wait for ever: {why}"))
                .with_help("put less at a time, or give it a larger capacity"));
        }
        if let Some((slot, false)) = self.holder {
            return Err(Error::model(format!(
                "{} has not completed, so no put can block it",
                engine.task_name(slot)
            ))
            .with_help("say `blocking(task)` in `on_end`, for the task that ends"));
        }
        if stock.deliveries.len() + stock.items.len() >= engine.task_limit {
            let message =
                format!("more than {} puts and items would be at `{}`", engine.task_limit, stock.name);
            return Err(Error::new(ErrorKind::ObjectLimit, message).with_help(
                "more is put than taken; if the model needs so many, raise the object limit (--object-limit)",
            ));
        }
        Ok(())
    }

    fn narrate(&self, mut narrator: Narrator<'_>) {
        let Some(stock) = narrator.engine.stocks.get(self.stock as usize) else { return };
        match self.content {
            Content::Nothing => narrator.at(&stock.name, "reconsider", Vec::new()),
            Content::Amount(number) => narrator.at(&stock.name, "put", vec![Value::Float(number)]),
            Content::Item((type_name, id)) => {
                narrator.at(&stock.name, "put", vec![Value::Object(narrator.names.name(type_name, id))]);
            }
        }
        if let Some((slot, _)) = self.holder.filter(|_| !matches!(self.content, Content::Nothing)) {
            *narrator.blocked(slot) = 1;
        }
        ALLOCATION.narrate(&mut narrator);
    }

    fn enact(&self, engine: &mut Engine, now: Time) {
        let (amount, item) = match self.content {
            Content::Nothing => return engine.alert_stock_users(self.stock),
            Content::Amount(number) => (amount(number).unwrap_or(0), None),
            Content::Item((_, object)) => {
                let file = engine.stocks[self.stock as usize]
                    .case_type
                    .and_then(|kind| engine.file_with(kind, object));
                engine.update_file(file, |file| file.stored += 1);
                (ONE, Some(StoredItem { object, file }))
            }
        };
        let blocks = self.holder.map(|(slot, _)| slot);
        if let Some(job) = blocks.map(|slot| &mut engine.jobs[slot as usize]) {
            (job.held_back, job.count) = (true, job.count + 1);
        }
        engine.stocks[self.stock as usize].deliveries.push_back(Delivery {
            amount,
            item,
            since: now,
            blocks,
        });
        engine.chores.push_back(Chore::Deliver(self.stock));
    }
}

impl<M: HasActivities> Effects<M> for Put {
    fn outline(outline: &mut EventOutline, _: bool) {
        outline_change(outline, "Stock", "put");
        Review::outline(outline);
    }

    fn describe(&self, world: &World<M>, account: &mut Account) {
        self.narrate(Narrator::new(world, account));
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        ALLOCATION.count(audit);
        Put::check(self, M::engine(&world.parts), world)
    }

    #[inline(always)]
    fn commit<A: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut A) {
        self.enact(M::engine_mut(&mut world.parts), now);
        ALLOCATION.schedule(world, now, agenda);
    }
}
