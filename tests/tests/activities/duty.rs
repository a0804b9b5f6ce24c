//! Shifts, failures and other changes of capacity.

use oes_core::activity::PoolSetup;
use oes_core::kernel::Ending;
use oes_core::prelude::*;
use oes_tests::support::assert_exact;

use crate::lab::*;

fn staffed(
    arrivals: &[(u32, Arrival)],
    settings: impl FnOnce(PoolSetup<Unit>) -> PoolSetup<Unit>,
) -> Simulation<Lab> {
    lab(arrivals, |init| {
        let servers = settings(init.pool("servers", 1)).id();
        vec![Node::of(station(init, "desk", servers))]
    })
}

fn constant(value: f64) -> Dist {
    Dist::constant(value).unwrap()
}

#[test]
fn a_shift_that_ends_as_a_job_does_starts_no_other() {
    let mut simulation = staffed(&vec![(0, job(4)); 3], |pool| pool.shifts(shifts(&[(4, 0), (9, 1)])));
    assert_eq!(spans(&mut simulation), ["0-4", "9-13", "13-17"]);
    assert_eq!(figures(&simulation, ["servers.utilization", "servers.overtime"]), [1.0, 0.0]);
}

#[test]
fn running_work_finishes_against_the_new_capacity_or_is_interrupted() {
    let run = |policy| {
        let arrivals = [(0, job(5)), (0, job(8)), (0, job(2))];
        spans(&mut staffed(&arrivals, |pool| pool.shifts(shifts(&[(0, 2), (3, 1)])).off_duty(policy)))
    };
    assert_eq!(run(OffDuty::Finish), ["0-5", "0-8", "8-10"]);
    assert_eq!(run(OffDuty::Interrupt), ["0-5", "0-10", "10-12"]);
}

#[test]
fn overtime_is_no_part_of_utilization() {
    let mut simulation = staffed(&vec![(0, job(6)); 2], |pool| pool.shifts(shifts(&[(0, 2), (4, 0)])));
    simulation.run(Until::time(10)).unwrap();
    assert_eq!(figures(&simulation, ["servers.utilization", "servers.overtime"]), [1.0, 4.0]);
}

#[test]
fn a_run_with_cyclic_shifts_ends_with_its_last_task() {
    let mut simulation = staffed(&[(1, job(7)), (26, job(1))], |pool| {
        pool.shifts(shifts(&[(0, 1), (4, 0)])).shift_cycle(Time::from(10)).off_duty(OffDuty::Interrupt)
    });
    assert_eq!(spans(&mut simulation), ["1-14", "30-31"]);
    assert_eq!((simulation.run(Until::empty()), simulation.now()), (Ok(Ending::Empty), 31.into()));
}

#[test]
fn tasks_whose_pools_are_never_on_duty_together_are_left_waiting() {
    let mut simulation = lab(&[(0, job(1))], |init| {
        let pools = [("day", [(0, 1), (5, 0)]), ("night", [(0, 0), (5, 1)])]
            .map(|(name, plan)| init.pool(name, 0).shifts(shifts(&plan)).shift_cycle(Time::from(10)).id());
        vec![Node::of(station_of_two(init, "desk", pools))]
    });
    assert_eq!(spans(&mut simulation), ["waiting"]);
}

#[test]
fn work_that_restarts_and_fits_no_shift_is_an_error() {
    let mut simulation = lab(&[(0, job(5))], |init| {
        let servers = init.pool("servers", 0).shifts(shifts(&[(0, 1), (4, 0)])).shift_cycle(Time::from(10));
        let servers = servers.off_duty(OffDuty::Interrupt).id();
        vec![Node::of(station(init, "desk", servers).restart_if_interrupted())]
    });
    let error = simulation.run(Until::empty()).unwrap_err().to_string();
    assert!(error.contains("Step#1 has restarted 100000 times"), "{error}");
}

#[test]
fn a_failure_lets_work_finish_or_interrupts_it_until_the_repair() {
    let run = |policy| {
        let arrivals = [(0, job(6)), (0, job(1))];
        spans(&mut staffed(&arrivals, |pool| pool.failures(constant(4.0), constant(3.0)).off_duty(policy)))
    };
    assert_eq!(run(OffDuty::Finish), ["0-6", "7-8"]);
    assert_eq!(run(OffDuty::Interrupt), ["0-9", "9-10"]);
}

