//! Reads the first version, which held the engine's lists as they were linked. Its other fields have kept
//! their names.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{SavedEngine, SavedTask};
use crate::activity::engine::{Stage, Tracks};
use crate::encoding::Encoded;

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
    for (pool, Pool { idle, members }) in saved.pools.iter_mut().zip(pools) {
        let listed = |position: u32| Some(position).filter(|position| (*position as usize) < members.len());
        let order = std::iter::successors(listed(idle.first), |position| {
            listed(members[*position as usize].link.after)
        });
        pool.longest_idle = order.take(members.len()).collect();
    }
    saved.tasks = jobs.into_iter().map(|task| Some(task).filter(|task| task.stage != Stage::Gone)).collect();
    // Where a branch was lost was not kept.
    let tracks =
        |(live, lost): (u32, bool)| Tracks { live, lost: Vec::from_iter(lost.then_some(u32::MAX)), away: 0 };
    saved.tracks = branches.into_iter().map(|(case, own)| (case, tracks(own))).collect();
    // When the first task came is not known, so there is no note on it.
    saved.opening = (saved.planned > 0).then_some(crate::time::Time::ZERO);
    Ok(saved)
}
