//! A customer comes every 2 minutes from time 0, and one clerk takes 3 minutes for each.

use oes_core::prelude::*;

#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(events(Arrival, Departure))]
struct Shop {
    #[oes(level)]
    customers: u32,
    served: Counter,
}

#[derive(Event, Clone, Serialize, Deserialize)]
struct Arrival;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(priority = -1)]
struct Departure;

impl Rule<Shop> for Arrival {
    fn on(&self, cx: &Context<Shop>) -> impl Effects<Shop> {
        let serve = (cx.vars().customers == 0).then(|| Departure.after(3));
        (Shop::customers().add(1), serve, Arrival.after(2))
    }
}

impl Rule<Shop> for Departure {
    fn on(&self, cx: &Context<Shop>) -> impl Effects<Shop> {
        let serve_next = (cx.vars().customers > 1).then(|| Departure.after(3));
        (Shop::customers().subtract(1), Shop::served().increment(), serve_next)
    }
}

impl Setup for Shop {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        init.schedule(Arrival.at(0));
        init.end_at(31)?;
        Ok(Self::default())
    }
}

fn main() -> std::process::ExitCode {
    oes_core::cli::main::<Shop>()
}
