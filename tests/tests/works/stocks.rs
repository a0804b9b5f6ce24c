//! Stocks of amounts, and stores of cases.

use oes_core::activity::Stock;
use oes_core::prelude::*;

use crate::works::*;

fn get(stock: Stock, amount: f64) -> Order {
    Order(Job { takes: vec![(stock, amount)], ..job(1, 0) })
}

#[test]
fn gets_wait_in_order_unless_they_may_overtake() {
    let with = |overtaking: bool| {
        run([], |init, _| {
            let (tank, gets) = (init.stock("tank", 100).filled(100).id(), init.station::<Work>("gets"));
            _ = if overtaking { gets.overtaking() } else { gets };
            init.schedule([(0, 60.0), (1, 60.0), (2, 10.0)].map(|(time, amount)| get(tank, amount).at(time)));
            init.schedule(Steer(Deed::Put(tank, 50.0)).at(5));
            init.end_at(10).unwrap();
        })
    };
    let in_order = with(false);
    assert_eq!(in_order.starts(), [0.0, 5.0, 5.0]);
    assert_eq!(
        in_order.figures(["tank.level.mean", "tank.waiting_time.max", "tank.put_waiting_time.max"]),
        [30.0, 4.0, 0.0]
    );
    assert_eq!(with(true).starts(), [0.0, 5.0, 2.0]);
}

#[test]
fn of_two_gets_at_one_instant_one_is_served() {
    let ran = run([], |init, _| {
        let tank = init.stock("tank", 100).filled(100).id();
        init.schedule([get(tank, 60.0).at(1), get(tank, 60.0).at(1)]);
    });
    assert_eq!(ran.starts(), [1.0, -1.0]);
    assert!(
        ran.end.statistics().notes().any(|note| note.contains("Work#2 needs 60 from tank (which holds 40)"))
    );
}

#[test]
fn tenths_add_up_exactly_and_a_task_takes_all_or_nothing() {
    let ran = run([], |init, _| {
        let (oil, salt) =
            (init.stock("oil", 1).filled(1).id(), init.stock("salt", f64::INFINITY).filled(0.9).id());
        init.schedule(each(
            (0..10).map(|_| Order(Job { takes: vec![(oil, 0.1), (salt, 0.1)], ..job(1, 1) }).now()),
        ));
        init.schedule(Steer(Deed::Put(salt, 0.1)).at(3));
    });
    assert_eq!(ran.starts()[8..], [0.0, 3.0]);
    assert_eq!(ran.figures(["oil.level.max", "oil.level.min"]), [0.1, 0.0]);
}

#[test]
fn a_put_waits_for_room_and_can_block_its_task() {
    let second_start = |blocks| {
        let ran = run([], |init, _| {
            let tank = init.stock("tank", 10).filled(8).id();
            init.station::<Work>("gets");
            station(init, "still", 1);
            let distil = Job { then: vec![Then::Put(tank, 5.0, blocks)], ..job(2, 1) };
            init.schedule([Order(distil).at(0), Order(job(2, 1)).at(0), get(tank, 3.0).at(4)]);
        });
        assert_eq!(ran.figures(["tank.put_waiting_time.mean", "tank.level.max"]), [3.0, 10.0]);
        ran.starts()[1]
    };
    assert_eq!([true, false].map(second_start), [4.0, 1.0]);
}

#[test]
fn a_blocked_put_and_a_take_that_needs_its_server_are_a_deadlock() {
    let error = error([], |init, _| {
        let tank = init.stock("tank", 10).filled(8).id();
        station(init, "still", 1);
        init.schedule([
            Order(Job { then: vec![Then::Put(tank, 5.0, true)], ..job(1, 1) }).at(0),
            get(tank, 3.0).at(4),
        ]);
    });
    assert!(
        error.contains("deadlock")
            && error.contains("Work#1 holds still.servers and needs room for 5 in tank"),
        "{error}"
    );
}

#[test]
fn a_case_stays_itself_in_a_store_and_ends_with_the_task_that_takes_it_or_goes_on() {
    let lead_time = |go_on| {
        let shelve = |kind| (0.0, Job { kind, then: vec![Then::Shelve], ..job(1, 1) });
        let pick = (5.0, Job { kind: Kind::B, picks: Some((2, go_on)), ..job(1, 2) });
        let ran = run([shelve(Kind::B), shelve(Kind::A), shelve(Kind::B), pick], |init, works| {
            works.bin = Some(init.store("bin", None).id())
        });
        assert_eq!(
            ran.figures(["lot.b.closed", "lot.a.closed", "lot.lost", "bin.level.max"]),
            [3.0, 0.0, 0.0, 3.0]
        );
        assert_eq!(ran.end.state().objects::<Lot>().len(), 1);
        ran.figures(["lot.lead_time.max"])
    };
    assert_eq!([false, true].map(lead_time), [[7.0], [8.0]]);
}

#[test]
fn an_aborted_case_leaves_its_store_and_makes_room() {
    let ran = run(vec![(0.0, Job { then: vec![Then::Shelve], ..job(1, 1) }); 2], |init, works| {
        works.bin = Some(init.store("bin", 1).id());
        init.schedule(Steer(Deed::AbortCase(1)).at(4));
    });
    assert_eq!(ran.figures(["lot.lost", "bin.waiting_puts", "bin.put_waiting_time.max"]), [1.0, 0.0, 3.0]);
}

#[test]
fn amounts_that_can_never_be_are_refused() {
    let refusal = |amount: f64, puts: bool| {
        error([], |init, _| {
            let tank = init.stock("tank", 10).id();
            init.schedule((
                puts.then(|| Steer(Deed::Put(tank, amount)).now()),
                (!puts).then(|| get(tank, amount).now()),
            ));
        })
    };
    for puts in [false, true] {
        assert!(refusal(11.0, puts).contains("`tank` holds at most 10, not 11"));
        assert!([-1.0, f64::NAN].iter().all(|amount| refusal(*amount, puts).contains("is given the amount")));
    }
    assert!(error([], |init, _| _ = init.stock("tank", 10).filled(11)).contains("holds at most 10"));
}
