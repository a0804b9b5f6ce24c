//! Models as tables. A script says what each rule returns, and nothing of what becomes of that.

use oes_core::prelude::*;

/// The event types. Apart from their attributes, they differ in the Rust type that their rule returns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Kind {
    Boxed,
    Listed,
    Early,
    Late,
    Timer,
    Alarm,
    Source,
    Booking,
    Visit,
    Apart,
    Flow,
    Last,
    Twice,
}

pub const KINDS: [Kind; 13] = {
    use Kind::*;
    [Boxed, Listed, Early, Late, Timer, Alarm, Source, Booking, Visit, Apart, Flow, Last, Twice]
};

/// How many bookings a thing may have pending, and how many visits at one instant.
pub const PARTICIPATION_LIMIT: usize = 2;
/// The invariant of things: `amount` stays at or above this.
pub const LEAST_AMOUNT: i8 = -50;
/// The invariant of the variables: `total` is never this.
pub const FORBIDDEN_TOTAL: u8 = 13;

impl Kind {
    pub fn priority(self) -> i32 {
        match self {
            Self::Early => -1,
            Self::Late => 1,
            _ => 0,
        }
    }

    pub fn coalesces(self) -> bool {
        matches!(self, Self::Late | Self::Alarm)
    }

    /// For a rule that returns a tuple of options, what each can hold.
    pub fn shape(self) -> Option<&'static [Op]> {
        use Op::*;
        Some(match self {
            Self::Source => &[Record, Push, Schedule(Self::Apart)],
            Self::Apart => &[SetTag, Add, Pop, Insert, Put, AddTotal, AddSum, Count, Schedule(Self::Flow)],
            Self::Flow => &[Create, Enrol, Push, Pop, SubtractTotal, Schedule(Self::Last), Stop],
            Self::Last => &[Subtract, Destroy, Remove, Cancel(Self::Timer), Schedule(Self::Timer)],
            Self::Twice => {
                &[SetTag, SetTag, Add, Add, Pop, Pop, Schedule(Self::Booking), Schedule(Self::Booking)]
            }
            _ => return None,
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Op {
    // On a thing
    SetTag,
    SetAmount,
    Add,
    Subtract,
    SetQueue,
    Push,
    Pop,
    Remove,
    SetSet,
    Insert,
    Discard,
    Put,
    Delete,
    Create,
    Destroy,
    // On the variables
    SetTotal,
    AddTotal,
    SubtractTotal,
    AddSum,
    Enrol,
    Count,
    Record,
    // On the run
    Schedule(Kind),
    Cancel(Kind),
    Stop,
    Fail,
}

impl Op {
    /// Whether it cannot fail on a live thing, whatever harmless changes come with it.
    pub fn is_harmless(self) -> bool {
        match self {
            Self::Schedule(kind) => !matches!(kind, Kind::Booking | Kind::Visit),
            Self::Push | Self::Insert | Self::Create | Self::Cancel(_) => true,
            Self::AddSum | Self::Enrol | Self::Count | Self::Record => true,
            _ => false,
        }
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum Target {
    Subject,
    /// The last thing that this rule created, or else its subject.
    Created,
    /// One of the last things enrolled.
    Enrolled(u8),
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum Operand {
    Fixed(u8),
    /// A random number below this.
    Drawn(u8),
    /// Read from the target.
    Tag,
    Total,
    /// From the earliest pending `Timer` or `Alarm`.
    Next(Kind),
    /// Whether the line's event is pending as a `Timer`.
    IsPending,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum Due {
    Now,
    After(i64),
    /// After the operand times this many ticks.
    Scaled(i64),
    At(i64),
}

/// One effect of a rule.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Line {
    pub op: Op,
    pub target: Target,
    pub operand: Operand,
    /// Whether the line is left out if its target is gone or lacks the item.
    pub careful: bool,
    /// The line is left out unless a draw below 8 is below this.
    pub eighths: u8,
    /// The map's key, or the row of the event to schedule or cancel.
    pub row: u8,
    pub due: Due,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Call<I> {
    pub row: u8,
    pub subject: I,
}

#[derive(Params, Debug, Clone, Serialize, Deserialize)]
pub struct Script {
    pub things: u8,
    /// By kind and row.
    pub rules: Vec<Vec<Vec<Line>>>,
    /// Kind, call and ticks. The subject counts things from 0.
    pub first_events: Vec<(Kind, Call<u8>, i64)>,
    pub sources: Vec<Call<u8>>,
    pub source_limit: u64,
    pub source_ticks: i64,
}

/// What a rule can read.
pub trait View {
    type Id: Copy + PartialEq;
    /// Whether rules keep to harmless effects, so that a run can go on after an error.
    fn calm(&self) -> bool;
    fn total(&self) -> u8;
    fn enrolled(&self, from_last: usize) -> Self::Id;
    fn contents(&self, id: Self::Id) -> Option<Contents<'_>>;
    /// Fails the step if the thing is gone.
    fn tag(&mut self, id: Self::Id) -> u8;
    fn next(&self, kind: Kind) -> Option<(i64, u8)>;
    fn timer_is_pending(&self, call: Call<Self::Id>) -> bool;
    fn draw(&mut self) -> u64;
    fn create(&mut self, value: u8) -> Self::Id;
}

pub type Contents<'a> = (&'a Queue<u8>, &'a Set<u8>, &'a Map<u8, u8>);

#[derive(Debug, Clone, Copy)]
pub struct Action<I> {
    pub op: Op,
    pub thing: I,
    pub value: u8,
    pub row: u8,
    pub due: Due,
}

impl<I: Copy> Action<I> {
    pub fn call(&self) -> Call<I> {
        Call { row: self.row, subject: self.thing }
    }

    /// A float whose sums depend on their order.
    pub fn float(&self) -> f64 {
        0.1 * f64::from(self.value) + 0.3
    }

    pub fn amount(&self) -> i8 {
        self.value.cast_signed()
    }
}

impl Script {
    /// The ticks to a source's next event, unless its series ends.
    pub fn source_delay(&self, draw: u64) -> Option<i64> {
        (!draw.is_multiple_of(8)).then(|| (draw % 3).cast_signed() * self.source_ticks)
    }

    pub fn respond<V: View>(&self, kind: Kind, call: Call<V::Id>, view: &mut V) -> Vec<Action<V::Id>> {
        let (mut actions, mut created) = (Vec::new(), None);
        for line in &self.rules[kind as usize][usize::from(call.row)] {
            let Line { op, row, mut due, .. } = *line;
            if (view.calm() && !op.is_harmless()) || view.draw() % 8 >= line.eighths.into() {
                continue;
            }
            let mut thing = match line.target {
                Target::Subject => call.subject,
                Target::Created => created.unwrap_or(call.subject),
                Target::Enrolled(from_last) => view.enrolled(from_last.into()),
            };
            let (careful, exists) = (line.careful || view.calm(), view.contents(thing).is_some());
            let mut value = match line.operand {
                Operand::Fixed(value) => value,
                Operand::Drawn(bound) => (view.draw() % u64::from(bound)) as u8,
                Operand::Tag if careful && !exists => 0,
                Operand::Tag => view.tag(thing),
                Operand::Total => view.total() % 4,
                Operand::Next(kind) => view.next(kind).map_or(0, |(ticks, row)| 1 + (ticks % 7) as u8 + row),
                Operand::IsPending => view.timer_is_pending(Call { row, subject: thing }).into(),
            };
            if view.calm() {
                (value, due) = (value % 8, Due::After(1 + i64::from(value % 2)));
            }
            let feasible = match (op, view.contents(thing)) {
                (Op::Pop, Some((queue, ..))) => !queue.is_empty(),
                (Op::Remove, Some((queue, ..))) => queue.contains(&value),
                (Op::Discard, Some((_, set, _))) => set.contains(&value),
                (Op::Delete, Some((.., map))) => map.contains_key(&row),
                (Op::Pop | Op::Remove | Op::Discard | Op::Delete, None) => false,
                _ => op > Op::Destroy || op == Op::Create || exists || created == Some(thing),
            };
            if careful && !feasible {
                continue;
            }
            if op == Op::Create {
                thing = view.create(value);
                created = Some(thing);
            }
            actions.push(Action { op, thing, value, row, due });
        }
        actions
    }
}

/// All that can be seen of a run. Things are known by their creation number.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct State {
    pub ticks: i64,
    pub steps: u64,
    pub events: u64,
    pub calm: bool,
    pub total: u8,
    pub sum: f64,
    pub roll: Vec<u64>,
    pub things: Map<u64, Fields>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Fields {
    pub tag: u8,
    pub amount: i8,
    pub queue: Queue<u8>,
    pub set: Set<u8>,
    pub map: Map<u8, u8>,
}

impl Fields {
    pub fn new(value: u8) -> Self {
        let (queue, set, map) = ([0, 1, 2, 1].into(), [0, 1].into(), [(0, value)].into());
        Self { tag: value % 4, amount: value.cast_signed(), queue, set, map }
    }
}
