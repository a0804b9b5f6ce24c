//! A model whose events do what their parameters say, to stage ties of every kind.

use oes_core::prelude::*;

#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(objects(Part), events(Do, Decide, Timeout), components(Ring))]
pub struct Lab {
    cells: [Option<Id<Part>>; 4],
    sum: f64,
    queue: Queue<Id<Part>>,
    set: Set<Id<Part>>,
    seen: Tally,
    counted: Counter,
}

#[derive(Object, Clone, Serialize, Deserialize)]
pub struct Part {
    value: i64,
}

/// Numbers below 4 name a cell.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum Op {
    Add(usize, i64),
    Copy {
        from: usize,
        to: usize,
    },
    /// Adds one cell to another.
    Pour {
        from: usize,
        to: usize,
    },
    AddFloat(f64),
    /// Creates a part with a random value, and puts it in the queue and the set.
    Create,
    Pop,
    Record(usize),
    Count(usize),
    FailUnless(usize, i64),
    /// Adds 1 to cell 0 and asks for a decision.
    Ask,
    Cancel,
    Postpone,
}

#[derive(Event, Clone, Serialize, Deserialize)]
pub struct Do(pub Op);

/// Copies cell 0 to cell 1.
#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(coalescing)]
pub struct Decide;

#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(cancellable)]
pub struct Timeout;

impl Rule<Lab> for Do {
    fn on(&self, cx: &Context<Lab>) -> impl Effects<Lab> {
        let cell = |index: usize| cx.vars().cells[index].unwrap();
        let value = |index| cx[cell(index)].value;
        let mut batch = Batch::new();
        match self.0 {
            Op::Add(index, amount) => batch.push(cell(index).value().add(amount)),
            Op::Copy { from, to } => batch.push(cell(to).value().set(value(from))),
            Op::Pour { from, to } => batch.push(cell(to).value().add(value(from))),
            Op::AddFloat(amount) => batch.push(Lab::sum().add(amount)),
            Op::Create => {
                let part = cx.create(Part { value: cx.sample(&rand::distr::StandardUniform) });
                batch.push((Lab::queue().push(part.id()), Lab::set().insert(part.id()), part));
            }
            Op::Pop => batch.push((!cx.vars().queue.is_empty()).then(|| Lab::queue().pop())),
            Op::Record(index) => batch.push(Lab::seen().record(value(index) as f64)),
            Op::Count(index) => batch.push(Lab::counted().increment_by(value(index) as u64)),
            Op::FailUnless(index, expected) => {
                batch.push((value(index) != expected).then(|| fail("changed")))
            }
            Op::Ask => batch.push((cell(0).value().add(1), Decide.now())),
            Op::Cancel => batch.push(Timeout.cancel()),
            Op::Postpone => batch.push((Timeout.cancel(), Timeout.after(5))),
        }
        batch
    }
}

impl Rule<Lab> for Decide {
    fn on(&self, cx: &Context<Lab>) -> impl Effects<Lab> {
        let [from, to, ..] = cx.vars().cells.map(Option::unwrap);
        to.value().set(cx[from].value)
    }
}

impl Rule<Lab> for Timeout {
    fn on(&self, _: &Context<Lab>) -> impl Effects<Lab> {
        Lab::counted().increment()
    }
}

impl Setup for Lab {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let cells = [("a", 1), ("b", 10), ("c", 100), ("d", 1000)];
        let cells = cells.map(|(name, value)| Some(init.create_named(name, Part { value })));
        Ok(Self { cells, ..Self::default() })
    }
}

/// Swaps two values at time 1, in lockstep.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(events(Shift), synchronous)]
pub struct Ring {
    left: u8,
    right: u8,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Shift(bool);

impl Rule<Ring> for Shift {
    fn on(&self, cx: &Context<Ring>) -> impl Effects<Ring> {
        let Ring { left, right } = *cx.vars();
        if self.0 { Left(Ring::left().set(right)) } else { Right(Ring::right().set(left)) }
    }
}

impl Setup for Ring {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.schedule([Shift(true).at(1), Shift(false).at(1)]);
        Ok(Self { left: 1, right: 2 })
    }
}
