//! Car washes as components, after the hierarchical event graphs of Thomas Huining Feng's report
//! "Precise Modeling and Statistical Modeling". The model opens and closes its [sites](site) day by day,
//! and reaches them only through their ports.
//!
//! ```text
//!  Open ───── Run ───▶ ┌───────┐
//!  Close ──── Stop ──▶ │ site1 │ ── Unfinished ──▶ coupons for the next day
//!  Car ────── Get ───▶ │ site2 │ ── QSize ───────▶ what Choose compares
//!  Choose ─── Enter ─▶ └───────┘
//! ```
//!
//! Try `--set sites=2 --set shorter_queue=true`, and `--set carry_over=true`.

pub mod site;

use oes_core::prelude::*;
use site::{Enter, Get, QSize, Run, Site, SiteParams, Stop, Unfinished};

const MINUTES_A_DAY: u32 = 1440;
const MAX_SITES: u32 = 100_000;

/// The parameters of [`CarWashDays`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct DaysParams {
    /// The number of days, each of 1440 minutes.
    #[oes(default = 5)]
    pub days: u32,
    /// For how many minutes a day cars arrive.
    #[oes(default = 480)]
    pub opening: Time,
    /// The number of sites.
    #[oes(default = 1)]
    pub sites: u32,
    /// How many cars a site can wash at once.
    #[oes(default = 3)]
    pub servers: u32,
    /// The time between two cars' arrivals, for each site.
    #[oes(default = "uniform(3, 8)")]
    pub interarrival: Dist,
    /// The time that a wash takes.
    #[oes(default = "uniform(5, 25)")]
    pub wash: Dist,
    /// Whether the cars of all sites come down one street, and each joins the shortest queue.
    pub shorter_queue: bool,
    /// Whether work stops at closing time, and unfinished cars come back the next morning.
    pub carry_over: bool,
}

/// The model.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(params = DaysParams, components(Site))]
#[oes(events(Open, Close, Car, Choose, Output<Site, QSize>, Output<Site, Unfinished>))]
pub struct CarWashDays {
    /// Each site, and the cars that it expects back.
    coupons: Map<Instance<Site>, u32>,
    /// What each site last told of its queue.
    sizes: Map<Instance<Site>, QSize>,
    /// The cars in the street that have not chosen yet.
    choosing: u32,
    carried_over: Counter,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Open {
    day: u32,
}

/// The last cars of the day choose first.
#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(priority = 3)]
struct Close;

#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(cancellable)]
struct Car;

/// It waits for all sites' answers.
#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(priority = 2, coalescing)]
struct Choose;

fn next_car(cx: &Context<CarWashDays>) -> impl Effects<CarWashDays> + use<> {
    Car.after(cx.sample(&cx.params().interarrival) / f64::from(cx.params().sites))
}

fn look_and_choose(cx: &Context<CarWashDays>) -> impl Effects<CarWashDays> + use<> {
    (each(cx.instances::<Site>().map(|site| site.send(Get.now()))), Choose.now())
}

impl Rule<CarWashDays> for Open {
    fn on(&self, cx: &Context<CarWashDays>) -> impl Effects<CarWashDays> {
        let DaysParams { days, opening, servers, shorter_queue, .. } = *cx.params();
        (
            each(cx.vars().coupons.iter().map(|(site, &queue)| site.send(Run { queue, servers }.now()))),
            shorter_queue.then(|| next_car(cx)),
            Close.after(opening),
            (self.day < days).then(|| Open { day: self.day + 1 }.after(MINUTES_A_DAY)),
        )
    }
}

impl Rule<CarWashDays> for Close {
    fn on(&self, cx: &Context<CarWashDays>) -> impl Effects<CarWashDays> {
        let drain = !cx.params().carry_over;
        (Car.cancel(), each(cx.instances::<Site>().map(|site| site.send(Stop { drain }.now()))))
    }
}

impl Rule<CarWashDays> for Car {
    fn on(&self, cx: &Context<CarWashDays>) -> impl Effects<CarWashDays> {
        (CarWashDays::choosing().add(1), look_and_choose(cx), next_car(cx))
    }
}

impl Rule<CarWashDays> for Choose {
    fn on(&self, cx: &Context<CarWashDays>) -> impl Effects<CarWashDays> {
        let shortest = cx.vars().sizes.iter().min_by_key(|(_, size)| **size);
        (
            shortest.map(|(site, _)| site.send(Enter.now())),
            CarWashDays::choosing().subtract(1),
            (cx.vars().choosing > 1).then(|| look_and_choose(cx)),
        )
    }
}

impl Rule<CarWashDays> for Output<Site, QSize> {
    fn on(&self, _: &Context<CarWashDays>) -> impl Effects<CarWashDays> {
        CarWashDays::sizes().insert(self.from, self.event)
    }
}

impl Rule<CarWashDays> for Output<Site, Unfinished> {
    fn on(&self, _: &Context<CarWashDays>) -> impl Effects<CarWashDays> {
        let Unfinished(cars) = self.event;
        (
            CarWashDays::coupons().insert(self.from, cars),
            CarWashDays::carried_over().increment_by(cars.into()),
        )
    }
}

impl Setup for CarWashDays {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let DaysParams { days, opening, sites, interarrival, wash, shorter_queue, .. } =
            init.params().clone();
        if !(1..=MAX_SITES).contains(&sites) {
            return Err(Error::input(format!("parameter `sites`: {sites} is not between 1 and {MAX_SITES}")));
        }
        if opening >= MINUTES_A_DAY.into() {
            return Err(Error::input(format!(
                "parameter `opening`: {opening} is not less than a day's 1440"
            )));
        }
        let site = SiteParams { interarrival: (!shorter_queue).then_some(interarrival), wash };
        let mut model = Self::default();
        for number in 1..=sites {
            model.coupons.insert(init.component(&format!("site{number}"), site.clone())?, 0);
        }
        init.schedule((days > 0).then(|| Open { day: 1 }.now()));
        Ok(model)
    }

    fn report(_: &Context<Self>, statistics: &mut Statistics) {
        for name in ["arrived", "washed"] {
            let of_sites = statistics.iter().filter(|(figure, _)| figure.ends_with(&format!(".{name}")));
            statistics.insert(name, of_sites.filter_map(|(_, count)| count).sum::<f64>());
        }
    }
}
