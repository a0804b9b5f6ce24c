//! Random networks with small whole-number times, in which all features mix.

use std::ops::Range;

use oes_core::prelude::Ties;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::network::{Action, Beats, Network, Order, PoolSpec, RoleSpec, StationSpec, TICKS_PER_UNIT, Taste};

#[derive(Debug, Clone, Copy)]
pub struct Scale {
    pub beat: u64,
    /// Nothing happens before this time.
    pub origin: Beats,
    pub arrivals: u64,
    /// The chance of a mistake that ends the run.
    pub risk: f64,
    /// Whether it also has cases with data, control, batches and stocks.
    pub is_rich: bool,
}

pub const USUAL: Scale = Scale { beat: TICKS_PER_UNIT, origin: 0, arrivals: 12, risk: 0.08, is_rich: false };
pub const SMALL: Scale = Scale { arrivals: 4, ..USUAL };
pub const MISTAKEN: Scale = Scale { arrivals: 6, risk: 1.0, ..USUAL };
pub const TICKS: Scale = Scale { beat: 1, ..USUAL };
/// The clock's range ends 26.85 units later.
pub const LATE: Scale = Scale { origin: 9_223_372_010, ..USUAL };
pub const RICH: Scale = Scale { is_rich: true, risk: 0.04, ..USUAL };
pub const RICH_SMALL: Scale = Scale { arrivals: 5, ..RICH };
pub const RICH_MISTAKEN: Scale = Scale { is_rich: true, ..MISTAKEN };

pub struct Generator {
    pub rng: Xoshiro256PlusPlus,
    pub scale: Scale,
    pub network: Network,
}

pub fn generate(seed: u64, scale: Scale) -> Network {
    let network = Network { salt: seed, beat: scale.beat, ..Network::default() };
    let mut generator = Generator { rng: Xoshiro256PlusPlus::seed_from_u64(seed), scale, network };
    generator.fill();
    if scale.is_rich {
        generator.enrich();
    }
    generator.network
}

impl Generator {
    pub fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.rng.random_range(0..count as u32) as usize
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn maybe(&mut self, probability: f64, range: Range<u64>) -> Option<u64> {
        self.chance(probability).then(|| self.rng.random_range(range))
    }

    pub fn time(&mut self) -> Beats {
        self.scale.origin + self.rng.random_range(0..self.scale.arrivals)
    }

    fn past_the_range(&self) -> Beats {
        10_000_000_000 * TICKS_PER_UNIT / self.scale.beat
    }

    fn fill(&mut self) {
        self.network.ties = self.pick(&[Ties::Simultaneous, Ties::Simultaneous, Ties::Fifo, Ties::Lifo]);
        self.network.end = self.maybe(0.3, 8..25).map(|end| self.scale.origin + end);
        self.network.pools = (0..1 + self.below(4)).map(|_| self.pool()).collect();
        self.network.stations = (0..2 + self.below(5)).map(|_| self.station()).collect();
        let count = self.network.stations.len();
        // In most networks the first station forks to the next two, which the fourth joins.
        let has_join = count > 3 && self.chance(0.8);
        if has_join {
            self.network.stations[3].join = Some(self.pick(&[2, 2, 2, 2, 2, 2, 3]));
        }
        for station in 0..count {
            let later = |generator: &mut Self| generator.later_than(station);
            let next = match station {
                0 if has_join => vec![1, 2],
                1 | 2 if has_join => vec![3],
                _ => (0..self.pick(&[1, 1, 2])).filter_map(|_| later(self)).collect(),
            };
            let mut on_end = self.routes(station, &next);
            if on_end.len() > 1 && self.chance(0.25) {
                on_end = vec![Action::OneOf(on_end)];
            }
            let detour = later(self).filter(|_| self.chance(0.3));
            let aside = later(self).filter(|_| self.chance(0.06)).map(|next| Action::Plan(self.order(next)));
            if self.chance(0.08) {
                on_end.extend(self.duty_change());
            }
            let on_loss = self.routes(station, detour.as_slice());
            let spec = &mut self.network.stations[station];
            (spec.on_start, spec.on_end, spec.on_loss) = (aside.into_iter().collect(), on_end, on_loss);
        }
        for _ in 0..self.scale.arrivals {
            let action = if has_join && self.chance(0.25) {
                Action::Split(self.arrival(1), self.arrival(2))
            } else {
                let station = if self.chance(0.5) { 0 } else { self.below(count) };
                Action::Plan(self.arrival(station))
            };
            let time = self.time();
            self.network.cues.push((time, action));
        }
        for _ in 0..self.below(4) {
            let time = self.time();
            let actions = self.duty_change();
            self.network.cues.extend(actions.into_iter().map(|action| (time, action)));
        }
        if self.chance(self.scale.risk) {
            self.add_mistake();
        }
    }

