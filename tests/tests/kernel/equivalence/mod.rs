//! The kernel equals a naive interpreter of the semantics on random models with many ties.
//!
//! The interpreter undoes a failed step by dropping a copy, so the comparison also shows that a failed
//! step leaves nothing behind in the kernel. `CASES=20` runs twenty times as many models.

mod compare;
mod generate;
mod history;
mod interpreter;
mod merge;
mod pairs;
mod rig;
mod script;

use rand::SeedableRng;
use rand_xoshiro::SplitMix64;

use compare::{Coverage, Driver, compare};
use generate::Scale;
use interpreter::Interpreter;

const SMALL: Scale = Scale { things: 2, first_events: 6, instants: 2, risk: 0.7, steps: 24 };
const SPARSE: Scale = Scale { things: 2, first_events: 3, instants: 30, risk: 0.9, steps: 30 };
const WIDE: Scale = Scale { things: 80, first_events: 45, instants: 0, risk: 0.3, steps: 8 };
const LONG: Scale = Scale { things: 3, first_events: 150, instants: 90, risk: 0.1, steps: 150 };
const DEEP: Scale = Scale { things: 20, first_events: 3000, instants: 900, risk: 0.05, steps: 240 };
const PARALLEL: Scale = Scale { things: 100, first_events: 1600, instants: 0, risk: 0.1, steps: 4 };

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("CASES").map_or(1, |factor| factor.parse().unwrap())
}

/// Compares `count` models under each driver, and asserts that they came across all that is `wanted`.
#[track_caller]
fn check(scale: Scale, count: u64, drivers: &[Driver], wanted: &[String]) {
    for &driver in drivers {
        let mut coverage = Coverage::new();
        seeds(count).for_each(|seed| compare(seed, scale, driver, &mut coverage));
        let missed: Vec<_> = wanted.iter().filter(|wanted| !coverage.contains(*wanted)).collect();
        assert!(missed.is_empty(), "no case came across {missed:?}");
    }
}

fn list(text: &str) -> Vec<String> {
    text.split(';').map(|item| item.trim().to_owned()).collect()
}

fn errors_in(step: &str, kinds: &str) -> Vec<String> {
    list(kinds).iter().map(|kind| format!("{kind} in {step}")).collect()
}

const ALL_ERRORS: &str =
    "Conflict; MissingItem; Overflow; Destroyed; Time; Invariant; Participation; Zeno; PendingLimit; Model";

const MERGE_TABLE: &str = "assign, assign the same; assign, assign another; assign, other change; add, add;
    push, push; push, pop or remove; pops by one event; pops by two events; pop and removal of one item;
    two removals of one item; removals of different items; different set items; one set item inserted twice;
    one set item removed and changed; different map keys; one map entry inserted twice;
    one map key changed in two ways; destroy, destroy; destroy, own change; destroy, another's change";

#[test]
fn narrow_steps() {
    let features = "Simultaneous; Fifo; Lifo; coalescing; cancelling; recurrence; recurrence at its limit;
        end of a series; limit per instant; limit on pending; warm-up; Stopped; Empty; a step after a failure";
    let wanted = [list(MERGE_TABLE), list(features), errors_in("a step of 2 to 15", ALL_ERRORS)];
    check(SMALL, 500, &[Driver::Run, Driver::Observe], &wanted.concat());
}

#[test]
fn lone_events() {
    let unmerged = errors_in("a step without merge", "MissingItem; Overflow; Destroyed; Time; Invariant");
    let wanted = [errors_in("a step of 1", ALL_ERRORS), unmerged];
    check(SPARSE, 400, &[Driver::Run, Driver::RunWhile], &wanted.concat());
}

#[test]
fn wide_steps() {
    let errors = errors_in("a step of 16 to 511", "Conflict; MissingItem; Overflow; Destroyed; Invariant");
    let wanted = [list(MERGE_TABLE), list("a step of 16 to 511; a step after a failure"), errors];
    check(WIDE, 300, &[Driver::Run], &wanted.concat());
}

#[test]
fn many_pending_events() {
    let wanted = list("over 40 pending; cancelling; coalescing; warm-up; a step after a failure");
    check(LONG, 40, &[Driver::Run, Driver::Observe], &wanted);
}

#[test]
fn thousands_of_pending_events() {
    check(DEEP, 6, &[Driver::Run], &list("over 1000 pending; cancelling; a step after a failure"));
}

#[test]
fn steps_evaluated_on_several_threads() {
    let wanted = list("a step of 512 or more; Conflict in a step of 512 or more; a step after a failure");
    check(PARALLEL, 16, &[Driver::Threads], &wanted);
}

#[test]
fn the_order_in_which_rules_are_evaluated_changes_nothing() {
    let mut tied_steps = 0;
    for seed in seeds(300) {
        let (script, settings) =
            generate::case(&mut SplitMix64::seed_from_u64(seed), Scale { risk: 0.2, ..SMALL });
        let [in_order, shuffled] = [None, Some(seed)].map(|shuffle| {
            let (mut naive, mut steps) = (Interpreter::new(&script, &settings), Vec::new());
            naive.shuffle = shuffle;
            let ending = naive.run(SMALL.steps, None, &mut steps);
            let statistics = naive.history.statistics(0, naive.state.ticks);
            (steps, ending, naive.state, naive.pending, statistics)
        });
        assert_eq!(in_order, shuffled, "seed {seed}");
        tied_steps += in_order.0.iter().filter(|events| events.len() > 1).count();
    }
    assert!(tied_steps > 500, "only {tied_steps} steps had an order to change");
}
