//! Random scripts and settings.

use oes_core::prelude::*;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_xoshiro::SplitMix64;

use super::script::{Call, Due, KINDS, Kind, Line, Op, Operand, Script, Target};

pub const ROWS: u8 = 3;

/// The size of a random model.
#[derive(Debug, Clone, Copy)]
pub struct Scale {
    pub things: u8,
    pub first_events: u32,
    /// The number of instants that the first events fall on, and the longest delay.
    pub instants: i64,
    /// The share of rules that may contain more than harmless effects.
    pub risk: f64,
    pub steps: u64,
}

const CHANGES: [Op; 22] = {
    use Op::*;
    [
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
        SetTotal,
        AddTotal,
        SubtractTotal,
        AddSum,
        Enrol,
        Count,
        Record,
    ]
};

struct Generator<'a> {
    rng: &'a mut SplitMix64,
    scale: Scale,
    /// The ticks between two instants.
    unit: i64,
    /// Each model keeps to a few changes and event types, so that they meet often.
    changes: Vec<Op>,
    kinds: Vec<Kind>,
}

pub fn case(rng: &mut SplitMix64, scale: Scale) -> (Script, Settings) {
    let unit = *[1, 7, 4097, 1_000_000_000, 1 << 40].choose(rng).unwrap();
    // Neighbours in the list change the same field.
    let first = rng.random_range(0..CHANGES.len());
    let mut changes: Vec<_> = CHANGES.iter().cycle().skip(first).take(3).copied().collect();
    let (more_changes, kind_count) = (rng.random_range(0..8), rng.random_range(1..7));
    changes.extend(CHANGES.sample(rng, more_changes));
    let kinds = KINDS.sample(rng, kind_count).copied().collect();
    let mut generator = Generator { rng, scale, unit, changes, kinds };
    (generator.script(), generator.settings())
}

impl Generator<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(self.rng).unwrap()
    }

    fn kind(&mut self) -> Kind {
        *self.kinds.choose(self.rng).unwrap()
    }

    fn call(&mut self) -> Call<u8> {
        Call { row: self.rng.random_range(0..ROWS), subject: self.rng.random_range(0..self.scale.things) }
    }

    fn ticks(&mut self) -> i64 {
        self.unit * self.rng.random_range(0..=self.scale.instants)
    }

    fn settings(&mut self) -> Settings {
        let ties =
            self.pick(&[Ties::Simultaneous, Ties::Simultaneous, Ties::Simultaneous, Ties::Fifo, Ties::Lifo]);
        let warm_up = if self.rng.random() { self.ticks() + self.pick(&[0, 0, 1]) } else { 0 };
        let room = self.scale.first_events as usize * self.pick(&[1, 3, 3, 3]) + 12;
        Settings::from(self.rng.random::<u64>())
            .with_replication(self.rng.random_range(0..3))
            .with_ties(ties)
            .with_warm_up(Time::from_ticks(warm_up))
            .with_zeno_limit(self.pick(&[2, 5, 1002, 1_000_000, 1_000_000, 1_000_000]))
            .with_pending_limit(room)
    }

    fn script(&mut self) -> Script {
        let rules = KINDS.map(|kind| (0..ROWS).map(|_| self.rule(kind)).collect()).into();
        let mut first_events = Vec::new();
        for _ in 0..self.rng.random_range(self.scale.first_events.div_ceil(2)..=self.scale.first_events) {
            let kind = match self.kind() {
                // More would break their limits from the start.
                Kind::Booking if first_events.len() >= 2 => Kind::Timer,
                Kind::Visit if first_events.len() >= 6 => Kind::Late,
                kind => kind,
            };
            first_events.push((kind, self.call(), self.ticks()));
        }
        Script {
            things: self.scale.things,
            rules,
            first_events,
            sources: (0..self.rng.random_range(0..3)).map(|_| self.call()).collect(),
            source_limit: self.pick(&[1, 4, 9, 1000]),
            source_ticks: self.unit,
        }
    }

    fn rule(&mut self, kind: Kind) -> Vec<Line> {
        let mut ops = kind.shape().map_or_else(|| self.free_ops(), <[Op]>::to_vec);
        let risky = self.rng.random_bool(self.scale.risk);
        ops.retain(|op| match op {
            Op::Stop => self.rng.random_ratio(1, 12),
            Op::Schedule(_) | Op::Create => risky || op.is_harmless(),
            _ => (risky || op.is_harmless()) && self.rng.random_ratio(3, 4),
        });
        ops.into_iter().map(|op| self.line(op, risky)).collect()
    }

    fn free_ops(&mut self) -> Vec<Op> {
        let mut ops = Vec::new();
        for _ in 0..self.rng.random_range(0..5) {
            ops.push(*self.changes.choose(self.rng).unwrap());
            ops.extend((ops.last() == Some(&Op::Create)).then_some(Op::Enrol));
        }
        for _ in 0..self.pick(&[1, 1, 2]) {
            let kind = self.kind();
            let cancels = matches!(kind, Kind::Timer | Kind::Alarm | Kind::Booking) && self.rng.random();
            for op in [Op::Schedule(kind)].into_iter().chain(cancels.then_some(Op::Cancel(kind))) {
                ops.insert(self.rng.random_range(0..=ops.len()), op);
            }
        }
        ops.extend(self.rng.random_ratio(1, 30).then(|| self.pick(&[Op::Stop, Op::Fail])));
        ops
    }

    fn line(&mut self, op: Op, risky: bool) -> Line {
        use Operand::*;
        let (small, enrolled) = (self.rng.random_range(0..3), self.rng.random_range(0..4));
        let sets_amount = op <= Op::Subtract || (op == Op::Create && risky);
        let large = if sets_amount { self.pick(&[60, 110, 200]) } else { self.pick(&[9, 13, 250]) };
        let (timer, alarm) = (Next(Kind::Timer), Next(Kind::Alarm));
        let (after, at) = (Due::After(self.ticks()), Due::At(self.ticks() * 3));
        let due = match self.rng.random_range(0..40) {
            0 if risky => self.pick(&[at, at, Due::After(-1), Due::After(i64::MAX)]),
            0..10 => Due::Now,
            10..25 => Due::Scaled(self.unit),
            _ => after,
        };
        Line {
            op,
            target: self.pick(&[
                Target::Subject,
                Target::Created,
                Target::Created,
                Target::Enrolled(enrolled),
            ]),
            operand: self.pick(&[
                Fixed(small),
                Fixed(1),
                Fixed(large),
                Drawn(3),
                Drawn(5),
                Tag,
                Total,
                timer,
                alarm,
                IsPending,
            ]),
            careful: !risky || self.rng.random_ratio(5, 6),
            eighths: self.pick(&[8, 8, 8, 6, 4, 1]),
            row: self.rng.random_range(0..ROWS),
            due,
        }
    }
}
