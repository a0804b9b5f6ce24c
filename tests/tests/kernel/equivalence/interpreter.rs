//! The semantics, followed to the letter and with no thought of speed: pending events are a plain list,
//! changes are compared pair by pair, and a step works on a copy that replaces the original if all is well.

use std::collections::{BTreeMap, HashSet};

use oes_core::kernel::Ending;
use oes_core::model::ErrorKind;
use oes_core::prelude::*;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::history::History;
use super::merge::{self, Deed};
use super::script::{
    Action, Call, Contents, Due, Fields, Kind, Op, PARTICIPATION_LIMIT, Script, State, View,
};
use crate::stream_recipe::Family;

/// A step can be wrong in several ways, and any of them may be reported.
pub type Faults = HashSet<ErrorKind>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Timed {
    pub ticks: i64,
    pub kind: Kind,
    pub call: Call<u64>,
    /// The number of steps in the longest chain of zero-delay follow-ups that led to it.
    chain: u32,
}

#[derive(Clone)]
pub struct Interpreter<'a> {
    script: &'a Script,
    settings: &'a Settings,
    /// Seeds the order in which a step's rules are evaluated.
    pub shuffle: Option<u64>,
    pub state: State,
    /// In the order of scheduling.
    pub pending: Vec<Timed>,
    pub history: History,
    /// What the steps so far have come across.
    pub met: Set<&'static str>,
    created: u64,
    occurred: BTreeMap<Kind, u64>,
    sources_scheduled: u64,
    this_instant: Vec<Timed>,
    stopped: bool,
}

impl<'a> Interpreter<'a> {
    pub fn new(script: &'a Script, settings: &'a Settings) -> Self {
        let things: Map<_, _> = (0..script.things).map(|n| (u64::from(n) + 1, Fields::new(n))).collect();
        let state = State { total: 4, roll: things.keys().copied().collect(), things, ..State::default() };
        let (pending, met, occurred, this_instant) = Default::default();
        let mut this = Self {
            history: History::new(&state),
            created: script.things.into(),
            shuffle: None,
            sources_scheduled: 0,
            stopped: false,
            script,
            settings,
            state,
            pending,
            met,
            occurred,
            this_instant,
        };
        let numbered = |Call { row, subject }: Call<u8>| Call { row, subject: u64::from(subject) + 1 };
        for &(kind, call, ticks) in &script.first_events {
            this.schedule(Timed { ticks, kind, call: numbered(call), chain: 0 });
        }
        for (series, &call) in (0..script.source_limit).zip(&script.sources) {
            let Some(ticks) = this.source_delay(u64::MAX - series) else { continue };
            this.schedule(Timed { ticks, kind: Kind::Source, call: numbered(call), chain: 0 });
        }
        this
    }

    fn family(&self, kind: Kind) -> Family {
        Family::of_rule(self.settings.seed, self.settings.replication, &format!("{kind:?}"))
    }

    fn source_delay(&self, stream: u64) -> Option<i64> {
        self.script.source_delay(self.family(Kind::Source).recurrences().stream(stream).next_u64())
    }

    fn schedule(&mut self, new: Timed) {
        let equal = |old: &Timed| (old.ticks, old.kind, old.call) == (new.ticks, new.kind, new.call);
        if new.kind.coalesces() && self.pending.iter().any(equal) {
            self.met.insert("coalescing");
        } else {
            self.sources_scheduled += u64::from(new.kind == Kind::Source);
            self.pending.push(new);
        }
    }

    /// Schedules an event from outside, between two steps.
    pub fn inject(&mut self, kind: Kind, call: Call<u64>, delay: i64) {
        self.schedule(Timed { ticks: self.state.ticks + delay, kind, call, chain: 0 });
    }

    /// The pending events in the order of their steps.
    pub fn agenda(&self) -> Vec<Timed> {
        let mut agenda = self.pending.clone();
        agenda.sort_by_key(|event| (event.ticks, event.kind.priority()));
        agenda
    }

