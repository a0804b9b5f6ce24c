//! One model with the event types of many small cases. Each test schedules those that it needs.

use oes_core::prelude::*;

#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(objects(Tank))]
#[oes(events(Tick, Alarm, CopyToX, CopyToY, Deliver, AssignX, Grab, Idle, Dispatch, Reply, Timeout))]
#[oes(events(Delay, Ping, Pong, Shrink, Multiply, Observe, Inspect, Forget, Crash, Series))]
pub struct Lab {
    pub x: i32,
    pub y: i32,
    #[oes(level)]
    pub stock: u32,
    pub waiting: Queue<u32>,
    pub idle: u32,
    pub started: Counter,
    pub tally: Tally,
}

#[derive(Object, Clone, Default, Serialize, Deserialize)]
#[oes(invariant = self.litres <= 100)]
pub struct Tank {
    #[oes(level)]
    pub litres: u64,
    #[oes(level)]
    pub pressure: f64,
    pub fills: Counter,
}

impl Setup for Lab {
    fn setup(_: &mut Init<Self>) -> Result<Self, Error> {
        Ok(Self::default())
    }
}

impl Lab {
    /// These variables, with these first events.
    pub fn with(self, events: impl Effects<Self>) -> Simulation<Self> {
        self.under(Settings::default(), events)
    }

    pub fn under(self, settings: Settings, events: impl Effects<Self>) -> Simulation<Self> {
        let setup = |init: &mut Init<Self>| {
            init.create_named("tank", Tank::default());
            init.schedule(events);
            Ok(self)
        };
        Simulation::with_setup((), settings, setup).unwrap()
    }
}

pub fn lab(events: impl Effects<Lab>) -> Simulation<Lab> {
    Lab::default().with(events)
}

pub fn tank(simulation: &Simulation<Lab>) -> Id<Tank> {
    simulation.state().find("tank").unwrap()
}

/// The clock, objects, pending events and statistics.
pub fn everything<M: Model>(simulation: &Simulation<M>) -> String {
    let (objects, pending) = (simulation.object_states(), simulation.pending_events());
    format!("{} {objects:?} {pending:?} {}", simulation.now(), simulation.statistics())
}

/// The error of the next step, which must leave everything as it was.
#[track_caller]
pub fn failure<M: Model>(simulation: &mut Simulation<M>) -> Error {
    let before = everything(simulation);
    let error = simulation.run(Until::steps(1)).unwrap_err();
    assert_eq!(everything(simulation), before);
    assert_eq!(simulation.step().unwrap_err(), error, "an observed step fails in the same way");
    error
}

macro_rules! events {
    ($cx:ident; $($(#[$meta:meta])* $name:ident $(($($field:ident: $kind:ty),*))? => $effects:expr;)*) => {$(
        #[derive(Event, Clone, Serialize, Deserialize)]
        $(#[$meta])*
        pub struct $name $(($(pub $kind),*))?;

        impl Rule<Lab> for $name {
            fn on(&self, #[allow(unused_variables)] $cx: &Context<Lab>) -> impl Effects<Lab> {
                let Self $(($($field),*))? = *self;
                $effects
            }
        }
    )*};
}

events! { cx;
    Tick(number: u32) => Tick(number + 1).after(0.1);
    Alarm => ();
    CopyToX => Lab::x().set(cx.vars().y);
    CopyToY => Lab::y().set(cx.vars().x);
    Deliver(amount: u32) => Lab::stock().add(amount);
    AssignX(value: i32) => Lab::x().set(value);
    Grab => (!cx.vars().waiting.is_empty()).then(|| (Lab::waiting().pop(), Lab::started().increment()));
    Idle => (Lab::idle().add(1), Dispatch.now());
    #[derive(PartialEq, Eq, Hash)]
    #[oes(coalescing)]
    Dispatch => each((0..cx.vars().waiting.len().min(cx.vars().idle as usize)).map(|_| {
        (Lab::waiting().pop(), Lab::idle().subtract(1), Lab::started().increment())
    }));
    #[oes(priority = -1)]
    Reply => Timeout.cancel();
    #[derive(PartialEq, Eq, Hash)]
    #[oes(cancellable)]
    Timeout => ();
    Delay(delay: f64) => (Lab::x().add(1), Alarm.after(delay));
    Ping(left: u32) => (left > 0).then(|| Pong(left - 1).now());
    Pong(left: u32) => (left > 0).then(|| Ping(left - 1).now());
    Shrink(n: u32) => Shrink(n + 1).after(f64::from(n).powi(-2));
    Multiply => [Multiply.after(1), Multiply.after(1)];
    Observe(value: f64) => Lab::tally().record(value);
    Inspect(tank: Id<Tank>) => Lab::x().set(cx[tank].litres as i32);
    Forget => drop(cx.create(Tank::default()));
    Crash => Lab::x().set(cx.vars().waiting[0].cast_signed());
    #[oes(exogenous)]
    Series(_recurs: bool) => Lab::started().increment();
}

impl Exogenous<Lab> for Series {
    fn recurrence(&self, _: &Context<Lab>) -> Recurrence {
        if self.0 { Recurrence::after(1).at_most(10) } else { Recurrence::never() }
    }
}
