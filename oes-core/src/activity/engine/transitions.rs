//! The changes of a task's stage. They cannot fail: the effects that call them have been checked.

use super::eviction::Eviction;
use super::{Decision, Engine, Hold, Job, Slot, Stage, Terms};
use crate::activity::TaskOutcome;
use crate::time::Time;

/// Where a planned task comes from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    NewCase,
    /// The case that the plan before it has opened.
    LatestCase,
    Case(u64),
    /// The last rule of another task.
    After(Slot, TaskOutcome),
}

/// A plan, without the user's fields.
#[derive(Debug, Clone)]
pub(crate) struct Request {
    pub(crate) origin: Origin,
    pub(crate) station: Option<u32>,
    pub(crate) terms: Terms,
    pub(crate) branches: Option<u32>,
    /// The predecessor's role, and the role that its units fill next.
    pub(crate) carried: smallvec::SmallVec<[(u8, u8); 4]>,
}

impl Engine {
    /// Plans a task or adds a branch to its join, and returns its slot.
    pub(crate) fn plan(&mut self, station: u32, request: &mut Request, now: Time) -> Slot {
        self.notes.new_cases.replace(0);
        self.cases += u64::from(request.origin == Origin::NewCase);
        let case = match request.origin {
            Origin::NewCase | Origin::LatestCase => self.cases,
            Origin::Case(case) => case,
            Origin::After(parent, _) => self.job(parent).case,
        };
        let (slot, is_complete) = match self.stations[station as usize].branches {
            None => (self.new_job(station, case), true),
            Some(branches) => self.join(station, case, request.branches.unwrap_or(branches)),
        };
        self.jobs[slot as usize].terms = std::mem::take(&mut request.terms);
        if let Origin::After(parent, outcome) = request.origin {
            request.carried.iter().for_each(|&(from, to)| self.carry(parent, from, slot, to));
            let blocks = outcome == TaskOutcome::Completed && self.stations[station as usize].blocking;
            let job = &mut self.jobs[parent as usize];
            job.continued = true;
            job.held_back |= blocks;
            if blocks && is_complete {
                job.count += 1;
                self.jobs[slot as usize].blocks = Some(parent);
            }
        }
        if is_complete {
            self.begin_to_wait(slot, now);
        }
        slot
    }

    #[inline]
    fn new_job(&mut self, station: u32, case: u64) -> Slot {
        let job = Job { stage: Stage::Joining, station, case, ..Job::default() };
        if let Some(slot) = self.free_slots.pop() {
            self.jobs[slot as usize] = job;
            return slot;
        }
        self.jobs.push(job);
        self.jobs.len() as Slot - 1
    }

    /// Counts a branch, and tells whether it is the last.
    fn join(&mut self, station: u32, case: u64, branches: u32) -> (Slot, bool) {
        let open = self.joins.remove(&(case, station));
        let slot = open.unwrap_or_else(|| self.new_job(station, case));
        let arrived = &mut self.jobs[slot as usize].count;
        let is_last = *arrived + 1 >= branches;
        *arrived = if is_last { 0 } else { *arrived + 1 };
        if !is_last {
            self.joins.insert((case, station), slot);
        }
        let joining = &mut self.stations[station as usize].joining;
        *joining = *joining + u32::from(!is_last) - u32::from(open.is_some());
        (slot, is_last)
    }

    fn carry(&mut self, parent: Slot, from: u8, heir: Slot, role: u8) {
        while let Some(position) = self.job(parent).holds.iter().position(|hold| hold.role == from) {
            self.untrack(parent);
            let hold = self.jobs[parent as usize].holds.remove(position);
            if let Some(member) = hold.member() {
                self.pools[hold.pool as usize].members[member].holder = Some(heir);
            }
            if let Some(journal) = &mut self.journal {
                journal.carried.push(hold);
            }
            self.jobs[heir as usize].holds.push(Hold { role, carried: true, ..hold });
        }
    }

    #[inline]
    fn begin_to_wait(&mut self, slot: Slot, now: Time) {
        let job = &mut self.jobs[slot as usize];
        let station = &mut self.stations[job.station as usize];
        (job.stage, job.planned, job.at_door) = (Stage::Waiting, now, station.blocking);
        (job.order, job.number) = (self.planned, station.planned);
        (self.planned, self.fruitless_changes) = (self.planned + 1, 0);
        station.planned += 1;
        station.figures.counts.planned += 1;
        if job.terms.patience.is_some() || station.patience.is_some() {
            self.fresh.push((slot, job.order));
        }
        if self.has_joins {
            self.branches.entry(job.case).or_default().0 += 1;
        }
        if let Some(journal) = &mut self.journal {
            journal.open(job.order);
        }
        station.enqueue(&mut self.jobs, slot, now);
    }

    fn let_in(&mut self, slot: Slot, now: Time) {
        let station = &mut self.stations[self.jobs[slot as usize].station as usize];
        if let Some(parent) = station.let_in(&mut self.jobs, slot, now) {
            let count = &mut self.jobs[parent as usize].count;
            *count -= 1;
            self.unblocked.extend((*count == 0).then_some(parent));
        }
    }

    #[inline]
    fn cease_to_wait(&mut self, slot: Slot, now: Time) {
        if self.job(slot).at_door {
            self.let_in(slot, now);
        }
        self.stations[self.jobs[slot as usize].station as usize].dequeue(&mut self.jobs, slot, now);
    }