    /// Takes up to `steps` steps, but none after `until`, and notes each one's events.
    pub fn run(
        &mut self,
        steps: u64,
        until: Option<i64>,
        log: &mut Vec<Vec<Timed>>,
    ) -> Result<Ending, Faults> {
        for taken in 0.. {
            let next = self.pending.iter().map(|event| event.ticks).min();
            match (next, until) {
                _ if self.stopped => return Ok(Ending::Stopped),
                _ if taken == steps => break,
                (None, None) => return Ok(Ending::Empty),
                (_, Some(until)) if next.is_none_or(|next| next > until) => {
                    self.state.ticks = until;
                    return Ok(Ending::Time);
                }
                _ => {}
            }
            // The end of the warm-up is not part of the step that follows it, and stays if that fails.
            let warm_up = self.settings.warm_up.ticks();
            if self.state.ticks < warm_up && next >= Some(warm_up) {
                self.state.ticks = warm_up;
            }
            let mut after = self.clone();
            let result = after.step();
            self.met.extend(&after.met);
            log.push(result?);
            *self = after;
        }
        Ok(Ending::Steps)
    }

    pub fn take_next_events(&mut self) -> Vec<Timed> {
        let key = |event: &Timed| (event.ticks, event.kind.priority());
        let least = self.pending.iter().map(key).min();
        let tied = |event: &Timed| Some(key(event)) == least;
        let one = match self.settings.ties {
            Ties::Fifo => self.pending.iter().position(tied),
            Ties::Lifo => self.pending.iter().rposition(tied),
            _ => return self.pending.extract_if(.., |event| tied(event)).collect(),
        };
        vec![self.pending.remove(one.unwrap())]
    }

    fn step(&mut self) -> Result<Vec<Timed>, Faults> {
        let events = self.take_next_events();
        self.this_instant.retain(|earlier| earlier.ticks == events[0].ticks);
        self.this_instant.extend(&events);
        self.state.ticks = events[0].ticks;
        self.state.steps += 1;
        self.state.events += events.len() as u64;

        let mut faults = Faults::new();
        let deeds = self.evaluate(&events, &mut faults);
        merge::apply(&deeds, &mut self.state, &mut faults, &mut self.met);
        self.history.note(&deeds, &self.state);
        self.stopped = deeds.iter().any(|(_, action)| action.op == Op::Stop);
        self.follow_up(&events, &deeds, &mut faults);
        for (events, kind) in [(&self.pending, Kind::Booking), (&self.this_instant, Kind::Visit)] {
            let subjects =
                || events.iter().filter(|event| event.kind == kind).map(|event| event.call.subject);
            if subjects().any(|one| subjects().filter(|other| one == *other).count() > PARTICIPATION_LIMIT) {
                self.met.insert(if kind == Kind::Visit { "limit per instant" } else { "limit on pending" });
                faults.insert(ErrorKind::Participation);
            }
        }
        if faults.is_empty() { Ok(events) } else { Err(faults) }
    }

    /// Evaluates the rules in any order, and returns their actions in step order.
    fn evaluate(&mut self, events: &[Timed], faults: &mut Faults) -> Vec<Deed> {
        let mut occurrences = Vec::new();
        for event in events {
            let count = self.occurred.entry(event.kind).or_default();
            occurrences.push(std::mem::replace(count, *count + 1));
        }
        let mut order: Vec<_> = (0..events.len()).collect();
        self.shuffle.inspect(|seed| order.shuffle(&mut SplitMix64::seed_from_u64(seed ^ self.state.steps)));
        let mut results = BTreeMap::new();
        for position in order {
            let Timed { kind, call, .. } = events[position];
            let stream = self.family(kind).stream(occurrences[position]);
            let mut view = Reader { run: self, stream, creations: 0, faults };
            let actions = self.script.respond(kind, call, &mut view);
            results.insert(position, (actions, view.creations));
        }

        let (mut deeds, mut sources) = (Vec::new(), self.sources_scheduled);
        for (position, (actions, creations)) in results {
            for mut action in actions {
                if action.thing > PROVISIONAL {
                    action.thing = action.thing - PROVISIONAL + self.created;
                }
                deeds.push((position, action));
            }
            self.created += creations;
            let Timed { kind, call: Call { row, subject }, .. } = events[position];
            if kind != Kind::Source {
                continue;
            }
            match self.source_delay(occurrences[position]).map(Due::After) {
                None => self.met.insert("end of a series"),
                Some(_) if sources >= self.script.source_limit => self.met.insert("recurrence at its limit"),
                Some(due) => {
                    deeds.push((
                        position,
                        Action { op: Op::Schedule(kind), thing: subject, value: 0, row, due },
                    ));
                    self.met.insert("recurrence")
                }
            };
            // A rule cannot know whether the series before it in the step go on, and counts them all.
            sources += 1;
        }
        deeds
    }

