use oes_core::kernel::tie_check::{TieReport, Verdict};
use oes_core::model::ErrorKind;
use oes_core::prelude::*;
use oes_examples::events::workstation::Factory;
use oes_examples::events::workstation_table::WorkstationTable;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::lab::{Decide, Do, Lab, Op, Ring, Timeout};
use crate::{params, start};

const RACE: Option<Verdict> = Some(Verdict::NoSerialOrder);
const ORDER: Option<Verdict> = Some(Verdict::OrderMatters);
const SWAP: [Op; 2] = [Op::Copy { from: 0, to: 1 }, Op::Copy { from: 1, to: 0 }];

fn at(time: u32, ops: &[Op]) -> impl Effects<Lab> + use<> {
    each(ops.iter().map(|op| Do(*op).at(time)))
}

fn check(events: impl Effects<Lab>) -> TieReport {
    let mut simulation = Simulation::<Lab>::new((), 1).unwrap();
    simulation.apply(events).unwrap();
    simulation.check_ties(Until::end()).unwrap()
}

fn verdict(events: impl Effects<Lab>) -> Option<Verdict> {
    let report = check(events);
    assert!(report.checked_steps > 0);
    report.findings.first().map(|finding| finding.verdict)
}

#[test]
fn a_swap_has_no_serial_order_and_the_report_has_the_three_outcomes() {
    let report = check(at(1, &SWAP));
    let rows = report.findings[0].differences.iter();
    let rows: Vec<_> =
        rows.map(|row| [&*row.subject, &row.together, &row.forwards, &row.backwards]).collect();
    assert_eq!(rows, [["a.value", "10", "1", "10"], ["b.value", "1", "1", "10"]]);
    assert_eq!((report.no_serial_order, report.order_matters, report.findings[0].time), (1, 0, 1.into()));
}

#[test]
fn new_ids_draws_queue_positions_and_rounding_are_no_differences() {
    let harmless =
        [Op::Create, Op::AddFloat(0.1), Op::Create, Op::AddFloat(0.2), Op::AddFloat(-0.3), Op::Create];
    assert_eq!(verdict(at(1, &harmless)), None);
    // With a real difference beside them, the whole state is compared.
    let report = check((at(1, &harmless), at(1, &[Op::Add(0, 1), Op::Pour { from: 0, to: 1 }])));
    let subjects: Vec<_> = report.findings[0].differences.iter().map(|row| &row.subject).collect();
    assert_eq!((report.findings[0].verdict, subjects), (Verdict::OrderMatters, vec![&"b.value".to_owned()]));
}

#[test]
fn what_statistics_get_is_compared() {
    assert_eq!(verdict(at(1, &[Op::Record(0), Op::Record(1)])), None);
    for (observe, subject, values) in
        [(Op::Record(0), "seen gets", ["[1]", "[3]"]), (Op::Count(0), "counted gets", ["1", "3"])]
    {
        let report = check(at(1, &[observe, Op::Add(0, 2)]));
        let row = &report.findings[0].differences[0];
        assert_eq!((&*row.subject, [&*row.forwards, &*row.backwards]), (subject, values));
    }
}

#[test]
fn a_cancel_can_remove_a_later_event_of_the_step() {
    let report = check((at(1, &[Op::Cancel]), Timeout.at(1), Timeout.at(1)));
    assert_eq!((report.order_matters, report.no_serial_order), (1, 0));
    assert!(report.to_string().contains("after Do(Cancel), Timeout would be cancelled"), "{report}");
}

#[test]
fn two_reschedules_leave_two_events_and_no_order_does() {
    let report = check((at(1, &[Op::Postpone, Op::Postpone]), Timeout.at(3)));
    let row = &report.findings[0].differences[0];
    assert_eq!(
        [&*row.subject, &row.together, &row.forwards, &row.backwards],
        ["pending Timeout@6", "2", "1", "1"]
    );
    assert_eq!(verdict((at(1, &[Op::Cancel, Op::Cancel]), Timeout.at(3))), None);
}

#[test]
fn coalesced_follow_ups_count_once() {
    assert_eq!(verdict(at(1, &[Op::Ask; 3])), None);
}

#[test]
fn an_order_that_is_neither_forwards_nor_backwards_is_found_at_any_width() {
    for asks in [1, 20] {
        let report = check((at(1, &vec![Op::Ask; asks]), Decide.at(1), at(1, &vec![Op::Ask; asks])));
        assert_eq!(report.no_serial_order, 0, "{report}");
        assert_eq!(report.findings[0].matching_order.as_ref().unwrap()[0].name, "Decide");
    }
}

#[test]
fn an_order_that_fails_is_an_outcome() {
    let report = check(at(1, &[Op::Add(0, 1), Op::FailUnless(0, 1)]));
    let errors = report.findings[0].errors.as_ref().unwrap();
    assert!(errors.forwards.contains("changed") && errors.backwards.is_empty() && report.error.is_none());
    assert_eq!(report.findings[0].verdict, Verdict::OrderMatters);
}

#[test]
fn a_conflict_is_explained_and_leaves_the_state_as_run_does() {
    let mut simulation = Simulation::<Lab>::new((), 1).unwrap();
    simulation.apply((at(1, &[Op::Create]), at(2, &[Op::Pop, Op::Pop]))).unwrap();
    let mut twin = simulation.clone();
    let report = simulation.check_ties(Until::end()).unwrap();
    assert_eq!(report.error, twin.run(Until::end()).err());
    assert_eq!(report.error.as_ref().unwrap().kind(), ErrorKind::Conflict);
    assert_eq!((simulation.now(), simulation.pending_events()), (twin.now(), twin.pending_events()));
    insta::assert_snapshot!(report);
}

