//! The model that plays a network's script on the engine.

use std::ops::ControlFlow;

use oes_core::activity::{Candidate, Case, Fit, Plan, Role, TaskRecord};
use oes_core::prelude::*;

use super::network::{Action, Beats, Network, Order, PoolSpec, StationSpec, Visit};
use super::results::{Results, Row};

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(objects(Member), events(Cue), activities(Job))]
pub struct Rig {
    network: Network,
    pools: Vec<(Pool<Member>, Vec<Id<Member>>)>,
    stations: Vec<Station<Job>>,
    zero: u32,
}

#[derive(Object, Clone, Serialize, Deserialize)]
pub struct Member {
    pool: usize,
    position: usize,
}

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(role(pool = Member, name = "a"), role(pool = Member, name = "b"), role(pool = Member, name = "c"))]
pub struct Job {
    station: usize,
    depth: u32,
    work: Option<Beats>,
}

const ROLES: [Role<Job, Member>; 3] = [Job::A, Job::B, Job::C];

#[derive(Event, Clone, Serialize, Deserialize)]
pub struct Cue {
    case: Option<Case>,
    depth: u32,
    action: Action,
}

impl Setup for Rig {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Err(Error::model("each network has its own set-up"))
    }
}

/// What lies past the clock's range becomes `Time::MAX`.
pub fn time(network: &Network, beats: Beats) -> Time {
    Time::from_ticks(beats.saturating_mul(network.beat).try_into().unwrap_or(i64::MAX))
}

impl Rig {
    fn with_terms<Before>(&self, plan: Plan<Job, Before>, order: &Order) -> Plan<Job, Before> {
        let plan = plan.at_station(self.stations[order.station]).rank(order.rank);
        let plan = order.priority.into_iter().fold(plan, Plan::priority);
        let plan = order.branches.into_iter().fold(plan, Plan::branches);
        let plan = order.units.into_iter().fold(plan, |plan, (least, most)| plan.units(Job::A, least..=most));
        match order.patience {
            None => plan,
            Some(beats) if self.network.is_on_the_clock(beats) => plan.patience(time(&self.network, beats)),
            Some(beats) => plan.patience(self.network.units(beats)),
        }
    }

    /// What any rule can do besides planning.
    fn others(&self, actions: &[&Action], case: Option<Case>, depth: u32) -> impl Effects<Self> + use<> {
        let (mut cues, mut duty, mut underflow) = (Vec::new(), None, None);
        for action in actions {
            let change = match **action {
                Action::ChangeCapacity(pool, by) => self.pools[pool].0.change_capacity(by),
                Action::TakeOut(pool, member) => self.pools[pool].0.take_out(self.pools[pool].1[member]),
                Action::PutBack(pool, member) => self.pools[pool].0.put_back(self.pools[pool].1[member]),
                Action::After(delay, ref action) => {
                    cues.push(
                        Cue { case, depth, action: (**action).clone() }.after(time(&self.network, delay)),
                    );
                    continue;
                }
                Action::Underflow => {
                    underflow = Some(Self::zero().subtract(1));
                    continue;
                }
                _ => continue,
            };
            assert!(duty.replace(change).is_none(), "a rule makes at most one change of duty");
        }
        (each(cues), duty, underflow)
    }

    /// It is no `Batch`, since a lone step with one would never take the kernel's path without a merge.
    fn react(&self, task: Task<Job>, rule: fn(&StationSpec) -> &[Action]) -> impl Effects<Self> + use<> {
        let actions = self.network.actions(visit(task), rule(&self.network.stations[task.station]));
        let mut plans = Vec::new();
        for action in &actions {
            let Action::Plan(order) = action else { continue };
            let plan = self.with_terms(task.then(job(order, task.depth + 1)), order);
            plans.push(match order.carries[..] {
                [] => Left(plan),
                [(from, to)] => Right(Left(plan.carry_as(ROLES[from], ROLES[to]))),
                [(a, b), (c, d)] => {
                    Right(Right(plan.carry_as(ROLES[a], ROLES[b]).carry_as(ROLES[c], ROLES[d])))
                }
                _ => unreachable!("a plan carries at most two roles"),
            });
        }
        (each(plans), self.others(&actions, Some(task.case()), task.depth + 1))
    }
}

fn job(order: &Order, depth: u32) -> Job {
    Job { station: order.station, depth, work: order.work }
}

fn visit(task: Task<Job>) -> Visit {
    Visit { case: task.case().number(), station: task.station, depth: task.depth, work: task.work }
}

impl Rule<Rig> for Cue {
    fn on(&self, cx: &Context<Rig>) -> impl Effects<Rig> {
        let rig = cx.vars();
        let first = |order| rig.with_terms(job(order, self.depth).plan(), order);
        let own = match &self.action {
            Action::Plan(order) => Some(Left(self.case.into_iter().fold(first(order), Plan::in_case))),
            Action::Split(one, other) => Some(Right(Left(first(one).and(first(other))))),
            &Action::Destroy(pool, member) => Some(Right(Right(destroy(rig.pools[pool].1[member])))),
            _ => None,
        };
        (own, rig.others(&[&self.action], self.case, self.depth))
    }
}

impl ActivityRules<Rig> for Job {
    fn duration(task: Task<Self>, cx: &Context<Rig>) -> impl IntoTime {
        let network = &cx.vars().network;
        time(network, network.duration(visit(task), task.units(Self::A)))
    }

    fn on_start(task: Task<Self>, cx: &Context<Rig>) -> impl Effects<Rig> {
        cx.vars().react(task, |station| &station.on_start)
    }

