//! What each action of the script does.

use super::super::network::Action;
use super::steering::Chore;
use super::stocks::Item;
use super::tasks::Source;
use super::{Event, Interpreter};

impl<'a> Interpreter<'a> {
    pub(super) fn act(&mut self, source: Source, action: &'a Action) {
        match action {
            Action::Plan(_) | Action::Finish if self.has_closed(source.case) => {}
            Action::Plan(order) => self.plan(source, order),
            Action::Open(class, tag, opening) => self.open(source, *class, *tag, opening),
            Action::Finish => self.finish(source.case.unwrap()),
            Action::AbortCase => self.chores.push(Chore::AbortCase(source.case.unwrap())),
            Action::ContinueItems(order) => {
                for item in self.tasks[source.task.unwrap()].items.clone() {
                    if item.case.is_some() && !self.has_closed(item.case) {
                        self.features.insert("goes on from a store");
                        self.plan(Source { case: item.case, task: None, ..source }, order);
                    }
                }
            }
            &Action::Put(stock, amount, blocks) => {
                let item = self.network.stocks[stock].is_store.then_some(Item { tag: amount, case: None });
                self.put(stock, item.map_or(amount, |_| 1), item, source.task.filter(|_| blocks));
            }
            &Action::SetSpeed(pool, member, halves) => {
                self.pools[pool].speeds[member] = Some(halves);
                self.review_paces(pool);
                self.duty_changes.push(action);
            }
            Action::Split(one, other) => {
                self.features.insert("split");
                self.plan(Source { case: None, ..source }, one);
                self.plan(Source { case: Some(self.cases), ..source }, other);
            }
            Action::After(delay, action) | Action::Suspend(delay, action) => {
                let source = Source { case: source.case, depth: source.depth, ..Source::default() };
                self.schedule(*delay, Event::Cue(source, action));
            }
            Action::ChangeCapacity(..) | Action::TakeOut(..) | Action::PutBack(..) => {
                self.change_duty(action)
            }
            Action::Destroy(..) => self.duty_changes.push(action),
            Action::Underflow => self.fail("Overflow", "underflow"),
            Action::Nothing | Action::SteerWaiting(..) | Action::SteerRunning(..) => {}
            Action::OneOf(_) => unreachable!("the script resolves choices"),
        }
    }
}
