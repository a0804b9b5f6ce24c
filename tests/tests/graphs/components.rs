//! A plant of lines of bins: two levels of components, one of them generic.

use oes_core::model::ErrorKind;
use oes_core::prelude::*;
use oes_examples::event_graphs::car_wash_days::site::{self, Site, SiteParams};

use crate::figures;

mod bin {
    use oes_core::prelude::*;

    /// Keeps up to `N` items, each for its own time.
    #[derive(Model, Clone, Default, Serialize, Deserialize)]
    #[oes(objects(Item), inputs(Put, Alarm, Poll), events(Expire, Noise), outputs(Expired, Count))]
    #[oes(invariant = self.items.len() <= N)]
    pub struct Bin<const N: usize> {
        #[oes(level)]
        items: Queue<Id<Item>>,
        alarms: Counter,
        noise: Tally,
    }

    #[derive(Object, Clone, Serialize, Deserialize)]
    struct Item(u32);

    #[derive(Event, Clone, Serialize, Deserialize)]
    pub struct Put(pub u32);

    #[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
    #[oes(cancellable)]
    pub struct Alarm;

    #[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
    #[oes(coalescing, priority = 2)]
    pub struct Poll;

    #[derive(Event, Clone, Serialize, Deserialize)]
    struct Expire(Id<Item>);

    #[derive(Event, Clone, Serialize, Deserialize)]
    #[oes(exogenous)]
    struct Noise;

    #[derive(Event, Clone, Serialize, Deserialize)]
    #[oes(priority = 5)]
    pub struct Expired(pub u32);

    #[derive(Event, Clone, Serialize, Deserialize)]
    pub struct Count(pub usize);

    impl<const N: usize> Rule<Bin<N>> for Put {
        fn on(&self, cx: &Context<Bin<N>>) -> impl Effects<Bin<N>> {
            let item = cx.create(Item(self.0));
            (Bin::<N>::items().push(item.id()), Expire(item.id()).after(self.0), item)
        }
    }

    impl<const N: usize> Rule<Bin<N>> for Expire {
        fn on(&self, cx: &Context<Bin<N>>) -> impl Effects<Bin<N>> {
            (Bin::<N>::items().remove(self.0), destroy(self.0), Expired(cx[self.0].0).now())
        }
    }

    impl<const N: usize> Rule<Bin<N>> for Alarm {
        fn on(&self, _: &Context<Bin<N>>) -> impl Effects<Bin<N>> {
            Bin::<N>::alarms().increment()
        }
    }

    impl<const N: usize> Rule<Bin<N>> for Poll {
        fn on(&self, cx: &Context<Bin<N>>) -> impl Effects<Bin<N>> {
            Count(cx.vars().items.len()).after(1)
        }
    }

    impl<const N: usize> Exogenous<Bin<N>> for Noise {
        fn recurrence(&self, _: &Context<Bin<N>>) -> Recurrence {
            Recurrence::after(100).at_most(2)
        }
    }

    impl<const N: usize> Rule<Bin<N>> for Noise {
        fn on(&self, cx: &Context<Bin<N>>) -> impl Effects<Bin<N>> {
            Bin::<N>::noise().record(cx.sample::<f64>(&rand::distr::StandardUniform))
        }
    }

    impl<const N: usize> Setup for Bin<N> {
        fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
            init.start(Noise);
            init.end_at(1)?;
            if N == 0 { Err(Error::input("a bin needs room")) } else { Ok(Self::default()) }
        }
    }
}

use bin::{Alarm, Bin, Count, Expired, Poll, Put};

/// Passes each item through two bins.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(components(Bin<2>), inputs(Feed), events(Output<Bin<2>, Expired>, Output<Bin<2>, Count>), outputs(Done))]
struct Line {
    bins: [Instance<Bin<2>>; 2],
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Feed(u32);

#[derive(Event, Clone, Serialize, Deserialize)]
struct Done;

impl Rule<Line> for Feed {
    fn on(&self, cx: &Context<Line>) -> impl Effects<Line> {
        cx.vars().bins[0].send(Put(self.0).now())
    }
}

impl Rule<Line> for Output<Bin<2>, Expired> {
    fn on(&self, cx: &Context<Line>) -> impl Effects<Line> {
        let [first, second] = cx.vars().bins;
        if self.from == first { Left(second.send(Put(self.event.0).now())) } else { Right(Done.now()) }
    }
}

impl Rule<Line> for Output<Bin<2>, Count> {
    fn on(&self, _: &Context<Line>) -> impl Effects<Line> {}
}

impl Setup for Line {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        Ok(Self { bins: [init.component("first", ())?, init.component("second", ())?] })
    }
}

#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(components(Line, Bin<3>, Site))]
#[oes(events(Output<Line, Done>, Output<Bin<3>, Expired>, Output<Bin<3>, Count>))]
#[oes(events(Output<Site, site::QSize>, Output<Site, site::Unfinished>))]
struct Plant {
    done: Counter,
    counts: Tally,
}

impl Rule<Plant> for Output<Line, Done> {
    fn on(&self, _: &Context<Plant>) -> impl Effects<Plant> {
        Plant::done().increment()
    }
}

