//! The end of the set-up: finds each role's pools, checks all settings and schedules shifts and failures.

use std::collections::BTreeSet;

use super::declaration::RoleInfo;
use super::duty::{ShiftChange, UnitFailure, spell};
use super::engine::{Engine, PoolState, ResourceType, RoleState, StationState, Terms};
use super::kinds::HasActivities;
use super::{ALLOCATION, Pool};
use crate::model::{Error, Event, Init};
use crate::random::Key;
use crate::time::Time;

/// Each unit that can fail has an event pending.
const MOST_FAILING_UNITS: u32 = 10_000_000;

/// The priority of one of the model's own event types, and its name.
type OwnEvent = (i32, fn() -> String);

#[doc(hidden)]
pub fn finish_set_up<M: HasActivities>(init: &mut Init<M>, events: &[OwnEvent]) -> Result<(), Error> {
    if let Some((_, name)) = events.iter().find(|(priority, _)| *priority >= ALLOCATION) {
        return Err(Error::model(format!(
            "the priority of {} is one of the last three, which activities use",
            name()
        ))
        .with_help(format!("give it a priority below {ALLOCATION}")));
    }
    let key = init.run_key.with_text(&init.prefix);
    let engine = M::engine_mut(&mut init.parts);
    engine.prefix.clone_from(&init.prefix);
    let kinds: Vec<_> = M::KINDS.iter().map(|kind| ((kind.type_name)(), (kind.roles)())).collect();
    open(engine, kinds)?;
    let (mut shifts, mut failures) = (Vec::new(), Vec::new());
    for (pool, state) in (0..).map(Pool::new).zip(&engine.pools) {
        shifts.extend(state.shift(state.shifts_begun).map(|(from, _)| ShiftChange(pool).at(from)));
        let fail = |unit| UnitFailure(pool, unit).after(spell(state, key, unit, 0));
        failures.extend((1..=state.spells.len() as u32).map(fail));
    }
    init.schedule((crate::effect::each(shifts), crate::effect::each(failures)));
    Ok(())
}

