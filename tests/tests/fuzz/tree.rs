//! Mutations of a CBOR or JSON document that leave it well formed.

use ciborium::Value;

use crate::mutate::Mutator;

pub fn mutated(original: &Value, mutator: &mut Mutator) -> Value {
    let mut tree = original.clone();
    for _ in 0..*mutator.pick(&[1, 1, 2, 4]) {
        let mut count = 0;
        visit(&mut tree, &mut |_| count += 1);
        let (chosen, mut position) = (mutator.below(count), 0);
        visit(&mut tree, &mut |node| {
            if position == chosen {
                change(node, mutator);
            }
            position += 1;
        });
    }
    tree
}

fn visit(node: &mut Value, visitor: &mut dyn FnMut(&mut Value)) {
    match node {
        Value::Array(items) => items.iter_mut().for_each(|item| visit(item, visitor)),
        Value::Map(entries) => entries.iter_mut().for_each(|(_, value)| visit(value, visitor)),
        _ => {}
    }
    visitor(node);
}

fn change(node: &mut Value, mutator: &mut Mutator) {
    match node {
        _ if mutator.below(16) == 0 => *node = Value::Null,
        Value::Integer(old) => {
            let (old, bit) = (i128::from(*old), 1 << mutator.below(64));
            let extremes = [u32::MAX.into(), u64::MAX.into(), i64::MAX.into(), i64::MIN.into()];
            let extreme = *mutator.pick(&extremes);
            *node = Value::from(*mutator.pick(&[0, -1, old + 1, old - 1, old ^ bit, old ^ bit, extreme]));
        }
        Value::Float(old) => {
            *old = *mutator.pick(&[0.0, -*old, f64::NAN, f64::INFINITY, f64::MAX, f64::MIN, 5e-324])
        }
        Value::Bool(old) => *old = !*old,
        Value::Text(old) if mutator.below(16) == 0 => *old = "x".repeat(70_000),
        Value::Text(old) => *old = mutator.text(&[old.as_str()]),
        Value::Array(items) => rearrange(items, mutator),
        Value::Map(entries) => rearrange(entries, mutator),
        _ => *node = Value::from(0),
    }
}

fn rearrange<T: Clone>(items: &mut Vec<T>, mutator: &mut Mutator) {
    if !items.is_empty() {
        let at = mutator.below(items.len());
        match mutator.below(4) {
            0 => items.truncate(at),
            1 => drop(items.remove(at)),
            2 => items.push(items[at].clone()),
            _ => items.swap(0, at),
        }
    }
}
