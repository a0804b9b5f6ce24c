//! Networks with times and sizes at the ends of their ranges, which are too large for the interpreter.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use oes_core::model::ErrorKind;
use oes_core::prelude::*;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::generate::{TICKS, generate};
use super::network::{Action, Beats, Network, Order};
use super::rig::set_up;
use super::{Check, assert_reached, same, seeds, unless_it_panics};

/// The last tick of the clock.
const LAST: Beats = i64::MAX as u64 - 1;
const TIMES: [Beats; 8] = [1, 1 << 32, 1 << 53, LAST / 3, LAST / 2, LAST / 2 + 1, LAST - 20, LAST];
const COUNTS: [u32; 5] = [1 << 16, i32::MAX as u32, 1 << 31, u32::MAX - 1, u32::MAX];

struct Stretcher(Xoshiro256PlusPlus);

impl Stretcher {
    fn sometimes<T: Copy>(&mut self, probability: f64, value: &mut T, extremes: &[T]) {
        if self.0.random_bool(probability) {
            *value = extremes[self.0.random_range(0..extremes.len() as u32) as usize];
        }
    }

    fn patience(&mut self, patience: &mut Option<Beats>) {
        self.sometimes(0.1, patience, &TIMES.map(Some));
        self.sometimes(0.02, patience, &[Some(LAST + 1), Some(u64::MAX)]);
    }

    fn order(&mut self, order: &mut Order) {
        self.patience(&mut order.patience);
        self.sometimes(0.03, &mut order.work, &TIMES.map(Some));
        self.sometimes(0.2, &mut order.priority, &[Some(i32::MIN), Some(i32::MAX)]);
        self.sometimes(0.1, &mut order.rank, &[i32::MIN, i32::MAX]);
        self.sometimes(0.05, &mut order.units, &COUNTS.map(|most| Some((1, most))));
    }

    fn action(&mut self, action: &mut Action) {
        match action {
            Action::Plan(order) => self.order(order),
            Action::Split(one, other) => [one, other].into_iter().for_each(|order| self.order(order)),
            Action::After(delay, action) => {
                self.sometimes(0.05, delay, &TIMES);
                self.action(action);
            }
            Action::OneOf(actions) => actions.iter_mut().for_each(|action| self.action(action)),
            Action::ChangeCapacity(_, by) => self.sometimes(0.3, by, &[i32::MIN, i32::MIN, i32::MAX]),
            _ => {}
        }
    }

    fn network(&mut self, network: &mut Network) {
        let mut origin = 0;
        self.sometimes(0.5, &mut origin, &[LAST / 2, LAST - 40, LAST - 15]);
        network.end = None;
        let mut factors = vec![1; network.pools.len()];
        for (pool, factor) in network.pools.iter_mut().zip(&mut factors) {
            // Each individual, and each unit that can fail, takes memory.
            if !pool.individuals && pool.failures.is_none() {
                self.sometimes(0.8, factor, &[1 << 16, u32::MAX / pool.size]);
            }
            (pool.size, pool.up_to) = (pool.size * *factor, pool.up_to.saturating_mul(*factor));
            pool.shifts.iter_mut().for_each(|shift| *shift = (origin + shift.0, shift.1 * *factor));
            if let Some(cycle) = &mut pool.cycle {
                *cycle += origin;
                self.sometimes(0.2, cycle, &[LAST]);
            }
            if let Some((up, repair)) = &mut pool.failures {
                *up = up.saturating_add(origin);
                self.sometimes(0.3, up, &TIMES);
                self.sometimes(0.3, repair, &TIMES);
            }
        }
        for station in &mut network.stations {
            for role in &mut station.roles {
                let factor = factors[role.pools[0]];
                role.units = (role.units.0 * factor, role.units.1.saturating_mul(factor));
                self.sometimes(0.1, &mut role.units.1, &[u32::MAX]);
            }
            self.patience(&mut station.patience);
            self.sometimes(0.05, &mut station.work, &TIMES.map(|most| (0, most)));
            self.sometimes(0.1, &mut station.room, &[Some(u32::MAX)]);
            let actions = station.on_start.iter_mut().chain(&mut station.on_end).chain(&mut station.on_loss);
            actions.for_each(|action| self.action(action));
        }
        for (time, action) in &mut network.cues {
            *time += origin;
            self.sometimes(0.03, time, &TIMES);
            self.action(action);
        }
    }
}

/// Adds what the run comes across to `reached`.
fn stays_sound(network: &Network, reached: &mut Vec<String>) -> Check {
    let mut simulation = match set_up(network) {
        Ok(simulation) => simulation,
        Err(error) if error.kind() == ErrorKind::Panic => return Err(error.to_string()),
        Err(_) => return Ok(()),
    };
    let (mut times, mut log) = (vec![Time::ZERO], Vec::new());
    let limit = Until::steps(400);
    let ending = simulation.run_while(limit, |cx| {
        times.push(cx.now());
        true
    });
    if !times.is_sorted() || times.contains(&Time::MAX) {
        return Err(format!("the clock shows {times:?}"));
    }
    if let Err(error) = &ending {
        reached.push(format!("{:?}", error.kind()));
        if error.kind() == ErrorKind::Panic {
            return Err(error.to_string());
        }
    }
    let logged = set_up(network).unwrap().log_each(limit, |record| {
        log.push(record);
        ControlFlow::Continue(())
    });
    same("the endings", ending, logged)?;
    for task in &log {
        if ![Some(task.planned), task.started, task.ended, Some(simulation.now())]
            .iter()
            .flatten()
            .is_sorted()
        {
            return Err(format!("the times of {task:?} are out of order"));
        }
        reached
            .extend((task.ended > Some(Time::from_ticks(LAST as i64 - 50))).then(|| "a late end".to_owned()));
        reached
            .extend(task.resources.iter().filter(|text| text.len() > 12).map(|_| "a huge hold".to_owned()));
    }
    for (name, value) in simulation.statistics().iter() {
        let most = if name.ends_with("utilization") || name.ends_with("blocked") { 1.0 } else { f64::MAX };
        if value.is_some_and(|value| !(0.0..=most).contains(&value)) {
            return Err(format!("`{name}` is {value:?}"));
        }
    }
    Ok(())
}

#[test]
fn nothing_panics_and_the_clock_never_runs_backwards() {
    let (mut counts, mut failures) = (BTreeMap::<_, usize>::new(), Vec::new());
    for seed in seeds(1000) {
        let (mut network, mut reached) = (generate(seed, TICKS), Vec::new());
        Stretcher(Xoshiro256PlusPlus::seed_from_u64(!seed)).network(&mut network);
        let check = unless_it_panics(|| stays_sound(&network, &mut reached));
        failures.extend(check.err().map(|why| format!("seed {seed}: {why}\n{network}")));
        reached.sort();
        reached.dedup();
        reached.into_iter().for_each(|what| *counts.entry(what).or_default() += 1);
    }
    for what in ["Time", "a late end", "a huge hold"] {
        assert_reached(what, counts.get(what).copied().unwrap_or(0), 50);
    }
    assert!(failures.is_empty(), "{} networks fail, first that of {}", failures.len(), failures[0]);
}