#[test]
fn repeats_are_grouped_and_a_wide_step_lists_the_events_concerned() {
    let bystanders = [Op::Add(3, 1); 30];
    let wide =
        |time| (at(time, &bystanders), at(time, &SWAP[..1]), at(time, &bystanders), at(time, &SWAP[1..]));
    let report = check((at(1, &[Op::Record(2), Op::Add(2, 1)]), wide(2), wide(3), wide(4)));
    insta::assert_snapshot!(report);
}

#[test]
fn a_synchronous_component_takes_one_turn_and_hides_no_race_around_it() {
    let with_ring = |ops: &'static [Op]| {
        let setup = |init: &mut Init<Lab>| {
            init.component::<Ring>("ring", ())?;
            init.schedule(at(1, ops));
            Lab::setup(init)
        };
        let report = Simulation::with_setup((), 1, setup).unwrap().check_ties(Until::end()).unwrap();
        [report.synchronous_steps, report.checked_steps, report.no_serial_order]
    };
    assert_eq!([&[][..], &[Op::Add(0, 1)], &SWAP].map(with_ring), [[1, 0, 0], [0, 1, 0], [0, 1, 1]]);
}

fn orders(ops: &[Op]) -> Vec<Vec<Op>> {
    let starting_with = |first: usize| {
        let rest = orders(&[&ops[..first], &ops[first + 1..]].concat());
        rest.into_iter().map(move |rest| [&ops[first..=first], &rest].concat())
    };
    if ops.is_empty() { vec![Vec::new()] } else { (0..ops.len()).flat_map(starting_with).collect() }
}

#[test]
fn verdicts_agree_with_plain_arithmetic_on_random_steps() {
    let end = |ops: &[Op], serial: bool| {
        let start = [1, 10, 100, 1000];
        ops.iter().fold(start, |mut cells, op| {
            let Op::Pour { from, to } = *op else { unreachable!() };
            cells[to] += if serial { cells[from] } else { start[from] };
            cells
        })
    };
    let (rng, mut seen) = (&mut Xoshiro256PlusPlus::seed_from_u64(1), Set::new());
    for _ in 0..200 {
        let width = rng.random_range(2..=4);
        let ops: Vec<_> = (0..width)
            .map(|_| Op::Pour { from: rng.random_range(0..4), to: rng.random_range(0..4) })
            .collect();
        let matching: Vec<_> =
            orders(&ops).iter().map(|order| end(order, true) == end(&ops, false)).collect();
        let expected = match matching[..] {
            [true, .., true] => None,
            _ if matching.contains(&true) => ORDER,
            _ => RACE,
        };
        assert_eq!(verdict(at(1, &ops)), expected, "{ops:?}");
        seen.insert(expected);
    }
    assert_eq!(seen.len(), 3);
}

#[test]
fn a_wide_step_whose_readers_can_all_go_before_the_writers_is_no_race() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(2);
    for _ in 0..30 {
        // Values only flow to higher cells, so the events that read the highest can go first.
        let mut ops = vec![Op::Postpone, Op::Cancel];
        ops.extend((0..20).map(|_| match rng.random_range(0..4) {
            3 => Op::Create,
            from => Op::Pour { from, to: rng.random_range(from + 1..4) },
        }));
        ops.shuffle(rng);
        check((at(1, &ops[..9]), Timeout.at(1), at(1, &ops[9..]))).assert_serializable();
    }
}

#[test]
fn the_check_does_not_change_the_run() {
    let values = [("interarrival", "empirical([0, 1, 2, 5])"), ("processing_time", "empirical([0, 1, 2])")];
    for (until, warm_up) in
        [(Until::time(200.5), 50), (Until::steps(300), 0), (Until::time(99).or_steps(150), 20)]
    {
        let settings = Settings::default().with_warm_up(warm_up);
        let mut checked = Simulation::<Factory>::new(params(&values), settings).unwrap();
        let mut plain = checked.clone();
        assert!(checked.check_ties(until).unwrap().checked_steps > 10);
        plain.run(until).unwrap();
        let rest = |mut run: Simulation<Factory>| {
            (run.now(), run.step_count(), run.statistics(), run.trace(Until::steps(50)))
        };
        assert_eq!(rest(checked), rest(plain));
    }
}

#[test]
fn another_tie_policy_is_refused_rather_than_passed() {
    let mut simulation = Simulation::<Lab>::new((), Settings::default().with_ties(Ties::Fifo)).unwrap();
    assert_eq!(simulation.check_ties(Until::end()).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
#[should_panic(expected = "ProcessingEnd(ws1)")]
fn the_assertion_fails_on_the_stranded_part() {
    start::<WorkstationTable>(&[]).check_ties(Until::end()).unwrap().assert_serializable();
}

#[test]
#[should_panic(expected = "the limit is 1")]
fn the_assertion_fails_on_a_run_that_fails() {
    start::<WorkstationTable>(&[("arrivals", "[1, 1.5]")])
        .check_ties(Until::end())
        .unwrap()
        .assert_serializable();
}

#[test]
#[should_panic(expected = "order matters: 1 step")]
fn only_the_strict_assertion_fails_where_order_matters() {
    let report = check(at(1, &[Op::Record(0), Op::Add(0, 1)]));
    assert!(std::panic::catch_unwind(|| report.assert_serializable()).is_ok());
    report.assert_order_free();
}