    /// Carries out what `decide` has found.
    pub(crate) fn enact(&mut self, decision: &Decision, now: Time) {
        decision.evictions().iter().for_each(|eviction| self.evict(eviction, now));
        match *decision {
            Decision::Nothing | Decision::Interrupt(_) => {}
            Decision::Admit(slot) => self.let_in(slot, now),
            Decision::Unblock(slot) => {
                self.unblocked.pop_front();
                self.set_blocked(slot, false, now);
                self.remove(slot, now);
            }
            Decision::Grant { slot, ref holds, .. } => self.start(slot, holds, now),
        }
    }

    #[inline]
    fn start(&mut self, slot: Slot, holds: &[Hold], now: Time) {
        self.cease_to_wait(slot, now);
        let job = &mut self.jobs[slot as usize];
        let station = &mut self.stations[job.station as usize];
        (job.stage, job.start_order, job.impatient) = (Stage::Running, self.starts, false);
        (self.starts, self.fruitless_changes) = (self.starts + 1, 0);
        station.running += 1;
        if job.started.is_none() {
            job.started = Some(now);
            station.figures.counts.started += 1;
            station.figures.waiting_time.observe((now - job.planned).as_f64());
        } else {
            job.due = now + job.due;
        }
        for hold in holds {
            self.pools[hold.pool as usize].take(hold, slot, now);
            job.holds.push(*hold);
        }
        for hold in &job.holds {
            if let Some(running) = &mut self.pools[hold.pool as usize].running {
                running.insert(job.eviction_order(slot));
            }
        }
    }

    /// Makes sure that the task is no longer among those that can be evicted.
    #[inline]
    fn untrack(&mut self, slot: Slot) {
        let job = &self.jobs[slot as usize];
        for hold in &job.holds {
            if let Some(running) = &mut self.pools[hold.pool as usize].running {
                running.remove(&job.eviction_order(slot));
            }
        }
    }

    fn evict(&mut self, Eviction { slot, holds }: &Eviction, now: Time) {
        self.untrack(*slot);
        let job = &mut self.jobs[*slot as usize];
        let station = &mut self.stations[job.station as usize];
        for hold in holds {
            self.pools[hold.pool as usize].give_back(hold, now);
            job.holds.iter().position(|own| own == hold).map(|position| job.holds.remove(position));
        }
        job.stage = Stage::Waiting;
        job.due = if station.restarts { job.duration } else { job.due - now };
        job.restarts += u32::from(station.restarts);
        station.running -= 1;
        station.figures.counts.preempted += 1;
        station.enqueue(&mut self.jobs, *slot, now);
    }

    /// Ends a task, after its last rule has planned its successors.
    pub(crate) fn leave(&mut self, slot: Slot, outcome: TaskOutcome, now: Time) {
        if self.journal.is_some() {
            self.write_up(slot, outcome, now);
        }
        if outcome == TaskOutcome::Completed {
            self.untrack(slot);
        } else {
            self.cease_to_wait(slot, now);
        }
        let job = &mut self.jobs[slot as usize];
        let station = &mut self.stations[job.station as usize];
        match outcome {
            TaskOutcome::Abandoned => station.figures.counts.abandoned += 1,
            TaskOutcome::Rejected => station.figures.counts.rejected += 1,
            _ => {
                station.running -= 1;
                station.figures.counts.completed += 1;
                station.figures.cycle_time.observe((now - job.planned).as_f64());
            }
        }
        if self.has_joins
            && let Some((live, lost)) = self.branches.get_mut(&job.case)
        {
            *live -= 1;
            *lost |= outcome != TaskOutcome::Completed && !job.continued;
            if *live == 0 {
                self.lost_cases.extend(lost.then_some(job.case));
                self.branches.remove(&job.case);
            }
        }
        if job.held_back {
            job.stage = Stage::Blocked;
            self.unblocked.extend((job.count == 0).then_some(slot));
            self.set_blocked(slot, true, now);
        } else {
            self.remove(slot, now);
        }
    }

    fn set_blocked(&mut self, slot: Slot, blocked: bool, now: Time) {
        for hold in &self.jobs[slot as usize].holds {
            self.pools[hold.pool as usize].set_blocked(hold, blocked, now);
        }
    }

    /// Releases all that a task holds, and frees its slot.
    #[inline]
    fn remove(&mut self, slot: Slot, now: Time) {
        let job = &mut self.jobs[slot as usize];
        job.holds.iter().for_each(|hold| self.pools[hold.pool as usize].give_back(hold, now));
        job.holds.clear();
        job.stage = Stage::Gone;
        self.free_slots.push(slot);
    }

    /// The joins that wait for a branch which was abandoned or rejected.
    pub(crate) fn hopeless_joins(&self) -> Vec<Slot> {
        let joins = self.lost_cases.iter().flat_map(|&case| self.joins.range((case, 0)..=(case, u32::MAX)));
        let mut slots: Vec<_> = joins.map(|(_, slot)| *slot).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    pub(crate) fn drop_joins(&mut self, slots: &[Slot], now: Time) {
        self.lost_cases.clear();
        for &slot in slots {
            let Job { case, station, .. } = *self.job(slot);
            self.joins.remove(&(case, station));
            self.stations[station as usize].joining -= 1;
            self.remove(slot, now);
        }
    }
}