/// `WalkToRoom` as `walk_to_room`, and `Step<Fast>` as `step_fast`.
pub(super) fn snake_case(name: &str) -> String {
    let letters: Vec<char> = name.chars().map(|c| if c.is_alphanumeric() { c } else { '_' }).collect();
    let mut snake = String::new();
    for (position, letter) in letters.iter().enumerate() {
        let after_lower = position > 0 && !letters[position - 1].is_uppercase();
        let before_lower = letters.get(position + 1).is_some_and(|next| next.is_lowercase());
        if letter.is_uppercase() && (after_lower || before_lower) {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
    }
    snake.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

pub(super) fn add_station(
    engine: &mut Engine,
    name: String,
    activity: u32,
    type_name: String,
    roles: Vec<RoleInfo>,
) -> u32 {
    let role = |RoleInfo { name, units, .. }| RoleState {
        name: name.to_owned(),
        units,
        pools: Default::default(),
        kind: 0,
        bound: None,
    };
    let mut station = StationState::default();
    station.streams = Key::ROOT.with_text("station").with_text(&name).bits();
    (station.name, station.activity, station.type_name) = (name, activity, type_name);
    station.roles = roles.into_iter().map(role).collect();
    engine.stations.push(station);
    engine.stations.len() as u32 - 1
}

fn open(engine: &mut Engine, kinds: Vec<(String, Vec<RoleInfo>)>) -> Result<(), Error> {
    for (activity, (type_name, roles)) in (0..).zip(&kinds) {
        let name = snake_case(type_name);
        let own: Vec<_> =
            (0..).zip(&engine.stations).filter(|(_, station)| station.activity == activity).collect();
        let home = match own[..] {
            [] => Some(add_station(engine, name, activity, type_name.clone(), roles.clone())),
            [(only, _)] => Some(only),
            _ => own.iter().find(|(_, station)| station.name == name).map(|(position, _)| *position),
        };
        engine.homes.push(home);
    }
    let (mut members, mut first_of_type) = (BTreeSet::new(), std::collections::BTreeMap::new());
    for (position, pool) in (0..).zip(&mut engine.pools) {
        pool.kind = *first_of_type.entry(pool.resource.map(|resource| resource.id)).or_insert(position);
        if let Some(member) = pool.members.iter().find(|member| !members.insert((pool.kind, member.object))) {
            return Err(Error::model(format!(
                "{} is put in a pool twice, the second time in `{}`",
                member.name, pool.name
            ))
            .with_help("give it one pool, and let roles take from several with `stand_in`"));
        }
        open_pool(pool).map_err(|why| Error::input(format!("the pool `{}` {why}", pool.name)))?;
    }
    for (position, station) in (0..).zip(&mut engine.stations) {
        bind_roles(station, &kinds[station.activity as usize].1, &engine.pools)?;
        for pool in pools_of(station) {
            let pool = &mut engine.pools[pool];
            pool.users.extend((pool.users.last() != Some(&position)).then_some(position));
            if station.preemptible {
                pool.track_running();
            }
        }
    }
    for position in 0..engine.stations.len() {
        let station = &engine.stations[position];
        let may_preempt = pools_of(station)
            .flat_map(|pool| &engine.pools[pool].users)
            .any(|rival| engine.stations[*rival as usize].preemptible);
        let feasible = engine.impossible_role(station, &Terms::default(), 0).is_none();
        let station = &mut engine.stations[position];
        (station.may_preempt, station.feasible) = (may_preempt, feasible);
    }
    engine.has_doors = engine.stations.iter().any(|station| station.blocking);
    engine.has_joins = engine.stations.iter().any(|station| station.branches.is_some());
    engine.has_interrupts = engine.pools.iter().any(|pool| pool.interrupts);
    Ok(())
}

fn pools_of(station: &StationState) -> impl Iterator<Item = usize> {
    station.roles.iter().flat_map(|role| &role.pools).map(|pool| *pool as usize)
}

/// The error continues a sentence about the pool.
fn open_pool(pool: &mut PoolState) -> Result<(), String> {
    if let Some(pair) = pool.shifts.windows(2).find(|pair| pair[0].from >= pair[1].from) {
        return Err(format!(
            "has a shift from {} after one from {}; list them by time",
            pair[1].from, pair[0].from
        ));
    }
    if let Some(shift) = pool.shifts.first().filter(|shift| shift.from < Time::ZERO) {
        return Err(format!("has a shift from {}, before the run begins", shift.from));
    }
    match (pool.cycle, pool.shifts.last()) {
        (Some(_), None) => return Err("has a shift cycle but no shifts".to_owned()),
        (Some(cycle), Some(last)) if last.from >= cycle => {
            return Err(format!("has a shift from {}, which is not within its cycle of {cycle}", last.from));
        }
        _ => {}
    }
    if let Some((Time::ZERO, size)) = pool.shift(0) {
        (pool.size, pool.shifts_begun) = (size, 1);
    }
    pool.limit = pool.shifts.iter().map(|shift| shift.size).fold(pool.limit.max(pool.size), u32::max);
    if pool.individual {
        if pool.limit as usize > pool.members.len() {
            return Err(format!(
                "has {} individuals, so {} cannot be on duty",
                pool.members.len(),
                pool.limit
            ));
        }
        pool.limit = pool.members.len() as u32;
        pool.positions = pool.members.iter().map(|member| member.object).zip(0..).collect();
    }
    if let Some((up, repair)) = &pool.failures {
        if pool.limit > MOST_FAILING_UNITS {
            return Err(format!("has {} units that can fail; the most is {MOST_FAILING_UNITS}", pool.limit));
        }
        if up.mean() <= 0.0 || repair.mean() < 0.0 {
            return Err(format!(
                "fails after {up} for {repair}; the first must be positive, the second not negative"
            ));
        }
        pool.spells = vec![0; pool.limit as usize];
    }
    if pool.interrupts {
        pool.track_running();
    }
    let size = std::mem::take(&mut pool.size);
    pool.restaff(size, 0, Time::ZERO);
    Ok(())
}

fn bind_roles(station: &mut StationState, declared: &[RoleInfo], pools: &[PoolState]) -> Result<(), Error> {
    if station.branches == Some(0) {
        return Err(Error::input(format!("the join `{}` needs at least one branch", station.name)));
    }
    for (role, RoleInfo { types, .. }) in station.roles.iter_mut().zip(declared) {
        let subject = format!("the role `{}` of `{}`", role.name, station.name);
        if role.units.min > role.units.max {
            return Err(Error::input(format!("{subject} cannot take {} units", role.units)));
        }
        let mut found = vec![role.bound.take().map_or_else(|| only_pool(&subject, types[0], pools), Ok)?];
        for resource in &types[1..] {
            found.push(only_pool(&subject, *resource, pools)?);
        }
        found.extend(role.pools.drain(..));
        for pool in found {
            pools.get(pool as usize).ok_or_else(|| super::handles::foreign("Pool"))?;
            role.pools.extend((!role.pools.contains(&pool)).then_some(pool));
        }
        role.kind = pools[role.pools[0] as usize].kind;
    }
    let counted: BTreeSet<_> = pools_of(station).filter(|pool| !pools[*pool].individual).collect();
    station.simple =
        counted.len() == station.roles.len() && station.roles.iter().all(|role| role.pools.len() == 1);
    Ok(())
}

fn only_pool(subject: &str, resource: ResourceType, pools: &[PoolState]) -> Result<u32, Error> {
    let mut found =
        (0..).zip(pools).filter(|(_, pool)| pool.resource.is_some_and(|own| own.id == resource.id));
    let name = resource.name();
    match (found.next(), found.next()) {
        (Some((position, _)), None) => Ok(position),
        (None, _) => {
            Err(Error::model(format!("{subject} needs a pool of {name}, and the set-up makes none"))
                .with_help(format!("make one with `init.pool::<{name}>(…)` or `init.individuals(…)`")))
        }
        (Some((_, first)), Some((_, second))) => {
            Err(Error::model(format!("{subject} could take from `{}` or `{}`", first.name, second.name))
                .with_help(
                    "name its pool with `.uses(role, pool)`, and any others with `.stand_in(role, pool)`",
                ))
        }
    }
}
