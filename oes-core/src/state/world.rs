use std::any::Any;
use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Names, ObjectState, Outlook, Participation, Value, short_type_name};
use crate::model::{Context, Error, ErrorKind, Fields, HasObject, Id, Model, Object, RawId, guarded};
use crate::random::Key;
use crate::stats::{Collector, Level, Statistics, Window};
use crate::time::Time;

/// The state of a model, or of one instance of a component, without the clock and the event list.
#[doc(hidden)]
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct World<M: Model> {
    /// The instance's path followed by a dot, or empty.
    pub(crate) prefix: String,
    pub(crate) params: M::Params,
    pub(crate) vars: M,
    /// The levels among the variables.
    pub(crate) levels: Vec<Level>,
    pub(crate) parts: M::Parts,
    pub(crate) participation: Participation,
    /// From the seed, the replication and the path. It also tells instances apart.
    #[serde(skip)]
    pub(crate) key: Key,
}

impl<M: Model> World<M> {
    pub(crate) fn new(
        params: M::Params,
        vars: M,
        parts: M::Parts,
        prefix: String,
        run_key: Key,
    ) -> Result<Self, Error> {
        let mut levels = Vec::new();
        vars.measure_levels(|_, height| levels.push(Level::new(height, Time::ZERO)));
        let (participation, key) = Default::default();
        let mut world = Self { prefix, params, vars, levels, parts, participation, key };
        world.seed(run_key);
        finite_levels(&world.vars, || world.variables_name())?;
        broken_invariant(&world.vars, || world.variables_name())?;

        let (mut result, mut names, mut repeated) = (Ok(()), BTreeSet::new(), None);
        let mut claim_name = |kind: &str, name: &str| {
            repeated = repeated.take().or(names.replace((kind.to_owned(), name.to_owned())));
        };
        M::each_part_mut(&mut world.parts, &mut |part| {
            result = result.clone().and_then(|()| part.open(&world.prefix, &mut claim_name));
        });
        match repeated {
            None => result.map(|()| world),
            Some((kind, name)) => {
                Err(Error::model(format!("{} has more than one {kind} named `{name}`", M::type_name()))
                    .with_help("give each a name of its own; a type takes one with `#[oes(name = \"…\")]`"))
            }
        }
    }

    pub(crate) fn seed(&mut self, run_key: Key) {
        let key = run_key.with_text(&self.prefix);
        self.key = key;
        M::each_part_mut(&mut self.parts, &mut |part| part.seed(run_key, key));
    }

    /// The path of this instance, or empty.
    pub(crate) fn path(&self) -> &str {
        path_of(self)
    }

    pub(crate) fn variables_name(&self) -> String {
        if self.prefix.is_empty() { M::type_name() } else { self.path().to_owned() }
    }

    pub(crate) fn name_of<T: Object>(&self, id: Id<T>) -> String {
        self.name(std::any::type_name::<T>(), Id::raw(id))
    }

    #[cold]
    pub(crate) fn missing<T: Object>(&self, id: Id<T>) -> Error
    where
        M: HasObject<T>,
    {
        let name = self.name_of(id);
        if M::store(&self.parts).has_created(id) && Id::raw(id) != RawId::NONE {
            Error::new(ErrorKind::Destroyed, format!("{name} has been destroyed"))
                .with_help("cancel an object's events when destroying it, or test for it with `cx.get(id)`")
        } else {
            Error::new(ErrorKind::Destroyed, format!("{name} does not exist yet")).with_help(
                "an object can be read from the step after its creation; use the values it was made from",
            )
        }
    }

    /// The figures of this instance, named relative to it.
    pub(crate) fn statistics(&self, window: Window) -> Statistics {
        let mut out = Statistics::covering(window);
        self.vars.collectors(&mut |field, collector| collector.report("", field, window, &mut out));
        self.levels.iter().zip(M::LEVELS).for_each(|(level, name)| level.report("", name, window, &mut out));
        M::each_part(&self.parts, &mut |part| part.report(window, &mut out));
        M::add_figures(&Context::for_reading(self, window.end), &mut out);
        out
    }

