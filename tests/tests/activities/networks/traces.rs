//! What traces, notes and the tie check say of a network is true.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use oes_core::model::outline::ModelOutline;
use oes_core::prelude::*;
use oes_core::state::Value;

use super::generate::{RICH, RICH_SMALL, SMALL, USUAL};
use super::rig::{Rig, set_up};
use super::{assert_reached, failures, failures_among, passes, same};

const END: u32 = 30;

/// The number of holds, by resource and task.
type Bars = BTreeMap<(String, String), i64>;

fn holds(simulation: &Simulation<Rig>) -> Bars {
    let mut bars = Bars::new();
    for task in simulation.object_states() {
        let Some((_, Value::List(holds))) = task.fields.iter().find(|(name, _)| name == "holds") else {
            continue;
        };
        for hold in holds.iter().map(Value::to_string) {
            let lane = hold.split('*').next().unwrap().to_owned();
            *bars.entry((lane, task.object.clone().unwrap())).or_default() += 1;
        }
    }
    bars
}

#[test]
fn marks_show_who_holds_what_and_follow_ups_are_in_the_outline() {
    let (outline, verbs) = (ModelOutline::of::<Rig>(), RefCell::new(BTreeSet::new()));
    passes(failures_among(&[(USUAL, 150), (RICH, 40)], |network, _| {
        let (Ok(mut simulation), mut bars) = (set_up(network), Bars::new()) else { return Ok(()) };
        for time in 0..=END {
            let ending = simulation.observe(Until::time(time), |step, _| {
                for occurrence in &step.events {
                    let known =
                        outline.events.iter().find(|event| event.name == occurrence.event.name).unwrap();
                    let follow_ups = occurrence.outcome.follow_ups.iter().map(|timed| &timed.event);
                    for event in follow_ups.chain(&occurrence.outcome.cancels).filter(|_| !known.dynamic) {
                        assert!(
                            known.edges.iter().any(|edge| edge.target == event.name),
                            "no edge from {} to {event}",
                            known.name
                        );
                    }
                    verbs
                        .borrow_mut()
                        .extend(occurrence.outcome.changes.iter().map(|change| change.operation.verb()));
                    for mark in &occurrence.outcome.marks {
                        *bars.entry((mark.lane.clone(), mark.label.clone())).or_default() +=
                            if mark.begins { 1 } else { -1 };
                    }
                }
                ControlFlow::Continue(())
            });
            bars.retain(|_, open| *open != 0);
            same("the open marks and the holds", &bars, &holds(&simulation))?;
            if ending.is_err() {
                break;
            }
        }
        Ok(())
    }));
    for verb in
        "abandon reject preempt interrupt resume restart admit unblock take_over give_up fail".split(' ')
    {
        assert_reached(verb, verbs.borrow().contains(verb).into(), 1);
    }
}

#[test]
fn a_noted_deadlock_never_clears() {
    let noted = Cell::new(0);
    passes(failures(USUAL, 300, |network, _| {
        let (Ok(mut simulation), mut is_noted) = (set_up(network), false) else { return Ok(()) };
        for time in (0..2 * END).step_by(3) {
            if simulation.run(Until::time(time)).is_err() {
                break;
            }
            let is_noted_now = simulation.statistics().notes().any(|note| note.starts_with("deadlock"));
            if is_noted && !is_noted_now {
                return Err(format!("the deadlock has cleared by {time}"));
            }
            is_noted = is_noted_now;
        }
        noted.set(noted.get() + usize::from(is_noted));
        Ok(())
    }));
    assert_reached("a deadlock", noted.get(), 10);
}

#[test]
fn simultaneous_changes_equal_those_made_one_at_a_time() {
    passes(failures_among(&[(SMALL, 60), (RICH_SMALL, 15)], |network, _| {
        let network = &super::Network { ties: Ties::Simultaneous, ..network.clone() };
        let Ok(mut simulation) = set_up(network) else { return Ok(()) };
        let report = simulation.check_ties(Until::time(END)).unwrap();
        if report.error.is_none() {
            report.assert_serializable();
        }
        Ok(())
    }));
}
