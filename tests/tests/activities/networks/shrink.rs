//! Makes a failing network small enough to work through by hand.

use oes_core::prelude::Ties;

use super::network::{Action, Network, Order, PoolSpec, StationSpec, Taste};

const POOL_CUTS: [fn(&mut PoolSpec); 4] = [
    |pool| (pool.shifts, pool.cycle) = (Vec::new(), None),
    |pool| pool.failures = None,
    |pool| pool.interrupts = false,
    |pool| pool.up_to = 0,
];

const STATION_CUTS: [fn(&mut StationSpec); 12] = [
    |station| station.taste = Taste::Any,
    |station| station.lifo = false,
    |station| station.overtaking = false,
    |station| station.patience = None,
    |station| (station.room, station.blocking) = (None, false),
    |station| station.preemptible = false,
    |station| station.restarts = false,
    |station| station.work.0 = station.work.1,
    |station| station.roles.iter_mut().for_each(|role| role.pools.truncate(1)),
    |station| station.roles.iter_mut().for_each(|role| role.units.1 = role.units.0),
    |station| station.roles.iter_mut().skip(1).for_each(|role| role.units = (0, 0)),
    |station| station.roles.iter_mut().skip(2).for_each(|role| role.units = (0, 0)),
];

const ORDER_CUTS: [fn(&mut Order); 6] = [
    |order| order.priority = None,
    |order| order.rank = 0,
    |order| order.patience = None,
    |order| order.units = None,
    |order| order.branches = None,
    |order| order.carries.truncate(order.carries.len().saturating_sub(1)),
];

fn cut<T: Clone>(whole: &T, cut: impl FnOnce(&mut T)) -> T {
    let mut copy = whole.clone();
    cut(&mut copy);
    copy
}

fn simpler_actions(action: &Action) -> Vec<Action> {
    match action {
        Action::Plan(order) => ORDER_CUTS.iter().map(|own| Action::Plan(cut(order, own))).collect(),
        Action::Split(one, other) => vec![Action::Plan(one.clone()), Action::Plan(other.clone())],
        Action::OneOf(choices) => choices.clone(),
        _ => Vec::new(),
    }
}

fn simpler(network: &Network) -> Vec<Network> {
    let mut all = vec![cut(network, |own| own.ties = Ties::Simultaneous)];
    for (at, (_, action)) in network.cues.iter().enumerate() {
        all.push(cut(network, |own| drop(own.cues.remove(at))));
        all.extend(simpler_actions(action).into_iter().map(|new| cut(network, |own| own.cues[at].1 = new)));
    }
    let rules: [fn(&mut StationSpec) -> &mut Vec<Action>; 3] =
        [|station| &mut station.on_start, |station| &mut station.on_end, |station| &mut station.on_loss];
    for (station, spec) in network.stations.iter().enumerate() {
        all.extend(STATION_CUTS.map(|change| cut(network, |own| change(&mut own.stations[station]))));
        for rule in rules {
            for (at, action) in rule(&mut spec.clone()).iter().enumerate() {
                all.push(cut(network, |own| drop(rule(&mut own.stations[station]).remove(at))));
                let replaced = |new| cut(network, |own| rule(&mut own.stations[station])[at] = new);
                all.extend(simpler_actions(action).into_iter().map(replaced));
            }
        }
    }
    for pool in 0..network.pools.len() {
        all.extend(POOL_CUTS.map(|change| cut(network, |own| change(&mut own.pools[pool]))));
    }
    all.retain(|other| other != network);
    all
}

pub fn shrink(mut network: Network, fails: impl Fn(&Network) -> bool) -> Network {
    while let Some(smaller) = simpler(&network).into_iter().find(&fails) {
        network = smaller;
    }
    network
}