    pub(crate) fn reset_statistics(&mut self, now: Time) {
        self.collectors_mut(&mut |collector| collector.reset(now));
    }

    pub(crate) fn collectors_mut(&mut self, visit: &mut dyn FnMut(&mut dyn Collector)) {
        self.vars.collectors_mut(visit);
        self.levels.iter_mut().for_each(|level| visit(level));
        M::each_part_mut(&mut self.parts, &mut |part| part.collectors_mut(visit));
    }

    pub(crate) fn instances(&self, out: &mut Vec<(String, String)>) {
        M::each_part(&self.parts, &mut |part| part.instances(out));
    }

    pub(crate) fn routine_events(&self) -> usize {
        let mut count = 0;
        M::each_part(&self.parts, &mut |part| count += part.routine_events());
        count
    }

    pub(crate) fn outlook(&self, now: Time) -> Outlook {
        let mut outlooks = Vec::new();
        M::each_part(&self.parts, &mut |part| outlooks.push(part.outlook(now)));
        outlooks.into_iter().fold(M::outlook(&Context::for_reading(self, now)), Outlook::and)
    }

    pub(crate) fn each_layer(&mut self, visit: &mut dyn FnMut(&mut dyn Any)) {
        M::each_part_mut(&mut self.parts, &mut |part| part.each_layer(visit));
    }

    pub(crate) fn drop_reservations(&mut self) {
        M::each_part_mut(&mut self.parts, &mut |part| part.drop_reservations());
    }

    pub(crate) fn describe(&self, out: &mut Vec<ObjectState>) {
        out.extend(Some(state_of(&self.vars, None, self)).filter(|state| !state.fields.is_empty()));
        M::each_part(&self.parts, &mut |part| part.describe(self, out));
        M::describe_layer(self, out);
    }
}

impl<M: Model> Names for World<M> {
    fn name(&self, type_name: &str, id: RawId) -> String {
        let mut found = None;
        M::each_part(&self.parts, &mut |part| {
            found = found.take().or_else(|| part.name_of(&self.prefix, type_name, id));
        });
        found.unwrap_or_else(|| format!("{}#{}", short_type_name(type_name), id.number()))
    }

    fn prefix(&self) -> &str {
        &self.prefix
    }
}

pub(crate) fn path_of(names: &dyn Names) -> &str {
    names.prefix().strip_suffix('.').unwrap_or_default()
}

pub(crate) fn state_of<T: Fields>(fields: &T, object: Option<String>, names: &dyn Names) -> ObjectState {
    let mut shown = Value::of(fields, names).into_fields();
    let mut collectors = Vec::new();
    fields.collectors(&mut |collector, _| collectors.push(collector));
    if !collectors.is_empty() {
        // By position where serde shows every field, as it may show them under other names or none.
        let declared = T::field_outlines();
        let mut by_position = (declared.len() == shown.len()).then(|| declared.iter());
        shown.retain(|(name, _)| {
            let name = by_position.as_mut().and_then(Iterator::next).map_or(name, |field| &field.name);
            !collectors.contains(&name.as_str())
        });
    }
    ObjectState { instance: path_of(names).to_owned(), object, object_type: T::type_name(), fields: shown }
}

#[inline(always)]
pub(crate) fn broken_invariant<T: Fields>(fields: &T, name: impl FnOnce() -> String) -> Result<(), Error> {
    match if T::HAS_INVARIANTS { guarded(|| fields.broken_invariant())? } else { None } {
        None => Ok(()),
        Some(invariant) => {
            Err(Error::new(ErrorKind::Invariant, format!("{} breaks its invariant `{invariant}`", name())))
        }
    }
}

#[inline(always)]
pub(crate) fn finite_levels<T: Fields>(fields: &T, name: impl FnOnce() -> String) -> Result<(), Error> {
    let mut bad = None;
    fields.measure_levels(|level, height| bad = bad.or((!height.is_finite()).then_some((level, height))));
    bad.map_or(Ok(()), |(level, height)| {
        let message =
            format!("a level must be a finite number: `{}` of {} is {height}", T::LEVELS[level], name());
        Err(Error::new(ErrorKind::Overflow, message))
    })
}
