//! A model whose pools, stations and routes each test sets up for itself.

use oes_core::activity::{Candidate, Fit, Plan, StationSetup};
use oes_core::prelude::*;
use oes_core::rand::RngExt;

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(objects(Unit), events(Arrival, Duty), activities(Step))]
pub struct Lab {
    pub nodes: Vec<Node>,
}

#[derive(Object, Clone, Serialize, Deserialize)]
pub struct Unit {
    pub speed: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Node {
    pub station: Station<Step>,
    /// The least and the most work, for tasks that bring none.
    pub work: (u32, u32),
    /// The successors. The first gets the first role's units if `carries`, and the second's if `carries_both`.
    pub next: Vec<usize>,
    pub carries: bool,
    pub carries_both: bool,
    /// Whether one successor is chosen at random.
    pub chooses: bool,
    /// Where a task goes that is abandoned or rejected.
    pub detour: Option<usize>,
}

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(role(pool = Unit, name = "first"), role(pool = Unit, name = "second"))]
pub struct Step {
    node: usize,
    work: Option<u32>,
    /// The least speed that the first role accepts. It then prefers the fastest.
    speed: Option<f64>,
}

#[derive(Event, Clone, Default, Serialize, Deserialize)]
pub struct Arrival {
    pub node: usize,
    pub work: Option<u32>,
    pub priority: i32,
    pub rank: f64,
    pub patience: Option<u32>,
    pub units: Option<u32>,
    pub speed: Option<f64>,
}

#[derive(Event, Clone, Serialize, Deserialize)]
pub struct Duty {
    pub pool: Pool<Unit>,
    pub individual: Option<Id<Unit>>,
    pub by: i32,
}

impl Setup for Lab {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Err(Error::model("each test has its own set-up"))
    }
}

impl Rule<Lab> for Arrival {
    fn on(&self, cx: &Context<Lab>) -> impl Effects<Lab> {
        let Self { node, work, speed, .. } = *self;
        let plan = Step { node, work, speed }.plan().at_station(cx.vars().nodes[node].station);
        let plan =
            self.patience.into_iter().fold(plan.priority(self.priority).rank(self.rank), Plan::patience);
        self.units.into_iter().fold(plan, |plan, units| plan.units(Step::FIRST, units))
    }
}

impl Rule<Lab> for Duty {
    fn on(&self, _: &Context<Lab>) -> impl Effects<Lab> {
        match self.individual {
            Some(individual) if self.by < 0 => self.pool.take_out(individual),
            Some(individual) => self.pool.put_back(individual),
            None => self.pool.change_capacity(self.by),
        }
    }
}

fn onward(task: Task<Step>, next: &[usize], cx: &Context<Lab>) -> Batch<Lab> {
    let (Node { carries, carries_both, .. }, mut plans) = (&cx.vars().nodes[task.node], Batch::new());
    for (position, &node) in next.iter().enumerate() {
        let plan =
            task.then(Step { node, work: None, speed: None }).at_station(cx.vars().nodes[node].station);
        match (position == 0 && *carries, carries_both) {
            (false, _) => plans.push(plan),
            (true, false) => plans.push(plan.carry_as(Step::FIRST, Step::FIRST)),
            (true, true) => {
                plans.push(plan.carry_as(Step::FIRST, Step::FIRST).carry_as(Step::SECOND, Step::SECOND))
            }
        }
    }
    plans
}

impl ActivityRules<Lab> for Step {
    fn duration(task: Task<Self>, cx: &Context<Lab>) -> impl IntoTime {
        let (least, most) = cx.vars().nodes[task.node].work;
        let speed = task.individuals(Self::FIRST).next().map_or(1.0, |unit| cx[unit].speed);
        f64::from(task.work.unwrap_or_else(|| cx.rng().random_range(least..=most))) / speed
    }

    fn on_end(task: Task<Self>, cx: &Context<Lab>) -> impl Effects<Lab> {
        let Node { next, chooses, .. } = &cx.vars().nodes[task.node];
        let chosen = (*chooses && !next.is_empty()).then(|| cx.rng().random_range(0..next.len()));
        onward(task, chosen.map_or(next, |chosen| &next[chosen..=chosen]), cx)
    }

    fn on_abandon(task: Task<Self>, cx: &Context<Lab>) -> impl Effects<Lab> {
        onward(task, cx.vars().nodes[task.node].detour.as_slice(), cx)
    }

