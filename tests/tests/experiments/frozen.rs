//! Files of format version 1, which must stay readable, and the model that wrote them. Change neither.

use std::fs;
use std::path::PathBuf;

use oes_core::experiment::{Experiment, Grid, Results, Shard};
use oes_core::prelude::*;

#[derive(Params, Clone, Serialize, Deserialize)]
pub struct ShopParams {
    /// How long an order waits for its oven.
    #[oes(default = 4)]
    pub patience: u32,
}

/// Orders come in pairs at whole times. An oven bakes each, unless it times out first.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = ShopParams, objects(Order), components(Oven), events(Orders, Timeout, Audit, Output<Oven, Baked>))]
pub struct Shop {
    ovens: Vec<Instance<Oven>>,
    #[oes(level)]
    open: Set<Id<Order>>,
    lost: Counter,
    lead_time: Tally,
    /// How far off the next timeout is at each audit.
    slack: Tally,
}

#[derive(Object, Clone, Serialize, Deserialize)]
struct Order {
    placed: Time,
}

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(exogenous)]
struct Orders;

#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(cancellable, watched, priority = 1)]
struct Timeout(#[oes(limit(pending = 1))] Id<Order>);

#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(coalescing, priority = 2)]
struct Audit;

impl Exogenous<Shop> for Orders {
    fn recurrence(&self, cx: &Context<Shop>) -> Recurrence {
        Recurrence::after(if cx.chance(0.5) { 1 } else { 2 })
    }
}

impl Rule<Shop> for Orders {
    fn on(&self, cx: &Context<Shop>) -> impl Effects<Shop> {
        let mut effects = Batch::new();
        for oven in &cx.vars().ovens {
            let order = cx.create(Order { placed: cx.now() });
            let id = order.id();
            effects.push((order, Shop::open().insert(id), Timeout(id).after(cx.params().patience)));
            effects.push((oven.send(Load(id).now()), Audit.after(2), Audit.after(3)));
        }
        effects
    }
}

impl Rule<Shop> for Timeout {
    fn on(&self, cx: &Context<Shop>) -> impl Effects<Shop> {
        let mut effects = Batch::new();
        cx.vars().ovens.iter().for_each(|oven| effects.push(oven.send(Ready(self.0).cancel())));
        (effects, destroy(self.0), Shop::open().remove(self.0), Shop::lost().increment())
    }
}

impl Rule<Shop> for Output<Oven, Baked> {
    fn on(&self, cx: &Context<Shop>) -> impl Effects<Shop> {
        let Baked(order) = self.event;
        let lead_time = Shop::lead_time().record(cx.now() - cx[order].placed);
        (lead_time, Timeout(order).cancel(), Shop::open().remove(order), destroy(order))
    }
}

impl Rule<Shop> for Audit {
    fn on(&self, cx: &Context<Shop>) -> impl Effects<Shop> {
        cx.next::<Timeout>().map(|(due, _)| Shop::slack().record(due - cx.now()))
    }
}

impl Setup for Shop {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let ovens = vec![init.component("left", ())?, init.component("right", ())?];
        init.start(Orders);
        init.end_at(40)?;
        let (lead_time, slack) = (Tally::default().with_percentiles(&[50.0])?, Tally::default());
        Ok(Self { ovens, open: Set::new(), lost: Counter::default(), lead_time, slack })
    }
}

#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(inputs(Load, Ready), outputs(Baked))]
struct Oven {
    loaded: Counter,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Load(Id<Order>);

#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(cancellable)]
struct Ready(Id<Order>);

#[derive(Event, Clone, Serialize, Deserialize)]
struct Baked(Id<Order>);

impl Rule<Oven> for Load {
    fn on(&self, cx: &Context<Oven>) -> impl Effects<Oven> {
        let duration = [1, 2, 4].into_iter().find(|_| cx.chance(0.4)).unwrap_or(6);
        (Oven::loaded().increment(), Ready(self.0).after(duration))
    }
}

impl Rule<Oven> for Ready {
    fn on(&self, _: &Context<Oven>) -> impl Effects<Oven> {
        Baked(self.0).now()
    }
}

impl Setup for Oven {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Ok(Self::default())
    }
}

pub fn shop(settings: impl Into<Settings>) -> Simulation<Shop> {
    Simulation::new(ShopParams { patience: 4 }, settings).unwrap()
}

pub fn fixture(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/experiments/fixtures", name].iter().collect()
}

fn at_the_checkpoint() -> Simulation<Shop> {
    let mut simulation = shop(Settings::from(3).with_replication(2).with_warm_up(5));
    simulation.run(Until::steps(50)).unwrap();
    simulation
}

/// Its figure is a sum of whole numbers, and a replication without heads fails.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = ShopParams)]
struct Coins {
    heads: u32,
}

impl Setup for Coins {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let toss = || u32::from(oes_core::rand::RngExt::random_bool(&mut init.rng(), 0.5));
        match toss() + toss() {
            0 => Err(Error::model("no heads")),
            heads => Ok(Self { heads }),
        }
    }

    fn report(cx: &Context<Self>, statistics: &mut Statistics) {
        statistics.insert("score", f64::from(cx.vars().heads * cx.params().patience));
        statistics.insert("absent", None);
    }
}

fn coins() -> Experiment {
    Experiment::on_grid::<Coins>(&Grid::default().vary("patience", [1, 10]))
        .unwrap()
        .with_replications(6)
        .with_threads(1)
}

/// Its first replication succeeds, so the folder has a checksum of the model's figures.
pub const LUCKY_SEED: u64 = 2;

pub fn lucky_coins() -> Experiment {
    coins().with_settings(LUCKY_SEED)
}

#[test]
fn a_checkpoint_of_each_version_continues_as_the_unbroken_run() {
    for name in ["version-1.checkpoint", "version-2.checkpoint"] {
        let restored = Simulation::<Shop>::restore(fixture(name)).unwrap();
        crate::checkpoints::assert_same_future(restored, at_the_checkpoint(), Until::end());
    }
}

#[test]
fn results_of_version_1_merge_and_resume() {
    let expected = crate::printed(&coins().run().unwrap());
    assert_eq!(crate::printed(&Results::merge(fixture("version-1")).unwrap()), expected);

    let folder = tempfile::tempdir().unwrap();
    for name in ["experiment.json", "shard-0-of-2.results"] {
        fs::copy(fixture("version-1").join(name), folder.path().join(name)).unwrap();
    }
    coins().run_shard(&folder, Shard::new(1, 2).unwrap()).unwrap();
    assert_eq!(crate::printed(&Results::merge(&folder).unwrap()), expected);
}

#[test]
#[ignore = "writes into the source tree"]
fn write_the_fixtures_that_are_missing() {
    let missing = |name| Some(fixture(name)).filter(|path| !path.exists());
    if let Some(path) = missing("version-2.checkpoint") {
        at_the_checkpoint().save(path).unwrap();
    }
    if let Some(path) = missing("version-2-activities.checkpoint") {
        crate::frozen_activities::at_the_checkpoint().save(path).unwrap();
    }
    if let Some(path) = missing("version-1-lucky") {
        lucky_coins().run_shard(&path, Shard::new(0, 2).unwrap()).unwrap();
    }
    crate::frozen_workshop::write_missing_fixtures();
    if let Some(path) = missing("version-1") {
        (0..2).for_each(|index| _ = coins().run_shard(&path, Shard::new(index, 2).unwrap()).unwrap());
    }
}
