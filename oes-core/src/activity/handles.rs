//! References to pools, stations and cases, which variables, objects and events can keep.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Activity;
use super::engine::{PoolState, StationState};
use super::kinds::{HasActivities, HasActivity};
use crate::model::{Context, Error, RawId};

/// The tasks that follow from one first task. Cases are numbered from 1 in the order of their planning.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Case(pub(super) u64);

impl Case {
    /// The number in traces and logs.
    #[inline]
    pub fn number(self) -> u64 {
        self.0
    }
}

macro_rules! handle {
    ($(#[$doc:meta])* $Name:ident<$T:ident>, $State:ty, $list:ident) => {
        $(#[$doc])*
        pub struct $Name<$T> {
            pub(super) index: u32,
            of: PhantomData<fn() -> $T>,
        }

        impl<$T> $Name<$T> {
            pub(super) fn new(index: u32) -> Self {
                Self { index, of: PhantomData }
            }

            fn state<'a, M: HasActivities>(self, cx: &Context<'a, M>) -> &'a $State {
                let state = M::engine(&cx.world().parts).$list.get(self.index as usize);
                state.unwrap_or_else(|| cx.abort(foreign(stringify!($Name))))
            }
        }

        impl<$T> Clone for $Name<$T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<$T> Copy for $Name<$T> {}

        impl<$T> PartialEq for $Name<$T> {
            fn eq(&self, other: &Self) -> bool {
                self.index == other.index
            }
        }

        impl<$T> Eq for $Name<$T> {}

        impl<$T> Hash for $Name<$T> {
            fn hash<H: Hasher>(&self, hasher: &mut H) {
                self.index.hash(hasher);
            }
        }

        impl<$T> fmt::Debug for $Name<$T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($Name)).field(&self.index).finish()
            }
        }

        impl<$T> Serialize for $Name<$T> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                RawId(self.index.into()).serialize_as::<$State, S>(serializer)
            }
        }

        impl<'de, $T> Deserialize<'de> for $Name<$T> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                u32::deserialize(deserializer).map(Self::new)
            }
        }
    };
}

handle! {
    /// Refers to a pool of resources of the type `T`; see [`Init::pool`](crate::model::Init::pool).
    Pool<T>, PoolState, pools
}

handle! {
    /// Refers to a queue of the activity `A`, with its pools and settings; see
    /// [`Init::station`](crate::model::Init::station).
    Station<A>, StationState, stations
}

#[cold]
pub(super) fn foreign(what: &str) -> Error {
    Error::model(format!("this {what} belongs to another model"))
}

impl<T> Pool<T> {
    /// How many units are on duty.
    pub fn capacity<M: HasActivities>(self, cx: &Context<'_, M>) -> u32 {
        self.state(cx).capacity
    }

    /// How many units tasks hold, those that work overtime included.
    pub fn held<M: HasActivities>(self, cx: &Context<'_, M>) -> u32 {
        self.state(cx).in_use()
    }

    /// How many units a task could take now.
    pub fn free<M: HasActivities>(self, cx: &Context<'_, M>) -> u32 {
        self.state(cx).free()
    }
}

impl<A: Activity> Station<A> {
    /// How many tasks wait, those included that this instant's allocation has yet to start.
    pub fn waiting<M: HasActivity<A>>(self, cx: &Context<'_, M>) -> u32 {
        self.state(cx).waiting
    }

    /// How many tasks run.
    pub fn in_progress<M: HasActivity<A>>(self, cx: &Context<'_, M>) -> u32 {
        self.state(cx).running
    }
}
