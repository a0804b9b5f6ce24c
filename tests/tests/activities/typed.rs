//! Activities as users declare them: typed roles, rules beside plain events, components and networks.

use oes_core::activity::network::{self, Arrivals, EntryNode};
use oes_core::activity::{ArrivalRate, Case, Rate};
use oes_core::model::outline::{EdgeKind, ModelOutline};
use oes_core::prelude::*;
use oes_tests::support::{assert_exact, column, replicate};

use crate::lab::figures;

#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(objects(Manager), inputs(Order), events(Dried), outputs(Shipped), activities(Paint, Bill, Pack))]
struct Shop {
    started: Counter,
    by_manager: Counter,
    managers: Option<Pool<Manager>>,
}

#[derive(Object, Clone, Serialize, Deserialize)]
struct Manager;

struct Clerk;
struct Booth;

/// A wrong order carries the booth twice, or while it is in use.
#[derive(Event, Clone, Serialize, Deserialize)]
struct Order(Flaw);

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Flaw {
    None,
    Twice,
    Early,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Dried(Case);

#[derive(Event, Clone, Serialize, Deserialize)]
struct Shipped;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Booth))]
struct Paint(Flaw);

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(role(pool = Clerk, or(Manager)))]
struct Bill;

#[derive(Activity, Clone, Serialize, Deserialize)]
struct Pack;

impl Rule<Shop> for Order {
    fn on(&self, _: &Context<Shop>) -> impl Effects<Shop> {
        Paint(self.0).plan().and(Bill.plan())
    }
}

impl ActivityRules<Shop> for Paint {
    fn duration(_: Task<Self>, _: &Context<Shop>) -> impl IntoTime {
        2
    }

    fn on_start(task: Task<Self>, _: &Context<Shop>) -> impl Effects<Shop> {
        let early = (task.0 == Flaw::Early).then(|| task.then(Self(Flaw::None)).carry(Self::BOOTH));
        (Shop::started().increment(), early)
    }

    fn on_end(task: Task<Self>, _: &Context<Shop>) -> impl Effects<Shop> {
        let twice =
            (task.0 == Flaw::Twice).then(|| [(); 2].map(|()| task.then(Self(Flaw::None)).carry(Self::BOOTH)));
        (Dried(task.case()).after(3), twice)
    }
}

impl Rule<Shop> for Dried {
    fn on(&self, _: &Context<Shop>) -> impl Effects<Shop> {
        Pack.plan().in_case(self.0)
    }
}

impl ActivityRules<Shop> for Bill {
    fn duration(_: Task<Self>, _: &Context<Shop>) -> impl IntoTime {
        1
    }

    fn on_end(task: Task<Self>, cx: &Context<Shop>) -> impl Effects<Shop> {
        let managers = cx.vars().managers.map_or(0, |managers| task.individuals_from(managers).count());
        (Shop::by_manager().increment_by(managers as u64), task.then(Pack))
    }
}

impl ActivityRules<Shop> for Pack {
    fn duration(_: Task<Self>, _: &Context<Shop>) -> impl IntoTime {
        1
    }

    fn on_end(_: Task<Self>, _: &Context<Shop>) -> impl Effects<Shop> {
        Shipped.now()
    }
}

impl Setup for Shop {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.pool::<Booth>("booths", 1);
        init.pool::<Clerk>("clerks", 1);
        let managers = Some(init.individuals("managers", [Manager]).id());
        init.activity::<Pack>().join(2);
        Ok(Self { managers, ..Self::default() })
    }
}

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(components(Shop), events(Output<Shop, Shipped>))]
struct Chain {
    shipped_at: Tally,
}

impl Rule<Chain> for Output<Shop, Shipped> {
    fn on(&self, cx: &Context<Chain>) -> impl Effects<Chain> {
        Chain::shipped_at().record(cx.now())
    }
}

impl Setup for Chain {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        for (name, orders) in [("north", 2), ("south", 1)] {
            let shop = init.component::<Shop>(name, ())?;
            (0..orders).for_each(|_| init.schedule(shop.send(Order(Flaw::None).at(0))));
        }
        Ok(Self { shipped_at: Tally::default() })
    }
}

