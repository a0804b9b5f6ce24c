//! The state of a model: its objects, its variables and what it knows of its pending events.

mod book;
pub(crate) mod index;
mod instances;
mod part;
mod participation;
mod store;
mod to_value;
mod value;
mod world;

pub use book::Book;
pub use instances::Instances;
pub use part::{Outlook, Part};
pub use store::Store;
pub use value::{Names, ObjectState, Value, short_type_name};
pub use world::World;

pub(crate) use participation::{Participation, exceeded};
pub(crate) use value::{Commas, OneLine};
pub(crate) use world::{broken_invariant, finite_levels, path_of, state_of};

/// A field that rules `push` to, `pop` from and `remove` from.
pub type Queue<T> = std::collections::VecDeque<T>;

/// A field that rules `insert` items into and `remove` them from.
pub type Set<T> = std::collections::BTreeSet<T>;

/// A field that rules `insert` entries into and `remove` keys from.
pub type Map<K, V> = std::collections::BTreeMap<K, V>;
