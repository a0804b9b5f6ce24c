//! `service-desk` against a second implementation, which steps through whole time units and tries all sets
//! of victims.

use oes_core::input::DataFile;
use oes_core::prelude::*;
use oes_examples::activities::service_desk::{DeskParams, DeskShift, ServiceDesk};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::lab::spans;

#[derive(Clone, Default)]
struct Job {
    arrival: u32,
    duration: u32,
    priority: i32,
    patience: u32,
    servers: u32,
    left: u32,
    started: Option<u32>,
    /// The number of its latest start, while it runs.
    running: Option<u32>,
    result: Option<String>,
}

/// The fewest of the running jobs above a priority that hold `needed` servers, or `None`.
fn victims(jobs: &[Job], above: i32, needed: i64) -> Option<Vec<usize>> {
    let mut running: Vec<_> =
        (0..jobs.len()).filter(|&j| jobs[j].running.is_some() && jobs[j].priority > above).collect();
    running.sort_by_key(|&j| std::cmp::Reverse((jobs[j].priority, jobs[j].running)));
    let set =
        |bits: u32| running.iter().enumerate().filter(move |(bit, _)| bits >> bit & 1 == 1).map(|(_, j)| *j);
    let suffices = |bits: &u32| set(*bits).map(|j| i64::from(jobs[j].servers)).sum::<i64>() >= needed;
    (0..1 << running.len())
        .filter(suffices)
        .min_by_key(|bits| bits.count_ones())
        .map(|bits| set(bits).collect())
}

fn naive(mut jobs: Vec<Job>, params: &DeskParams) -> Vec<String> {
    let mut starts = 0;
    let evict = |jobs: &mut [Job], victims: Vec<usize>| {
        for victim in victims {
            let job = &mut jobs[victim];
            job.running = None;
            job.left = if params.preemption == Preemption::Restart { job.duration } else { job.left };
        }
    };
    for now in 0.. {
        for job in jobs.iter_mut().filter(|job| job.running.is_some()) {
            job.left -= 1;
            if job.left == 0 {
                (job.running, job.result) = (None, job.started.map(|started| format!("{started}-{now}")));
            }
        }
        let shift = params.shifts.iter().rfind(|shift| shift.from <= Time::from(now));
        let capacity = i64::from(shift.map_or(params.servers, |shift| shift.servers));
        let free = |jobs: &[Job]| {
            capacity
                - jobs
                    .iter()
                    .filter(|job| job.running.is_some())
                    .map(|job| i64::from(job.servers))
                    .sum::<i64>()
        };
        let waiting = |jobs: &[Job]| -> Vec<_> {
            (0..jobs.len())
                .filter(|&j| jobs[j].arrival <= now && jobs[j].running.is_none() && jobs[j].result.is_none())
                .collect()
        };
        if params.shift_end == OffDuty::Interrupt {
            let victims = victims(&jobs, i32::MIN, -free(&jobs)).unwrap();
            evict(&mut jobs, victims);
        }
        loop {
            while let Some(head) = waiting(&jobs).into_iter().min_by_key(|&j| jobs[j].priority) {
                let above =
                    if params.preemption == Preemption::None { i32::MAX } else { jobs[head].priority };
                let Some(victims) = victims(&jobs, above, i64::from(jobs[head].servers) - free(&jobs)) else {
                    break;
                };
                evict(&mut jobs, victims);
                starts += 1;
                (jobs[head].running, jobs[head].started) = (Some(starts), jobs[head].started.or(Some(now)));
            }
            let (mut leaving, mut outcome) = (waiting(&jobs), "abandoned");
            leaving.retain(|&j| jobs[j].started.is_none() && jobs[j].arrival + jobs[j].patience == now);
            if leaving.is_empty() {
                let places = params.waiting_room.map_or(usize::MAX, |places| places as usize);
                (leaving, outcome) = (waiting(&jobs).into_iter().skip(places).collect(), "rejected");
            }
            if leaving.is_empty() {
                break;
            }
            leaving.into_iter().for_each(|j| jobs[j].result = Some(format!("{outcome} {now}")));
        }
        if jobs.iter().all(|job| job.result.is_some()) {
            break;
        }
    }
    jobs.into_iter().filter_map(|job| job.result).collect()
}

#[test]
fn random_job_files_give_the_same_log() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for seed in 0..600 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (servers, mut text) =
            (rng.random_range(1..=6), "arrival,duration,priority,patience,servers\n".to_owned());
        let mut jobs = vec![Job::default(); 25];
        for job in &mut jobs {
            (job.arrival, job.duration) = (rng.random_range(0..25), rng.random_range(1..8));
            (job.priority, job.patience, job.left) =
                (rng.random_range(-1..3), rng.random_range(0..20), job.duration);
            job.servers = rng.random_range(1..=servers).min(rng.random_range(1..=3));
            text += &format!(
                "{},{},{},{},{}\n",
                job.arrival, job.duration, job.priority, job.patience, job.servers
            );
        }
        jobs.sort_by_key(|job| job.arrival);
        std::fs::write(&file, &text).unwrap();
        let sizes = [rng.random_range(0..=servers), rng.random_range(0..=servers + 1), servers];
        let shifts = [6, 13, 21]
            .into_iter()
            .zip(sizes)
            .map(|(from, servers)| DeskShift { from: Time::from(from), servers });
        let params = DeskParams {
            servers,
            jobs: Some(DataFile::new(file.path())),
            waiting_room: rng.random_bool(0.5).then(|| rng.random_range(0..5)),
            preemption: [Preemption::None, Preemption::Resume, Preemption::Restart][rng.random_range(0..3)],
            shifts: shifts.collect(),
            shift_end: if rng.random() { OffDuty::Finish } else { OffDuty::Interrupt },
            ..DeskParams::default()
        };
        let expected = naive(jobs, &params);
        assert_eq!(
            spans(&mut Simulation::<ServiceDesk>::new(params, 1).unwrap()),
            expected,
            "seed {seed}\n{text}"
        );
    }
}
