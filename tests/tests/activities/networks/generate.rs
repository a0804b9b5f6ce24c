//! Random networks with whole-number times, in which all features mix.

use oes_core::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::lab::{Arrival, Duty, Lab, Node, Step, Unit, shifts};

const CYCLE: u32 = 12;

pub struct PoolSpec {
    pub name: String,
    size: u32,
    shifts: Vec<(u32, u32)>,
    /// Whether only its shifts change it.
    is_steady: bool,
    pub interrupts: bool,
}

pub struct StationSpec {
    pub name: String,
    /// For each role: its least units and its pools.
    pub roles: [(u32, Vec<usize>); 2],
    pub overtaking: bool,
    pub preemptible: bool,
    pub room: Option<u32>,
    pub patience: Option<u32>,
}

#[derive(Default)]
pub struct Spec {
    pub pools: Vec<PoolSpec>,
    pub stations: Vec<StationSpec>,
}

impl PoolSpec {
    pub fn capacity_at(&self, time: Time) -> Option<u32> {
        let time = time.as_f64() as u32;
        let shift = self.shifts.iter().rfind(|(from, _)| *from <= time % CYCLE);
        self.is_steady.then(|| shift.map_or(self.size, |(_, size)| *size))
    }
}

fn add_pool(init: &mut Init<Lab>, spec: &mut Spec, rng: &mut Xoshiro256PlusPlus) -> Pool<Unit> {
    let (name, size) = (format!("p{}", spec.pools.len()), rng.random_range(2..=4));
    let plan = if rng.random() {
        vec![(0, size), (4, rng.random_range(0..size)), (8, size - 1)]
    } else {
        Vec::new()
    };
    let (individuals, fails, is_moved, interrupts) =
        (rng.random(), rng.random_bool(0.3), rng.random_bool(0.3), rng.random());
    let count = if individuals { size } else { 0 };
    let ids: Vec<_> =
        (0..count).map(|unit| init.create_named(format!("{name}.{unit}"), Unit { speed: 1.0 })).collect();
    let mut pool = if individuals { init.pool_of(&name, ids.clone()) } else { init.pool(&name, size) };
    pool = pool.shifts(shifts(&plan)).shift_cycle(plan.first().map(|_| Time::from(CYCLE)));
    if fails {
        pool = pool.failures("uniform_int(1, 12)".parse().unwrap(), "uniform_int(0, 3)".parse().unwrap());
    }
    let pool = pool.off_duty(if interrupts { OffDuty::Interrupt } else { OffDuty::Finish }).id();
    if is_moved {
        let (duty, from) =
            (|by| Duty { pool, individual: ids.first().copied(), by }, rng.random_range(0..20));
        init.schedule([duty(-1).at(from), duty(1).at(from + rng.random_range(1..9))]);
    }
    spec.pools.push(PoolSpec { name, size, shifts: plan, is_steady: !fails && !is_moved, interrupts });
    pool
}

fn add_node(
    init: &mut Init<Lab>,
    spec: &mut Spec,
    pools: &[Pool<Unit>],
    count: usize,
    rng: &mut Xoshiro256PlusPlus,
) -> Node {
    let (position, name) = (spec.stations.len(), format!("s{}", spec.stations.len()));
    let mut station = init.station::<Step>(&name);
    let first = rng.random_range(1..=2);
    let mut roles =
        [first, rng.random_range(0..=2 - first)].map(|least| (least, vec![rng.random_range(0..pools.len())]));
    for (role, (least, own)) in [Step::FIRST, Step::SECOND].into_iter().zip(&mut roles) {
        station =
            station.uses(role, pools[own[0]]).units(role, *least..=*least + u32::from(rng.random_bool(0.2)));
        if rng.random_bool(0.3) {
            own.push(rng.random_range(0..pools.len()));
            station = station.stand_in(role, pools[own[1]]);
        }
    }
    let room = rng.random_bool(0.5).then(|| rng.random_range(0..3));
    let patience = rng.random_bool(0.4).then(|| rng.random_range(0..6));
    let preemption = [Preemption::None, Preemption::Resume, Preemption::Restart][rng.random_range(0..3)];
    let overtaking = rng.random_bool(0.3);
    station = if rng.random() { station.blocking_room(room) } else { station.waiting_room(room) };
    station = station.patience(patience.and_then(|patience| Dist::constant(f64::from(patience)).ok()));
    station = if overtaking { station.overtaking() } else { station };
    station = if rng.random_bool(0.2) { station.lifo() } else { station };
    station = if position > 1 && rng.random_bool(0.3) { station.join(2) } else { station };
    let mut node = Node::of(station.preemption(preemption));
    // Routes lead forward, so every case ends.
    let later = position + 1..count;
    if !later.is_empty() {
        node.next = (0..rng.random_range(1..=2)).map(|_| rng.random_range(later.clone())).collect();
        node.detour = rng.random_bool(0.3).then(|| rng.random_range(later));
    }
    (node.work, node.carries, node.chooses) = ((0, 4), rng.random_bool(0.4), rng.random_bool(0.4));
    spec.stations.push(StationSpec {
        name,
        roles,
        overtaking,
        preemptible: preemption != Preemption::None,
        room,
        patience,
    });
    node
}

pub fn network(seed: u64, ties: Ties) -> (Simulation<Lab>, Spec) {
    let (mut spec, rng) = (Spec::default(), &mut Xoshiro256PlusPlus::seed_from_u64(seed));
    let simulation = Simulation::with_setup((), Settings::from(seed).with_ties(ties), |init| {
        let pools: Vec<_> = (0..rng.random_range(1..=4)).map(|_| add_pool(init, &mut spec, rng)).collect();
        let count = rng.random_range(2..=5);
        let nodes = (0..count).map(|_| add_node(init, &mut spec, &pools, count, rng)).collect();
        for _ in 0..15 {
            let (node, priority, rank) =
                (rng.random_range(0..2), rng.random_range(-1..=1), rng.random_range(0..2));
            let arrival = Arrival { node, priority, rank: f64::from(rank), ..Arrival::default() };
            init.schedule(arrival.at(rng.random_range(0..25)));
        }
        Ok(Lab { nodes })
    });
    (simulation.unwrap(), spec)
}
