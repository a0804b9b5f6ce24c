//! The table of merges: which changes to one field go together in a step, and which conflict.

use std::cmp::Ordering;

use super::claim::{Action, Claim, Op, ParticipationClaim, Place};
use crate::model::{Error, ErrorKind};
use crate::state::exceeded;

const REMEDIES: &str = "simultaneous rules all see the state before the step; use `add` for amounts, give one \
                        event type a `priority`, or leave the decision to one `coalescing` event";

/// Judges claims that are given in step order.
#[inline(never)]
pub(super) fn claims(claims: &mut [Claim<'_>]) -> Result<(), Error> {
    if claims.len() > 1 {
        claims.sort_by(|a, b| a.place.cmp(&b.place).then_with(|| by_item(&a.op, &b.op)));
    }
    for object in claims.chunk_by(|a, b| a.place.whole() == b.place.whole()) {
        destruction(object)?;
        object.chunk_by(|a, b| a.place == b.place).try_for_each(field)?;
    }
    Ok(())
}

/// Brings claims on the same key or queue position together, and keeps step order otherwise.
fn by_item(a: &Op<'_>, b: &Op<'_>) -> Ordering {
    let rank = |op: &Op<'_>| match op {
        Op::Assign(_) => 0,
        Op::Pop { .. } => 1,
        Op::Take { .. } => 2,
        _ => 3,
    };
    match (a, b) {
        (
            Op::Insert { key: a, .. } | Op::Remove { key: a, .. },
            Op::Insert { key: b, .. } | Op::Remove { key: b, .. },
        ) => a.order(*b),
        (Op::Take { position: a }, Op::Take { position: b }) => a.cmp(b),
        _ => rank(a).cmp(&rank(b)),
    }
}

