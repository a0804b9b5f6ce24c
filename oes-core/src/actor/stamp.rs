//! Works out one stamp of a network, without changing it.

use rustc_hash::FxHashMap;

use super::events::Wake;
use super::firing::{Response, Turn};
use super::plan::Task;
use super::reaction::Role;
use super::state::{Actors, Gauge, fields_of};
use super::token::Packet;
use crate::effect::{ChangeRecord, Operation};
use crate::model::{Error, guarded};
use crate::state::{Map, Names, Set, Value};
use crate::time::Time;

/// What happens at one stamp.
pub(super) struct Stamp {
    now: Time,
    microstep: u64,
    /// In the order of firing.
    pub(super) firings: Vec<Fired>,
}

pub(super) struct Fired {
    pub(super) actor: usize,
    state: Packet,
    /// The microstep and number of the timer that it used up.
    timer: Option<(u64, u64)>,
    /// How many input tokens it saw.
    seen: usize,
    pub(super) response: Response,
}

struct Evaluation<'a> {
    actors: &'a Actors,
    stamp: Stamp,
    /// The tasks that may have something to do.
    agenda: Set<usize>,
    wires: FxHashMap<usize, Packet>,
    /// For each actor, the last call that an early output needed.
    previews: FxHashMap<usize, Fired>,
    /// A buffer for the inputs of a call.
    tokens: Vec<Option<Packet>>,
}

impl Actors {
    /// The next stamp of this instant, if a timer is due.
    pub(super) fn evaluate(&self, now: Time) -> Result<Option<Stamp>, Error> {
        let firsts = self.due.iter().filter_map(|(actor, due)| Some((*actor, due.first()?.0)));
        let Some(earliest) = firsts.clone().map(|(_, microstep)| microstep).min() else { return Ok(None) };
        let unused = self.last.filter(|(time, _)| *time == now).map_or(0, |(_, microstep)| microstep + 1);
        let microstep = earliest.max(unused);
        let mut agenda = Set::new();
        for (actor, _) in firsts.filter(|(_, first)| *first <= microstep) {
            agenda.extend(&self.plan.nodes[actor].tasks);
        }
        let (wires, previews, tokens) = Default::default();
        let stamp = Stamp { now, microstep, firings: Vec::new() };
        let mut evaluation = Evaluation { actors: self, stamp, agenda, wires, previews, tokens };
        while let Some(rank) = evaluation.agenda.pop_first() {
            let task = self.plan.tasks[rank];
            evaluation.perform(task).map_err(|error| {
                Error::new(
                    error.kind(),
                    format!("the actor `{}` fails: {error}", self.plan.nodes[task.actor].path),
                )
            })?;
        }
        Ok(Some(evaluation.stamp))
    }
}

impl Evaluation<'_> {
    fn perform(&mut self, task: Task) -> Result<(), Error> {
        let plan = &*self.actors.plan;
        let node = &plan.nodes[task.actor];
        let fired = self.call(task)?;
        for (output, port) in node.outputs.iter().enumerate() {
            let is_source = node.sends(task.early_output, output);
            for wire in &port.wires {
                let token = fired.sent_on(*wire);
                if is_source && let Some(token) = token {
                    self.wires.insert(*wire, token.clone());
                    self.agenda.extend(&plan.readers[*wire]);
                } else if task.early_output.is_none() && !agree(token, self.wires.get(wire)) {
                    return Err(Error::model(format!(
                        "its output `{}` depends on an input of which it is declared independent",
                        port.name
                    )));
                }
            }
        }
        match task.early_output {
            Some(_) => drop(self.previews.insert(task.actor, fired)),
            None => self.stamp.firings.push(fired),
        }
        Ok(())
    }

    /// The actor's reaction to the inputs that the task reads.
    fn call(&mut self, Task { actor, early_output, .. }: Task) -> Result<Fired, Error> {
        let (node, memory) = (&self.actors.plan.nodes[actor], &self.actors.memories[actor]);
        self.tokens.clear();
        self.tokens.extend(node.wires_read(early_output).map(|wire| self.wires.get(&wire).cloned()));
        let seen = self.tokens.iter().flatten().count();
        // A preview that saw every token is the firing.
        if early_output.is_none()
            && let Some(preview) = self.previews.remove(&actor).filter(|preview| preview.seen == seen)
        {
            return Ok(preview);
        }
        let first = self.actors.due.get(&actor).and_then(Set::first).copied();
        let timer = first.filter(|(microstep, _)| *microstep <= self.stamp.microstep);
        let mut turn = Turn {
            now: self.stamp.now,
            microstep: Some(self.stamp.microstep),
            tokens: &self.tokens,
            timer: timer.and_then(|(_, number)| memory.timers.get(&number)).map(|timer| &timer.token),
            ..node.turn(self.actors.key, memory.firings + 1)
        };
        let state = guarded(|| (node.behaviour.react)(&memory.state, &mut turn))?;
        Ok(Fired { actor, state, timer, seen, response: turn.response })
    }
}

