//! The examples with cases and stocks, against independent simulations and theory.

use oes_core::prelude::*;
use oes_examples::activities::assembly::{Assembly, AssemblyParams};
use oes_examples::activities::gas_station::GasStation;
use oes_examples::activities::job_shop::{JobShop, ShopParams};
use oes_examples::activities::treatment_centre::TreatmentCentre;
use oes_tests::support::{assert_exact, column, mean_and_error, replicate};

/// Each reference has a tolerance of four standard errors, for a comparison of two samples of `size` runs.
#[track_caller]
fn assert_agrees<M: Model<Params: Default>>(count: u32, size: u32, references: &[(&str, f64, f64)]) {
    let runs = replicate::<M>(&M::Params::default(), 0, Until::end(), count.into());
    for (name, reference, tolerance) in references {
        let (mean, _) = mean_and_error(&column(&runs, name));
        let tolerance = tolerance * ((f64::from(size) / f64::from(count) + 1.0) / 2.0).sqrt();
        assert!((mean - reference).abs() < tolerance, "{name} is {mean}, not {reference} ± {tolerance}");
    }
}

#[test]
fn the_treatment_centre_agrees_with_treat_sim() {
    let references = [
        ("patient.minor.lead_time.mean", 228.0, 3.0),
        ("patient.trauma.lead_time.mean", 292.5, 9.5),
        ("patient.closed", 166.1, 1.1),
        ("registration.waiting_time.mean", 103.8, 3.0),
        ("exam_rooms.utilization", 0.856, 0.003),
    ];
    assert_agrees::<TreatmentCentre>(300, 2000, &references);
}

#[test]
fn the_job_shop_agrees_with_an_independent_simulation_and_gains_from_short_operations_first() {
    let references = [
        ("job.waiting_time.mean", 18.2, 1.5),
        ("station3.waiting_time.mean", 0.182, 0.004),
        ("station5.waiting_time.mean", 0.919, 0.025),
    ];
    assert_agrees::<JobShop>(10, 400, &references);
    let wait = |rule: &str| {
        let params =
            ShopParams { rule: serde_json::from_value(rule.into()).unwrap(), ..ShopParams::default() };
        column(&replicate::<JobShop>(&params, 0, Until::time(500), 1), "job.waiting_time.mean")[0]
    };
    assert!(wait("lowest_rank") < wait("fifo") && wait("fifo") < wait("highest_rank"));
}

#[test]
fn the_gas_station_agrees_with_an_independent_simulation() {
    assert_agrees::<GasStation>(
        4,
        200,
        &[("car.lead_time.mean", 41.27, 0.3), ("tank.level.mean", 80.94, 0.2)],
    );
}

#[test]
fn the_assembly_has_the_throughput_of_its_markov_chain() {
    for (cards, exact) in [([6, 3], 0.7777), ([2, 1], 0.4596)] {
        let params = AssemblyParams { cards: cards.into(), ..AssemblyParams::default() };
        assert_exact(
            &column(&replicate::<Assembly>(&params, 50, Until::time(2000), 20), "throughput"),
            exact,
            0.02,
        );
    }
}
