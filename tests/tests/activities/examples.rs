//! The example models against OESjs and queueing theory, and their traces.

use oes_core::prelude::*;
use oes_examples::activities::load_haul_dump::{HaulParams, LoadHaulDump};
use oes_examples::activities::medical_department::MedicalDepartment;
use oes_examples::activities::pizza_service::{PizzaParams, PizzaService};
use oes_examples::activities::production_line::ProductionLine;
use oes_examples::activities::service_desk::{DeskParams, ServiceDesk};
use oes_examples::activities::workstation_activity::WorkstationActivity;
use oes_tests::support::{assert_exact, assert_reference, column, mean_and_error, replicate};

fn by_default<M: Model<Params: Default>>(count: u64) -> Vec<Statistics> {
    replicate::<M>(&M::Params::default(), 0, Until::end(), count)
}

fn ratios(runs: &[Statistics], part: &str, whole: &str) -> Vec<f64> {
    column(runs, part).iter().zip(column(runs, whole)).map(|(part, whole)| part / whole).collect()
}

#[test]
fn workstation_activity_agrees_with_oesjs() {
    let runs = by_default::<WorkstationActivity>(60);
    assert_reference(&runs, "processing.completed", 1676.8, 40.8);
    assert_reference(&runs, "processing.cycle_time.mean", 17.80, 2.86);
    assert_reference(&runs, "processing.queue_length.max", 14.85, 3.65);
}

#[test]
fn medical_department_agrees_with_oesjs() {
    let runs = by_default::<MedicalDepartment>(200);
    assert_reference(&runs, "examination.completed", 293.74, 15.6);
    assert_reference(&runs, "walk_to_room.cycle_time.mean", 11.84, 6.69);
}

#[test]
fn pizza_service_agrees_with_oesjs() {
    let runs = by_default::<PizzaService>(200);
    assert_reference(&runs, "deliver_pizza.completed", 133.3, 9.57);
    assert_reference(&runs, "take_order.cycle_time.mean", 3.375, 0.418);
}

#[test]
fn the_options_of_the_pizza_service_take_effect() {
    let rush = PizzaParams {
        calls_per_hour: vec![0.0, 90.0],
        patience: Dist::constant(1.0).ok(),
        ..Default::default()
    };
    let alone = replicate::<PizzaService>(&rush, 0, Until::end(), 30);
    let helped = replicate::<PizzaService>(&PizzaParams { stand_ins: true, ..rush }, 0, Until::end(), 30);
    assert_exact(&column(&alone, "take_order.planned"), 180.0, 0.08);
    assert_eq!(column(&alone, "take_order.planned"), column(&helped, "take_order.planned"));
    assert!(column(&alone, "take_order.waiting_time.max").iter().all(|wait| *wait <= 1.0));
    let [(alone, error), (helped, _)] =
        [alone, helped].map(|runs| mean_and_error(&column(&runs, "take_order.abandoned")));
    assert!(helped < alone - 4.0 * error, "{helped} and {alone}");
}

#[test]
fn load_haul_dump_agrees_with_oesjs() {
    let runs = by_default::<LoadHaulDump>(200);
    assert_reference(&runs, "end_time", 1797.7, 26.8);
    assert_reference(&runs, "load.completed", 67.76, 0.739);
}

#[test]
fn two_loaders_take_half_the_time() {
    let params =
        HaulParams { trucks: 1, loaders: 3, load_time: Dist::constant(10.0).unwrap(), ..Default::default() };
    assert_eq!(
        column(&replicate::<LoadHaulDump>(&params, 0, Until::end(), 1), "load.cycle_time.mean"),
        [5.0]
    );
}

#[test]
fn ten_servers_agree_with_erlang_c() {
    let params = DeskParams { servers: 10, interarrival: Dist::exp_rate(8.0).unwrap(), ..Default::default() };
    let runs = replicate::<ServiceDesk>(&params, 50, Until::time(5000), 20);
    assert_exact(&column(&runs, "service.waiting_time.mean"), 0.204590, 0.12);
    assert_exact(&column(&runs, "service.queue_length.mean"), 1.636721, 0.12);
    assert_exact(&column(&runs, "servers.utilization"), 0.8, 0.01);
}

#[test]
fn a_waiting_room_agrees_with_the_finite_queue() {
    let runs = replicate::<ServiceDesk>(
        &DeskParams { waiting_room: Some(4), ..Default::default() },
        50,
        Until::end(),
        20,
    );
    assert_exact(&ratios(&runs, "service.rejected", "service.planned"), 0.126023, 0.07);
    assert_exact(&column(&runs, "service.cycle_time.mean"), 2.790286, 0.03);
}

#[test]
fn production_line_agrees_with_its_markov_chain() {
    let runs = replicate::<ProductionLine>(&Default::default(), 100, Until::time(5100), 20);
    let throughput: Vec<_> = column(&runs, "departed").iter().map(|departed| departed / 5000.0).collect();
    assert_exact(&throughput, 0.624928, 0.02);
    assert_exact(&column(&runs, "time_in_system.mean"), 7.552381, 0.04);
    assert_exact(&column(&runs, "station.1.servers.blocked"), 0.318764, 0.06);
    assert_exact(&column(&runs, "station.2.servers.blocked"), 0.196694, 0.07);
}

#[test]
fn a_customer_brings_the_same_work_to_every_scenario() {
    let durations = |servers| -> Vec<_> {
        let mut simulation =
            Simulation::<ServiceDesk>::new(DeskParams { servers, ..Default::default() }, 5).unwrap();
        let records = simulation.log(Until::time(200)).unwrap();
        records[..100]
            .iter()
            .map(|task| (task.planned, task.ended.unwrap() - task.started.unwrap()))
            .collect()
    };
    assert_eq!(durations(1), durations(3));
}

#[test]
fn traces() {
    fn trace<M: Model<Params: Default>>(steps: u64) {
        let mut simulation = Simulation::<M>::new(M::Params::default(), 1).unwrap();
        insta::assert_snapshot!(M::NAME, simulation.trace(Until::steps(steps)).unwrap());
    }
    trace::<WorkstationActivity>(9);
    trace::<MedicalDepartment>(10);
    trace::<PizzaService>(12);
    trace::<LoadHaulDump>(14);
    trace::<ServiceDesk>(9);
    trace::<ProductionLine>(18);
}
