//! Checkpoints of format version 1 with what no example has, and the model that wrote them. Change neither.

use std::collections::BTreeMap;
use std::fs;

use oes_core::prelude::*;

use crate::checkpoints::assert_same_future;
use crate::frozen::fixture;

/// Each order is cut and sewn in parallel, and then joined. Saws fail, and a helper comes and goes.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(objects(Saw), events(Order, Break), activities(Cut, Sew, Assemble))]
pub struct Workshop {
    saws: Pool<Saw>,
    tailors: Pool<Tailor>,
    lead_time: Tally,
}

#[derive(Object, Clone, Serialize, Deserialize)]
struct Saw;

struct Tailor;
struct Bench;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(exogenous)]
struct Order;

/// Begins or ends a break, in which one saw is out and there is one more tailor.
#[derive(Event, Clone, Serialize, Deserialize)]
struct Break {
    #[oes(limit(instant = 1, group = "breaks"))]
    saw: Id<Saw>,
    begins: bool,
}

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Saw))]
struct Cut(Time);

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Tailor, Bench))]
struct Sew(Time);

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Bench))]
struct Assemble(Time);

impl Exogenous<Workshop> for Order {
    fn recurrence(&self, cx: &Context<Workshop>) -> Recurrence {
        Recurrence::after(if cx.chance(0.5) { 1 } else { 3 })
    }
}

impl Rule<Workshop> for Order {
    fn on(&self, cx: &Context<Workshop>) -> impl Effects<Workshop> {
        let rank = if cx.chance(0.5) { 0.5 } else { 1.5 };
        Cut(cx.now()).plan().rank(rank).patience(5).and(Sew(cx.now()).plan())
    }
}

impl Rule<Workshop> for Break {
    fn on(&self, cx: &Context<Workshop>) -> impl Effects<Workshop> {
        let (Self { saw, begins }, Workshop { saws, tailors, .. }) = (self.clone(), cx.vars());
        (
            if begins { saws.take_out(saw) } else { saws.put_back(saw) },
            tailors.change_capacity(if begins { 1 } else { -1 }),
            Self { saw, begins: !begins }.after(7),
        )
    }
}

impl ActivityRules<Workshop> for Cut {
    fn duration(_: Task<Self>, cx: &Context<Workshop>) -> impl IntoTime {
        if cx.chance(0.5) { 2 } else { 3 }
    }

    fn on_end(cut: Task<Self>, _: &Context<Workshop>) -> impl Effects<Workshop> {
        cut.then(Assemble(cut.0))
    }
}

impl ActivityRules<Workshop> for Sew {
    fn duration(_: Task<Self>, cx: &Context<Workshop>) -> impl IntoTime {
        if cx.chance(0.5) { 2 } else { 4 }
    }

    fn on_end(sew: Task<Self>, _: &Context<Workshop>) -> impl Effects<Workshop> {
        sew.then(Assemble(sew.0)).carry(Self::BENCH)
    }
}

impl ActivityRules<Workshop> for Assemble {
    fn duration(_: Task<Self>, _: &Context<Workshop>) -> impl IntoTime {
        1
    }

    fn on_end(task: Task<Self>, cx: &Context<Workshop>) -> impl Effects<Workshop> {
        Workshop::lead_time().record(cx.now() - task.0)
    }
}

impl Setup for Workshop {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let ids = [init.create_named("old", Saw), init.create_named("new", Saw)];
        let saws =
            init.pool_of("saws", ids).failures("uniform_int(4, 9)".parse()?, "uniform_int(1, 4)".parse()?);
        let saws = saws.off_duty(OffDuty::Interrupt).id();
        let tailors = init.pool::<Tailor>("tailors", 1).up_to(2).id();
        init.pool::<Bench>("benches", 4);
        init.activity::<Cut>().restart_if_interrupted();
        init.activity::<Sew>().lifo().overtaking();
        init.activity::<Assemble>().join(2);
        init.start(Order);
        init.schedule(Break { saw: ids[0], begins: true }.at(4));
        init.end_at(120)?;
        let lead_time = Tally::default().with_percentiles(&[50.0, 90.0])?.with_histogram(4.0..12.0, 4)?;
        Ok(Self { saws, tailors, lead_time })
    }
}

const ENDING: &str = "version-1-workshop.json";

/// Just after a break has begun or ended, within that instant, by the names of their files.
fn at_the_checkpoints() -> [(String, Simulation<Workshop>); 2] {
    [32, 53].map(|time| {
        let mut simulation = Simulation::new((), Settings::default().with_warm_up(5)).unwrap();
        simulation.run(Until::time(time - 1)).unwrap();
        simulation.run(Until::steps(1)).unwrap();
        assert_eq!(simulation.now(), time.into());
        (format!("version-1-workshop-{time}.checkpoint"), simulation)
    })
}

/// The figures at the end, with the histogram's counts among them.
fn ending(mut simulation: Simulation<Workshop>) -> BTreeMap<String, Option<f64>> {
    simulation.run(Until::end()).unwrap();
    let statistics = simulation.statistics();
    let bins = statistics.histogram("lead_time").unwrap().counts.iter().enumerate();
    let bins = bins.map(|(bin, count)| (format!("bin {bin}"), Some(*count as f64)));
    statistics.iter().map(|(name, value)| (name.to_owned(), value)).chain(bins).collect()
}

pub fn write_missing_fixtures() {
    for (name, simulation) in at_the_checkpoints() {
        if !fixture(&name).exists() {
            simulation.save(fixture(&name)).unwrap();
        }
        if !fixture(ENDING).exists() {
            fs::write(fixture(ENDING), serde_json::to_string_pretty(&ending(simulation)).unwrap()).unwrap();
        }
    }
}

#[test]
fn checkpoints_of_version_1_with_joins_failures_and_a_histogram_end_as_in_the_release() {
    let mut released: BTreeMap<String, Option<f64>> =
        serde_json::from_slice(&fs::read(fixture(ENDING)).unwrap()).unwrap();
    // The release gave the 29th of the 33 observations for it, and the nearest rank is the 30th.
    released.remove("lead_time.p90");
    for (name, unbroken) in at_the_checkpoints() {
        let restored = Simulation::<Workshop>::restore(fixture(&name)).unwrap();
        assert!(restored.statistics().get("assemble.joining").unwrap() > 0.0, "{name} has no open join");
        let mut figures = ending(restored.clone());
        figures.retain(|name, _| released.contains_key(name));
        assert_eq!(figures, released);
        assert_same_future(restored, unbroken, Until::end());
    }
}

#[test]
fn a_checkpoint_of_version_1_remembers_who_took_part_in_its_instant() {
    let mut restored = Simulation::<Workshop>::restore(fixture("version-1-workshop-32.checkpoint")).unwrap();
    let saw = restored.state().find("old").unwrap();
    restored.apply(Break { saw, begins: false }.now()).unwrap();
    crate::assert_refused(restored.run(Until::time(32)), &["old takes part in 2 `breaks` events"]);
}
