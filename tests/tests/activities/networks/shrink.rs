//! Makes a failing network small enough to work through by hand.

use oes_core::prelude::Ties;

use super::network::{Action, Kind, Network, Opening, Order, PoolSpec, StationSpec, Taste};

const POOL_CUTS: [fn(&mut PoolSpec); 10] = [
    |pool| pool.pauses = false,
    |pool| pool.strict = false,
    |pool| pool.places = None,
    |pool| _ = pool.outages.pop(),
    |pool| _ = pool.outages.drain(..pool.outages.len().min(1)),
    |pool| pool.outages.iter_mut().for_each(|outage| (outage.first, outage.staggered) = (None, false)),
    |pool| (pool.shifts, pool.cycle) = (Vec::new(), None),
    |pool| pool.failures = None,
    |pool| pool.interrupts = false,
    |pool| pool.up_to = 0,
];

const STATION_CUTS: [fn(&mut StationSpec); 21] = [
    |station| station.kind = Kind::Plain,
    |station| station.order = None,
    |station| station.turns_away_least_urgent = false,
    |station| station.go_on_after = None,
    |station| station.batch = station.batch.map(|(_, most)| (1, most)),
    |station| station.longest_wait = None,
    |station| station.takes = None,
    |station| station.puts = None,
    |station| station.refuses_items = false,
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

const ORDER_CUTS: [fn(&mut Order); 10] = [
    |order| (order.key, order.share, order.batch) = (None, None, None),
    |order| order.takes = None,
    |order| order.puts = None,
    |order| order.stores = None,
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
        Action::Open(_, _, Opening::Tasks(orders)) => {
            let plain = |order: &Order| Action::Plan(Order { stores: None, ..order.clone() });
            orders.iter().map(plain).collect()
        }
        Action::OneOf(choices) => choices.clone(),
        _ => Vec::new(),
    }
}

fn simpler(network: &Network) -> Vec<Network> {
    let mut all = vec![cut(network, |own| own.ties = Ties::Simultaneous)];
    for (at, (_, action)) in network.cues.iter().enumerate().filter(|(_, cue)| cue.1 != Action::Nothing) {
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
