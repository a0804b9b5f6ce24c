//! Builds the pools, stocks and stations of a network.

use oes_core::activity::{Outage, QueueOrder, StationSetup, TurnAway};
use oes_core::prelude::*;

use super::super::network::{Beats, Cause, Network, OutageSpec, PoolSpec, Sorting, StationSpec, StockSpec};
use super::work::{Chosen, Job, Tuned, Work, by_kind};
use super::{Cue, Lot, Member, Rig, Supply, time};

fn constant(network: &Network, beats: Beats) -> Dist {
    Dist::constant(network.units(beats)).unwrap()
}

fn add_pool(init: &mut Init<Rig>, network: &Network, pool: usize) -> (Pool<Member>, Vec<Id<Member>>) {
    let spec = &network.pools[pool];
    let PoolSpec { size, individuals, up_to, ref shifts, cycle, failures, interrupts, .. } = *spec;
    let create = |position| init.create_named(format!("p{pool}.{position}"), Member { pool, position });
    let ids: Vec<_> = (0..if individuals { size as usize } else { 0 }).map(create).collect();
    let name = format!("p{pool}");
    let setup = if individuals { init.pool_of(&name, ids.clone()) } else { init.pool(name, size) };
    let setup = setup
        .up_to(up_to)
        .shifts(shifts.iter().map(|&(from, size)| Shift { from: time(network, from), size }))
        .shift_cycle(cycle.map(|cycle| time(network, cycle)))
        .off_duty(if interrupts { OffDuty::Interrupt } else { OffDuty::Finish });
    let setup = if spec.pauses { setup.off_duty(OffDuty::Pause) } else { setup };
    let setup = if spec.strict { setup.strict() } else { setup };
    let setup = spec.places.into_iter().fold(setup, |setup, places| setup.places(places));
    let setup = spec.outages.iter().fold(setup, |setup, own| setup.outage(outage(network, *own)));
    match failures {
        None => (setup.id(), ids),
        Some((up, down)) => (setup.failures(constant(network, up), constant(network, down)).id(), ids),
    }
}

fn outage(network: &Network, spec: OutageSpec) -> Outage {
    let span = |amount: u64| match spec.cause {
        Cause::Count => Dist::constant(amount as f64).unwrap(),
        _ => constant(network, amount),
    };
    let new = match spec.cause {
        Cause::Clock => Outage::by_clock,
        Cause::Period => Outage::periodic,
        Cause::BusyTime => Outage::by_busy_time,
        Cause::Count => Outage::by_count,
    };
    let outage = new(span(spec.every), constant(network, spec.repair));
    let outage = spec.first.map(span).into_iter().fold(outage, Outage::first);
    if spec.staggered { outage.staggered() } else { outage }
}

fn add_stock(init: &mut Init<Rig>, stock: usize, spec: &StockSpec) -> Supply {
    let name = format!("k{stock}");
    if spec.is_store {
        let items: Vec<_> = (0..spec.filled).map(|tag| init.create(Lot { class: None, tag })).collect();
        Supply::Store(init.store::<Lot>(name, spec.capacity).filled(items).id())
    } else {
        Supply::Stock(
            init.stock(name, spec.capacity.map_or(f64::INFINITY, f64::from)).filled(spec.filled).id(),
        )
    }
}

/// A station of any kind, for a join to await.
enum Made {
    Job(Station<Job>),
    Tuned(Station<Tuned>),
    Chosen(Station<Chosen>),
}

fn with_queue<'a, A: Work>(mut setup: StationSetup<'a, A>, spec: &StationSpec) -> StationSetup<'a, A> {
    setup = if spec.blocking { setup.blocking_room(spec.room) } else { setup.waiting_room(spec.room) };
    setup = if spec.turns_away_least_urgent { setup.turn_away(TurnAway::LeastUrgent) } else { setup };
    setup = match spec.order {
        None => setup,
        Some(Sorting::Fifo) => setup.order(QueueOrder::Fifo),
        Some(Sorting::Lifo) => setup.order(QueueOrder::Lifo),
        Some(Sorting::HighestRank) => setup.order(QueueOrder::HighestRank),
    };
    setup = if spec.lifo { setup.lifo() } else { setup };
    setup = if spec.overtaking { setup.overtaking() } else { setup };
    match (spec.preemptible, spec.restarts) {
        (false, false) => setup,
        (false, true) => setup.restart_if_interrupted(),
        (true, false) => setup.preemption(Preemption::Resume),
        (true, true) => setup.preemption(Preemption::Restart),
    }
}