    fn follow_up(&mut self, events: &[Timed], deeds: &[Deed], faults: &mut Faults) {
        let follow_ups = deeds.iter().filter(|(_, action)| matches!(action.op, Op::Schedule(_)));
        if self.pending.len() + follow_ups.count() > self.settings.pending_limit {
            faults.insert(ErrorKind::PendingLimit);
        }
        for (_, action) in deeds {
            let named =
                |event: &mut Timed| action.op == Op::Cancel(event.kind) && event.call == action.call();
            if matches!(action.op, Op::Cancel(_)) && self.pending.extract_if(.., named).count() > 0 {
                self.met.insert("cancelling");
            }
        }
        let (now, longest) = (self.state.ticks, events.iter().map(|event| event.chain).max().unwrap());
        for (_, action) in deeds {
            let Op::Schedule(kind) = action.op else { continue };
            let ticks = match action.due {
                Due::Now => now,
                Due::After(delay) => now.saturating_add(delay),
                Due::Scaled(unit) => now + unit * i64::from(action.value),
                Due::At(ticks) => ticks,
            };
            let chain = if ticks == now { longest + 1 } else { 0 };
            if ticks < now || ticks == i64::MAX {
                faults.insert(ErrorKind::Time);
            } else if chain > self.settings.zeno_limit {
                faults.insert(ErrorKind::Zeno);
            }
            self.schedule(Timed { ticks, kind, call: action.call(), chain });
        }
    }
}

/// A rule numbers its creations from here, as it cannot know how many the events before it make.
const PROVISIONAL: u64 = 1 << 60;

struct Reader<'a> {
    run: &'a Interpreter<'a>,
    stream: SplitMix64,
    creations: u64,
    faults: &'a mut Faults,
}

impl View for Reader<'_> {
    type Id = u64;

    fn calm(&self) -> bool {
        self.run.state.calm
    }

    fn total(&self) -> u8 {
        self.run.state.total
    }

    fn enrolled(&self, from_last: usize) -> u64 {
        let roll = &self.run.state.roll;
        roll[(roll.len() - 1).saturating_sub(from_last)]
    }

    fn contents(&self, id: u64) -> Option<Contents<'_>> {
        self.run.state.things.get(&id).map(|thing| (&thing.queue, &thing.set, &thing.map))
    }

    fn tag(&mut self, id: u64) -> u8 {
        let thing = self.run.state.things.get(&id);
        self.faults.extend(thing.is_none().then_some(ErrorKind::Destroyed));
        thing.map_or(0, |thing| thing.tag)
    }

    fn next(&self, kind: Kind) -> Option<(i64, u8)> {
        let of_kind = self.run.pending.iter().filter(|event| event.kind == kind);
        of_kind.min_by_key(|event| event.ticks).map(|event| (event.ticks, event.call.row))
    }

    fn timer_is_pending(&self, call: Call<u64>) -> bool {
        self.run.pending.iter().any(|event| (event.kind, event.call) == (Kind::Timer, call))
    }

    fn draw(&mut self) -> u64 {
        self.stream.next_u64()
    }

    fn create(&mut self, _: u8) -> u64 {
        self.creations += 1;
        PROVISIONAL + self.creations
    }
}
