//! The example `service-desk` serves a file of jobs as the interpreter does.

use oes_core::input::DataFile;
use oes_core::prelude::*;
use oes_examples::activities::service_desk::{DeskParams, DeskShift, ServiceDesk};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::interpreter::interpret;
use super::network::{Action, Beats, Network, Order, PoolSpec, RoleSpec, StationSpec};
use super::seeds;

#[test]
fn random_job_files_give_the_same_log() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for seed in seeds(300) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (servers, mut cues) = (rng.random_range(1..=6), Vec::new());
        let mut text = "arrival,duration,priority,patience,servers\n".to_owned();
        for _ in 0..25 {
            let [arrival, work, patience] = [0..25, 1..8, 0..20].map(|range| rng.random_range(range));
            let (priority, units) = (rng.random_range(-1..3), rng.random_range(1..=3).min(servers));
            text += &format!("{arrival},{work},{priority},{patience},{units}\n");
            let (work, priority, patience) = (Some(work), Some(priority), Some(patience));
            let order = Order { work, priority, patience, units: Some((units, units)), ..Order::default() };
            cues.push((arrival, Action::Plan(order)));
        }
        std::fs::write(&file, &text).unwrap();
        let shifts: [(u32, u32); 3] =
            [(6, rng.random_range(0..=servers)), (13, rng.random_range(0..=servers + 1)), (21, servers)];
        let params = DeskParams {
            servers,
            jobs: Some(DataFile::new(file.path())),
            waiting_room: rng.random_bool(0.5).then(|| rng.random_range(0..5)),
            preemption: [Preemption::None, Preemption::Resume, Preemption::Restart][rng.random_range(0..3)],
            shifts: shifts.map(|(from, servers)| DeskShift { from: from.into(), servers }).into(),
            shift_end: if rng.random() { OffDuty::Finish } else { OffDuty::Interrupt },
            ..DeskParams::default()
        };
        let pool = PoolSpec {
            size: servers,
            shifts: shifts.map(|(from, size)| (from.into(), size)).into(),
            interrupts: params.shift_end == OffDuty::Interrupt,
            ..PoolSpec::default()
        };
        let desk = StationSpec {
            roles: vec![RoleSpec { units: (1, 1), pools: vec![0] }],
            room: params.waiting_room,
            preemptible: params.preemption != Preemption::None,
            restarts: params.preemption == Preemption::Restart,
            ..StationSpec::default()
        };
        let network = Network { pools: vec![pool], stations: vec![desk], cues, ..Network::default() };

        let expected = interpret(&network, Beats::MAX).results.log;
        let expected: Vec<_> =
            expected.into_iter().map(|row| (row.started, row.ended, row.outcome)).collect();
        let log = Simulation::<ServiceDesk>::new(params, 1).unwrap().log(Until::empty()).unwrap();
        let beats = |time: Option<Time>| time.map(|time| time.as_f64() as Beats);
        let actual: Vec<_> = log
            .iter()
            .map(|task| (beats(task.started), beats(task.ended), task.outcome.to_string()))
            .collect();
        assert_eq!(actual, expected, "seed {seed}\n{network}");
    }
}
