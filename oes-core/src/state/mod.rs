//! The state of a model: its objects, its variables and what it knows of its pending events.

pub(crate) mod book;
pub(crate) mod index;
pub(crate) mod instances;
pub(crate) mod part;
mod participation;
pub(crate) mod store;
mod to_value;
pub(crate) mod value;
pub(crate) mod world;

pub use value::{ObjectState, Value};

pub(crate) use book::Book;
pub(crate) use instances::Instances;
pub(crate) use part::{Outlook, Part};
pub(crate) use participation::{Participation, exceeded};
pub(crate) use store::Store;
pub(crate) use value::{Commas, Names, OneLine, short_type_name};
pub(crate) use world::{World, broken_invariant, finite_levels, path_of, state_of};

/// A field that rules `push` to, `pop` from and `remove` from.
pub type Queue<T> = std::collections::VecDeque<T>;

/// A field that rules `insert` items into and `remove` them from.
pub type Set<T> = std::collections::BTreeSet<T>;

/// A field that rules `insert` entries into and `remove` keys from.
pub type Map<K, V> = std::collections::BTreeMap<K, V>;
