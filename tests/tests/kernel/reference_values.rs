//! The models of objects and events agree with queueing theory and with OESjs.

use oes_core::kernel::Ending;
use oes_core::model::ErrorKind;
use oes_core::prelude::*;
use oes_examples::events::car_wash::{CarWash, CarWashParams};
use oes_examples::events::hold::{Hold, HoldParams};
use oes_examples::events::life::{Cell, Life, LifeParams, Pattern};
use oes_examples::events::mm1::{Mm1, Mm1Params};
use oes_examples::events::workstation::{Factory, FactoryParams};
use oes_examples::events::workstation_table::{TableParams, WorkstationTable};
use oes_tests::support::{assert_exact, assert_reference, column, mean_and_error, replicate};

fn dist(text: &str) -> Dist {
    text.parse().unwrap()
}

#[test]
fn the_workstation_agrees_with_oesjs() {
    let runs = replicate::<Factory>(&FactoryParams::default(), 0, Until::end(), 100);
    assert_reference(&runs, "arrived", 1679.6, 40.7);
    assert_reference(&runs, "departed", 1676.7, 40.5);
    assert_reference(&runs, "buffer.max", 15.86, 3.73);
}

#[test]
fn the_workstation_waits_as_pollaczek_and_khinchine_say() {
    let runs = replicate::<Factory>(&FactoryParams::default(), 2000, Until::time(150_000), 30);
    assert_exact(&column(&runs, "waiting_time.mean"), 13.083, 0.06);
}

#[test]
fn the_workstation_is_right_when_every_end_meets_an_arrival() {
    let params = FactoryParams { interarrival: dist("2"), processing_time: dist("2") };
    let run = &replicate::<Factory>(&params, 0, Until::time(100), 1)[0];
    let figures =
        ["arrived", "departed", "waiting_time.max", "buffer.max"].map(|name| run.get(name).unwrap());
    assert_eq!(figures, [50.0, 49.0, 0.0, 1.0]);
}

fn table(arrivals: &[f64]) -> Simulation<WorkstationTable> {
    Simulation::new(TableParams { arrivals: arrivals.to_vec(), processing_time: dist("2") }, 1).unwrap()
}

#[test]
fn the_rule_table_strands_a_part_when_an_end_meets_an_arrival() {
    let mut simulation = table(&[1.0, 4.0]);
    insta::assert_snapshot!(simulation.trace(Trace::new(Until::end()).with_state().with_pending()).unwrap());
    let station = simulation.object_states()[0].to_string();
    assert_eq!(
        (&*station, simulation.pending_count()),
        ("ws1 {status: Available, waiting_parts: [Part#2]}", 0)
    );
}

#[test]
fn the_rule_table_starts_the_station_twice_for_two_close_arrivals() {
    let error = table(&[1.0, 1.5]).run(Until::end()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Participation);
    insta::assert_snapshot!(error, @r"
    at time 1.5, microstep 0: ws1 takes part in 2 pending `processing` events; the limit is 1
      in PartArrival(ws1)@1.5
    help: the rules that scheduled them did not see each other's decision; record the decision in the state when it is made, or leave it to one coalescing event
    ");
}

#[test]
fn mm1_has_its_exact_time_in_system() {
    let runs = replicate::<Mm1>(&Mm1Params::default(), 2000, Until::time(100_000), 30);
    assert_exact(&column(&runs, "time_in_system.mean"), 10.0, 0.06);
}

#[test]
fn mm1_is_right_when_events_coincide() {
    // At these rates a delay is a few ticks, so that many arrivals meet a departure.
    let params = Mm1Params { arrival_rate: 2e8, service_rate: 4e8 };
    let mut simulation = Simulation::<Mm1>::new(params, 1).unwrap();
    let result = simulation.run(Until::time(1e-4));
    assert_eq!(result, Ok(Ending::Time));
    let served = simulation.statistics().get("time_in_system.count").unwrap();
    let in_system = simulation.event_count() as f64 - 2.0 * served;
    assert!(served > 19_000.0 && in_system < 30.0, "{served} served, {in_system} left");
}

#[test]
fn hold_keeps_its_events_pending_and_each_recurs_at_rate_one() {
    let mut simulation = Simulation::<Hold>::new(HoldParams::default(), 1).unwrap();
    simulation.run(Until::time(100)).unwrap();
    assert_eq!(simulation.pending_count(), 1000);
    // The count is Poisson with mean 10⁵.
    assert!((simulation.event_count() as f64 - 1e5).abs() < 4.0 * 1e5_f64.sqrt());
}

fn board(simulation: &Simulation<Life>) -> Vec<bool> {
    simulation.state().objects::<Cell>().map(|(_, cell)| cell.alive).collect()
}

#[test]
fn a_glider_moves_one_cell_diagonally_in_four_generations() {
    let size = 8;
    let mut simulation = Simulation::<Life>::new(LifeParams { size, pattern: Pattern::Glider }, 1).unwrap();
    // All the way round the torus.
    for _ in 0..size {
        let before = board(&simulation);
        simulation.run(Until::steps(4)).unwrap();
        let moved =
            (0..size * size).map(|n| before[(n / size + size - 1) % size * size + (n + size - 1) % size]);
        assert_eq!(board(&simulation), moved.collect::<Vec<_>>());
    }
    assert_eq!((simulation.now(), simulation.statistics().get("alive")), (32.into(), Some(5.0)));
}

#[test]
fn life_equals_a_double_buffered_loop_on_any_number_of_threads() {
    let size = 24;
    for threads in [1, 3] {
        let settings = Settings::default().with_threads(threads);
        let mut simulation =
            Simulation::<Life>::new(LifeParams { size, pattern: Pattern::Random }, settings).unwrap();
        let mut cells = board(&simulation);
        for _ in 0..10 {
            let alive = |n: usize, k: usize| {
                cells[(n / size + size - 1 + k / 3) % size * size + (n + size - 1 + k % 3) % size]
            };
            let in_square = |n| (0..9).filter(|&k| alive(n, k)).count();
            cells = (0..size * size).map(|n| in_square(n) == 3 || (cells[n] && in_square(n) == 4)).collect();
        }
        simulation.run(Until::time(10)).unwrap();
        assert!(cells.contains(&true));
        assert_eq!(board(&simulation), cells);
    }
}

#[test]
fn the_car_wash_queue_agrees_with_the_kiefer_wolfowitz_recursion() {
    let runs = replicate::<CarWash>(&CarWashParams::default(), 2000, Until::time(150_000), 30);
    let (mean, error) = mean_and_error(&column(&runs, "queue.mean"));
    let tolerance = 4.0 * error.hypot(0.002);
    assert!(tolerance < 0.05 && (mean - 0.764).abs() < tolerance, "{mean} ± {tolerance}");
}

#[test]
fn the_car_wash_is_right_when_cars_enter_and_leave_together() {
    let params = CarWashParams { servers: 3, interarrival: dist("1"), wash: dist("3") };
    let run = &replicate::<CarWash>(&params, 0, Until::time(100), 1)[0];
    let figures = ["washed", "queue.max", "free_servers.min"].map(|name| run.get(name).unwrap());
    assert_eq!(figures, [98.0, 0.0, 0.0]);
}