impl Rule<Plant> for Output<Bin<3>, Expired> {
    fn on(&self, _: &Context<Plant>) -> impl Effects<Plant> {}
}

impl Rule<Plant> for Output<Bin<3>, Count> {
    fn on(&self, _: &Context<Plant>) -> impl Effects<Plant> {
        Plant::counts().record(self.event.0 as f64)
    }
}

impl Rule<Plant> for Output<Site, site::QSize> {
    fn on(&self, _: &Context<Plant>) -> impl Effects<Plant> {
        Plant::counts().record(self.event.queue)
    }
}

impl Rule<Plant> for Output<Site, site::Unfinished> {
    fn on(&self, _: &Context<Plant>) -> impl Effects<Plant> {}
}

impl Setup for Plant {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Ok(Self::default())
    }
}

fn try_plant(
    settings: Settings,
    build: &dyn Fn(&mut Init<Plant>) -> Result<(), Error>,
) -> Result<Simulation<Plant>, Error> {
    Simulation::with_setup((), settings, |init| build(init).map(|()| Plant::default()))
}

fn plant(build: impl Fn(&mut Init<Plant>) -> Result<(), Error>) -> Simulation<Plant> {
    try_plant(Settings::default(), &build).unwrap()
}

fn two_bins(init: &mut Init<Plant>) -> Result<[Instance<Bin<3>>; 2], Error> {
    Ok([init.component("a", ())?, init.component("b", ())?])
}

#[test]
fn events_pass_down_and_up_two_levels_and_carry_their_paths() {
    let mut simulation = plant(|init| {
        let line = init.component::<Line>("north", ())?;
        init.schedule(line.send(Feed(2).at(1)));
        Ok(())
    });
    insta::assert_snapshot!(simulation.trace(Until::time(10)).unwrap());
    let get = figures(simulation, Until::time(10));
    assert_eq!([get("done"), get("north.first.items.mean"), get("north.second.items.max")], [1.0, 0.2, 1.0]);
}

#[test]
fn many_instances_share_steps_on_any_number_of_threads() {
    let run = |threads| {
        let build = |init: &mut Init<Plant>| {
            (0..600).try_for_each(|number| {
                let line = init.component::<Line>(&format!("line{number}"), ())?;
                init.schedule([line.send(Feed(1).now()), line.send(Feed(2).now())]);
                Ok(())
            })
        };
        let mut simulation = try_plant(Settings::default().with_threads(threads), &build).unwrap();
        simulation.run(Until::end()).unwrap();
        (simulation.now(), simulation.statistics())
    };
    let (end, statistics) = run(1);
    assert_eq!((end, statistics.get("done")), (200.into(), Some(1200.0)), "a component's own end is ignored");
    let draws = statistics.iter().filter(|(name, _)| name.ends_with("noise.max"));
    assert_eq!(Set::from_iter(draws.map(|(_, draw)| draw.unwrap().to_bits())).len(), 1200);
    assert!(run(2).1 == statistics);
}

#[test]
fn an_instances_draws_follow_its_name_and_not_its_place() {
    let noise = |names: &[&str]| {
        let simulation =
            plant(|init| names.iter().try_for_each(|name| init.component::<Bin<3>>(name, ()).map(drop)));
        figures(simulation, Until::end())("a.noise.mean")
    };
    assert_eq!(noise(&["a"]), noise(&["b", "a", "c"]));
}

#[test]
fn cancelling_and_coalescing_stay_within_an_instance() {
    let mut simulation = plant(|init| {
        let [a, b] = two_bins(init)?;
        init.schedule([a, b].map(|bin| bin.send(Alarm.at(5))));
        init.schedule([a, a, b].map(|bin| bin.send(Poll.at(5))));
        Ok(())
    });
    let a = simulation.state().instances::<Bin<3>>().next().unwrap();
    simulation.apply(a.send(Alarm.cancel())).unwrap();
    let get = figures(simulation, Until::end());
    assert_eq!([get("a.alarms"), get("b.alarms"), get("counts.count")], [0.0, 1.0, 2.0]);
}

#[test]
fn priorities_order_the_events_of_all_instances_and_outputs_keep_theirs() {
    let mut simulation = plant(|init| {
        let [a, b] = two_bins(init)?;
        init.schedule((a.send(Poll.at(1)), b.send(Put(0).at(1))));
        Ok(())
    });
    let steps = std::iter::from_fn(|| simulation.step().unwrap()).take(5);
    let events: Vec<_> = steps.map(|step| format!("{}@{}", step.events[0].event, step.time)).collect();
    assert_eq!(
        events,
        ["b.Put(0)@1", "b.Expire(b.Item#1)@1", "a.Poll@1", "Bin<3>.Expired(b, 0)@1", "Bin<3>.Count(a, 0)@2"]
    );
}

