//! Replications are independent of each other, and the same wherever they run.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use oes_core::experiment::{Experiment, Grid};
use oes_core::prelude::*;

use crate::models::{Desk, DeskParams, defaults};
use crate::{draws, printed};

fn alone(settings: Settings) -> Statistics {
    let mut simulation = Simulation::<Desk>::new(defaults(), settings).unwrap();
    simulation.run(Until::end()).unwrap();
    simulation.statistics()
}

#[test]
fn a_replication_starts_afresh_after_one_that_changed_a_capacity_and_left_tasks_waiting() {
    let results = Experiment::new::<Desk>([defaults()]).unwrap().with_threads(1).run().unwrap();
    assert_eq!(results.values(0, "capacity.min"), [Some(0.0); 10]);
    assert!(results.values(0, "waiting.max").iter().all(|left| left.unwrap() > 0.0));
    assert_eq!(results.values(0, "capacity.mean"), [Some(0.5); 10]);
    assert_eq!(results.values(0, "waiting.min"), [Some(0.0); 10]);
    for replication in 0..10 {
        for (name, value) in alone(Settings::default().with_replication(replication)).iter() {
            assert_eq!(results.values(0, name)[replication as usize], value, "{name}");
        }
    }
}

#[test]
fn two_seeds_of_ten_replications_are_twenty_streams() {
    let values = [1, 2].map(|seed| draws(&[], &[]).with_settings(seed).run().unwrap().values(0, "value"));
    let different: BTreeSet<_> = values.concat().iter().map(|value| value.unwrap().to_bits()).collect();
    assert_eq!(different.len(), 20);
}

#[test]
fn replication_seven_is_the_same_alone_and_in_any_batch_on_any_number_of_threads() {
    let expected = alone(Settings::from(2).with_replication(7));
    for (replications, threads) in [(8, 1), (10, 2), (50, 7)] {
        let experiment = Experiment::new::<Desk>([defaults()]).unwrap().with_settings(2);
        let results = experiment.with_replications(replications).with_threads(threads).run().unwrap();
        expected.iter().for_each(|(name, value)| assert_eq!(results.values(0, name)[7], value, "{name}"));
    }
}

#[test]
fn the_output_is_the_same_on_any_number_of_threads() {
    let grid = Grid::default().vary("servers", 1..=3).vary("service", ["exp(mean=1)", "2"]);
    let output = |threads| {
        printed(
            &Experiment::on_grid::<Desk>(&grid)
                .unwrap()
                .with_replications(25)
                .with_threads(threads)
                .run()
                .unwrap(),
        )
    };
    let expected = output(1);
    [2, 3, 16].into_iter().for_each(|threads| assert_eq!(output(threads), expected));
}

#[test]
fn another_server_and_an_extra_draw_leave_the_arrival_times_alone() {
    let changed = DeskParams { servers: 2, extra_draw: true, ..defaults() };
    let arrivals = |params: &DeskParams| {
        let mut simulation = Simulation::<Desk>::new(params.clone(), 5).unwrap();
        simulation.trace(Trace::new(Until::end()).event_type("Arrival")).unwrap()
    };
    assert!(arrivals(&changed).matches("arrival_times").count() > 10);
    assert_eq!(arrivals(&changed), arrivals(&defaults()));

    let summary = Experiment::new::<Desk>([defaults(), changed]).unwrap().run().unwrap().summary();
    let scenario = &summary.scenarios[1];
    assert_eq!(scenario.label, "servers=2, extra_draw=true");
    assert_eq!(scenario.differences.get("arrival_times.mean").unwrap().interval(), Some((0.0, 0.0)));
    assert!(scenario.differences.get("served").unwrap().excludes_zero());
}

#[test]
fn progress_goes_from_nothing_to_everything() {
    let reports = Arc::new(Mutex::new(BTreeSet::new()));
    let seen = reports.clone();
    let experiment = draws(&[], &[("shift", &["0", "1"])]).with_replications(30).with_threads(3);
    experiment
        .on_progress(move |done, planned| _ = seen.lock().unwrap().insert((done, planned)))
        .run()
        .unwrap();
    let reports = reports.lock().unwrap();
    assert_eq!((reports.first(), reports.last()), (Some(&(0, 60)), Some(&(60, 60))));
}
