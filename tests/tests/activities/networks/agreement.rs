//! The engine and the interpreter give the same log, statistics, end time and kind of error.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use oes_core::kernel::Ending;
use oes_core::model::ErrorKind;
use oes_core::prelude::Until;

use super::generate::{LATE, MISTAKEN, RICH, RICH_MISTAKEN, RICH_SMALL, Scale, TICKS, USUAL};
use super::interpreter::{Verdict, interpret};
use super::network::{Action, Network};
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

const RICH_FEATURES: &str = "case closed; case lost; suspends; finished; dispatched; first by the highest rank;
    whatever its rank; kept out of a strict pool; turns away the least urgent; set up; resumes its set-up;
    new priority; new rank; aborted; aborted while it runs; case aborted; at another speed; changes speed;
    outage by clock; periodic outage; outage by busy time; outage by count; repairs queue up; by an outage; paused;
    shares a unit; awaits; goes on early; absorbed; in a batch; after the longest wait; has a key; has a share;
    takes; puts; put waits; takes a case; goes on from a store; refuses an item";

const RICH_PAIRS: &str = "blocked by a put; comes again; counts as come; lost after its join; aborted in a store; in a batch + preempted; in a batch + interrupted;
    in a batch + paused; in a batch + aborted; in a batch + blocked; in a batch + carries; in a batch + takes;
    in a batch + dispatched; in a batch + set up; in a batch + at another speed; paused + set up; paused + aborted;
    absorbed + carries; aborted + carries; dispatched + evicts; shares a unit + evicts; takes + preempted;
    resumes + at another speed; restarts + set up; new priority + evicts";

#[test]
fn networks_with_cases_control_batches_and_stocks_agree() {
    compare(RICH, 600, &[(5, RICH_FEATURES), (1, RICH_PAIRS)]);
}

#[test]
fn such_networks_with_a_mistake_agree() {
    compare(RICH_MISTAKEN, 150, &[(2, MISTAKES)]);
}

/// The interpreter does not know when such a run ends, but it can go on and see whether anything was left to do.
#[test]
fn such_networks_without_an_end_time_do_not_stop_early() {
    let stopped = Cell::new(0);
    passes(failures(RICH_SMALL, 200, |network, _| {
        let mut network = Network { end: None, ..network.clone() };
        network.cues.retain(|(_, action)| *action != Action::Nothing);
        let mut simulation = rig::set_up(&network).map_err(|error| error.to_string())?;
        match simulation.run(Until::empty().or_steps(400)) {
            Ok(Ending::Steps) => return Ok(()),
            Err(error) if error.kind() != ErrorKind::Deadlock => return Ok(()),
            _ => stopped.set(stopped.get() + 1),
        }
        let stop = simulation.now().ticks() as u64 / network.beat;
        let end = stop + 25 * network.grain;
        network.end = Some(end);
        network.cues.push((end + 1, Action::Nothing));
        let Verdict { results, is_unspecified, .. } = interpret(&network, end);
        let late = results.log.iter().find(|row| !is_unspecified && row.started.max(row.ended) > Some(stop));
        late.map_or(Ok(()), |row| Err(format!("the run stops at {stop}, before {row}")))
    }));
    assert_reached("a stop", stopped.get(), 100);
}