#[test]
fn a_broken_invariant_names_the_instance_and_undoes_the_step_in_all() {
    let mut simulation = plant(|init| {
        let (line, bin) = (init.component::<Line>("north", ())?, init.component::<Bin<3>>("a", ())?);
        init.schedule(([1, 1, 1].map(|time| line.send(Feed(time).at(4))), bin.send(Put(0).at(4))));
        Ok(())
    });
    simulation.step().unwrap();
    let before = (simulation.object_states(), simulation.pending_events(), simulation.statistics());
    let error = simulation.run(Until::end()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Invariant);
    assert!(error.to_string().contains("north.first breaks its invariant"), "{error}");
    assert_eq!((simulation.object_states(), simulation.pending_events(), simulation.statistics()), before);
}

#[test]
fn a_warm_up_reaches_nested_instances() {
    let build = |init: &mut Init<Plant>| init.component::<Line>("north", ()).map(drop);
    let simulation = try_plant(Settings::default().with_warm_up(150), &build).unwrap();
    assert_eq!(figures(simulation, Until::end())("north.second.noise.count"), 1.0);
}

#[test]
fn a_component_comes_from_another_crate() {
    let simulation = plant(|init| {
        let wash = init.component::<Site>("wash", SiteParams { interarrival: None, wash: "10".parse()? })?;
        init.schedule((wash.send(site::Run { queue: 5, servers: 2 }.now()), wash.send(site::Get.at(10))));
        Ok(())
    });
    let get = figures(simulation, Until::end());
    assert_eq!([get("counts.max"), get("wash.washed")], [1.0, 5.0]);
}

#[test]
fn a_component_also_runs_alone_and_an_outputs_rule_can_be_tested_alone() {
    let mut bin = Simulation::<Bin<3>>::new((), 1).unwrap();
    bin.apply(Put(1).now()).unwrap();
    assert!(bin.trace(Until::end()).unwrap().ends_with("Expired(1)@1\n"));

    let line = Simulation::<Line>::new((), 1).unwrap();
    let output = Output::new(line.state().vars().bins[0], Expired(7));
    assert_eq!(line.preview(output, 3).unwrap().to_string(), "FE second.Put(7)@3\n");
}

#[test]
fn bad_names_are_refused() {
    let error = |names: [&str; 2]| {
        let build = |init: &mut Init<Plant>| {
            init.component::<Line>(names[0], ())?;
            init.component::<Bin<3>>(names[1], ()).map(drop)
        };
        try_plant(Settings::default(), &build).unwrap_err().to_string()
    };
    assert!(error(["a", "a"]).contains("more than one component instance named `a`"));
    assert!(error(["a", "a.b"]).contains("`a.b` cannot name") && error(["", "b"]).contains("cannot name"));
}

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(objects(Secret), outputs(Leak))]
struct Leaky;

#[derive(Object, Clone, Serialize, Deserialize)]
struct Secret;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Leak(Option<Id<Secret>>);

impl Setup for Leaky {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Ok(Self)
    }
}

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(objects(Secret), inputs(Knock, Smuggle))]
struct Smuggler;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Knock(Option<Box<Knock>>);

#[derive(Event, Clone, Serialize, Deserialize)]
struct Smuggle(String, Time, Dist, Vec<Parcel>);

#[derive(Clone, Serialize, Deserialize)]
enum Parcel {
    Wrapped(Box<Parcel>),
    Empty,
    Filled { weight: f64, lining: Map<u8, Lining> },
}

#[derive(Clone, Serialize, Deserialize)]
struct Lining(Id<Secret>);

impl Rule<Smuggler> for Knock {
    fn on(&self, _: &Context<Smuggler>) -> impl Effects<Smuggler> {}
}

impl Rule<Smuggler> for Smuggle {
    fn on(&self, _: &Context<Smuggler>) -> impl Effects<Smuggler> {}
}

impl Setup for Smuggler {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Ok(Self)
    }
}

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(components(Leaky, Smuggler, Bin<0>))]
#[oes(events(Output<Leaky, Leak>, Output<Bin<0>, Expired>, Output<Bin<0>, Count>))]
struct Faulty;

impl<C: Model, E: Event> Rule<Faulty> for Output<C, E> {
    fn on(&self, _: &Context<Faulty>) -> impl Effects<Faulty> {}
}

impl Setup for Faulty {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.component::<Bin<0>>("tiny", ()).map(|_| Self)
    }
}

#[test]
fn a_failed_set_up_names_the_instance() {
    let error = Simulation::<Faulty>::new((), 1).unwrap_err();
    assert_eq!(
        (error.kind(), &*error.to_string()),
        (ErrorKind::Input, "in the component `tiny`: a bin needs room")
    );
}

#[test]
fn a_port_may_not_carry_the_id_of_a_private_object() {
    let setup = |init: &mut Init<Faulty>| init.component::<Leaky>("leaky", ()).map(|_| Faulty);
    let error = Simulation::with_setup((), 1, setup).unwrap_err().to_string();
    assert!(error.contains("the port `Leak` carries an `Id<Secret>`"), "{error}");
}

#[test]
fn a_private_id_is_found_at_any_depth() {
    let setup = |init: &mut Init<Faulty>| init.component::<Smuggler>("smuggler", ()).map(|_| Faulty);
    let error = Simulation::with_setup((), 1, setup).unwrap_err().to_string();
    assert!(error.contains("the port `Smuggle` carries an `Id<Secret>`"), "{error}");
}
