use oes_core::prelude::*;
use oes_examples::event_graphs::car_wash_days::CarWashDays;
use oes_tests::support::{column, mean_and_error, replicate};

use crate::{figures, params, start};

/// A car every 2 minutes for 10 minutes, and one server that needs 3.
const BUSY: [(&str, &str); 5] =
    [("interarrival", "2"), ("wash", "3"), ("servers", "1"), ("opening", "10"), ("days", "2")];

#[test]
fn stop_cancels_the_next_arrival_and_the_queue_drains() {
    let mut simulation = start::<CarWashDays>(&BUSY);
    simulation.run(Until::end()).unwrap();
    // The cars of 2, 4, 6, 8 and 10 are done at 2 + 5 · 3.
    assert_eq!(simulation.now(), (1440 + 17).into());
    let get = figures(simulation, Until::end());
    assert_eq!([get("arrived"), get("washed"), get("carried_over")], [10.0, 10.0, 0.0]);
}

#[test]
fn unfinished_cars_come_back_the_next_day() {
    let get = figures(start::<CarWashDays>(&[&BUSY[..], &[("carry_over", "true")]].concat()), Until::end());
    // Day 1 ends washes at 5 and 8 and leaves 3 cars; day 2 ends them at 3, 6 and 9 and leaves 5.
    assert_eq!([get("arrived"), get("washed"), get("carried_over")], [10.0, 5.0, 8.0]);
}

#[test]
fn cars_that_come_at_once_see_each_others_choice() {
    let values = [
        ("sites", "3"),
        ("shorter_queue", "true"),
        ("interarrival", "empirical([0, 0, 9])"),
        ("wash", "100"),
    ];
    let mut simulation = start::<CarWashDays>(&values);
    for time in 0..100 {
        simulation.run(Until::time(time)).unwrap();
        let [a, b, c] =
            [1, 2, 3].map(|site| simulation.statistics().get(&format!("site{site}.arrived")).unwrap());
        assert!(a >= b && b >= c && a - c <= 1.0, "{a}, {b}, {c} at {time}");
    }
    assert!(simulation.statistics().get("arrived") > Some(30.0));
}

#[test]
fn choosing_the_shorter_queue_shortens_the_queues() {
    let queues = |choose| {
        let values =
            [("sites", "2"), ("days", "2"), ("interarrival", "exp(mean=5.5)"), ("shorter_queue", choose)];
        let runs = replicate::<CarWashDays>(&params(&values), 0, Until::end(), 40);
        let both = column(&runs, "site1.queue.mean").into_iter().zip(column(&runs, "site2.queue.mean"));
        mean_and_error(&both.map(|(a, b)| a + b).collect::<Vec<_>>())
    };
    let ((blind, blind_error), (choosy, choosy_error)) = (queues("false"), queues("true"));
    assert!(blind - choosy > 4.0 * blind_error.hypot(choosy_error), "{blind} and {choosy}");
}

#[test]
fn a_second_site_draws_its_own_numbers_and_leaves_the_first_alone() {
    let history = |sites, site: &str| {
        let mut events = Vec::new();
        let trace = Trace::new(Until::end()).instance(site);
        let take = |entry: oes_core::trace::Entry| {
            events.push(entry.to_string().replace(site, "site"));
            std::ops::ControlFlow::Continue(())
        };
        start::<CarWashDays>(&[("sites", sites), ("days", "2")]).trace_each(trace, take).unwrap();
        events
    };
    let (alone, first, second) = (history("1", "site1"), history("2", "site1"), history("2", "site2"));
    assert!(alone.len() > 500);
    assert_eq!(alone, first);
    let arrivals = |events: &[String]| {
        Set::from_iter(events.iter().filter(|step| step.contains(" site.Arrive@")).cloned())
    };
    assert!(arrivals(&first).len() > 100 && arrivals(&first).is_disjoint(&arrivals(&second)));
}