#[test]
fn each_component_instance_has_its_own_pools_and_cases() {
    let mut simulation = Simulation::<Chain>::new((), 1).unwrap();
    insta::assert_snapshot!(simulation.clone().trace(Until::steps(2)).unwrap());
    let records = simulation.log(Until::empty()).unwrap();
    let packed = records.iter().filter(|task| task.activity.ends_with("pack"));
    let packed: Vec<_> =
        packed.map(|task| format!("{} {} {}", task.activity, task.case, task.planned)).collect();
    assert_eq!(packed, ["north.pack 1 5", "north.pack 2 7", "south.pack 1 5"]);
    let names = [
        "shipped_at.max",
        "north.started",
        "north.by_manager",
        "south.by_manager",
        "south.booths.utilization",
    ];
    assert_eq!(figures(&simulation, names), [8.0, 2.0, 1.0, 0.0, 0.25]);
}

#[test]
fn a_resource_is_carried_once_and_only_at_the_end() {
    for (flaw, expected) in
        [(Flaw::Twice, "Paint#1 carries its role `booth` over twice"), (Flaw::Early, "in use")]
    {
        let mut simulation = Simulation::<Shop>::new((), 1).unwrap();
        simulation.apply(Order(flaw).at(1)).unwrap();
        let error = simulation.run(Until::empty()).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn the_outline_knows_roles_plans_and_what_they_carry() {
    let outline = ModelOutline::of::<Shop>();
    let event = |name| outline.events.iter().find(|event| event.name == name).unwrap();
    let plans = |name| -> Vec<_> {
        let plans = event(name).edges.iter().filter(|edge| edge.kind == EdgeKind::Plan);
        plans.map(|edge| (&*edge.target, edge.conditional)).collect()
    };
    assert_eq!(plans("Order"), [("Paint", false), ("Bill", false)]);
    assert_eq!(plans("PaintEnd"), [("Paint", true)]);
    assert_eq!(event("PaintEnd").carried, [("Paint".to_owned(), "Booth".to_owned())]);
    assert_eq!(event("BillStart").activity.as_ref().unwrap().roles, ["clerk: 1 Clerk or Manager"]);
}

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(processing_network, events(Walkin))]
struct Plant;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Walkin(Id<EntryNode>);

impl Rule<Plant> for Walkin {
    fn on(&self, cx: &Context<Plant>) -> impl Effects<Plant> {
        network::enter(self.0, cx)
    }
}

/// A Jackson network: a quarter of the parts are reworked, so the lathe sees 0.4 a time unit.
impl Setup for Plant {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let (entry, exit) = (init.entry_node("entry", Dist::exp_rate(0.3)?), init.exit_node("exit"));
        let lathe = init.processing_node("lathe", 1, Dist::exp_rate(1.0)?);
        let rework = init.processing_node("rework", 1, Dist::exp_rate(0.5)?);
        init.connect(entry, lathe);
        init.connect_weighted(lathe, exit, 3.0);
        init.connect(lathe, rework);
        init.connect(rework, lathe);
        Ok(Self)
    }
}

#[test]
fn a_network_with_random_routes_obeys_jacksons_theorem() {
    let runs = replicate::<Plant>(&(), 100, Until::time(10_000), 12);
    let in_system = 0.4 / (1.0 - 0.4) + 0.2 / (1.0 - 0.2);
    assert_exact(&column(&runs, "work_in_progress.mean"), in_system, 0.1);
    assert_exact(&column(&runs, "time_in_system.mean"), in_system / 0.3, 0.1);
}

fn plant(seed: u64, arrivals: Arrivals, is_connected: bool) -> Result<Simulation<Plant>, Error> {
    Simulation::with_setup((), seed, |init| {
        let (entry, exit) = (init.entry_node("entry", arrivals), init.exit_node("exit"));
        let lathe = init.processing_node("lathe", 1, Dist::constant(2.0)?);
        init.buffer(lathe).waiting_room(1);
        init.servers(lathe).shifts([Shift { from: 21.into(), size: 0 }, Shift { from: 25.into(), size: 1 }]);
        init.connect(entry, lathe);
        is_connected.then(|| init.connect(lathe, exit));
        init.schedule([20; 3].map(|time| Walkin(entry).at(time)));
        Ok(Plant)
    })
}

