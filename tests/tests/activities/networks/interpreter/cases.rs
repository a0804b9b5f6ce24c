//! Cases: their data, suspended and lost branches, and their closing.

use super::super::network::{Action, Beats, Class, Opening};
use super::stocks::Item;
use super::tasks::{Source, Stage, Task};
use super::{Event, Interpreter};

/// A case with data.
pub struct Case {
    pub number: u64,
    pub class: Option<Class>,
    pub tag: u32,
    pub opened: Beats,
    pub suspensions: u32,
    pub has_proper_end: bool,
    /// Whether it was aborted, or a join of it given up.
    pub has_failed: bool,
    pub closed: Option<Beats>,
}

impl Case {
    pub fn is_lost(&self) -> bool {
        self.has_failed || !self.has_proper_end
    }
}

impl Interpreter<'_> {
    pub(super) fn open(&mut self, source: Source, class: Option<Class>, tag: u32, opening: &Opening) {
        self.cases += 1;
        let (number, opened) = (self.cases, self.now);
        let (suspensions, has_proper_end, has_failed, closed) = Default::default();
        self.data.push(Case { number, class, tag, opened, suspensions, has_proper_end, has_failed, closed });
        match opening {
            Opening::Tasks(orders) => {
                orders.iter().for_each(|order| self.plan(Source { case: Some(number), ..source }, order));
            }
            Opening::Stored(store) => self.put(*store, 1, Some(Item { tag, case: Some(number) }), None),
        }
    }

    pub(super) fn open_case(&mut self, case: u64) -> Option<&mut Case> {
        self.data.iter_mut().find(|own| own.number == case && own.closed.is_none())
    }

    pub(super) fn change_case(&mut self, case: u64, change: impl FnOnce(&mut Case)) {
        if let Some(case) = self.open_case(case) {
            change(case);
        }
    }

    pub(super) fn has_closed(&self, case: Option<u64>) -> bool {
        self.data.iter().any(|own| Some(own.number) == case && own.closed.is_some())
    }

    /// The suspensions of a step come before its plans, whatever the order of its events.
    pub(super) fn suspend(&mut self, event: Event) {
        let (Event::End(task) | Event::Abandon(task) | Event::Reject(task)) = event else { return };
        let (visit, network) = (self.tasks[task].visit, self.network);
        let spec = &network.stations[visit.station];
        for action in
            network.actions(visit, if event == Event::End(task) { &spec.on_end } else { &spec.on_loss })
        {
            if let Action::Suspend(..) = action {
                self.note(task, "suspends", true);
                self.away.push(visit.case);
                self.change_case(visit.case, |case| case.suspensions += 1);
            }
        }
    }

    /// A branch comes back through `in_case`.
    pub(super) fn come_back(&mut self, case: u64, station: usize) {
        self.change_case(case, |own| own.suspensions = own.suspensions.saturating_sub(1));
        let returning = self.away.iter().position(|own| *own == case);
        match self.losses.iter().position(|loss| *loss == (case, station)) {
            Some(retry) => _ = self.losses.remove(retry),
            None => _ = returning.map(|position| self.away.remove(position)),
        }
    }

    pub(super) fn finish(&mut self, case: u64) {
        self.features.insert("finished");
        self.change_case(case, |own| {
            (own.has_proper_end, own.suspensions) = (true, own.suspensions.saturating_sub(1))
        });
    }

    /// Once no task of a case waits or runs, a loss dooms its joins. It is forgotten unless a branch is away.
    pub(super) fn review_case(&mut self, case: u64) {
        if self.tasks.iter().any(|task| task.visit.case == case && task.is_active()) {
            return;
        }
        let (is_lost, away) = (
            self.losses.iter().any(|(own, _)| *own == case),
            self.away.iter().filter(|own| **own == case).count(),
        );
        self.hopeless.extend(is_lost.then_some(case));
        if away == 0 || (away == 1 && !is_lost) {
            self.forget_branches(case);
        }
    }

    pub(super) fn forget_branches(&mut self, case: u64) {
        self.losses.retain(|(own, _)| *own != case);
        self.away.retain(|own| *own != case);
        self.early.retain(|join| join.case != case);
    }

    pub(super) fn is_under_way(&self, case: u64, counts_blocked: bool) -> bool {
        let is_its = |item: &Item| item.case == Some(case);
        let is_left =
            |task: &Task| task.stage != Stage::Gone && (counts_blocked || task.stage != Stage::Blocked);
        self.data.iter().any(|own| own.number == case && own.suspensions > 0)
            || self
                .tasks
                .iter()
                .any(|task| (task.visit.case == case && is_left(task)) || task.items.iter().any(is_its))
            || self.stocks.iter().any(|stock| stock.items.iter().any(is_its))
            || self.puts.iter().any(|put| put.item.as_ref().is_some_and(is_its))
    }

    pub(super) fn close_cases(&mut self) -> bool {
        let mut has_closed = false;
        for at in 0..self.data.len() {
            if self.data[at].closed.is_none() && !self.is_under_way(self.data[at].number, true) {
                self.data[at].closed = Some(self.now);
                self.features.insert(if self.data[at].is_lost() { "case lost" } else { "case closed" });
                has_closed = true;
            }
        }
        has_closed
    }
}
