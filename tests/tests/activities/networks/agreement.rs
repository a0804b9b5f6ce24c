//! The engine and the interpreter give the same log, statistics, end time and kind of error.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use super::generate::{LATE, MISTAKEN, Scale, TICKS, USUAL};
use super::interpreter::Verdict;
use super::network::Network;
use super::{Check, assert_reached, failures, passes, rig};

pub fn agrees(network: &Network, Verdict { results: expected, .. }: &Verdict) -> Check {
    let actual = rig::results(network);
    expected.difference(&actual).map_or(Ok(()), |why| Err(format!("{why}\n{}", expected.beside(&actual))))
}

/// `wanted` has lists of features, each with the least number of networks that must reach them. Those joined by
/// `+` must meet in one task.
#[track_caller]
fn compare(scale: Scale, count: u64, wanted: &[(usize, &str)]) {
    let (features, unspecified) = (RefCell::new(BTreeMap::new()), RefCell::new(BTreeSet::new()));
    let agreement = failures(scale, count, |network, verdict| {
        // Networks that are cut down later have the same salt, and do not count.
        features.borrow_mut().entry(network.salt).or_insert_with(|| verdict.features.clone());
        if verdict.is_unspecified {
            unspecified.borrow_mut().insert(network.salt);
            return Ok(());
        }
        agrees(network, verdict)
    });
    let unspecified = unspecified.into_inner().len() as u64;
    assert!(unspecified <= count / 100, "{unspecified} networks could not be compared");
    for (least, list) in wanted {
        for item in list.split(';').map(str::trim) {
            let parts: Vec<_> = item.split(" + ").collect();
            let reaching = features.borrow();
            let reaching = reaching
                .values()
                .filter(|sets| sets.iter().any(|set| parts.iter().all(|part| set.contains(part))));
            assert_reached(item, reaching.count(), *least);
        }
    }
    passes(agreement);
}

const FEATURES: &str = "completed; abandoned; rejected; takes no time; takes a detour; forks; split; joined; given up;
    after a plain event; carries; first by priority; first by rank; first by lifo; overtakes; starts at its deadline;
    blocked; evicts; preempted; resumes; restarts; interrupted; by a shift; by a failure; by a rule;
    overtime; individual; stand-in; more than the least; roles share a pool; keeps what it carries;
    loses what it carries; starts out of a standstill; capacity changes add up; deadlock";

const PAIRS: &str = "carries + joined; carries + given up; carries + abandoned; carries + rejected;
    carries + blocked; carries + evicts; carries + overtakes; carries + by a shift; carries + by a failure;
    preempted + keeps what it carries; preempted + loses what it carries; interrupted + keeps what it carries;
    interrupted + loses what it carries; joined + preempted; joined + interrupted; joined + blocked;
    joined + abandoned; given up + after a plain event; joined + in a lost case; preempted + interrupted;
    preempted + rejected; preempted + restarts; preempted + resumes; preempted + first by lifo;
    interrupted + restarts; interrupted + blocked; interrupted + rejected; evicts + individual; evicts + stand-in;
    evicts + takes no time;
    resumes + stand-in; resumes + more than the least; blocked + takes no time; blocked + forks;
    stand-in + more than the least; stand-in + roles share a pool; individual + by a rule";

const RARE: &str = "evicts several + individual; evicts several + stand-in; evicts + overtakes;
    preempted + blocked; deadline past the range; duty past the range";

const MISTAKES: &str =
    "underflow; impossible; impossible with what it carries; carried twice; work past the range;
    destroyed individual; taken out and put back; grown past the limit";

#[test]
fn networks_of_all_features_agree() {
    // At least 2,000 are compared.
    compare(USUAL, 2020, &[(50, FEATURES), (10, PAIRS), (3, RARE)]);
}

#[test]
fn networks_with_a_mistake_agree() {
    compare(MISTAKEN, 300, &[(5, MISTAKES)]);
}

#[test]
fn networks_whose_times_are_single_ticks_agree() {
    compare(TICKS, 100, &[(10, "preempted; interrupted; abandoned; blocked")]);
}

#[test]
fn networks_at_the_end_of_the_clock_agree() {
    compare(LATE, 200, &[(5, "work past the range; duty past the range; deadline past the range; resumes")]);
}