fn configure<A: Work>(
    mut setup: StationSetup<A>,
    rig: &Rig,
    spec: &StationSpec,
    made: &[Made],
) -> Station<A> {
    for (index, role) in A::ROLES.into_iter().enumerate() {
        let ((least, most), pools) =
            spec.roles.get(index).map_or(((0, 0), &spec.roles[0].pools[..1]), |own| (own.units, &own.pools));
        setup = setup.units(role, least..=most).uses(role, rig.pools[pools[0]].0);
        setup = pools[1..].iter().fold(setup, |setup, pool| setup.stand_in(role, rig.pools[*pool].0));
    }
    setup = spec.join.into_iter().fold(with_queue(setup, spec), StationSetup::join);
    setup = spec.awaits.iter().fold(setup, |setup, awaited| match made[*awaited] {
        Made::Job(station) => setup.awaits(station),
        Made::Tuned(station) => setup.awaits(station),
        Made::Chosen(station) => setup.awaits(station),
    });
    setup = spec.go_on_after.into_iter().fold(setup, StationSetup::go_on_after);
    setup = spec.batch.into_iter().fold(setup, |setup, (least, most)| setup.batch(least..=most));
    setup =
        spec.longest_wait.into_iter().fold(setup, |setup, wait| setup.longest_wait(time(&rig.network, wait)));
    setup = spec.takes.into_iter().fold(setup, |setup, (stock, amount)| match rig.stocks[stock] {
        Supply::Stock(stock) => setup.takes(stock, amount),
        Supply::Store(store) => setup.takes(store, amount),
    });
    setup = spec.puts.into_iter().fold(setup, |setup, (stock, amount)| setup.puts(rig.stock(stock), amount));
    setup.patience(spec.patience.map(|beats| constant(&rig.network, beats))).id()
}

/// An activity without a station would get one that does not know its pools.
fn add_unused<A: Work>(init: &mut Init<Rig>, rig: &Rig)
where
    Rig: oes_core::activity::HasActivity<A>,
{
    if rig.network.stations.iter().all(|spec| spec.kind != A::KIND) {
        let pool = init.pool::<Member>(format!("unused_pool_{}", A::KIND as u8), 1).id();
        let setup = init.station::<A>(format!("unused_{}", A::KIND as u8));
        A::ROLES.into_iter().fold(setup, |setup, role| setup.units(role, 0).uses(role, pool));
    }
}

pub fn set_up(network: &Network) -> Result<Simulation<Rig>, Error> {
    Simulation::with_setup((), Settings::default().with_ties(network.ties), |init| {
        let pools = (0..network.pools.len()).map(|pool| add_pool(init, network, pool)).collect();
        let stocks = network.stocks.iter().enumerate().map(|(at, spec)| add_stock(init, at, spec)).collect();
        let (rig, mut made) = (Rig { network: network.clone(), pools, stocks, zero: 0 }, Vec::new());
        for (station, spec) in network.stations.iter().enumerate() {
            let name = format!("s{station}");
            made.push(
                match by_kind!(spec.kind, A => configure(init.station::<A>(name), &rig, spec, &made)) {
                    Left(station) => Made::Job(station),
                    Right(Left(station)) => Made::Tuned(station),
                    Right(Right(station)) => Made::Chosen(station),
                },
            );
        }
        add_unused::<Job>(init, &rig);
        add_unused::<Tuned>(init, &rig);
        add_unused::<Chosen>(init, &rig);
        for (at, action) in &network.cues {
            let cue = Cue { case: None, has_data: false, depth: 0, action: action.clone() };
            init.schedule(cue.at(time(network, *at)));
        }
        Ok(rig)
    })
}
