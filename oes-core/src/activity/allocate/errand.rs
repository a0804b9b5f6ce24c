//! The moves of an allocation other than the plain start of one task, with the events that they cancel and schedule.

use smallvec::SmallVec;

use super::choose::Party;
use super::eviction::Eviction;
use crate::activity::declare::events::{Phase, Timer};
use crate::activity::engine::{Chore, Engine, Holds, Slot, Stage};
use crate::model::{Error, ErrorKind};
use crate::time::{Span, Time};

/// A task that restarts may be longer than any shift, and would keep a run going for ever.
const MOST_RESTARTS: u32 = 100_000;

pub(crate) struct Errand {
    pub(super) deed: Deed,
    pub(super) evictions: Vec<Eviction>,
    pub(super) cancels: SmallVec<[Timer; 2]>,
    pub(super) follow_ups: SmallVec<[(Timer, Time); 2]>,
    /// How many chores are done with it, or have turned out to be idle. `None` stands for all.
    pub(super) chores: Option<usize>,
}

pub(super) enum Deed {
    Interrupt,
    /// Tasks start, or resume at this speed. The last gets the units.
    Start(Party, Holds, f64),
    /// Ends tasks, and perhaps their whole case.
    Abort(Vec<Slot>, Option<u64>),
    Absorb(Slot),
    /// A task and its batch go on at this speed.
    Retime(Slot, f64),
    /// The repair of a pool's unit begins, for this outage.
    Repair(u32, u32, u32),
    /// Only notes that the failures among the follow-ups are pending.
    Watch,
    /// So many puts go into a stock.
    Deliver(u32, usize),
    /// Sets or clears a station's `BatchTimeout`.
    Alarm(u32, Option<Time>),
}

impl Errand {
    fn new(deed: Deed) -> Box<Self> {
        let (evictions, cancels, follow_ups) = Default::default();
        Box::new(Self { deed, evictions, cancels, follow_ups, chores: None })
    }

    /// Cancels the event with which a task would leave.
    fn call_off(&mut self, engine: &Engine, slot: Slot) {
        let job = engine.job(slot);
        match job.stage {
            Stage::Running if engine.annex(slot).speed > 0.0 => {
                self.cancels.push(Timer::Task(Phase::End, slot))
            }
            Stage::Waiting if job.impatient => self.cancels.push(Timer::Task(Phase::Abandon, slot)),
            _ => {}
        }
    }

    /// A batch goes as a whole.
    fn evict(&mut self, engine: &Engine, mut evictions: Vec<Eviction>) {
        for position in 0..evictions.len() {
            for &slot in engine.batch_of(evictions[position].slot).unwrap_or_default() {
                if evictions.iter().all(|known| known.slot != slot) {
                    let holds = engine.job(slot).holds.iter().filter(|hold| !hold.carried).copied().collect();
                    evictions.push(Eviction { slot, holds });
                }
            }
        }
        evictions.iter().for_each(|victim| self.call_off(engine, victim.slot));
        self.evictions = evictions;
    }

    fn end_at_speed(&mut self, engine: &Engine, slot: Slot, speed: f64, now: Time) {
        let Some(end) = engine.end_at_speed(slot, speed, now) else { return };
        if end == Time::MAX {
            let message =
                format!("{} cannot go on: it would end past the range of the clock", engine.task_name(slot));
            Error::new(ErrorKind::Time, message).with_help("choose a larger time unit").raise();
        }
        if engine.job(slot).restarts > MOST_RESTARTS {
            let (task, duration) = (engine.task_name(slot), engine.job(slot).duration);
            Error::model(format!("{task} has restarted {MOST_RESTARTS} times without completing"))
                .with_help(format!(
                    "its duration of {duration} must fit between two interruptions; or let it resume"
                ))
                .raise();
        }
        self.follow_ups.push((Timer::Task(Phase::End, slot), end));
    }
}

impl Engine {
    pub(super) fn interruption(&self, evictions: Vec<Eviction>) -> Box<Errand> {
        let mut errand = Errand::new(Deed::Interrupt);
        errand.evict(self, evictions);
        errand
    }

    pub(super) fn launch(
        &self,
        party: Party,
        holds: Holds,
        evictions: Vec<Eviction>,
        now: Time,
    ) -> Box<Errand> {
        let mut errand = Errand::new(Deed::Interrupt);
        errand.evict(self, evictions);
        let speed = self.speed_on(party.tasks.iter().flat_map(|slot| &self.job(*slot).holds).chain(&holds));
        for &slot in &party.tasks {
            errand.call_off(self, slot);
            match self.job(slot).started {
                None => errand.follow_ups.push((Timer::Task(Phase::Start, slot), now)),
                Some(_) => errand.end_at_speed(self, slot, speed, now),
            }
        }
        errand.deed = Deed::Start(party, holds, speed);
        errand
    }

