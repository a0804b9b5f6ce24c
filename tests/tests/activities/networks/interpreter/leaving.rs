//! How a task leaves: its last rule, blocking, patience and waiting rooms.

use super::super::network::{Action, Beats};
use super::stocks::Item;
use super::tasks::{Stage, Task};
use super::{Event, Interpreter};

impl Interpreter<'_> {
    pub(super) fn leave(&mut self, index: usize, outcome: &'static str) {
        self.tasks[index].ending = Some((self.now, outcome, self.holds_of(index)));
        self.pending.retain(|(_, event)| *event != Event::Timeout(index));
        let (visit, has_completed) = (self.tasks[index].visit, self.tasks[index].has_completed());
        let (stations, spec) = (&self.network.stations, &self.network.stations[visit.station]);
        self.note(index, outcome, true);
        let rule: &[_] = match outcome {
            "completed" => &spec.on_end,
            "aborted" => &[],
            _ => &spec.on_loss,
        };
        let (successors, actions) = (self.follow(index, rule), self.network.actions(visit, rule));
        if successors.is_empty() && !actions.iter().any(|action| matches!(action, Action::Suspend(..))) {
            self.change_case(visit.case, |case| case.has_proper_end |= has_completed);
            if has_completed {
                self.away.push(visit.case);
            } else if !self.counts_as_come(index) {
                self.losses.push((visit.case, visit.station));
            }
        }
        self.hand_on_items(index);
        self.note(index, "takes a detour", !has_completed && !successors.is_empty());
        let is_held_up = successors.iter().any(|order| stations[order.station].blocking)
            || self.puts.iter().any(|put| put.blocks == Some(index));
        if has_completed && is_held_up {
            self.tasks[index].stage = Stage::Blocked;
        } else {
            self.remove(index);
        }
        self.let_in(index);
        self.review_case(visit.case);
    }

    /// Its own case may go into a store, and those that it has taken end with it unless they go on.
    fn hand_on_items(&mut self, index: usize) {
        let (task, case) = (&self.tasks[index], self.tasks[index].visit.case);
        let has_completed = task.has_completed();
        if let Some(store) = task.stores.filter(|_| has_completed) {
            let item = Item { tag: self.open_case(case).unwrap().tag, case: Some(case) };
            self.put(store, 1, Some(item), None);
        }
        for case in std::mem::take(&mut self.tasks[index].items).iter().filter_map(|item| item.case) {
            let is_over = !self.is_under_way(case, true);
            self.change_case(case, |case| case.has_proper_end |= has_completed && is_over);
        }
    }

    /// Releases all that it holds.
    pub(super) fn remove(&mut self, task: usize) {
        self.tasks[task].stage = Stage::Gone;
        self.hand_over(task);
        while !self.tasks[task].holds.is_empty() {
            self.release(task, 0);
        }
    }

    /// The task is no longer outside, so it holds nobody up.
    pub(super) fn let_in(&mut self, task: usize) {
        (self.tasks[task].is_outside, self.tasks[task].blocks) = (false, None);
        self.find_unblocked();
    }

    pub(super) fn find_unblocked(&mut self) {
        for blocked in self.tasks_where(|task| task.stage == Stage::Blocked) {
            if !self.unblocked.contains(&blocked)
                && self.tasks.iter().all(|task| task.blocks != Some(blocked))
                && self.puts.iter().all(|put| put.blocks != Some(blocked))
            {
                self.unblocked.push(blocked);
            }
        }
    }

    pub(super) fn deadline(&self, task: &Task) -> Option<Beats> {
        let patience = task.patience.filter(|_| task.stage == Stage::Waiting && task.started.is_none())?;
        Some(task.planned?.saturating_add(patience)).filter(|time| self.network.is_on_the_clock(*time))
    }

    pub(super) fn reject(&mut self) -> bool {
        let before = self.pending.len();
        for (station, spec) in self.network.stations.iter().enumerate() {
            let Some(places) = spec.room else { continue };
            let mut excess = self.waiting_at(station);
            if spec.blocking {
                excess.retain(|task| self.tasks[*task].is_outside && self.tasks[*task].blocks.is_none());
            } else {
                if spec.turns_away_least_urgent {
                    excess.sort_by_key(|task| self.urgency(*task));
                }
                let newest = self.waiting_at(station).pop();
                if excess.len() > places as usize && excess.last().copied() != newest {
                    self.features.insert("turns away the least urgent");
                }
                excess.drain(..excess.len().min(places as usize));
            }
            excess.into_iter().rev().for_each(|task| self.schedule(0, Event::Reject(task)));
        }
        self.pending.len() > before
    }
}
