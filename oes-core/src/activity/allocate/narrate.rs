//! An allocation's move in a trace.

use super::decide::Decision;
use super::errand::{Deed, Errand};
use crate::activity::declare::Narrator;
use crate::activity::declare::events::{Phase, Timer};
use crate::activity::engine::stock::number;
use crate::activity::engine::{Hold, Slot, Stage};
use crate::state::Value;

impl Narrator<'_> {
    pub(super) fn decision(&mut self, decision: &Decision) {
        let engine = self.engine;
        match *decision {
            Decision::Nothing => {}
            Decision::Admit(slot) => self.at_station(slot, "admit"),
            Decision::Unblock(slot) => {
                self.at_station(slot, "unblock");
                self.release(slot, &engine.job(slot).holds);
            }
            Decision::Grant(slot, ref holds) => {
                self.start(slot, holds);
                if engine.job(slot).impatient {
                    self.cancel(Timer::Task(Phase::Abandon, slot));
                }
                self.follow_up(Timer::Task(Phase::Start, slot), self.account.now);
            }
            Decision::Errand(ref errand) => self.errand(errand),
        }
    }

    fn start(&mut self, slot: Slot, holds: &[Hold]) {
        let engine = self.engine;
        let again = if engine.station_of(slot).restarts { "restart" } else { "resume" };
        self.at_station(slot, if engine.job(slot).started.is_none() { "start" } else { again });
        self.holds(&engine.task_name(slot), "acquire", holds, Some(true));
    }

    fn errand(&mut self, errand: &Errand) {
        for victim in &errand.evictions {
            self.at_station(
                victim.slot,
                if matches!(errand.deed, Deed::Interrupt) { "interrupt" } else { "preempt" },
            );
            self.holds(&self.engine.task_name(victim.slot), "release", &victim.holds, Some(false));
        }
        self.deed(&errand.deed);
        errand.cancels.iter().for_each(|timer| self.cancel(*timer));
        errand.follow_ups.iter().for_each(|&(timer, time)| self.follow_up(timer, time));
    }

    fn deed(&mut self, deed: &Deed) {
        let engine = self.engine;
        match *deed {
            Deed::Interrupt | Deed::Watch | Deed::Alarm(..) => {}
            Deed::Start(ref party, ref holds, _) => {
                for slot in &party.tasks {
                    self.start(*slot, if party.tasks.last() == Some(slot) { holds } else { &[] });
                }
                for draw in &party.draws {
                    let stock = &engine.stocks[draw.demand.stock as usize];
                    let mut arguments = vec![Value::Object(engine.task_name(draw.slot))];
                    let items = draw
                        .items
                        .iter()
                        .map(|item| engine.item_name(stock, &stock.items[*item], self.names));
                    arguments.extend(items.map(Value::Object));
                    arguments
                        .extend(stock.item_type.is_none().then(|| Value::Float(number(draw.demand.amount))));
                    self.at(&stock.name, if draw.demand.puts { "receive" } else { "give" }, arguments);
                }
            }
            Deed::Abort(ref slots, case) => {
                case.inspect(|case| self.change(engine.case_name(*case), "break_off", Vec::new()));
                for &slot in slots {
                    self.at_station(
                        slot,
                        if engine.job(slot).stage == Stage::Joining { "give_up" } else { "break_off" },
                    );
                    self.release(slot, &engine.job(slot).holds);
                }
            }
            Deed::Absorb(slot) => {
                self.at_station(slot, "absorb");
                self.release(slot, &engine.job(slot).holds);
            }
            Deed::Retime(slot, speed) => {
                for &member in engine.party(&slot) {
                    match speed {
                        0.0 => self.change(engine.task_name(member), "pause", Vec::new()),
                        _ => self.change(engine.task_name(member), "proceed", vec![Value::Float(speed)]),
                    }
                }
            }
            Deed::Repair(pool, unit, _) => {
                let pool = &engine.pools[pool as usize];
                let unit = format!("{}{}", engine.prefix, pool.members[unit as usize].name);
                self.at(&pool.name, "fail", vec![Value::Object(unit)]);
            }
            Deed::Deliver(stock, count) => {
                let stock = &engine.stocks[stock as usize];
                let deliveries = stock.deliveries.iter().take(count);
                let arguments =
                    deliveries.map(|delivery| engine.delivery_value(stock, delivery, self.names)).collect();
                self.at(&stock.name, "receive", arguments);
            }
        }
    }
}
