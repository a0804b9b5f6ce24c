//! The interpreter's state changes: the merge table, and what each kind of change does.

use oes_core::model::ErrorKind;
use oes_core::prelude::*;

use super::interpreter::Faults;
use super::script::{Action, FORBIDDEN_TOTAL, Fields, LEAST_AMOUNT, Op, State};

/// An action, after the position of its event in the step.
pub type Deed = (usize, Action<u64>);

/// The thing (0 for the variables) and the field that an action changes, if changes to it can clash.
fn place(action: &Action<u64>) -> Option<(u64, &'static str)> {
    let field = match action.op {
        Op::SetTag => "tag",
        Op::SetAmount | Op::Add | Op::Subtract => "amount",
        Op::SetQueue | Op::Push | Op::Pop | Op::Remove => "queue",
        Op::SetSet | Op::Insert | Op::Discard => "set",
        Op::Put | Op::Delete => "map",
        Op::Destroy => "all",
        Op::SetTotal | Op::AddTotal | Op::SubtractTotal => return Some((0, "total")),
        _ => return None,
    };
    Some((action.thing, field))
}

/// The row of the merge table for two changes to one thing, and whether they conflict.
fn row((first, a): &Deed, (second, b): &Deed) -> Option<(&'static str, bool)> {
    use Op::*;
    let assigns = |op| matches!(op, SetTag | SetAmount | SetQueue | SetSet | SetTotal);
    Some(match (a.op.min(b.op), a.op.max(b.op)) {
        (Destroy, Destroy) => ("destroy, destroy", true),
        (_, Destroy) if first == second => ("destroy, own change", false),
        (_, Destroy) => ("destroy, another's change", true),
        _ if place(a) != place(b) => return None,
        (x, y) if assigns(x) && x == y && a.value == b.value => ("assign, assign the same", false),
        (x, y) if assigns(x) && x == y => ("assign, assign another", true),
        (x, _) if assigns(x) => ("assign, other change", true),
        (Add | Subtract | AddTotal | SubtractTotal, _) => ("add, add", false),
        (Push, Push) => ("push, push", false),
        (Push, _) => ("push, pop or remove", false),
        (Pop, Pop) if first == second => ("pops by one event", false),
        (Pop, Pop) => ("pops by two events", true),
        (Pop, Remove) => return None,
        (Remove, Remove) if a.value == b.value => ("two removals of one item", true),
        (Remove, Remove) => ("removals of different items", false),
        (Insert | Discard, _) if a.value != b.value => ("different set items", false),
        (Insert, Insert) => ("one set item inserted twice", false),
        (Insert | Discard, _) => ("one set item removed and changed", true),
        _ if a.row != b.row => ("different map keys", false),
        (Put, Put) if a.value == b.value => ("one map entry inserted twice", false),
        _ => ("one map key changed in two ways", true),
    })
}

/// Applies a step's changes. If it adds to `faults`, the state is of no use afterwards.
pub fn apply(deeds: &[Deed], state: &mut State, faults: &mut Faults, met: &mut Set<&'static str>) {
    let mut by_thing = Map::<u64, Vec<Deed>>::new();
    for deed @ (_, action) in deeds {
        if let Some((thing, _)) = place(action) {
            by_thing.entry(thing).or_default().push(*deed);
        }
        match action.op {
            Op::Create => _ = state.things.insert(action.thing, Fields::new(action.value)),
            Op::AddSum => state.sum += action.float(),
            Op::Enrol => state.roll.push(action.thing),
            Op::Fail => _ = faults.insert(ErrorKind::Model),
            _ => {}
        }
    }
    for (thing, deeds) in &by_thing {
        let pairs = deeds.iter().enumerate().flat_map(|(n, b)| deeds[..n].iter().map(move |a| (a, b)));
        for (name, conflict) in pairs.filter_map(|(a, b)| row(a, b)) {
            met.insert(name);
            faults.extend(conflict.then_some(ErrorKind::Conflict));
        }
        let actions: Vec<_> = deeds.iter().map(|(_, action)| *action).collect();
        if *thing == 0 {
            let ops = [Op::SetTotal, Op::AddTotal, Op::SubtractTotal];
            change_number(&mut state.total, &actions, ops, |action| action.value, faults);
        } else if let Some(fields) = state.things.get_mut(thing) {
            let ops = [Op::SetAmount, Op::Add, Op::Subtract];
            change_number(&mut fields.amount, &actions, ops, Action::amount, faults);
            change_queue(&mut fields.queue, &actions, faults, met);
            change_others(fields, &actions, faults);
            faults.extend((fields.amount < LEAST_AMOUNT).then_some(ErrorKind::Invariant));
            if actions.iter().any(|action| action.op == Op::Destroy) {
                state.things.remove(thing);
            }
        } else {
            faults.insert(ErrorKind::Destroyed);
        }
    }
    if state.total == FORBIDDEN_TOTAL || state.things.values().any(|thing| thing.amount < LEAST_AMOUNT) {
        faults.insert(ErrorKind::Invariant);
    }
}

fn change_number<N: Copy + Into<i64> + TryFrom<i64>>(
    number: &mut N,
    actions: &[Action<u64>],
    [set, add, subtract]: [Op; 3],
    operand: fn(&Action<u64>) -> N,
    faults: &mut Faults,
) {
    let all = |op| actions.iter().filter(move |action| action.op == op).map(|action| operand(action).into());
    match N::try_from((*number).into() + all(add).sum::<i64>() - all(subtract).sum::<i64>()) {
        Ok(sum) => *number = sum,
        Err(_) => _ = faults.insert(ErrorKind::Overflow),
    }
    actions.iter().filter(|action| action.op == set).for_each(|action| *number = operand(action));
}

/// Pops and removals take positions of the queue as it was; pushes follow what is left.
fn change_queue(queue: &mut Queue<u8>, actions: &[Action<u64>], faults: &mut Faults, met: &mut Set<&str>) {
    let values = |op| actions.iter().filter(move |action| action.op == op).map(|action| action.value);
    let pops = values(Op::Pop).count();
    let mut taken: Vec<_> = (0..pops).collect();
    for item in values(Op::Remove) {
        taken.push(queue.iter().position(|other| *other == item).unwrap_or(usize::MAX));
        if taken.last().is_some_and(|position| *position < pops) {
            met.insert("pop and removal of one item");
            faults.insert(ErrorKind::Conflict);
        }
    }
    faults.extend(taken.iter().any(|position| *position >= queue.len()).then_some(ErrorKind::MissingItem));
    let left = queue.iter().enumerate().filter(|(position, _)| !taken.contains(position));
    *queue = left.map(|(_, item)| *item).chain(values(Op::Push)).collect();
    values(Op::SetQueue).for_each(|item| *queue = [item].into());
}

fn change_others(fields: &mut Fields, actions: &[Action<u64>], faults: &mut Faults) {
    let before = fields.clone();
    for action in actions {
        match action.op {
            Op::Discard if !before.set.contains(&action.value) => _ = faults.insert(ErrorKind::MissingItem),
            Op::Delete if !before.map.contains_key(&action.row) => _ = faults.insert(ErrorKind::MissingItem),
            Op::SetTag => fields.tag = action.value,
            Op::SetSet => fields.set = [action.value].into(),
            Op::Insert => _ = fields.set.insert(action.value),
            Op::Discard => _ = fields.set.remove(&action.value),
            Op::Put => _ = fields.map.insert(action.row, action.value),
            Op::Delete => _ = fields.map.remove(&action.row),
            _ => {}
        }
    }
}
