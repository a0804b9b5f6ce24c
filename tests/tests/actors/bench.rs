//! A model whose wiring each test supplies as a closure.

use std::cell::RefCell;
use std::rc::Rc;

use oes_core::actor::library::{finite_clock, recorder};
use oes_core::actor::{Builder, Token, Wire, Wiring};
use oes_core::prelude::*;

#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(network)]
pub struct Bench;

pub type Net = Builder<Bench>;

type Wired = Rc<dyn Fn(&mut Net)>;

thread_local!(static WIRING: RefCell<Wired> = RefCell::new(Rc::new(|_| {})));

impl Wiring for Bench {
    fn wire(net: &mut Net, (): &()) -> Result<(), Error> {
        WIRING.with_borrow(Rc::clone)(net);
        Ok(())
    }
}

impl Setup for Bench {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.network().map(|()| Self)
    }
}

pub fn build_with(settings: Settings, wire: impl Fn(&mut Net) + 'static) -> Result<Simulation<Bench>, Error> {
    WIRING.set(Rc::new(wire));
    Simulation::new((), settings)
}

pub fn build(wire: impl Fn(&mut Net) + 'static) -> Result<Simulation<Bench>, Error> {
    build_with(Settings::default(), wire)
}

pub fn run(until: u32, wire: impl Fn(&mut Net) + 'static) -> Simulation<Bench> {
    let mut simulation = build(wire).unwrap();
    simulation.run(Until::time(until)).unwrap();
    simulation
}

/// Tokens with their times and microsteps.
pub type Signal<T> = Vec<(f64, u64, T)>;

pub fn signal<T: Token>(simulation: &Simulation<impl Wiring>, path: &str) -> Signal<T> {
    let recorded = simulation.state().recorded(path).unwrap();
    recorded.into_iter().map(|(time, microstep, token)| (time.as_f64(), microstep, token)).collect()
}

/// What the wire that the closure returns carries up to a time.
pub fn output<T: Token>(until: u32, wire: impl Fn(&mut Net) -> Wire<T> + 'static) -> Signal<T> {
    let simulation = run(until, move |net| {
        let output = wire(net);
        net.add("out", output, recorder());
    });
    signal(&simulation, "out")
}

pub fn source<T: Token>(net: &mut Net, name: &str, events: &[(u32, T)]) -> Wire<T> {
    net.add(name, (), finite_clock(events.to_vec()))
}

pub fn ticks(net: &mut Net, name: &str, times: &[u32]) -> Wire<()> {
    net.add(name, (), finite_clock(times.iter().map(|time| (*time, ()))))
}

pub fn values<T>(signal: Signal<T>) -> Vec<T> {
    signal.into_iter().map(|(.., token)| token).collect()
}

pub fn times<T>(signal: &Signal<T>) -> Vec<f64> {
    signal.iter().map(|(time, ..)| *time).collect()
}
