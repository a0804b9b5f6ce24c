//! Pools, stations and tasks as the objects that traces and the tie check see.

use super::stock::number;
use super::{Delivery, Engine, PoolState, Slot, Stage, StockState, StoredItem};
use crate::encoding::AnyValue;
use crate::sorting::Arrange;
use crate::state::{Names, ObjectState, Value};

fn count(count: impl Into<i128>) -> Value {
    Value::Integer(count.into())
}

impl Engine {
    /// `own_fields` gives the user's fields of a task.
    pub(crate) fn describe_all<'a>(
        &self,
        own_fields: &dyn Fn(Slot) -> AnyValue<'a>,
        names: &dyn Names,
        out: &mut Vec<ObjectState>,
    ) {
        let state = |name: String, object_type: &str, fields: Vec<(&str, Value)>| ObjectState {
            instance: self.prefix.strip_suffix('.').unwrap_or_default().to_owned(),
            object: Some(name),
            object_type: object_type.to_owned(),
            fields: fields.into_iter().map(|(field, value)| (field.to_owned(), value)).collect(),
        };
        for pool in &self.pools {
            out.push(state(format!("{}{}", self.prefix, pool.name), "Pool", self.pool_fields(pool)));
        }
        for station in &self.stations {
            let queue = station.queue(&self.jobs).map(|slot| Value::Object(self.task_name(slot)));
            let fields = vec![("queue", Value::List(queue.collect()))];
            out.push(state(format!("{}{}", self.prefix, station.name), "Station", fields));
        }
        for stock in &self.stocks {
            let items = stock.items.iter().map(|item| Value::Object(self.item_name(stock, item, names)));
            let (object_type, content) = match stock.item_type {
                Some(_) => ("Store", ("items", Value::List(items.collect()))),
                None => ("Stock", ("level", Value::Float(number(stock.level)))),
            };
            let waiting = stock.deliveries.iter().map(|delivery| self.delivery_value(stock, delivery, names));
            let fields = vec![content, ("waiting_puts", Value::List(waiting.collect()))];
            out.push(state(format!("{}{}", self.prefix, stock.name), object_type, fields));
        }
        let mut slots: Vec<_> = self.slots().collect();
        slots.arrange_by_key(|slot| (self.job(*slot).case, self.job(*slot).order));
        for slot in slots {
            let mut task =
                state(self.task_name(slot), &self.station_of(slot).type_name, self.task_fields(slot));
            task.fields.extend(named_fields(Value::of(own_fields(slot), names)));
            out.push(task);
        }
    }

    pub(crate) fn item_name(&self, store: &StockState, item: &StoredItem, names: &dyn Names) -> String {
        let type_name = self.object_types.get(store.item_type.unwrap_or_default() as usize);
        names.name(type_name.map_or("", |name| name()), item.object)
    }

    pub(crate) fn delivery_value(&self, stock: &StockState, delivery: &Delivery, names: &dyn Names) -> Value {
        match &delivery.item {
            Some(item) => Value::Object(self.item_name(stock, item, names)),
            None => Value::Float(number(delivery.amount)),
        }
    }

    fn pool_fields(&self, pool: &PoolState) -> Vec<(&'static str, Value)> {
        let mut fields = vec![
            ("capacity", count(pool.capacity)),
            ("held", count(pool.in_use())),
            ("free", count(pool.free)),
        ];
        if pool.individual {
            let name = |member: u32| format!("{}{}", self.prefix, pool.members[member as usize].name);
            let idle = pool.idle.iter(&pool.members, false).map(|member| Value::Object(name(member)));
            fields.push(("idle", Value::List(idle.collect())));
        }
        fields
    }

    fn task_fields(&self, slot: Slot) -> Vec<(&'static str, Value)> {
        let job = self.job(slot);
        let stage = match job.stage {
            Stage::Joining => "Joining",
            Stage::Running if self.annex(slot).speed == 0.0 => "Paused",
            Stage::Running => "InProgress",
            Stage::Blocked => "Blocked",
            Stage::Waiting | Stage::Gone => "Waiting",
        };
        let holds = job.holds.iter().map(|hold| Value::Object(self.hold_text(hold)));
        let mut fields =
            vec![("stage", Value::Word(stage.to_owned())), ("holds", Value::List(holds.collect()))];
        fields.extend((job.terms.priority != 0).then(|| ("priority", count(job.terms.priority))));
        fields.extend(job.terms.deadline_after().map(|patience| ("patience", Value::Time(patience))));
        fields
    }
}

/// The fields of a struct. Those of a tuple struct are named by their position.
pub(crate) fn named_fields(fields: Value) -> impl Iterator<Item = (String, Value)> {
    let name = |(position, (name, value)): (usize, (String, Value))| {
        (if name.is_empty() { position.to_string() } else { name }, value)
    };
    fields.into_fields().into_iter().enumerate().map(name)
}