    fn pool(&mut self) -> PoolSpec {
        let (size, individuals, origin) =
            (self.pick(&[1, 2, 2, 3, 3, 4, 5]), self.chance(0.5), self.scale.origin);
        let mut pool = PoolSpec { size, individuals, interrupts: self.chance(0.6), ..PoolSpec::default() };
        if self.chance(0.45) {
            let mut sizes = [size, self.rng.random_range(0..size), self.rng.random_range(0..=size)];
            sizes.rotate_left(self.below(3));
            let times = self.pick(&[[0, 4, 8], [0, 3, 5], [2, 6, 9]]).map(|time| origin + time);
            pool.shifts = times.into_iter().zip(sizes).collect();
            pool.cycle = self.chance(0.7).then(|| origin + self.pick(&[10, 12]));
        }
        if self.chance(0.3) {
            let up =
                if self.chance(0.02) { self.past_the_range() } else { origin + self.rng.random_range(2..10) };
            pool.failures = Some((up, self.rng.random_range(0..4)));
        }
        pool.up_to = if !individuals && self.chance(0.4) { size + 2 } else { 0 };
        pool
    }

    fn station(&mut self) -> StationSpec {
        // The least units fit into the roles' own pools, so that few runs end in an error.
        let mut left: Vec<_> = self.network.pools.iter().map(|pool| pool.size).collect();
        let mut roles = Vec::new();
        for _ in 0..self.pick(&[1, 1, 2, 2, 3]) {
            let mut pools = vec![self.below(left.len())];
            let least = self.pick(&[1, 1, 1, 1, 2, 2, 3, 0]).min(left[pools[0]]);
            left[pools[0]] -= least;
            while self.chance(0.3) {
                let pool = self.below(left.len());
                pools.extend((!pools.contains(&pool)).then_some(pool));
            }
            roles.push(RoleSpec { units: (least, least + self.pick(&[0, 0, 0, 0, 1, 2])), pools });
        }
        let (room, preemptible) = (self.maybe(0.5, 0..3).map(|room| room as u32), self.chance(0.55));
        StationSpec {
            roles,
            work: self.pick(&[(0, 1), (0, 3), (0, 4), (1, 4), (2, 2)]),
            taste: if self.chance(0.05) {
                Taste::WithinShift
            } else {
                self.pick(&[Taste::Any, Taste::Any, Taste::Picky])
            },
            lifo: self.chance(0.25),
            overtaking: self.chance(0.35),
            patience: self.maybe(0.3, 0..7),
            room,
            blocking: room.is_some() && self.chance(0.55),
            preemptible,
            restarts: self.chance(if preemptible { 0.4 } else { 0.2 }),
            ..StationSpec::default()
        }
    }

    /// Now and then it is an earlier one, so that stations can block each other.
    fn later_than(&mut self, station: usize) -> Option<usize> {
        let count = self.network.stations.len();
        if self.chance(0.12) {
            return Some(self.below(count));
        }
        (station + 1 < count).then(|| station + 1 + self.below(count - station - 1))
    }