    fn on_reject(task: Task<Self>, cx: &Context<Lab>) -> impl Effects<Lab> {
        Self::on_abandon(task, cx)
    }

    fn fit(task: Task<Self>, candidate: Candidate, cx: &Context<Lab>) -> Fit {
        match task.speed.zip(candidate.of(Self::FIRST)) {
            None => Fit::Best,
            Some((least, unit)) if cx[unit].speed < least => Fit::No,
            Some((_, unit)) => Fit::Cost(-cx[unit].speed),
        }
    }
}

impl Node {
    pub fn of(station: StationSetup<Step>) -> Self {
        let (next, carries, carries_both, chooses, detour) = Default::default();
        Self { station: station.id(), work: (1, 1), next, carries, carries_both, chooses, detour }
    }

    pub fn taking(self, work: u32) -> Self {
        Self { work: (work, work), ..self }
    }

    pub fn then(self, next: &[usize]) -> Self {
        Self { next: next.to_vec(), ..self }
    }

    pub fn carrying_to(self, next: usize) -> Self {
        Self { carries: true, ..self.then(&[next]) }
    }
}

/// A station that takes one unit of a pool.
pub fn station<'a>(init: &'a mut Init<Lab>, name: &str, pool: Pool<Unit>) -> StationSetup<'a, Step> {
    init.station(name).uses(Step::FIRST, pool).uses(Step::SECOND, pool).units(Step::SECOND, 0)
}

/// A station that takes one unit of each pool.
pub fn station_of_two<'a>(
    init: &'a mut Init<Lab>,
    name: &str,
    pools: [Pool<Unit>; 2],
) -> StationSetup<'a, Step> {
    init.station(name).uses(Step::FIRST, pools[0]).uses(Step::SECOND, pools[1])
}

pub fn shifts(shifts: &[(u32, u32)]) -> Vec<Shift> {
    shifts.iter().map(|&(from, size)| Shift { from: from.into(), size }).collect()
}

pub fn job(work: u32) -> Arrival {
    Arrival { work: Some(work), ..Arrival::default() }
}

pub fn at_node(node: usize) -> Arrival {
    Arrival { node, ..Arrival::default() }
}

pub fn try_lab(
    settings: impl Into<Settings>,
    arrivals: &[(u32, Arrival)],
    setup: impl FnOnce(&mut Init<Lab>) -> Vec<Node>,
) -> Result<Simulation<Lab>, Error> {
    Simulation::with_setup((), settings, |init| {
        arrivals.iter().for_each(|(time, arrival)| init.schedule(arrival.clone().at(*time)));
        Ok(Lab { nodes: setup(init) })
    })
}

pub fn lab(arrivals: &[(u32, Arrival)], setup: impl FnOnce(&mut Init<Lab>) -> Vec<Node>) -> Simulation<Lab> {
    try_lab(1, arrivals, setup).unwrap()
}

/// One station `desk` on a pool `servers`.
pub fn desk(
    servers: u32,
    arrivals: &[(u32, Arrival)],
    settings: impl FnOnce(StationSetup<Step>) -> StationSetup<Step>,
) -> Simulation<Lab> {
    lab(arrivals, |init| {
        let servers = init.pool("servers", servers).id();
        vec![Node::of(settings(station(init, "desk", servers)))]
    })
}

/// Runs until empty, and gives each task as `started-ended`, or as its outcome and when that was.
pub fn spans<M: Model>(simulation: &mut Simulation<M>) -> Vec<String> {
    let records = simulation.log(Until::empty()).unwrap();
    let span = |record: oes_core::activity::TaskRecord| match (record.outcome, record.started, record.ended) {
        (oes_core::activity::TaskOutcome::Completed, Some(started), Some(ended)) => {
            format!("{started}-{ended}")
        }
        (outcome, _, Some(ended)) => format!("{outcome} {ended}"),
        (outcome, ..) => outcome.to_string(),
    };
    records.into_iter().map(span).collect()
}

#[track_caller]
pub fn figures<M: Model, const N: usize>(simulation: &Simulation<M>, names: [&str; N]) -> [f64; N] {
    let statistics = simulation.statistics();
    names.map(|name| statistics.get(name).unwrap_or_else(|| panic!("no `{name}` among\n{statistics}")))
}
