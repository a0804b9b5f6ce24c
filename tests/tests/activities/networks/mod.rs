//! Random networks full of ties, in which all features of activities mix. A second family adds cases with data,
//! control, batches and stocks.
//!
//! `CASES=20` runs twenty times as many, and `SEED=7` only that one. A failure prints the seeds that fail, and
//! the first one's network, cut down to what makes it fail.

mod agreement;
mod display;
mod enrich;
mod extremes;
mod faults_found;
mod faults_in_control;
mod generate;
mod interpreter;
mod network;
mod results;
mod rewrite;
mod rig;
mod same_run;
mod script;
mod service_desk;
mod shrink;
mod traces;

use std::panic::{AssertUnwindSafe, catch_unwind};

use generate::{Scale, generate};
use interpreter::{Verdict, interpret};
use network::{Action, Network};

/// What is wrong, if anything.
type Check = Result<(), String>;

fn number_in(variable: &str) -> Option<u64> {
    std::env::var(variable).ok().map(|text| text.parse().unwrap())
}

fn seeds(count: u64) -> std::ops::Range<u64> {
    number_in("SEED").map_or(0..count * number_in("CASES").unwrap_or(1), |seed| seed..seed + 1)
}

/// The network and what must come of it. If the reference does not say how its run ends, it gets an end time, and
/// an event after that, so that a deadlock is no error.
fn with_definite_end(network: &Network, scale: Scale) -> (Network, Verdict) {
    let (mut network, latest) = (network.clone(), scale.origin + 70 * network.grain);
    let mut verdict = interpret(&network, latest);
    if verdict.has_open_end {
        network.end = Some(scale.origin + 25);
        network.cues.push((scale.origin + 26, Action::Nothing));
        verdict = interpret(&network, latest);
    }
    (network, verdict)
}

fn unless_it_panics(check: impl FnOnce() -> Check) -> Check {
    catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(format!("it panics: {}", text.unwrap_or_default()))
    })
}

/// Checks `count` networks, and returns what fails, ready to be printed.
fn failures(scale: Scale, count: u64, check: impl Fn(&Network, &Verdict) -> Check) -> Check {
    let check = |network: &Network| {
        unless_it_panics(|| {
            let (network, verdict) = with_definite_end(network, scale);
            unless_it_panics(|| check(&network, &verdict)).map_err(|why| format!("{why}\n{network}"))
        })
    };
    let failed: Vec<_> = seeds(count).filter(|seed| check(&generate(*seed, scale)).is_err()).collect();
    let Some(&seed) = failed.first() else { return Ok(()) };
    let smallest = shrink::shrink(generate(seed, scale), |network| check(network).is_err());
    Err(format!(
        "{} of {} networks fail, first those of the seeds {:?}\nseed {seed}, cut down: {}",
        failed.len(),
        seeds(count).count(),
        &failed[..failed.len().min(30)],
        check(&smallest).unwrap_err(),
    ))
}

/// As [`failures`], for several families.
fn failures_among(families: &[(Scale, u64)], check: impl Fn(&Network, &Verdict) -> Check) -> Check {
    families.iter().try_for_each(|&(scale, count)| failures(scale, count, &check))
}

#[track_caller]
fn passes(check: Check) {
    check.unwrap_or_else(|why| panic!("{why}"));
}

fn same<T: PartialEq + std::fmt::Debug>(what: &str, one: T, other: T) -> Check {
    if one == other { Ok(()) } else { Err(format!("{what} differ:\n{one:?}\n{other:?}")) }
}

/// Asserts that the networks have come across something often enough, unless only one was asked for.
#[track_caller]
fn assert_reached(what: &str, count: usize, least: usize) {
    assert!(count >= least || number_in("SEED").is_some(), "only {count} networks reach {what}");
}
