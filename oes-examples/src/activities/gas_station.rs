//! A gas station, after the example of SimPy: a stock from which tasks take, and into which one puts.
//!
//! ```text
//! Arrival ──▶ PullUp (pump) ══pump══▶ Refuel ◀── tank ◀── Unload ◀── Drive ◀── Watch
//! ```

use oes_core::prelude::*;

/// The parameters of [`GasStation`]. Times are in seconds, and amounts in litres.
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct StationParams {
    /// The time between two cars.
    #[oes(default = "uniform_int(30, 300)")]
    pub interarrival: Dist,
    /// What a car takes.
    #[oes(default = "uniform_int(25, 45)")]
    pub litres: Dist,
    /// The number of pumps.
    #[oes(default = 2)]
    pub pumps: u32,
    /// What the tank holds when it is full, as it is at first.
    #[oes(default = 200)]
    pub tank: f64,
    /// The level below which a truck is called.
    #[oes(default = 50)]
    pub threshold: f64,
    /// The time between two checks of the level.
    #[oes(default = 10)]
    pub check_interval: Time,
    /// The time that the truck takes to come.
    #[oes(default = 300)]
    pub truck_time: Time,
    /// What the truck puts in, once there is room. Without it, the truck fills the tank.
    pub truck_load: Option<f64>,
}

/// The model, with its tank.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = StationParams, cases(Car), events(Arrival), activities(PullUp, Refuel, Watch, Drive, Unload))]
pub struct GasStation(oes_core::activity::Stock);

#[derive(Object, Clone, Serialize, Deserialize)]
struct Car;

struct Pump;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(every = interarrival, opens = Car, then = PullUp)]
struct Arrival;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Pump), duration = 0)]
struct PullUp;

/// With its litres.
#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Pump))]
struct Refuel(f64);

/// The time up to the next check.
#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(duration = check_interval)]
struct Watch;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(duration = truck_time)]
struct Drive;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(duration = 0, then = Watch)]
struct Unload;

impl ActivityRules<GasStation> for PullUp {
    fn on_end(task: Task<Self>, cx: &Context<GasStation>) -> impl Effects<GasStation> {
        let litres = cx.sample(&cx.params().litres);
        task.then(Refuel(litres)).carry(Self::PUMP).takes(cx.vars().0, litres)
    }
}

impl ActivityRules<GasStation> for Refuel {
    /// A pump gives 2 litres a second.
    fn duration(task: Task<Self>, _: &Context<GasStation>) -> impl IntoTime {
        task.0 / 2.0
    }
}

#[rules]
impl ActivityRules<GasStation> for Watch {
    fn on_end(task: Task<Self>, cx: &Context<GasStation>) -> impl Effects<GasStation> {
        if cx.vars().0.level(cx) < cx.params().threshold { task.then(Drive) } else { task.then(Watch) }
    }
}

impl ActivityRules<GasStation> for Drive {
    fn on_end(task: Task<Self>, cx: &Context<GasStation>) -> impl Effects<GasStation> {
        task.then(Unload).puts(cx.vars().0, cx.params().truck_load.unwrap_or(cx.vars().0.room(cx)))
    }
}

impl Setup for GasStation {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let StationParams { pumps, tank, .. } = *init.params();
        init.pool::<Pump>("pumps", pumps);
        init.start(Arrival);
        init.schedule(Watch.plan());
        init.end_at(1e6).map(|()| Self(init.stock("tank", tank).filled(tank).id()))
    }
}
