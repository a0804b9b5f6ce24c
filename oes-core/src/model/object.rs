use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Identified;
use super::outline::FieldOutline;
use crate::stats::Collector;

/// A type of object: a struct whose fields rules read and change. Derive it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an object type",
    note = "add `#[derive(Object, Clone, Serialize, Deserialize)]` to `{Self}`"
)]
pub trait Object: Identified + Fields {}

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
