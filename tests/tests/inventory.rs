//! The example `inventory` agrees with inventory theory, and is right when its events coincide.

use oes_core::prelude::*;
use oes_examples::events::inventory::{Inventory, InventoryParams};
use oes_tests::support::{assert_exact, column, replicate};

/// The long-run means of the stock on hand and the backorders, and the orders per time unit, under the
/// default parameters.
///
/// The net stock is the inventory position of one lead time ago less the demand since, and the two are
/// independent.
fn theory() -> (f64, f64, f64) {
    let (reorder_point, order_up_to, rate, lead_time) = (20, 40, 2.0, 4.0_f64);
    let sizes = |total: usize| 1..=total.min(4);

    // The chance that the position is ever `k` below S between two orders.
    let mut visits = vec![1.0];
    for k in 1..order_up_to - reorder_point {
        visits.push(sizes(k).map(|size| visits[k - size] / 4.0).sum());
    }
    let demands_per_order: f64 = visits.iter().sum();

    // The compound Poisson demand during a lead time, by Panjer's recursion.
    let mut demand = vec![(-rate * lead_time).exp()];
    for total in 1..200 {
        let sum: f64 = sizes(total).map(|size| size as f64 * demand[total - size] / 4.0).sum();
        demand.push(rate * lead_time / total as f64 * sum);
    }

    let (mut on_hand, mut backorders) = (0.0, 0.0);
    for (k, visit) in visits.iter().enumerate() {
        for (total, chance) in demand.iter().enumerate() {
            let (net, weight) = ((order_up_to - k) as f64 - total as f64, chance * visit / demands_per_order);
            on_hand += weight * net.max(0.0);
            backorders += weight * (-net).max(0.0);
        }
    }
    (on_hand, backorders, rate / demands_per_order)
}

#[test]
fn stock_backorders_and_cost_have_their_exact_means() {
    let (on_hand, backorders, order_rate) = theory();
    // The warm-up is long enough to show a cost that spread the orders over it too.
    let runs = replicate::<Inventory>(&InventoryParams::default(), 500, Until::time(4500), 30);
    assert_exact(&column(&runs, "on_hand.mean"), on_hand, 0.02);
    assert_exact(&column(&runs, "backorders.mean"), backorders, 0.1);
    assert_exact(&column(&runs, "orders"), 4000.0 * order_rate, 0.02);
    assert_exact(&column(&runs, "cost"), 32.0 * order_rate + on_hand + 5.0 * backorders, 0.015);
}

/// Two units are demanded at 1, 2, 3, …; four are ordered at 2, 4, 6, … and come at 4, 6, 8, ….
fn steady() -> InventoryParams {
    let [interarrival, demand, lead_time] = ["1", "2", "2"].map(|text| text.parse().unwrap());
    InventoryParams {
        reorder_point: -1,
        order_up_to: 3,
        interarrival,
        demand,
        lead_time,
        ..Default::default()
    }
}

#[test]
fn a_delivery_meets_a_demand() -> Result<(), Error> {
    insta::assert_snapshot!(Simulation::<Inventory>::new(steady(), 1)?.trace(Until::time(4))?);
    Ok(())
}

#[test]
fn every_tie_policy_gives_the_cost_of_the_steady_cycle() -> Result<(), Error> {
    for ties in [Ties::Simultaneous, Ties::Fifo, Ties::Lifo] {
        let settings = Settings::default().with_ties(ties).with_warm_up(3);
        let mut simulation = Simulation::<Inventory>::new(steady(), settings)?;
        simulation.run(Until::time(2))?;
        assert_eq!(simulation.statistics().get("cost"), None);
        simulation.run(Until::time(13))?;
        // An order in every two time units, of which one has 3 units owed and the other 1.
        assert_eq!(simulation.statistics().get("cost"), Some(32.0 / 2.0 + 5.0 * 2.0), "{ties:?}");
    }
    Ok(())
}

#[test]
fn senseless_parameters_are_errors() -> Result<(), Error> {
    let upside_down = Simulation::<Inventory>::new(InventoryParams { reorder_point: 3, ..steady() }, 1);
    assert!(upside_down.is_err_and(|error| error.to_string().contains("must be below `order_up_to`")));
    for demand in ["1.5", "-1"] {
        let params = InventoryParams { demand: demand.parse()?, ..steady() };
        let error = Simulation::<Inventory>::new(params, 1)?.run(Until::end()).unwrap_err();
        assert!(error.to_string().contains(&format!("`demand` drew {demand},")), "{error}");
    }
    Ok(())
}
