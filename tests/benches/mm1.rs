//! The `mm1` example beside a hand-written loop: `cargo bench -p oes-tests`.
//!
//! The package in `peers/` has more workloads and other frameworks, and is where the baseline comes from.
#![allow(dead_code, missing_docs, reason = "only a part of the shared modules is used here")]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use oes_core::prelude::*;

#[path = "../peers/src/contenders/by_hand.rs"]
mod by_hand;
#[path = "../peers/src/job.rs"]
mod job;
// As source, so that it is compiled as a model in the user's own crate would be.
#[path = "../../oes-examples/src/events/mm1.rs"]
mod mm1;
#[path = "../peers/src/models.rs"]
mod models;
#[path = "../peers/src/statistics.rs"]
mod statistics;

const CUSTOMERS: u64 = 200_000;

fn side_by_side(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("mm1");
    group.throughput(Throughput::Elements(CUSTOMERS));
    group.bench_function("hand-written", |bencher| {
        bencher.iter(by_hand::mm1(job::Job { units: CUSTOMERS, seed: 1 }))
    });
    group.bench_function("oes", |bencher| {
        bencher.iter(|| {
            let params = mm1::Mm1Params::default();
            let end = CUSTOMERS as f64 / params.arrival_rate;
            let mut simulation = Simulation::<mm1::Mm1>::new(params, 1).unwrap();
            simulation.run(Until::time(end)).unwrap();
            simulation.statistics()
        });
    });
    group.finish();
}

criterion_group!(benches, side_by_side);
criterion_main!(benches);
