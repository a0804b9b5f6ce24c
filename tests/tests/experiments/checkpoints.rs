//! A restored simulation continues as the unbroken one; a fork only differs in what is still to be drawn.

use oes_core::prelude::*;
use oes_examples::{Visitor, visit_all};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::assert_refused;
use crate::frozen::{Shop, ShopParams, shop};
use crate::models::{Desk, DeskParams, defaults};

fn restored<M: Model>(simulation: &Simulation<M>) -> Simulation<M> {
    Simulation::from_checkpoint(&simulation.to_checkpoint().unwrap()).unwrap()
}

/// All that can be seen of a simulation from now on, including an error if it meets one.
fn future<M: Model>(mut simulation: Simulation<M>, until: Until) -> [String; 5] {
    let present = format!("{:?} {:?}", simulation.pending_events(), simulation.statistics());
    let trace = simulation.trace(until).unwrap_or_else(|error| error.to_string());
    let counts =
        (simulation.now(), simulation.step_count(), simulation.event_count(), simulation.pending_count());
    let state = format!("{:?} {:?}", simulation.object_states(), simulation.pending_events());
    [present, trace, format!("{counts:?}"), state, format!("{:?}", simulation.statistics())]
}

#[track_caller]
pub fn assert_same_future<M: Model>(restored: Simulation<M>, unbroken: Simulation<M>, until: Until) {
    assert_eq!(restored.settings(), unbroken.settings());
    for (restored, unbroken) in future(restored, until).iter().zip(future(unbroken, until)) {
        let parting = restored.lines().zip(unbroken.lines()).find(|(a, b)| a != b);
        assert!(*restored == unbroken, "{} differs: {parting:#?}", M::NAME);
    }
}

#[test]
fn a_checkpoint_after_any_step_with_destroyed_objects_ties_and_cancelled_events_continues_unbroken() {
    let trace = shop(1).trace(Until::time(20)).unwrap();
    assert!(
        ["destroy", "cancel Timeout", "cancel left.Ready"].iter().all(|it| trace.contains(it)),
        "{trace}"
    );

    for ties in [Ties::Simultaneous, Ties::Fifo, Ties::Lifo] {
        let mut unbroken = shop(Settings::default().with_ties(ties).with_warm_up(6));
        while unbroken.now() < 20.into() {
            assert_same_future(restored(&unbroken), unbroken.clone(), Until::steps(40));
            unbroken.step().unwrap();
        }
    }
}

#[test]
fn a_run_that_is_restored_at_every_half_unit_of_time_ends_as_the_unbroken_one() {
    let settings = Settings::from(8).with_warm_up(6);
    let (mut broken, mut unbroken) = (shop(settings.clone()), shop(settings));
    for halves in 0..=60 {
        broken.run(Until::time(f64::from(halves) / 2.0)).unwrap();
        broken = restored(&broken);
    }
    unbroken.run(Until::time(30)).unwrap();
    assert_same_future(broken, unbroken, Until::end());
}

struct RestoreAtRandomSteps;

impl Visitor for RestoreAtRandomSteps {
    fn model<M: Model>(&mut self, _: &'static str) {
        check_cases(&|settings, steps| {
            let mut unbroken = Simulation::<M>::new(defaults(), settings).unwrap();
            // Some examples have very wide steps, so the work is bounded in events too.
            let mut taken = 0;
            // An error leaves the state before its step, which must come back like any other.
            while taken < steps
                && unbroken.event_count() < 3000
                && unbroken.run(Until::end().or_steps(1)).is_ok()
            {
                taken += 1;
            }
            let width = unbroken.event_count() / unbroken.step_count().max(1);
            assert_same_future(restored(&unbroken), unbroken, Until::end().or_steps(2 + 150 / width.max(1)));
        });
    }
}

fn check_cases(check: &dyn Fn(Settings, u64)) {
    let config =
        Config { cases: 12, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() };
    let ties =
        proptest::sample::select(&[Ties::Simultaneous, Ties::Simultaneous, Ties::Fifo, Ties::Lifo][..]);
    // Squaring a fraction favours early steps, before the short examples have ended.
    let cases = (0..1000_u64, ties, 0..3_u32, 0.0..1.0_f64);
    let result = TestRunner::new(Config { max_shrink_iters: 16, ..config }).run(
        &cases,
        |(seed, ties, warm_up, at)| {
            check(Settings::from(seed).with_ties(ties).with_warm_up(warm_up * 4), (at * at * 400.0) as u64);
            Ok(())
        },
    );
    result.unwrap();
}

#[test]
fn checkpoints_at_random_steps_of_every_example_continue_unbroken() {
    visit_all(&mut RestoreAtRandomSteps);
}

#[test]
fn a_fork_shares_the_past_and_draws_its_own_future() {
    let mut original = shop(1);
    original.run(Until::time(15)).unwrap();
    assert_same_future(original.fork(1, 0), original.clone(), Until::end());
    assert_same_future(restored(&original.fork(2, 5)), restored(&original).fork(2, 5), Until::end());

    let [own, of_seed, of_replication] =
        [(1, 0), (2, 0), (1, 1)].map(|(seed, number)| future(original.fork(seed, number), Until::end()));
    assert!(own[0] == of_seed[0] && own[0] == of_replication[0]);
    assert!(own[1] != of_seed[1] && own[1] != of_replication[1] && of_seed[1] != of_replication[1]);
}

#[test]
fn parameters_that_rules_read_can_change_during_a_run() {
    let mut simulation: Simulation<Shop> = shop(1);
    simulation.set_params(ShopParams { patience: 7 }).unwrap();
    simulation.run(Until::end()).unwrap();
    // No order takes longer than 6.
    assert_eq!(simulation.statistics().get("lost"), Some(0.0));

    let mut desk = Simulation::<Desk>::new(defaults(), 1).unwrap();
    desk.set_params(DeskParams { interarrival: Dist::constant(100.0).unwrap(), ..defaults() }).unwrap();
    desk.run(Until::end()).unwrap();
    assert_eq!(desk.statistics().get("arrival_times.count"), Some(1.0));
}

#[test]
fn a_parameter_that_the_set_up_has_used_cannot_change() {
    let mut desk = Simulation::<Desk>::new(defaults(), 1).unwrap();
    assert_refused(desk.set_params(DeskParams { servers: 2, ..defaults() }), &["the set-up uses"]);
    assert_eq!(desk.state().params().servers, 1);
}
