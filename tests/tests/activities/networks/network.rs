//! A network as plain data. The engine and the interpreter both read it.

use oes_core::prelude::{Deserialize, Serialize, Ties};

/// A time or a delay, in multiples of [`Network::beat`].
pub type Beats = u64;

pub const TICKS_PER_UNIT: u64 = 1_000_000_000;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Network {
    /// Varies the durations and choices.
    pub salt: u64,
    /// The ticks in a beat.
    pub beat: u64,
    /// The beats in a unit of the times that the script draws, so that speeds can divide them.
    pub grain: Beats,
    pub ties: Ties,
    pub end: Option<Beats>,
    pub pools: Vec<PoolSpec>,
    pub stations: Vec<StationSpec>,
    pub stocks: Vec<StockSpec>,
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
    /// In place of interrupting.
    pub pauses: bool,
    pub strict: bool,
    pub places: Option<u32>,
    pub outages: Vec<OutageSpec>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct OutageSpec {
    pub cause: Cause,
    /// A time, or a number of tasks.
    pub every: u64,
    pub repair: Beats,
    pub first: Option<u64>,
    pub staggered: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Cause {
    Clock,
    Period,
    BusyTime,
    Count,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct StockSpec {
    pub is_store: bool,
    pub capacity: Option<u32>,
    pub filled: u32,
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
    pub kind: Kind,
    pub order: Option<Sorting>,
    pub turns_away_least_urgent: bool,
    pub awaits: Vec<usize>,
    pub go_on_after: Option<u32>,
    pub batch: Option<(u32, u32)>,
    pub longest_wait: Option<Beats>,
    /// A stock and an amount.
    pub takes: Option<(usize, u32)>,
    pub puts: Option<(usize, u32)>,
    pub refuses_items: bool,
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

/// Which optional rules a station's activity has.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    #[default]
    Plain,
    WithSetUp,
    /// It has set-ups too.
    Dispatched,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Sorting {
    Fifo,
    Lifo,
    HighestRank,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Class {
    Low,
    High,
}

/// How a case with data begins.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Opening {
    /// At most two.
    Tasks(Vec<Order>),
    Stored(usize),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Steering {
    Abort,
    Priority(i32),
    Rank(i32),
    AbortCase,
    CasePriority(i32),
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
    /// Opens a case whose data has this class and tag.
    Open(Option<Class>, u32, Opening),
    /// As `After`, with the task's branch suspended.
    Suspend(Beats, Box<Action>),
    Finish,
    /// Aborts the rule's own case.
    AbortCase,
    /// Steers the task at this position, counted round and round, among those that wait at a station.
    SteerWaiting(usize, usize, Steering),
    SteerRunning(usize, usize, Steering),
    /// The pool, the individual, and its speed in halves.
    SetSpeed(usize, usize, u32),
    /// Puts an amount into a stock, or a new item with this tag into a store, and may block the rule's task.
    Put(usize, u32, bool),
    /// Continues the case of each item that the task has taken.
    ContinueItems(Order),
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
    pub key: Option<u32>,
    pub share: Option<u32>,
    pub batch: Option<(u32, u32)>,
    pub takes: Option<(usize, u32)>,
    pub puts: Option<(usize, u32)>,
    /// The store into which the task puts the data of its case when it completes.
    pub stores: Option<usize>,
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
        let (salt, ties, end, pools, stations, stocks, cues) = Default::default();
        Self { salt, beat: TICKS_PER_UNIT, grain: 1, ties, end, pools, stations, stocks, cues }
    }
}

impl PoolSpec {
    pub fn tells_units_apart(&self) -> bool {
        self.individuals || self.pauses || self.places.is_some() || !self.outages.is_empty()
    }
}