#[test]
fn rules_can_feed_a_network_whose_nodes_have_settings() {
    let mut simulation = plant(1, Arrivals::ByRules, true).unwrap();
    simulation.run(Until::empty()).unwrap();
    let names = ["arrived", "departed", "lost", "time_in_system.mean", "work_in_progress.max"];
    assert_eq!(figures(&simulation, names), [3.0, 2.0, 1.0, 4.5, 2.0]);
    let error = plant(1, Arrivals::ByRules, false).unwrap_err().to_string();
    assert!(error.starts_with("items have nowhere to go from the node `lathe`"), "{error}");
}

#[test]
fn a_quiet_period_does_not_hide_a_rush() {
    let rates = [(0, 0.01), (10, 5.0), (12, 0.0)].map(|(from, rate)| Rate { from: Time::from(from), rate });
    let rate = ArrivalRate::new(rates, None).unwrap();
    let (mut quiet, mut rush) = (Vec::new(), Vec::new());
    for seed in 0..2000 {
        let mut simulation = plant(seed, rate.clone().into(), true).unwrap();
        let [by_10, by_12, in_all] = [Until::time(10), Until::time(12), Until::empty()].map(|until| {
            simulation.run(until).unwrap();
            figures(&simulation, ["arrived"])[0]
        });
        assert_eq!(in_all, by_12 + 3.0);
        quiet.push(by_10);
        rush.push(by_12 - by_10);
    }
    assert_exact(&quiet, 0.1, 0.35);
    assert_exact(&rush, 10.0, 0.04);
    assert!(ArrivalRate::new([Rate { from: Time::ZERO, rate: -1.0 }], None).is_err());
}

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = Classes, events(Call), activities(Urgent, Routine))]
struct TwoClasses;

#[derive(Params, Clone, Serialize, Deserialize)]
struct Classes {
    preemption: Preemption,
}

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(exogenous)]
struct Call;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Clerk))]
struct Urgent;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Clerk))]
struct Routine;

impl Exogenous<TwoClasses> for Call {
    fn recurrence(&self, cx: &Context<TwoClasses>) -> Recurrence {
        Recurrence::after(cx.sample::<f64>(&rand_distr::Exp1) / 0.7)
    }
}

impl Rule<TwoClasses> for Call {
    fn on(&self, cx: &Context<TwoClasses>) -> impl Effects<TwoClasses> {
        if cx.chance(0.3 / 0.7) { Left(Urgent.plan().priority(-1)) } else { Right(Routine.plan()) }
    }
}

impl ActivityRules<TwoClasses> for Urgent {
    fn duration(_: Task<Self>, cx: &Context<TwoClasses>) -> impl IntoTime {
        cx.sample::<f64>(&rand_distr::Exp1)
    }
}

impl ActivityRules<TwoClasses> for Routine {
    fn duration(_: Task<Self>, cx: &Context<TwoClasses>) -> impl IntoTime {
        cx.sample::<f64>(&rand_distr::Exp1)
    }
}

impl Setup for TwoClasses {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let preemption = init.params().preemption;
        init.pool::<Clerk>("clerks", 1);
        init.activity::<Routine>().preemption(preemption);
        init.start(Call);
        Ok(Self)
    }
}

#[test]
fn two_classes_agree_with_priority_queueing_theory() {
    for (preemption, urgent, routine) in
        [(Preemption::None, 2.0, 4.333333), (Preemption::Resume, 1.428571, 4.761905)]
    {
        let runs = replicate::<TwoClasses>(&Classes { preemption }, 200, Until::time(30_000), 20);
        assert_exact(&column(&runs, "urgent.cycle_time.mean"), urgent, 0.03);
        assert_exact(&column(&runs, "routine.cycle_time.mean"), routine, 0.07);
    }
}