    fn on_end(task: Task<Self>, cx: &Context<Rig>) -> impl Effects<Rig> {
        cx.vars().react(task, |station| &station.on_end)
    }

    fn on_abandon(task: Task<Self>, cx: &Context<Rig>) -> impl Effects<Rig> {
        cx.vars().react(task, |station| &station.on_loss)
    }

    fn on_reject(task: Task<Self>, cx: &Context<Rig>) -> impl Effects<Rig> {
        cx.vars().react(task, |station| &station.on_loss)
    }

    fn fit(task: Task<Self>, candidate: Candidate, cx: &Context<Rig>) -> Fit {
        let (role, id) =
            (0..).zip(ROLES).find_map(|(index, role)| Some((index, candidate.of(role)?))).unwrap();
        let (network, member) = (&cx.vars().network, (cx[id].pool, cx[id].position));
        match network.cost(visit(task), role, member, beats(network, cx.now())) {
            None => Fit::No,
            Some(0) => Fit::Best,
            Some(cost) => Fit::Cost(cost as f64),
        }
    }
}

fn constant(network: &Network, beats: Beats) -> Dist {
    Dist::constant(network.units(beats)).unwrap()
}

fn add_pool(init: &mut Init<Rig>, network: &Network, pool: usize) -> (Pool<Member>, Vec<Id<Member>>) {
    let PoolSpec { size, individuals, up_to, ref shifts, cycle, failures, interrupts } = network.pools[pool];
    let create = |position| init.create_named(format!("p{pool}.{position}"), Member { pool, position });
    let ids: Vec<_> = (0..if individuals { size as usize } else { 0 }).map(create).collect();
    let name = format!("p{pool}");
    let setup = if individuals { init.pool_of(&name, ids.clone()) } else { init.pool(name, size) };
    let setup = setup
        .up_to(up_to)
        .shifts(shifts.iter().map(|&(from, size)| Shift { from: time(network, from), size }))
        .shift_cycle(cycle.map(|cycle| time(network, cycle)))
        .off_duty(if interrupts { OffDuty::Interrupt } else { OffDuty::Finish });
    match failures {
        None => (setup.id(), ids),
        Some((up, down)) => (setup.failures(constant(network, up), constant(network, down)).id(), ids),
    }
}

fn add_station(init: &mut Init<Rig>, rig: &Rig, station: usize) -> Station<Job> {
    let (spec, mut setup) = (&rig.network.stations[station], init.station::<Job>(format!("s{station}")));
    for (index, role) in ROLES.into_iter().enumerate() {
        let ((least, most), pools) =
            spec.roles.get(index).map_or(((0, 0), &spec.roles[0].pools[..1]), |own| (own.units, &own.pools));
        setup = setup.units(role, least..=most).uses(role, rig.pools[pools[0]].0);
        setup = pools[1..].iter().fold(setup, |setup, pool| setup.stand_in(role, rig.pools[*pool].0));
    }
    setup = if spec.blocking { setup.blocking_room(spec.room) } else { setup.waiting_room(spec.room) };
    setup = if spec.lifo { setup.lifo() } else { setup };
    setup = if spec.overtaking { setup.overtaking() } else { setup };
    setup = match (spec.preemptible, spec.restarts) {
        (false, false) => setup,
        (false, true) => setup.restart_if_interrupted(),
        (true, false) => setup.preemption(Preemption::Resume),
        (true, true) => setup.preemption(Preemption::Restart),
    };
    setup = spec.join.into_iter().fold(setup, |setup, branches| setup.join(branches));
    setup.patience(spec.patience.map(|beats| constant(&rig.network, beats))).id()
}

pub fn set_up(network: &Network) -> Result<Simulation<Rig>, Error> {
    Simulation::with_setup((), Settings::default().with_ties(network.ties), |init| {
        let pools = (0..network.pools.len()).map(|pool| add_pool(init, network, pool)).collect();
        let mut rig = Rig { network: network.clone(), pools, stations: Vec::new(), zero: 0 };
        rig.stations = (0..network.stations.len()).map(|station| add_station(init, &rig, station)).collect();
        for (at, action) in &network.cues {
            init.schedule(Cue { case: None, depth: 0, action: action.clone() }.at(time(network, *at)));
        }
        Ok(rig)
    })
}

pub fn until(network: &Network) -> Until {
    network.end.map_or(Until::empty(), |end| Until::time(time(network, end)))
}

fn beats(network: &Network, time: Time) -> Beats {
    let ticks = u64::try_from(time.ticks()).unwrap();
    assert!(ticks.is_multiple_of(network.beat), "{time} is between two beats");
    ticks / network.beat
}

/// Runs the network on the engine.
pub fn results(network: &Network) -> Results {
    let failed = |error: Error| vec![format!("{:?}", error.kind())];
    let mut simulation = match set_up(network) {
        Ok(simulation) => simulation,
        Err(error) => return Results { log: Vec::new(), figures: [].into(), end: 0, errors: failed(error) },
    };
    let (mut log, beats) = (Vec::new(), |time| beats(network, time));
    let ending = simulation.log_each(until(network), |record| {
        let TaskRecord { case, activity: station, planned, started, ended, outcome, resources, .. } = record;
        let (planned, started, ended) = (beats(planned), started.map(beats), ended.map(beats));
        log.push(Row { case, station, planned, started, ended, outcome: outcome.to_string(), resources });
        ControlFlow::Continue(())
    });
    let figures = simulation.statistics().iter().map(|(name, value)| (name.to_owned(), value)).collect();
    Results { log, figures, end: beats(simulation.now()), errors: ending.map_or_else(failed, |_| Vec::new()) }
}
