use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Identified;
use super::outline::FieldOutline;
use crate::encoding::AnyValue;
use crate::stats::Collector;
use crate::stats::keys::Variant;

/// A type of object: a struct whose fields rules read and change. Derive it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an object type",
    note = "add `#[derive(Object, Clone, Serialize, Deserialize)]` to `{Self}`"
)]
pub trait Object: Identified + Fields {
    /// The field with `#[oes(class)]`.
    #[doc(hidden)]
    fn class_of(_object: &Self) -> Option<AnyValue<'_>> {
        None
    }

    /// The values of that field's type, if it lists them.
    #[doc(hidden)]
    const CLASSES: fn() -> Vec<Variant> = Vec::new;
}

/// What objects and the variables of a model have in common.
#[doc(hidden)]
pub trait Fields: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// The name without generic arguments.
    const IDENT: &'static str;
    /// The statistic names of the fields that are levels.
    const LEVELS: &'static [&'static str];
    const HAS_INVARIANTS: bool;

    fn type_name() -> String;
    fn field_outlines() -> Vec<FieldOutline>;
    /// Passes the index in `LEVELS` and the height of each level.
    fn measure_levels(&self, visit: impl FnMut(usize, f64));
    /// The text of the first invariant that does not hold.
    fn broken_invariant(&self) -> Option<&'static str>;
    fn collectors(&self, visit: &mut dyn FnMut(&'static str, &dyn Collector));
    fn collectors_mut(&mut self, visit: &mut dyn FnMut(&mut dyn Collector));
}

/// Field number `N`. Its type is a parameter, not an associated type, so that it may be private.
#[doc(hidden)]
pub trait Field<const N: usize, V> {
    const NAME: &'static str;
    /// The index in `Fields::LEVELS`.
    const LEVEL: Option<usize>;
    const TIMELINE: bool;

    fn get(&self) -> &V;
    fn get_mut(&mut self) -> &mut V;

    fn measure(_: &V) -> f64 {
        0.0
    }
}

/// An object of any type, or the variables of any model.
#[doc(hidden)]
pub trait AnyFields: erased_serde::Serialize {
    fn kind(&self) -> &'static FieldsKind;
    fn each_level(&self, visit: &mut dyn FnMut(usize, f64));
    fn first_broken(&self) -> Option<&'static str>;
    fn each_collector(&self, visit: &mut dyn FnMut(&'static str, &dyn Collector));
    fn each_collector_mut(&mut self, visit: &mut dyn FnMut(&mut dyn Collector));
}

/// What a type with fields declares, as data.
#[doc(hidden)]
pub struct FieldsKind {
    pub(crate) name: fn() -> String,
    /// From `std::any::type_name`, as ids know their type.
    pub(crate) full_name: fn() -> &'static str,
    pub(crate) outlines: fn() -> Vec<FieldOutline>,
    pub(crate) levels: &'static [&'static str],
}

impl FieldsKind {
    pub(crate) const fn of<T: Fields>() -> Self {
        let full_name = std::any::type_name::<T>;
        Self { name: T::type_name, full_name, outlines: T::field_outlines, levels: T::LEVELS }
    }
}

impl<T: Fields> AnyFields for T {
    fn kind(&self) -> &'static FieldsKind {
        &const { FieldsKind::of::<T>() }
    }

    fn each_level(&self, visit: &mut dyn FnMut(usize, f64)) {
        self.measure_levels(visit);
    }

    fn first_broken(&self) -> Option<&'static str> {
        self.broken_invariant()
    }

    fn each_collector(&self, visit: &mut dyn FnMut(&'static str, &dyn Collector)) {
        self.collectors(visit);
    }

    fn each_collector_mut(&mut self, visit: &mut dyn FnMut(&mut dyn Collector)) {
        self.collectors_mut(visit);
    }
}