fn agree(token: Option<&Packet>, sent: Option<&Packet>) -> bool {
    token.zip(sent).map_or(token.is_none() && sent.is_none(), |(token, sent)| token.same(sent))
}

impl Stamp {
    /// The events of the timers that are cancelled.
    pub(super) fn cancelled<'a>(&'a self, actors: &'a Actors) -> impl Iterator<Item = Wake> {
        self.firings.iter().filter(|fired| fired.response.cancels).flat_map(|fired| {
            let numbers = actors.memories[fired.actor].timers.keys();
            let unused = numbers.filter(|number| fired.timer.is_none_or(|used| used.1 != **number));
            unused.map(|number| Wake::new(fired.actor, *number))
        })
    }

    /// The events of the timers that are set.
    pub(super) fn wakes<'a>(&'a self, actors: &'a Actors) -> impl Iterator<Item = (Time, Wake)> {
        self.firings.iter().flat_map(|fired| {
            let numbered = fired.response.timers.iter().zip(actors.memories[fired.actor].timers_set..);
            numbered.map(|((time, _), number)| (*time, Wake::new(fired.actor, number)))
        })
    }

    /// Whether timers that are due are left for a later microstep.
    pub(super) fn leaves_due(&self, actors: &Actors) -> bool {
        let used = self.firings.iter().filter(|fired| fired.timer.is_some()).count();
        actors.due.values().map(Set::len).sum::<usize>() > used
    }

    pub(super) fn apply(&mut self, actors: &mut Actors) {
        actors.last = Some((self.now, self.microstep));
        for Fired { actor, state, timer, response, .. } in self.firings.drain(..) {
            let memory = &mut actors.memories[actor];
            (memory.state, memory.firings) = (state, memory.firings + 1);
            if let Some(used) = timer {
                memory.timers.remove(&used.1);
                if actors.due.get_mut(&actor).is_some_and(|due| due.remove(&used) && due.is_empty()) {
                    actors.due.remove(&actor);
                }
            }
            if response.cancels {
                memory.timers.clear();
                actors.due.remove(&actor);
            }
            for (_, timer) in response.timers {
                memory.set_timer(timer);
            }
            if let Some((gauge, token)) = memory.gauge.as_mut().zip(response.handed) {
                gauge.observe(self.now, &token);
                if matches!(actors.plan.nodes[actor].behaviour.role, Role::Record(_)) {
                    memory.log.push((self.now, self.microstep, token));
                }
            }
        }
    }

    /// The fields that change, the tokens sent and what is recorded, with each token before its effects.
    pub(super) fn describe(&self, actors: &Actors, names: &dyn Names, changes: &mut Vec<ChangeRecord>) {
        if self.microstep > 0 {
            let microstep = vec![Value::Integer(self.microstep.into())];
            changes.push(ChangeRecord::new(names, None, Some("microstep"), Operation::Set, microstep));
        }
        let tasks = |fired: &Fired| &actors.plan.nodes[fired.actor].tasks;
        let ranked =
            self.firings.iter().flat_map(|fired| tasks(fired).iter().map(move |rank| (*rank, fired)));
        for (rank, fired) in Map::from_iter(ranked) {
            fired.describe(actors.plan.tasks[rank].early_output, actors, names, changes);
        }
    }
}

impl Fired {
    /// One early output, or else all the rest.
    fn describe(
        &self,
        early_output: Option<usize>,
        actors: &Actors,
        names: &dyn Names,
        changes: &mut Vec<ChangeRecord>,
    ) {
        let (node, memory) = (&actors.plan.nodes[self.actor], &actors.memories[self.actor]);
        let mut add = |field: Option<&str>, operation, value| {
            let object = Some(actors.name(self.actor, names));
            changes.push(ChangeRecord::new(names, object, field, operation, vec![value]));
        };
        if early_output.is_none() {
            let (before, after) = (fields_of(&memory.state, names), fields_of(&self.state, names));
            for (field, value) in after.into_iter().filter(|field| !before.contains(field)) {
                add(Some(&field), Operation::Set, value);
            }
        }
        let ports = node.outputs.iter().enumerate().filter(|(output, _)| node.sends(early_output, *output));
        for (label, wire) in ports.flat_map(|(_, port)| port.labelled()) {
            if let Some(token) = self.sent_on(wire) {
                add(Some(&label), Operation::Other("send"), token.show(names));
            }
        }
        if let Some((gauge, token)) = memory.gauge.as_ref().zip(self.response.handed.as_ref()) {
            let operation = if matches!(gauge, Gauge::Level(_)) { Operation::Set } else { Operation::Record };
            add(None, operation, token.show(names));
        }
    }

    fn sent_on(&self, wire: usize) -> Option<&Packet> {
        let sent = &self.response.sent;
        sent.binary_search_by_key(&wire, |sent| sent.0).ok().map(|position| &sent[position].1)
    }
}
