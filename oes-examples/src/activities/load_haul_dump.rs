//! Earth moving: each truck is carried through a loop of activities, and loading takes as many loaders as
//! it can get.
//!
//! ```text
//! Job ──▶ GoToLoadingSite ══▶ Load (1 to 2 loaders) ══▶ Haul ══▶ Dump ══▶ GoHome
//!                              ▲                                  ║ if loads remain
//!                              ╚═══════════ GoBack ◀══════════════╝
//! ```

use oes_core::prelude::*;

/// The parameters of [`LoadHaulDump`]. Times are in minutes.
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct HaulParams {
    /// The size of the job.
    #[oes(default = 66)]
    pub loads: u32,
    /// The number of trucks.
    #[oes(default = 5)]
    pub trucks: u16,
    /// The number of wheel loaders.
    #[oes(default = 1)]
    pub loaders: u32,
    /// The time that an empty truck takes to the loading site.
    #[oes(default = "triangular(min=30, mode=40, max=50)")]
    pub go_time: Dist,
    /// The time that one loader takes for a truck.
    #[oes(default = "uniform(10, 20)")]
    pub load_time: Dist,
    /// The time that a full truck takes to the dump site.
    #[oes(default = "triangular(min=40, mode=55, max=60)")]
    pub haul_time: Dist,
    /// The time that dumping takes.
    #[oes(default = "triangular(min=5, mode=15, max=25)")]
    pub dump_time: Dist,
    /// The time from the dump site back to the loading site.
    #[oes(default = "triangular(min=30, mode=40, max=50)")]
    pub go_back_time: Dist,
    /// The time from the dump site home.
    #[oes(default = "triangular(min=30, mode=40, max=50)")]
    pub go_home_time: Dist,
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = HaulParams, objects(Truck), events(Job))]
#[oes(activities(GoToLoadingSite, Load, Haul, Dump, GoBack, GoHome))]
pub struct LoadHaulDump {
    /// It can fall below 0, as a truck on its way back loads even if nothing remains by then.
    loads_left: i64,
}

#[derive(Object, Clone, Serialize, Deserialize)]
struct Truck;

struct Loader;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Job;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Truck), duration = go_time, then = Load, carry(Truck))]
struct GoToLoadingSite;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Truck), role(pool = Loader, units = 1..=2))]
struct Load;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Truck), duration = haul_time, then = Dump, carry(Truck))]
struct Haul;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Truck), duration = dump_time)]
struct Dump;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Truck), duration = go_back_time, then = Load, carry(Truck))]
struct GoBack;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Truck), duration = go_home_time)]
struct GoHome;

impl Rule<LoadHaulDump> for Job {
    fn on(&self, cx: &Context<LoadHaulDump>) -> impl Effects<LoadHaulDump> {
        each(cx.objects::<Truck>().map(|_| GoToLoadingSite.plan()))
    }
}

impl ActivityRules<LoadHaulDump> for Load {
    fn duration(task: Task<Self>, cx: &Context<LoadHaulDump>) -> impl IntoTime {
        cx.sample(&cx.params().load_time) / f64::from(task.units(Self::LOADER))
    }

    fn on_end(task: Task<Self>, _: &Context<LoadHaulDump>) -> impl Effects<LoadHaulDump> {
        (LoadHaulDump::loads_left().subtract(1), task.then(Haul).carry(Self::TRUCK))
    }
}

#[rules]
impl ActivityRules<LoadHaulDump> for Dump {
    fn on_end(task: Task<Self>, cx: &Context<LoadHaulDump>) -> impl Effects<LoadHaulDump> {
        if cx.vars().loads_left > 0 {
            task.then(GoBack).carry(Self::TRUCK)
        } else {
            task.then(GoHome).carry(Self::TRUCK)
        }
    }
}

impl Setup for LoadHaulDump {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let HaulParams { loads, trucks, loaders, .. } = *init.params();
        if trucks == 0 || loads == 0 {
            return Err(Error::input("the parameters `trucks` and `loads` must be at least 1"));
        }
        init.individuals("trucks", vec![Truck; trucks.into()]);
        init.pool::<Loader>("loaders", loaders);
        init.schedule(Job.at(1));
        Ok(Self { loads_left: loads.into() })
    }
}