#[test]
fn failures_stretch_work_by_the_availability() {
    // Three units that are up for a mean of 8 and down for 2 work 2.4 time units in each.
    let output = |seed| {
        let simulation = try_lab(seed, &vec![(0, job(10)); 1000], |init| {
            let servers = init.pool("servers", 3).failures(Dist::exp_mean(8.0).unwrap(), constant(2.0));
            let servers = servers.off_duty(OffDuty::Interrupt).id();
            vec![Node::of(station(init, "desk", servers))]
        });
        let mut simulation = simulation.unwrap();
        simulation.run(Until::time(3000)).unwrap();
        let [completed, in_progress] = figures(&simulation, ["desk.completed", "desk.in_progress"]);
        (completed + in_progress / 2.0) * 10.0 / 3000.0
    };
    assert_exact(&(0..10).map(output).collect::<Vec<_>>(), 2.4, 0.02);
}

#[test]
fn an_individual_that_is_taken_out_hands_its_task_to_another() {
    let mut simulation = lab(&[(0, job(6))], |init| {
        let ids = ["ann", "bob"].map(|name| init.create_named(name, Unit { speed: 1.0 }));
        let pool = init.pool_of("doctors", ids).off_duty(OffDuty::Interrupt).id();
        let duty = |by| Duty { pool, individual: Some(ids[0]), by };
        init.schedule([duty(-1).at(2), duty(1).at(8)]);
        vec![Node::of(station(init, "visit", pool))]
    });
    assert_eq!(simulation.log(Until::time(10)).unwrap()[0].resources, ["bob"]);
    let names = ["visit.cycle_time.mean", "visit.preempted", "ann.utilization", "bob.utilization"];
    assert_eq!(figures(&simulation, names), [6.0, 1.0, 0.5, 0.4]);
}

#[test]
fn simultaneous_changes_of_capacity_all_count() {
    let mut simulation = lab(&vec![(0, job(9)); 4], |init| {
        let pool = init.pool("servers", 1).up_to(3).id();
        init.schedule([1, 1].map(|by| Duty { pool, individual: None, by }.at(2)));
        vec![Node::of(station(init, "desk", pool))]
    });
    assert_eq!(spans(&mut simulation), ["0-9", "2-11", "2-11", "9-18"]);
}

fn ann_and_bob(arrivals: &[(u32, Arrival)]) -> (Simulation<Lab>, Pool<Unit>, Id<Unit>) {
    let mut doctors = None;
    let simulation = lab(arrivals, |init| {
        let ids = ["ann", "bob"].map(|name| init.create_named(name, Unit { speed: 1.0 }));
        let pool = *doctors.insert(init.pool_of("doctors", ids).id());
        vec![Node::of(station(init, "visit", pool))]
    });
    let ann = simulation.state().find("ann").unwrap();
    (simulation, doctors.unwrap(), ann)
}

#[test]
fn an_individual_is_destroyed_only_once_it_is_out_of_its_pool() {
    let (mut simulation, doctors, ann) = ann_and_bob(&vec![(1, job(2)); 2]);
    let refusal = simulation.apply(destroy(ann)).unwrap_err().to_string();
    assert!(refusal.contains("ann is destroyed while it serves in the pool `doctors`"), "{refusal}");
    simulation.apply((destroy(ann), doctors.take_out(ann))).unwrap();
    assert_eq!(spans(&mut simulation), ["1-3", "3-5"]);
    assert!(simulation.apply(doctors.put_back(ann)).unwrap_err().to_string().contains("has been destroyed"));
}

#[test]
fn a_pool_that_reconsiders_gives_a_task_to_an_individual_that_has_come_to_fit() {
    let (mut simulation, doctors, ann) = ann_and_bob(&[(0, Arrival { speed: Some(2.0), ..job(4) })]);
    simulation.run(Until::time(3)).unwrap();
    simulation.apply((ann.speed().set(2.0), doctors.reconsider())).unwrap();
    simulation.run(Until::empty()).unwrap();
    assert_eq!(simulation.now(), 5.into());
}

#[test]
fn a_role_carried_on_abandoning_costs_later_tasks_no_step() {
    let later_steps = |carries| {
        // The first task brings a server to the desk, and abandons with it before the helper comes.
        let mut simulation = lab(&[(0, at_node(0)), (20, at_node(1)), (20, at_node(1))], |init| {
            let servers = init.pool("servers", 1).id();
            let helpers = init.pool("helpers", 0).shifts(shifts(&[(5, 1)])).id();
            let entry = Node::of(station(init, "entry", servers)).carrying_to(1);
            let desk = Node::of(station_of_two(init, "desk", [servers, helpers]).patience(constant(2.0)));
            vec![entry, Node { carries, detour: Some(2), ..desk }, Node::of(station(init, "exit", servers))]
        });
        simulation.run(Until::time(10)).unwrap();
        assert_eq!(figures(&simulation, ["desk.abandoned", "exit.completed"]), [1.0; 2]);
        let before = simulation.step_count();
        simulation.run(Until::empty()).unwrap();
        simulation.step_count() - before
    };
    assert_eq!(later_steps(true), later_steps(false));
}
