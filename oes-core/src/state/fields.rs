//! Shows and checks the fields of an object or of a model's variables.

use super::{AnyWorld, Names, ObjectState, Value, path_of};
use crate::model::{AnyFields, AnyId, Error, ErrorKind, Fields, guarded};

pub(crate) fn state_of(fields: &dyn AnyFields, object: Option<String>, names: &dyn Names) -> ObjectState {
    let mut shown = Value::of(fields, names).into_fields();
    let mut collectors = Vec::new();
    fields.each_collector(&mut |collector, _| collectors.push(collector));
    if !collectors.is_empty() {
        // By position where serde shows every field, as it may show them under other names or none.
        let declared = (fields.kind().outlines)();
        let mut by_position = (declared.len() == shown.len()).then(|| declared.iter());
        shown.retain(|(name, _)| {
            let name = by_position.as_mut().and_then(Iterator::next).map_or(name, |field| &field.name);
            !collectors.contains(&name.as_str())
        });
    }
    ObjectState {
        instance: path_of(names).to_owned(),
        object,
        object_type: (fields.kind().name)(),
        fields: shown,
    }
}

/// `object` is `None` for the variables.
#[inline(always)]
pub(crate) fn check_invariants<T: Fields>(
    fields: &T,
    object: Option<AnyId>,
    world: &dyn AnyWorld,
) -> Result<(), Error> {
    match guarded(|| fields.broken_invariant())? {
        None => Ok(()),
        Some(invariant) => Err(breach(invariant, &world.name_or_variables(object))),
    }
}

#[inline(always)]
pub(crate) fn check_levels<T: Fields>(
    fields: &T,
    object: Option<AnyId>,
    world: &dyn AnyWorld,
) -> Result<(), Error> {
    let mut are_finite = true;
    fields.measure_levels(|_, height| are_finite &= height.is_finite());
    if are_finite {
        Ok(())
    } else {
        infinite_level(fields, &|| world.name_or_variables(object)).map_or(Ok(()), Err)
    }
}

pub(super) fn broken_invariant(fields: &dyn AnyFields, name: &dyn Fn() -> String) -> Option<Error> {
    fields.first_broken().map(|invariant| breach(invariant, &name()))
}

#[cold]
fn breach(invariant: &str, name: &str) -> Error {
    Error::new(ErrorKind::Invariant, format!("{name} breaks its invariant `{invariant}`"))
}

pub(super) fn infinite_level(fields: &dyn AnyFields, name: &dyn Fn() -> String) -> Option<Error> {
    let mut bad = None;
    fields.each_level(&mut |level, height| bad = bad.or((!height.is_finite()).then_some((level, height))));
    bad.map(|(level, height)| {
        let level = fields.kind().levels[level];
        Error::new(
            ErrorKind::Overflow,
            format!("a level must be a finite number: `{level}` of {} is {height}", name()),
        )
    })
}
