//! A pizza service: roles of several units and, as options, patience, stand-ins and rush hours.
//!
//! ```text
//! Call ──▶ TakeOrder (order taker) ══▶ MakePizza (2 pizza makers, oven) ══▶ DeliverPizza (scooter)
//! ```

use oes_core::activity::{ArrivalRate, Rate};
use oes_core::prelude::*;

/// The parameters of [`PizzaService`]. Times are in minutes.
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct PizzaParams {
    /// The time between two calls.
    #[oes(default = "exp(mean=2)")]
    pub interarrival: Dist,
    /// The calls expected in each hour, in place of `interarrival`. The list repeats.
    pub calls_per_hour: Vec<f64>,
    /// How long a caller waits for an answer. Without it, callers never hang up.
    pub patience: Option<Dist>,
    /// Whether a pizza maker answers the phone when no order taker is free.
    pub stand_ins: bool,
    /// The time that taking an order takes.
    #[oes(default = "uniform(1, 4)")]
    pub order_time: Dist,
    /// The time that making a pizza takes.
    #[oes(default = "triangular(min=3, mode=4, max=6)")]
    pub making_time: Dist,
    /// The time that a delivery takes.
    #[oes(default = "triangular(min=10, mode=15, max=30)")]
    pub delivery_time: Dist,
    /// The number of order takers.
    #[oes(default = 2)]
    pub order_takers: u32,
    /// The number of pizza makers.
    #[oes(default = 6)]
    pub pizza_makers: u32,
    /// How many of them work on one pizza.
    #[oes(default = 2)]
    pub makers_per_pizza: u32,
    /// The number of ovens.
    #[oes(default = 3)]
    pub ovens: u32,
    /// The number of scooters.
    #[oes(default = 10)]
    pub scooters: u32,
}

/// The model.
#[derive(Model, Clone, Serialize, Deserialize)]
#[oes(params = PizzaParams, events(Call), activities(TakeOrder, MakePizza, DeliverPizza))]
pub struct PizzaService {
    call_rate: Option<ArrivalRate>,
}

struct OrderTaker;
struct PizzaMaker;
struct Oven;
struct Scooter;

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(exogenous, then = TakeOrder)]
struct Call;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(OrderTaker), duration = order_time, then = MakePizza)]
struct TakeOrder;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(role(pool = PizzaMaker, units = 2), role(pool = Oven), duration = making_time, then = DeliverPizza)]
struct MakePizza;

#[derive(Activity, Clone, Serialize, Deserialize)]
#[oes(needs(Scooter), duration = delivery_time)]
struct DeliverPizza;

impl Exogenous<PizzaService> for Call {
    fn recurrence(&self, cx: &Context<PizzaService>) -> Recurrence {
        match &cx.vars().call_rate {
            Some(rate) => rate.next(cx),
            None => Recurrence::after(cx.sample(&cx.params().interarrival)),
        }
    }
}

impl Setup for PizzaService {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let params = init.params().clone();
        init.pool::<OrderTaker>("order_takers", params.order_takers);
        let pizza_makers = init.pool::<PizzaMaker>("pizza_makers", params.pizza_makers).id();
        init.pool::<Oven>("ovens", params.ovens);
        init.pool::<Scooter>("scooters", params.scooters);

        let take_order = init.activity::<TakeOrder>().patience(params.patience);
        if params.stand_ins {
            take_order.stand_in(TakeOrder::ORDER_TAKER, pizza_makers);
        }
        init.activity::<MakePizza>().units(MakePizza::PIZZA_MAKER, params.makers_per_pizza);
        init.start(Call);
        init.end_at(300)?;

        let (hour, calls) = (Time::from(60), params.calls_per_hour);
        let rates = (0..).zip(&calls).map(|(hours, calls)| Rate { from: hour * hours, rate: calls / 60.0 });
        let call_rate = (!calls.is_empty()).then(|| ArrivalRate::new(rates, hour * calls.len() as u32));
        Ok(Self { call_rate: call_rate.transpose()? })
    }
}
