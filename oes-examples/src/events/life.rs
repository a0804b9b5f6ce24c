//! Conway's Life on a torus, with one event for each cell and generation.
//!
//! All rules of a step see the state before it, so the board needs no second buffer.

use oes_core::prelude::*;

const MAX_SIZE: usize = 4096;

/// The parameters of [`Life`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct LifeParams {
    /// The number of rows and of columns, from 3 to 4096.
    #[oes(default = 32)]
    pub size: usize,
    /// The first generation: "glider" or "random".
    #[oes(default = "glider")]
    pub pattern: Pattern,
}

/// The first generation.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Pattern {
    /// One glider in the top left corner, heading down and to the right.
    Glider,
    /// Each cell is alive with probability ½.
    Random,
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = LifeParams, objects(Cell), events(Generation), synchronous)]
pub struct Life;

/// A cell. They are created row by row.
#[derive(Object, Clone, Serialize, Deserialize)]
pub struct Cell {
    /// Whether it is alive.
    pub alive: bool,
    neighbours: [Option<Id<Cell>>; 8],
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Generation(Id<Cell>);

impl Rule<Life> for Generation {
    fn on(&self, cx: &Context<Life>) -> impl Effects<Life> {
        let Self(cell) = *self;
        let Cell { alive, neighbours } = &cx[cell];
        let around = neighbours.iter().flatten().filter(|&&neighbour| cx[neighbour].alive).count();
        let lives = around == 3 || (*alive && around == 2);
        ((lives != *alive).then(|| cell.alive().set(lives)), Generation(cell).after(1))
    }
}

impl Setup for Life {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let LifeParams { size, pattern } = *init.params();
        if !(3..=MAX_SIZE).contains(&size) {
            return Err(Error::input(format!("parameter `size`: {size} is not between 3 and {MAX_SIZE}")));
        }
        let places = || (0..size).flat_map(|row| (0..size).map(move |column| (row, column)));
        let mut cells = Vec::new();
        for place in places() {
            let alive = match pattern {
                Pattern::Glider => [(0, 1), (1, 2), (2, 0), (2, 1), (2, 2)].contains(&place),
                Pattern::Random => init.sample(&oes_core::rand::distr::StandardUniform),
            };
            cells.push(init.create(Cell { alive, neighbours: [None; 8] }));
        }
        let back = size - 1;
        let steps = [(back, back), (back, 0), (back, 1), (0, back), (0, 1), (1, back), (1, 0), (1, 1)];
        for ((row, column), &cell) in places().zip(&cells) {
            init[cell].neighbours =
                steps.map(|(down, right)| Some(cells[(row + down) % size * size + (column + right) % size]));
        }
        init.schedule(each(cells.into_iter().map(|cell| Generation(cell).after(1))));
        init.end_at(100)?;
        Ok(Self)
    }

    fn report(cx: &Context<Self>, statistics: &mut Statistics) {
        statistics.insert("alive", cx.objects::<Cell>().filter(|(_, cell)| cell.alive).count() as f64);
    }
}