    fn order(&mut self, station: usize) -> Order {
        let is_join = self.network.stations[station].join.is_some();
        Order {
            station,
            priority: self.chance(0.2).then(|| self.rng.random_range(-1..=2)),
            rank: self.pick(&[0, 0, 0, 1, -1]),
            patience: if self.chance(0.001) { Some(self.past_the_range()) } else { self.maybe(0.12, 0..5) },
            branches: (is_join && self.chance(0.08)).then(|| self.rng.random_range(1..=2)),
            ..Order::default()
        }
    }

    fn arrival(&mut self, station: usize) -> Order {
        let (least, _) = self.network.stations[station].roles[0].units;
        let units = self.chance(0.15).then(|| (self.rng.random_range(0..=least), least + self.pick(&[0, 1])));
        Order { priority: Some(self.rng.random_range(-1..=2)), units, ..self.order(station) }
    }

    /// A plan for each successor, or a plain event that makes it. No role is carried twice.
    fn routes(&mut self, station: usize, next: &[usize]) -> Vec<Action> {
        let roles = self.network.stations[station].roles.clone();
        let (mut uncarried, mut actions) = (Vec::from_iter(0..roles.len()), Vec::new());
        for &next in next {
            let mut order = self.order(next);
            if self.chance(0.12) {
                actions.push(Action::After(self.rng.random_range(0..3), Box::new(Action::Plan(order))));
                continue;
            }
            while order.carries.len() < 2 && !uncarried.is_empty() && self.chance(0.45) {
                let from = uncarried.remove(self.below(uncarried.len()));
                let heirs = &self.network.stations[next].roles;
                let alike = heirs.iter().position(|heir| heir.pools[0] == roles[from].pools[0]);
                let any = self.below(heirs.len());
                order.carries.push((from, alike.filter(|_| self.chance(0.9)).unwrap_or(any)));
            }
            actions.push(Action::Plan(order));
        }
        actions
    }

    /// A change of duty, and the plain event that undoes it.
    fn duty_change(&mut self) -> [Action; 2] {
        let pool = self.below(self.network.pools.len());
        let PoolSpec { individuals, size, up_to, .. } = self.network.pools[pool];
        let (member, by) = (self.below(size as usize), if up_to > 0 { self.pick(&[1, -1]) } else { -1 });
        let (change, undo) = if individuals {
            (Action::TakeOut(pool, member), Action::PutBack(pool, member))
        } else {
            (Action::ChangeCapacity(pool, by), Action::ChangeCapacity(pool, -by))
        };
        [change, Action::After(self.rng.random_range(0..6), Box::new(undo))]
    }

    fn add_mistake(&mut self) {
        let (time, station) = (self.time() + 2, self.below(self.network.stations.len().min(3)));
        let pool = self.below(self.network.pools.len());
        let PoolSpec { individuals, size, up_to, .. } = self.network.pools[pool];
        let plan = |order| Action::Plan(Order { station: 0, ..order });
        let carry = plan(Order { carries: vec![(0, 0)], ..Order::default() });
        let (mut cues, mut on_end) = (Vec::new(), Vec::new());
        match self.below(7) {
            0 => on_end.push(Action::Underflow),
            1 => on_end.push(plan(Order { units: Some((30, 30)), ..Order::default() })),
            2 => on_end.extend([carry.clone(), carry]),
            3 => cues.push(plan(Order { work: Some(self.past_the_range()), ..Order::default() })),
            4 if individuals => cues.push(Action::Destroy(pool, 0)),
            _ if individuals => cues.extend([Action::TakeOut(pool, 0), Action::PutBack(pool, 0)]),
            _ => cues.extend(vec![Action::ChangeCapacity(pool, 1); up_to.saturating_sub(size) as usize + 1]),
        }
        self.network.cues.extend(cues.into_iter().map(|action| (time, action)));
        self.network.stations[station].on_end.extend(on_end);
    }
}
