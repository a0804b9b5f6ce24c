//! Models that mix notations, as no example does.

use oes_core::actor::{Builder, Wiring};
use oes_core::diagram::Diagram;
use oes_core::prelude::*;

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(events(Open, Output<Shop, Finished>), components(Shop), activities(Pack))]
struct Plant;

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(network, inputs(Job), outputs(Finished))]
struct Shop;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Open(Instance<Shop>);

#[derive(Event, Clone, Serialize, Deserialize)]
struct Job;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Finished;

struct Packer;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Packer))]
struct Pack;

fn batch_of(effects: impl Effects<Plant>) -> Batch<Plant> {
    let mut batch = Batch::new();
    batch.push(effects);
    batch
}

impl Rule<Plant> for Open {
    fn on(&self, _: &Context<Plant>) -> impl Effects<Plant> {
        batch_of(self.0.send(Job.after(2)))
    }
}

impl Rule<Plant> for Output<Shop, Finished> {
    fn on(&self, _: &Context<Plant>) -> impl Effects<Plant> {
        batch_of(Pack.plan())
    }
}

impl ActivityRules<Plant> for Pack {
    fn duration(_: Task<Self>, _: &Context<Plant>) -> impl IntoTime {
        1
    }
}

impl Setup for Plant {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.pool::<Packer>("packers", 1);
        let shop = init.component::<Shop>("shop", ())?;
        init.schedule(Open(shop).now());
        Ok(Self)
    }
}

impl Setup for Shop {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.network().map(|()| Self)
    }
}

impl Rule<Shop> for Job {
    fn on(&self, cx: &Context<Shop>) -> impl Effects<Shop> {
        cx.feed(&1_u32)
    }
}

impl Wiring for Shop {
    fn wire(net: &mut Builder<Self>, (): &()) -> Result<(), Error> {
        let jobs = net.inlet::<u32>("jobs");
        net.outlet("finished", jobs, |_, _| Finished.now());
        Ok(())
    }
}

pub fn diagram() -> Diagram {
    Diagram::process(&Simulation::<Plant>::new((), 1).unwrap()).unwrap()
}

#[test]
fn arrows_lead_through_a_component_and_its_actors_to_an_activity() {
    let dot = diagram().dot();
    let mut arrows: Vec<_> = dot.lines().filter(|line| line.contains("\" -> \"")).collect();
    arrows.iter_mut().for_each(|line| *line = line.trim().split(", arrowhead").next().unwrap());
    let expected = [
        r#""Shop/Actor network/jobs" -> "Shop/Actor network/finished" [label="output → input""#,
        r#""Shop/Job" -> "Shop/Actor network" [label="""#,
        r#""Shop/Actor network" -> "Shop/Finished" [label="sampled""#,
        r#""Open" -> "Shop/Job" [label="delayed, sampled""#,
        r#""Shop.Finished" -> "Pack" [label="waits for resources, sampled""#,
        r#""Shop/Finished" -> "Shop.Finished" [label="""#,
    ];
    assert_eq!(arrows, expected);
}
