//! Wide steps: Life by board size and threads, and a model whose rules are heavy.

use oes_core::prelude::*;
use oes_core::rand_distr::StandardNormal;

use super::{medians, seconds};
use crate::harness::Effort;
use oes_examples::events::life::{Cell, Life, LifeParams, Pattern};

/// Steps before the timing, in which buffers reach their size.
const FIRST_STEPS: u64 = 2;
const WALKERS: usize = 1 << 16;
const DRAWS_PER_RULE: usize = 200;

pub fn study(effort: Effort) -> Result<String, String> {
    let mut positions = None;
    let times = medians(effort, 6, |case| match case {
        0 => life(64, 1, 1024),
        1 | 2 => life(1024, case, 8),
        5 => two_walks(),
        _ => {
            let (time, reached) = walk(case - 2).map_err(|error| error.to_string())?;
            let same = *positions.get_or_insert_with(|| reached.clone()) == reached;
            same.then_some(time).ok_or_else(|| "the walk depends on the number of threads".to_owned())
        }
    })?;
    let [small, large, large_two, heavy, heavy_two, apart] = [0, 1, 2, 3, 4, 5].map(|case| times[case] * 1e9);
    Ok(format!(
        "| Wide steps | Threads | ns per event | Ratio |\n|---|--:|--:|---|\n\
         | `life`, 64² | 1 | {small:.1} | |\n\
         | `life`, 1024² | 1 | {large:.1} | {:.2} × the cost at 64² |\n\
         | `life`, 1024² | 2 | {large_two:.1} | {:.2} × as fast as one thread |\n\
         | {WALKERS} rules of {DRAWS_PER_RULE} draws | 1 | {heavy:.0} | |\n\
         | {WALKERS} rules of {DRAWS_PER_RULE} draws | 2 | {heavy_two:.0} | {:.2} × as fast as one thread |\n\
         | the same, as two separate runs at once | 2 | {apart:.0} | {:.2} ×, the most that the machine gives |\n",
        large / small,
        large / large_two,
        heavy / heavy_two,
        heavy / apart,
    ))
}

/// The seconds per event, if the board ends as a plain double-buffered Life does.
fn life(size: usize, threads: usize, generations: u64) -> Result<f64, String> {
    let board = |simulation: &Simulation<Life>| {
        simulation.state().objects::<Cell>().map(|(_, cell)| cell.alive).collect()
    };
    let params = LifeParams { size, pattern: Pattern::Random };
    let run = || {
        let mut simulation = Simulation::<Life>::new(params, Settings::default().with_threads(threads))?;
        simulation.run(Until::steps(FIRST_STEPS))?;
        let start: Vec<bool> = board(&simulation);
        let (time, result) = seconds(|| simulation.run(Until::steps(generations)));
        result.map(|_| (start, time, board(&simulation)))
    };
    let (start, time, end) = run().map_err(|error| error.to_string())?;
    let expected = (0..generations).fold(start, |board, _| next_generation(&board, size));
    let per_event = time / (generations * (size * size) as u64) as f64;
    (end == expected)
        .then_some(per_event)
        .ok_or_else(|| format!("life on {size}² cells ends with the wrong board"))
}

fn next_generation(board: &[bool], size: usize) -> Vec<bool> {
    let around = |index: usize| {
        [if index == 0 { size } else { index } - 1, index, if index + 1 == size { 0 } else { index + 1 }]
    };
    let lives = |cell: usize| {
        let rows =
            around(cell / size).map(|row| around(cell % size).map(|column| board[row * size + column]));
        let block = rows.as_flattened().iter().filter(|alive| **alive).count();
        block == 3 || (block == 4 && board[cell])
    };
    (0..board.len()).map(lives).collect()
}

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(objects(Walker), events(Walk), synchronous)]
struct Crowd;

#[derive(Object, Clone, Serialize, Deserialize)]
struct Walker {
    position: f64,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Walk(Id<Walker>);

impl Rule<Crowd> for Walk {
    fn on(&self, cx: &Context<Crowd>) -> impl Effects<Crowd> {
        let distance = (0..DRAWS_PER_RULE).map(|_| cx.sample::<f64>(&StandardNormal)).sum();
        (self.0.position().add(distance), Walk(self.0).after(1))
    }
}

impl Setup for Crowd {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let walkers: Vec<_> = (0..WALKERS).map(|_| init.create(Walker { position: 0.0 })).collect();
        init.schedule(each(walkers.into_iter().map(|walker| Walk(walker).after(1))));
        Ok(Self)
    }
}

fn walk(threads: usize) -> Result<(f64, Vec<f64>), Error> {
    const STEPS: u64 = 10;
    let mut simulation = Simulation::<Crowd>::new((), Settings::default().with_threads(threads))?;
    simulation.run(Until::steps(FIRST_STEPS))?;
    let (time, result) = seconds(|| simulation.run(Until::steps(STEPS)));
    let positions = simulation.state().objects::<Walker>().map(|(_, walker)| walker.position).collect();
    result.map(|_| (time / (STEPS * WALKERS as u64) as f64, positions))
}

/// The seconds per event of two walks that share nothing but the processor.
fn two_walks() -> Result<f64, String> {
    let other = std::thread::spawn(|| walk(1));
    let own = walk(1).map_err(|error| error.to_string())?;
    let other = other.join().map_err(|_| "a walk panicked")?.map_err(|error| error.to_string())?;
    Ok(own.0.max(other.0) / 2.0)
}
