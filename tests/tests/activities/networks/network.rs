//! A network as plain data, and the script of its rules. The engine and the interpreter both read it.

use std::fmt;

use oes_core::prelude::{Deserialize, Serialize, Ties};

/// A time or a delay, in multiples of [`Network::beat`].
pub type Beats = u64;

pub const TICKS_PER_UNIT: u64 = 1_000_000_000;

/// A case goes no further than this many tasks from its first, so routes may loop.
const DEEPEST: u32 = 3;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Network {
    /// Varies the durations and choices.
    pub salt: u64,
    /// The ticks in a beat.
    pub beat: u64,
    pub ties: Ties,
    pub end: Option<Beats>,
    pub pools: Vec<PoolSpec>,
    pub stations: Vec<StationSpec>,
    /// The plain events that the set-up schedules.
    pub cues: Vec<(Beats, Action)>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct PoolSpec {
    pub size: u32,
    pub individuals: bool,
    pub up_to: u32,
    pub shifts: Vec<(Beats, u32)>,
    pub cycle: Option<Beats>,
    /// The time to a failure, and that of the repair.
    pub failures: Option<(Beats, Beats)>,
    pub interrupts: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct StationSpec {
    /// At most three.
    pub roles: Vec<RoleSpec>,
    /// The least and the most.
    pub work: (Beats, Beats),
    pub taste: Taste,
    pub lifo: bool,
    pub overtaking: bool,
    pub patience: Option<Beats>,
    pub room: Option<u32>,
    pub blocking: bool,
    pub preemptible: bool,
    pub restarts: bool,
    pub join: Option<u32>,
    pub on_start: Vec<Action>,
    pub on_end: Vec<Action>,
    /// For a task that is abandoned or rejected.
    pub on_loss: Vec<Action>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RoleSpec {
    pub units: (u32, u32),
    pub pools: Vec<usize>,
}

/// How a station's tasks judge individuals.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum Taste {
    #[default]
    Any,
    Picky,
    /// Refuses one whose shift changes before the work would end.
    WithinShift,
}

/// Something that a rule returns.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Action {
    /// Continues the rule's case, or opens one if it has none.
    Plan(Order),
    /// Opens a case with two tasks.
    Split(Order, Order),
    /// A plain event, which stays in the rule's case.
    After(Beats, Box<Action>),
    /// Only among a station's own actions, where [`Network::actions`] resolves it.
    OneOf(Vec<Action>),
    ChangeCapacity(usize, i32),
    TakeOut(usize, usize),
    PutBack(usize, usize),
    Destroy(usize, usize),
    Underflow,
    Nothing,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Order {
    pub station: usize,
    pub work: Option<Beats>,
    pub priority: Option<i32>,
    pub rank: i32,
    pub patience: Option<Beats>,
    /// For the first role.
    pub units: Option<(u32, u32)>,
    pub branches: Option<u32>,
    /// The predecessor's role and the successor's.
    pub carries: Vec<(usize, usize)>,
}

/// What the script knows of a task.
#[derive(Debug, Clone, Copy, Default)]
pub struct Visit {
    pub case: u64,
    pub station: usize,
    pub depth: u32,
    pub work: Option<Beats>,
}

impl Default for Network {
    fn default() -> Self {
        let (salt, ties, end, pools, stations, cues) = Default::default();
        Self { salt, beat: TICKS_PER_UNIT, ties, end, pools, stations, cues }
    }
}

impl Network {
    pub fn is_on_the_clock(&self, time: Beats) -> bool {
        time.saturating_mul(self.beat) < i64::MAX as u64
    }

    /// The time in model units.
    pub fn units(&self, time: Beats) -> f64 {
        time as f64 * (self.beat as f64 / TICKS_PER_UNIT as f64)
    }

    fn hash(&self, visit: Visit, purpose: usize) -> u64 {
        let parts = [visit.case, visit.station as u64, visit.depth.into(), purpose as u64];
        parts.into_iter().fold(self.salt, |hash, part| {
            let mixed = (hash ^ part).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            mixed ^ mixed >> 29
        })
    }

    /// The duration for a task with so many units in its first role.
    pub fn duration(&self, visit: Visit, units: u32) -> Beats {
        let (least, most) = self.stations[visit.station].work;
        let drawn = least + self.hash(visit, 0) % (most - least + 1);
        visit.work.unwrap_or(drawn.saturating_sub((units > 1).into()).max(least))
    }

    /// What one of a station's rules does for this task.
    pub fn actions<'a>(&self, visit: Visit, rule: &'a [Action]) -> Vec<&'a Action> {
        let resolve = |action: &'a Action| match action {
            Action::OneOf(choices) => &choices[self.hash(visit, 1) as usize % choices.len()],
            action => action,
        };
        rule.iter().filter(|_| visit.depth < DEEPEST).map(resolve).collect()
    }

    /// The cost of an individual in a role: 0 for the best, and none for one that is refused.
    pub fn cost(&self, visit: Visit, role: usize, (pool, member): (usize, usize), now: Beats) -> Option<u64> {
        match self.stations[visit.station].taste {
            Taste::Any => Some(0),
            Taste::Picky => {
                let hash = self.hash(visit, 1000 + 100 * role + 10 * pool + member) % 6;
                (hash > 0).then_some(hash % 3)
            }
            // A refusal ends only with a shift change, since nothing else would ask again.
            Taste::WithinShift => {
                let PoolSpec { shifts, cycle, .. } = &self.pools[pool];
                let round = cycle.map_or(0, |cycle| now - now % cycle);
                let rounds =
                    [Some(round), cycle.map(|cycle| round.saturating_add(cycle))].into_iter().flatten();
                let mut changes =
                    rounds.flat_map(|round| shifts.iter().map(move |at| round.saturating_add(at.0)));
                let change = changes.find(|time| *time > now && self.is_on_the_clock(*time));
                change.is_none_or(|change| self.duration(visit, 1) <= change - now).then_some(0)
            }
        }
    }
}

/// The debug text of a struct, without the fields that say nothing.
fn brief(text: String) -> String {
    let mut text = text.replace(" }", ", }");
    for nothing in [": None, ", ": false, ", ": [], ", ": Any, "] {
        while let Some(end) = text.find(nothing) {
            let start = text[..end].rfind(' ').map_or(0, |space| space + 1);
            text.replace_range(start..end + nothing.len(), "");
        }
    }
    text.replace("up_to: 0, ", "").replace("rank: 0, ", "").replace(", }", " }").replace("RoleSpec ", "")
}

impl fmt::Debug for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { station, work, priority, rank, patience, units, branches, carries } = self;
        write!(
            f,
            "s{station} {{ work: {work:?}, priority: {priority:?}, rank: {rank}, patience: {patience:?}, \
             units: {units:?}, branches: {branches:?}, carries: {carries:?} }}"
        )
    }
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { salt, beat, ties, end, pools, stations, cues } = self;
        writeln!(f, "salt {salt}, {beat} ticks a beat, ties {ties}, end {end:?}")?;
        let pools = pools.iter().enumerate().map(|(index, pool)| format!("p{index}: {pool:?}"));
        let stations = stations.iter().enumerate().map(|(index, station)| format!("s{index}: {station:?}"));
        let cues = cues.iter().map(|(time, action)| format!("at {time}: {action:?}"));
        pools
            .chain(stations)
            .chain(cues)
            .try_for_each(|line| writeln!(f, "  {}", brief(line).replace(" { }", "")))
    }
}
