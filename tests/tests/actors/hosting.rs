//! Networks beside events, inside components and around them.

use oes_core::actor::library::*;
use oes_core::actor::{Builder, Wiring};
use oes_core::prelude::*;

use crate::bench::*;

#[derive(Event, Clone, Serialize, Deserialize)]
pub struct Order(u32);

#[derive(Event, Clone, Serialize, Deserialize)]
pub struct Done(u32);

/// A network with ports: one server that takes 2.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(network, inputs(Order), outputs(Done))]
struct Desk;

impl Rule<Desk> for Order {
    fn on(&self, cx: &Context<Desk>) -> impl Effects<Desk> {
        cx.feed(&self.0)
    }
}

impl Wiring for Desk {
    fn wire(net: &mut Builder<Self>, (): &()) -> Result<(), Error> {
        let orders = net.inlet::<u32>("orders");
        let (done, _) = net.add("clerk", orders, server(2));
        net.add("served", done, counter());
        net.outlet("done", done, |order, _| Done(order).now());
        let noise = net.add("noise", orders, random::<_, f64>(Dist::exp_mean(1.0)?));
        net.add("draws", noise, tally());
        Ok(())
    }
}

impl Setup for Desk {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.network().map(|()| Self)
    }
}

/// An event graph that passes orders through two desks.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(components(Desk), events(Output<Desk, Done>))]
pub struct Office {
    back: Instance<Desk>,
    finished: Queue<(Time, u32)>,
}

impl Rule<Office> for Output<Desk, Done> {
    fn on(&self, cx: &Context<Office>) -> impl Effects<Office> {
        match cx.vars().back {
            back if back == self.from => Left(Office::finished().push((cx.now(), self.event.0))),
            back => Right(back.send(Order(self.event.0).now())),
        }
    }
}

impl Setup for Office {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let (front, back) = (init.component::<Desk>("front", ())?, init.component("back", ())?);
        init.schedule([7, 8, 9].map(|order| front.send(Order(order).at(1))));
        Ok(Self { back, finished: Queue::new() })
    }
}

#[test]
fn a_network_is_a_component() {
    let mut simulation = Simulation::<Office>::new((), 1).unwrap();
    simulation.run(Until::empty()).unwrap();
    assert_eq!(simulation.state().vars().finished, [(5.into(), 7), (7.into(), 8), (9.into(), 9)]);
    let figure = |name| simulation.statistics().get(name).unwrap();
    assert_eq!((figure("front.served"), figure("back.served")), (3.0, 3.0));
    assert_ne!(figure("front.draws.mean"), figure("back.draws.mean"));
    assert_eq!(
        Vec::from_iter(simulation.networks().into_iter().map(|network| network.instance)),
        ["back", "front"]
    );
}

#[test]
fn a_trace_reads_in_the_actors_names() {
    let mut simulation = Simulation::<Desk>::new((), 1).unwrap();
    simulation.apply([Order(7).at(1), Order(8).at(1)]).unwrap();
    let trace = simulation.trace(Until::time(3)).unwrap();
    let without_draws = trace.lines().filter(|line| !line.contains("noise") && !line.contains("draws"));
    insta::assert_snapshot!(Vec::from_iter(without_draws).join("\n"));
}

/// An event graph that answers after as long as its order says.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(inputs(Order), outputs(Done))]
pub struct Oven {
    baked: Counter,
}

impl Rule<Oven> for Order {
    fn on(&self, _: &Context<Oven>) -> impl Effects<Oven> {
        (Oven::baked().increment(), Done(self.0).after(self.0))
    }
}

impl Setup for Oven {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Ok(Self::default())
    }
}

/// Bakes for 2, 1 and 0 in a loop through one oven, and each result once more in another.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(network, components(Oven), events(Output<Oven, Done>))]
pub struct Bakery;

impl Rule<Bakery> for Output<Oven, Done> {
    fn on(&self, cx: &Context<Bakery>) -> impl Effects<Bakery> {
        cx.feed(self)
    }
}

