//! An (s, S) inventory under continuous review, with a lead time, backorders and costs.
//!
//! Demands and deliveries only record what happened. One coalescing `Review` then hands out the stock and
//! decides on an order, so events that coincide cannot sell a unit twice or order twice.

use oes_core::prelude::*;

/// The parameters of [`Inventory`].
#[derive(Params, Clone, Serialize, Deserialize)]
pub struct InventoryParams {
    /// s: an order is placed when stock on hand and on order, less backorders, is at most this.
    #[oes(default = 20)]
    pub reorder_point: i32,
    /// S: an order raises that sum to this, which is also the first stock.
    #[oes(default = 40)]
    pub order_up_to: u32,
    /// The time between two demands.
    #[oes(default = "exp(mean=0.5)")]
    pub interarrival: Dist,
    /// The units that a demand asks for, a whole number.
    #[oes(default = "uniform_int(1, 4)")]
    pub demand: Dist,
    /// The time from an order to its delivery.
    #[oes(default = 4)]
    pub lead_time: Dist,
    /// The cost of an order of any size.
    #[oes(default = 32)]
    pub order_cost: f64,
    /// The cost of a unit on hand, per time unit.
    #[oes(default = 1)]
    pub holding_cost: f64,
    /// The cost of a unit that is owed, per time unit.
    #[oes(default = 5)]
    pub backorder_cost: f64,
}

/// The model. Its figure `cost` is the mean cost per time unit.
#[derive(Model, Clone, Default, Serialize, Deserialize)]
#[oes(params = InventoryParams, events(Demand, Review, Delivery))]
pub struct Inventory {
    #[oes(level)]
    on_hand: i64,
    #[oes(level)]
    backorders: i64,
    on_order: i64,
    orders: Counter,
}

#[derive(Event, Clone, Serialize, Deserialize)]
#[oes(exogenous)]
struct Demand;

/// Its priority makes it wait for all demands of its instant, also those that follow without delay.
#[derive(Event, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[oes(coalescing, priority = 1)]
struct Review;

#[derive(Event, Clone, Serialize, Deserialize)]
struct Delivery {
    units: i64,
}

impl Exogenous<Inventory> for Demand {
    fn recurrence(&self, cx: &Context<Inventory>) -> Recurrence {
        Recurrence::after(cx.sample(&cx.params().interarrival))
    }
}

#[rules]
impl Rule<Inventory> for Demand {
    fn on(&self, cx: &Context<Inventory>) -> impl Effects<Inventory> {
        let units = cx.sample(&cx.params().demand);
        if units.fract() == 0.0 && (0.0..=1e9).contains(&units) {
            (Inventory::backorders().add(units as i64), Review.now())
        } else {
            fail(format!("`demand` drew {units}, which is not a whole number from 0 to 10⁹"))
        }
    }
}

impl Rule<Inventory> for Review {
    fn on(&self, cx: &Context<Inventory>) -> impl Effects<Inventory> {
        let (Inventory { on_hand, backorders, on_order, .. }, params) = (cx.vars(), cx.params());
        let sold = *on_hand.min(backorders);
        let sell =
            (sold > 0).then(|| (Inventory::on_hand().subtract(sold), Inventory::backorders().subtract(sold)));
        let position = on_hand + on_order - backorders;
        let order = (position <= params.reorder_point.into()).then(|| {
            let units = i64::from(params.order_up_to) - position;
            let delivery = Delivery { units }.after(cx.sample(&params.lead_time));
            (Inventory::on_order().add(units), Inventory::orders().increment(), delivery)
        });
        (sell, order)
    }
}

impl Rule<Inventory> for Delivery {
    fn on(&self, _: &Context<Inventory>) -> impl Effects<Inventory> {
        (Inventory::on_order().subtract(self.units), Inventory::on_hand().add(self.units), Review.now())
    }
}

impl Setup for Inventory {
    fn setup(init: &mut Init<Self>) -> Result<Self, Error> {
        let InventoryParams { reorder_point, order_up_to, .. } = *init.params();
        if i64::from(reorder_point) >= order_up_to.into() {
            return Err(Error::input(format!(
                "`reorder_point` is {reorder_point}, but must be below `order_up_to`, which is {order_up_to}"
            )));
        }
        init.start(Demand);
        init.end_at(1000)?;
        Ok(Self { on_hand: order_up_to.into(), ..Self::default() })
    }

    fn report(cx: &Context<Self>, statistics: &mut Statistics) {
        statistics.insert("cost", cost(cx.params(), statistics));
    }
}

/// Absent until some time has been observed.
fn cost(params: &InventoryParams, statistics: &Statistics) -> Option<f64> {
    let ordering = params.order_cost * statistics.get("orders")? / statistics.duration()?;
    let holding = params.holding_cost * statistics.get("on_hand.mean")?;
    let owing = params.backorder_cost * statistics.get("backorders.mean")?;
    Some(ordering + holding + owing)
}