    /// The first station whose timeout is not that of its waiting tasks.
    pub(super) fn alarm(&self, now: Time) -> Option<Box<Errand>> {
        let changes = self.alerts.iter().filter_map(|&position| {
            let station = &self.stations[position as usize];
            let wanted = self.next_alarm(station, now);
            (wanted != station.alarm).then_some((position, wanted))
        });
        let (position, wanted) = changes.min()?;
        let mut errand = Errand::new(Deed::Alarm(position, wanted));
        errand.cancels.extend(
            self.stations[position as usize].alarm.filter(|old| *old > now).map(|_| Timer::Batch(position)),
        );
        errand.follow_ups.extend(wanted.map(|time| (Timer::Batch(position), time)));
        Some(errand)
    }

    /// The errand of the first chore that is not idle.
    pub(super) fn next_chore(&self, now: Time) -> Option<Box<Errand>> {
        (1..).zip(&self.chores).find_map(|(count, chore)| {
            let mut errand = match *chore {
                Chore::Abort(slot, order) => {
                    self.abortion(vec![slot].into_iter().filter(|_| self.job(slot).order == order), None)
                }
                Chore::AbortCase(case) => self.abortion(self.tasks_of_case(case).into_iter(), Some(case)),
                Chore::Absorb(slot) => {
                    (self.job(slot).stage == Stage::Joining).then(|| Errand::new(Deed::Absorb(slot)))
                }
                Chore::Retime(slot) => self.retiming(slot, now),
                Chore::Tend(pool, unit) => {
                    self.repair(pool, unit, now).or_else(|| self.watch(pool, unit, now))
                }
                Chore::Deliver(stock) => {
                    let count = self.stocks[stock as usize].deliverable();
                    (count > 0).then(|| Errand::new(Deed::Deliver(stock, count)))
                }
            }?;
            errand.chores = Some(count);
            Some(errand)
        })
    }

    fn abortion(&self, slots: impl Iterator<Item = Slot>, case: Option<u64>) -> Option<Box<Errand>> {
        let is_under_way = |slot: &Slot| match self.job(*slot).stage {
            Stage::Waiting | Stage::Running => true,
            Stage::Joining => case.is_some(),
            Stage::Blocked | Stage::Gone => false,
        };
        let mut slots: Vec<_> = slots.filter(is_under_way).collect();
        slots.sort_by_key(|slot| self.job(*slot).order);
        let file = case.and_then(|case| self.file(self.file_of_case(case)?));
        if slots.is_empty() && file.is_none_or(|file| file.stored + file.suspended == 0) {
            return None;
        }
        let mut errand = Errand::new(Deed::Interrupt);
        slots.iter().for_each(|slot| errand.call_off(self, *slot));
        errand.deed = Deed::Abort(slots, case);
        Some(errand)
    }

    fn retiming(&self, slot: Slot, now: Time) -> Option<Box<Errand>> {
        let speed = (self.job(slot).stage == Stage::Running).then(|| self.speed_of(slot))?;
        let mut errand = (speed != self.annex(slot).speed).then(|| Errand::new(Deed::Retime(slot, speed)))?;
        for &member in self.party(&slot) {
            errand.call_off(self, member);
            errand.end_at_speed(self, member, speed, now);
        }
        Some(errand)
    }

    fn repair(&self, position: u32, unit: u32, now: Time) -> Option<Box<Errand>> {
        let pool = &self.pools[position as usize];
        let outage = pool.next_repair(unit as usize)?;
        let length =
            pool.spell(self.key, outage, unit as usize, pool.outages[outage].spells[unit as usize] + 1);
        let mut errand = Errand::new(Deed::Repair(position, unit, outage as u32));
        if !Span::of(length).outlasts_clock(now) {
            let length = Span::of(length).get().unwrap_or_else(|why| {
                let message = format!(
                    "{} cannot be repaired: the time for that {why}",
                    pool.members[unit as usize].name
                );
                Error::new(ErrorKind::Time, message)
                    .with_help("draw it from a distribution that is never negative")
                    .raise()
            });
            errand.follow_ups.push((Timer::Repair(position, unit, outage as u32), now + length));
        }
        Some(errand)
    }

    /// Schedules the failures by busy time that come before the unit's present work ends.
    fn watch(&self, position: u32, unit: u32, now: Time) -> Option<Box<Errand>> {
        let pool = &self.pools[position as usize];
        let member = pool.members.get(unit as usize).filter(|_| pool.wears)?;
        let working = member.holders.iter().filter(|slot| self.annex(**slot).is_working);
        let end = working.map(|slot| self.job(*slot).due).max()?;
        let unwatched = (0..pool.outages.len()).filter(|outage| !member.condition.wear[*outage].is_watched);
        let failures = unwatched.filter_map(|outage| {
            let time = Some(now + member.condition.work_left(outage, now)?).filter(|time| *time <= end)?;
            Some((Timer::Failure(position, unit, outage as u32), time))
        });
        let follow_ups = Some(failures.collect::<SmallVec<_>>()).filter(|all| !all.is_empty())?;
        Some(Box::new(Errand { follow_ups, ..*Errand::new(Deed::Watch) }))
    }
}
