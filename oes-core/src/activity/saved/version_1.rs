//! Reads the first version, which held the engine's lists as they were linked. Its other fields have kept
//! their names.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{SavedEngine, SavedTask};
use crate::activity::engine::{Annex, OutageState, Stage, Tracks};
use crate::activity::outage::{Cause, Outage};
use crate::encoding::Encoded;
use crate::random::Dist;

#[derive(Deserialize)]
struct Engine {
    pools: Vec<Pool>,
    jobs: Vec<SavedTask>,
    branches: BTreeMap<u64, (u32, bool)>,
}

#[derive(Deserialize)]
struct Pool {
    idle: List,
    members: Vec<Member>,
    failures: Option<(Dist, Dist)>,
    spells: Vec<u64>,
}

#[derive(Deserialize)]
struct List {
    first: u32,
}

#[derive(Deserialize)]
struct Member {
    link: Link,
}

#[derive(Deserialize)]
struct Link {
    after: u32,
}

pub(super) fn migrate(content: &Encoded) -> Result<SavedEngine, String> {
    let (mut saved, Engine { pools, jobs, branches }): (SavedEngine, _) =
        (content.decode()?, content.decode()?);
    for (pool, Pool { idle, members, failures, spells }) in saved.pools.iter_mut().zip(pools) {
        let listed = |position: u32| Some(position).filter(|position| (*position as usize) < members.len());
        let order = std::iter::successors(listed(idle.first), |position| {
            listed(members[*position as usize].link.after)
        });
        pool.longest_idle = order.take(members.len()).collect();
        let plan = failures.map(|(up, repair)| Outage::new(Cause::Failure, up, repair));
        pool.outages.extend(plan.map(|plan| OutageState { plan, spells }));
    }
    saved.tasks = jobs.into_iter().map(|task| Some(task).filter(|task| task.stage != Stage::Gone)).collect();
    let annex = |task: &Option<SavedTask>| {
        let is_halted =
            task.as_ref().is_some_and(|task| task.stage == Stage::Waiting && task.started.is_some());
        Annex { speed: if is_halted { 0.0 } else { 1.0 }, ..Annex::BLANK }
    };
    saved.annexes = saved.tasks.iter().map(annex).collect();
    // Where a branch was lost was not kept.
    let tracks = |(live, lost): (u32, bool)| Tracks {
        live,
        lost: Vec::from_iter(lost.then_some(u32::MAX)),
        ..Tracks::default()
    };
    saved.tracks = branches.into_iter().map(|(case, own)| (case, tracks(own))).collect();
    // When the first task came is not known, so there is no note on it.
    saved.opening = (saved.planned > 0).then_some(crate::time::Time::ZERO);
    Ok(saved)
}