/// An event may change the object that it destroys; no other may.
fn destruction(object: &[Claim<'_>]) -> Result<(), Error> {
    let Some((destroy, others)) = object.split_last().filter(|(last, _)| last.place.field == Place::WHOLE)
    else {
        return Ok(());
    };
    match others.iter().find(|other| other.position != destroy.position || other.place == destroy.place) {
        Some(other) => Err(conflict(other, destroy, "an object is destroyed while another change needs it")),
        None => Ok(()),
    }
}

fn field(claims: &[Claim<'_>]) -> Result<(), Error> {
    let [first, others @ ..] = claims else { return Ok(()) };
    match first.op {
        Op::Assign(value) => others.iter().try_for_each(|other| match other.op {
            Op::Assign(same) if value.same(same) => Ok(()),
            Op::Assign(_) => Err(conflict(first, other, "it is assigned two values")),
            _ => Err(conflict(first, other, "it is assigned and also changed in another way")),
        }),
        Op::AddInteger { value, range: &(min, max), .. } => {
            let amount =
                |claim: &Claim<'_>| if let Op::AddInteger { amount, .. } = claim.op { amount } else { 0 };
            let sum = claims.iter().map(amount).fold(value, i128::saturating_add);
            let outside =
                || overflow(claims, format!("would go from {value} to {sum}, outside {min}..={max}"));
            if (min..=max).contains(&sum) { Ok(()) } else { Err(outside()) }
        }
        Op::AddFloat { value, .. } => {
            let amount =
                |claim: &Claim<'_>| if let Op::AddFloat { amount, .. } = claim.op { amount } else { 0.0 };
            let sum = claims.iter().map(amount).fold(value, |sum, amount| sum + amount);
            if sum.is_finite() {
                Ok(())
            } else {
                Err(overflow(claims, format!("would go from {value} to {sum}")))
            }
        }
        Op::Push | Op::Pop { .. } | Op::Take { .. } => queue(claims),
        Op::Insert { .. } | Op::Remove { .. } => keyed(claims),
        Op::Observe { .. } | Op::ObserveUnknown => {
            match claims.iter().find(|claim| !claim.op.holds_alone()) {
                Some(claim @ Claim { op: Op::ObserveUnknown, .. }) => Err(missing(claim, "has no such key")
                    .with_help(
                        "give the field all its keys in the set-up, as `stats::by_key` and `by_variant` do",
                    )),
                Some(claim) => {
                    Err(overflow(&[*claim], "cannot record a value that is not finite".to_owned()))
                }
                None => Ok(()),
            }
        }
        Op::Move { .. } => {
            others.first().map_or(Ok(()), |other| Err(conflict(first, other, "it is moved twice")))
        }
        Op::Destroy => Ok(()),
    }
}

/// Pops come first, then removals by position, then pushes.
#[expect(clippy::arithmetic_side_effects, reason = "it counts items that are in memory")]
fn queue(claims: &[Claim<'_>]) -> Result<(), Error> {
    const SAME_ITEM: &str = "both take the same item";
    let first = &claims[0];
    let mut popped = 0;
    for (index, claim) in claims.iter().enumerate() {
        match claim.op {
            Op::Pop { len: 0 } => return Err(missing(claim, "is empty, so nothing can be popped")),
            Op::Pop { .. } if claim.position != first.position => {
                return Err(conflict(first, claim, SAME_ITEM));
            }
            Op::Pop { len } if popped == len => {
                return Err(missing(claim, "has fewer items than are popped"));
            }
            Op::Pop { .. } => popped += 1,
            Op::Take { position: None } => return Err(missing(claim, "does not hold the item")),
            Op::Take { position: Some(position) } if position < popped => {
                return Err(conflict(first, claim, SAME_ITEM));
            }
            Op::Take { .. } if index > 0 && by_item(&claims[index - 1].op, &claim.op).is_eq() => {
                return Err(conflict(&claims[index - 1], claim, SAME_ITEM));
            }
            _ => {}
        }
    }
    Ok(())
}

fn keyed(claims: &[Claim<'_>]) -> Result<(), Error> {
    for same_key in claims.chunk_by(|a, b| by_item(&a.op, &b.op).is_eq()) {
        if let Some(claim) = same_key.iter().find(|claim| !claim.op.holds_alone()) {
            return Err(missing(claim, "does not hold the item"));
        }
        let first = &same_key[0];
        same_key[1..].iter().try_for_each(|other| match (first.op, other.op) {
            (Op::Insert { value: a, .. }, Op::Insert { value: b, .. }) if a.same(b) => Ok(()),
            (Op::Insert { .. }, Op::Insert { .. }) => {
                Err(conflict(first, other, "one key is given two values"))
            }
            (Op::Remove { .. }, Op::Remove { .. }) => Err(conflict(first, other, "both take the same item")),
            _ => Err(conflict(first, other, "one item is inserted and removed")),
        })?;
    }
    Ok(())
}

/// Judges the limits on pending events.
#[expect(clippy::arithmetic_side_effects, reason = "it counts items that are in memory")]
pub(super) fn participations(claims: &mut [ParticipationClaim<'_>]) -> Result<(), Error> {
    claims.sort_by_key(|claim| claim.counter);
    for group in claims.chunk_by(|a, b| a.counter == b.counter) {
        let count = group[0].pending + (0..group.len()).map(|index| count_change(group, index)).sum::<i64>();
        let schedules = |claim: &&ParticipationClaim<'_>| !matches!(claim.action, Action::Cancel { .. });
        if let Some(claim) = group.iter().filter(schedules).rfind(|claim| count > claim.most.into()) {
            return Err(exceeded(claim.limit, (claim.counter.2, claim.most), count, claim.names)
                .blame(claim.position, None));
        }
    }
    Ok(())
}

#[expect(clippy::arithmetic_side_effects, reason = "it counts items that are in memory")]
fn count_change(group: &[ParticipationClaim<'_>], index: usize) -> i64 {
    let claim = &group[index];
    let equal = |other: &&ParticipationClaim<'_>| (claim.same)(claim.event, other.event);
    let repeated = || group[..index].iter().filter(equal).any(|other| other.action == claim.action);
    let cancelled = || group.iter().filter(equal).any(|other| matches!(other.action, Action::Cancel { .. }));
    match claim.action {
        Action::Schedule => 1,
        _ if repeated() => 0,
        Action::Coalesce { with_pending, .. } => i64::from(!with_pending || cancelled()),
        Action::Cancel { count } => -count,
    }
}

fn blamed(kind: ErrorKind, claims: &[Claim<'_>], message: impl FnOnce(String) -> String) -> Error {
    const CLAIMS_SHOWN: usize = 5;
    let Claim { source, place, names, .. } = claims[0];
    let usual = || Error::new(kind, message(source.explain(names).target()));
    let error = source.refusal(place, names).unwrap_or_else(usual);
    claims.iter().take(CLAIMS_SHOWN).fold(error, |error, claim| {
        error.blame(claim.position, Some(claim.source.explain(claim.names).to_string()))
    })
}

#[cold]
fn conflict(a: &Claim<'_>, b: &Claim<'_>, why: &str) -> Error {
    let help =
        if a.position == b.position { "one rule returns both changes; return only one" } else { REMEDIES };
    let in_step_order = if a.position <= b.position { [*a, *b] } else { [*b, *a] };
    blamed(ErrorKind::Conflict, &in_step_order, |target| format!("conflict on {target}: {why}")).or_help(help)
}

#[cold]
fn missing(claim: &Claim<'_>, why: &str) -> Error {
    blamed(ErrorKind::MissingItem, &[*claim], |target| format!("{target} {why}"))
        .with_help("items are taken from the state before the step; test it in the rule")
}

#[cold]
fn overflow(claims: &[Claim<'_>], why: String) -> Error {
    let error = blamed(ErrorKind::Overflow, claims, |target| format!("{target} {why}"));
    let simultaneous = claims.iter().any(|claim| claim.position != claims[0].position);
    error.or_help(match claims[0].op {
        Op::AddInteger { .. } if simultaneous => {
            "each of these rules saw the value before the step; give one event type a `priority`, or leave \
             the decision to one `coalescing` event"
        }
        Op::AddInteger { .. } => "test the value in the rule, or give the field a wider type",
        _ => "look for a division by zero or a NaN in the rule",
    })
}