impl Wiring for Bakery {
    fn wire(net: &mut Builder<Self>, (): &()) -> Result<(), Error> {
        let oven = net.component::<Oven>("oven", ());
        let baked = net.receive::<Done, _>(&oven);
        let first = net.add("first", (), single_event(0, Order(2)));
        let again = net.add("again", baked, filter_map(|Done(time), _| time.checked_sub(1).map(Order)));
        let orders = net.add("orders", vec![first, again], merge());
        net.send(orders, &oven);
        let glazed = net.composite("finish", |net| {
            let oven = net.component::<Oven>("oven", ());
            let orders = net.add("orders", baked, map(|Done(time)| Order(10 + time)));
            net.send(orders, &oven);
            net.receive::<Done, _>(&oven)
        });
        net.add("baked", baked, recorder());
        net.add("glazed", glazed, recorder());
        Ok(())
    }
}

impl Setup for Bakery {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.network().map(|()| Self)
    }
}

#[test]
fn a_component_is_an_actor_even_in_a_loop() {
    let mut simulation = Simulation::<Bakery>::new((), 1).unwrap();
    simulation.run(Until::empty()).unwrap();
    let of = |path| {
        Vec::from_iter(signal(&simulation, path).into_iter().map(|(time, step, Done(n))| (time, step, n)))
    };
    assert_eq!(of("baked"), [(2.0, 0, 2), (3.0, 0, 1), (3.0, 1, 0)]);
    assert_eq!(of("glazed"), [(13.0, 0, 10), (14.0, 0, 12), (14.0, 1, 11)]);
    assert_eq!(
        ["oven.baked", "finish_oven.baked"].map(|name| simulation.statistics().get(name)),
        [Some(3.0); 2]
    );
}

/// Two outlets write to one queue, as the two actors of examples 7.7 and 7.8 write to one file.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(params = Priorities, network, events(Order), invariant = self.lines.len() <= 2)]
struct Writers {
    lines: Queue<char>,
}

#[derive(Params, Clone, Serialize, Deserialize)]
struct Priorities {
    /// That of the outlet `a`; the other has 0.
    #[oes(default = 0)]
    a: i32,
}

impl Rule<Writers> for Order {
    fn on(&self, cx: &Context<Writers>) -> impl Effects<Writers> {
        cx.feed(self)
    }
}

impl Wiring for Writers {
    fn wire(net: &mut Builder<Self>, params: &Priorities) -> Result<(), Error> {
        let clock = net.add("clock", (), discrete_clock(1));
        net.add("ticks", clock, counter());
        net.outlet("b", clock, |(), _| Writers::lines().push('b'));
        net.outlet_with_priority("a", clock, params.a, |(), _| Writers::lines().push('a'));
        Ok(())
    }
}

impl Setup for Writers {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.network().map(|()| Self::default())
    }
}

#[test]
fn priorities_and_then_names_order_the_actors_of_a_level() {
    for (a, lines) in [(-1, ['a', 'b']), (0, ['a', 'b']), (1, ['b', 'a'])] {
        let mut simulation = Simulation::<Writers>::new(Priorities { a }, 1).unwrap();
        simulation.run(Until::time(0)).unwrap();
        assert_eq!(simulation.state().vars().lines, lines);
    }
}

#[test]
fn an_outlet_that_breaks_an_invariant_undoes_the_whole_stamp() {
    let mut simulation = Simulation::<Writers>::new(Priorities::default(), 1).unwrap();
    simulation.run(Until::steps(3)).unwrap();
    let before = (simulation.object_states(), simulation.pending_events());
    assert_eq!(simulation.run(Until::time(1)).unwrap_err().kind(), oes_core::model::ErrorKind::Invariant);
    assert_eq!((simulation.object_states(), simulation.pending_events()), before);
    assert_eq!(simulation.statistics().get("ticks"), Some(1.0));
}

#[test]
fn feeding_a_type_without_an_inlet_is_an_error() {
    let mut simulation = Simulation::<Writers>::new(Priorities::default(), 1).unwrap();
    simulation.apply(Order(1).now()).unwrap();
    assert!(simulation.run(Until::time(0)).unwrap_err().to_string().contains("no inlet for Order"));
}
