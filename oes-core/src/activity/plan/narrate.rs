//! A plan in a trace.

use crate::activity::declare::Narrator;
use crate::activity::engine::stock::number;
use crate::activity::engine::{Origin, Request, named_fields};
use crate::activity::terms::TaskOutcome;
use crate::encoding::AnyValue;
use crate::state::Value;

impl Request {
    pub(super) fn narrate(&self, mut narrator: Narrator<'_>, activity: u32, fields: AnyValue<'_>) {
        let Some(station) = self.station(narrator.engine, activity) else { return };
        let fields = Value::of(fields, narrator.names);
        let (engine, Request { origin, terms, carried, .. }) = (narrator.engine, self);
        *narrator.new_cases() += u64::from(*origin == Origin::NewCase);
        let case = match *origin {
            Origin::NewCase | Origin::LatestCase => engine.cases + *narrator.new_cases(),
            Origin::Case(case) | Origin::Beside(case, _) => case,
            Origin::After(parent, _) => engine.job(parent).case,
        };
        let task = engine.name_in_case(station, case);
        let mut details: Vec<_> = named_fields(fields).filter(|(_, value)| *value != Value::Absent).collect();
        details.extend(
            (terms.priority != 0).then(|| ("priority".to_owned(), Value::Integer(terms.priority.into()))),
        );
        details.extend(terms.deadline_after().map(|patience| ("patience".to_owned(), Value::Time(patience))));
        for (role, units) in &terms.units {
            details.push((station.roles[usize::from(*role)].name.clone(), Value::Word(units.to_string())));
        }
        if let Some(extras) = &terms.extras {
            details.extend(extras.size.map(|size| ("batch_share".to_owned(), Value::Float(number(size)))));
        }
        let mut arguments = vec![Value::Object(task.clone())];
        for (name, value) in details {
            let is_position = name.starts_with(|first: char| first.is_ascii_digit());
            arguments.push(if is_position {
                value
            } else {
                Value::Record(name, vec![(String::new(), value)])
            });
        }
        for demand in station.demands_of(terms) {
            let Some(stock) = engine.stocks.get(demand.stock as usize) else { continue };
            let parts = [
                Value::Object(format!("{}{}", engine.prefix, stock.name)),
                Value::Float(number(demand.amount)),
            ];
            let verb = if demand.puts { "puts" } else { "takes" };
            arguments.push(Value::Record(verb.to_owned(), parts.map(|part| (String::new(), part)).into()));
        }
        let verb = if station.branches.is_some() { "join" } else { "plan" };
        narrator.at(&station.name, verb, arguments);

        if let Origin::After(parent, outcome) = *origin {
            let roles = carried.iter().fold(0, |roles, (from, _)| roles | 1 << from);
            *narrator.carried(parent) |= roles;
            *narrator.continued(parent) = 1;
            if station.blocking && outcome == TaskOutcome::Completed {
                *narrator.blocked(parent) = 1;
            }
            let holds = engine.job(parent).holds.iter().filter(|hold| roles >> hold.role & 1 == 1);
            let holds: Vec<_> = holds.copied().collect();
            narrator.marks(&engine.task_name(parent), &holds, false);
            narrator.holds(&task, "take_over", &holds, Some(true));
        }
        self.review_at(engine, station).narrate(&mut narrator);
    }
}
