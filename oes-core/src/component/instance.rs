use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Message;
use crate::effect::Within;
use crate::model::{Model, RawId};
use crate::state::Instances;

/// Refers to one instance of the component `C`. Instances order by creation.
pub struct Instance<C> {
    index: u32,
    component: PhantomData<fn() -> C>,
}

impl<C: Model> Instance<C> {
    #[doc(hidden)]
    #[inline]
    pub fn new(index: u32) -> Self {
        Self { index, component: PhantomData }
    }

    /// How many instances of `C` the set-up made before this one.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// Schedules or cancels an event at one of the instance's input ports: `site.send(Open.after(8))`.
    #[inline]
    pub fn send<Fx: Message<C>>(self, message: Fx) -> Within<C, Fx> {
        Within::new(self.index, message)
    }
}

impl<C> Clone for Instance<C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C> Copy for Instance<C> {}

impl<C> PartialEq for Instance<C> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl<C> Eq for Instance<C> {}

impl<C> PartialOrd for Instance<C> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<C> Ord for Instance<C> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.index.cmp(&other.index)
    }
}

impl<C> Hash for Instance<C> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.index.hash(hasher);
    }
}

impl<C> fmt::Debug for Instance<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Instance").field(&self.index).finish()
    }
}

impl<C: Model> Serialize for Instance<C> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawId(self.index.into()).serialize_as::<Instances<C>, S>(serializer)
    }
}

impl<'de, C: Model> Deserialize<'de> for Instance<C> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        u32::deserialize(deserializer).map(Self::new)
    }
}
