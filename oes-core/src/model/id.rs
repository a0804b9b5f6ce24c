use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::num::NonZeroU64;
use std::ops::Deref;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::state::short_type_name;

/// The name under which serializers can recognize a reference to an object or component instance.
pub(crate) const ID_MARK: &str = "oes::Id";

/// An object's creation number in the high bits and its slot in the low bits.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct RawId(pub(crate) u64);

impl RawId {
    const SLOT_BITS: u32 = 28;

    /// Refers to no object: creation numbers start at 1.
    pub(crate) const NONE: Self = Self(1);

    #[inline]
    pub(crate) fn new(number: u64, slot: u64) -> Option<Self> {
        let fits = number >> (64 - Self::SLOT_BITS) == 0 && slot >> Self::SLOT_BITS == 0;
        fits.then_some(Self(number << Self::SLOT_BITS | slot))
    }

    #[inline]
    pub(crate) fn number(self) -> u64 {
        self.0 >> Self::SLOT_BITS
    }

    #[inline]
    pub(crate) fn slot(self) -> u32 {
        (self.0 & ((1 << Self::SLOT_BITS) - 1)) as u32
    }

    /// Serializes as the bare number, wrapped in names that tell traces what it refers to.
    pub(crate) fn serialize_as<T, S: Serializer>(self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Typed(&'static str, u64);
        impl Serialize for Typed {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_newtype_struct(self.0, &self.1)
            }
        }
        serializer.serialize_newtype_struct(ID_MARK, &Typed(std::any::type_name::<T>(), self.0))
    }
}

/// An object of any type: that type's `std::any::type_name`, and its id.
#[doc(hidden)]
pub type AnyId = (&'static str, RawId);

/// The type of a field with a participation limit.
#[doc(hidden)]
#[diagnostic::on_unimplemented(message = "a `limit` is for a field that is an `Id`, not `{Self}`")]
pub trait Participant: Copy {
    fn object_type() -> &'static str;
    fn participant(self) -> RawId;
}

impl<T: Identified> Participant for Id<T> {
    fn object_type() -> &'static str {
        std::any::type_name::<T>()
    }

    #[inline]
    fn participant(self) -> RawId {
        Self::raw(self)
    }
}

/// The derived type that carries an id and has a method for each field.
#[doc(hidden)]
pub trait Handle: Copy + Send + Sync {
    /// Never zero, so that an `Option<Id<T>>` is no larger than an id.
    fn new(bits: NonZeroU64) -> Self;
    fn bits(self) -> NonZeroU64;
}

#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an object type",
    note = "add `#[derive(Object)]` to `{Self}`"
)]
pub trait Identified {
    type Handle: Handle;
}

/// Refers to an object of type `T`. Ids order by creation.
///
/// A rule reads the object as `cx[id]`. To change it, the id has a method for each field, which returns
/// a [`FieldRef`](crate::effect::FieldRef): `id.status().set(Status::Busy)`. Where a field shares its
/// name with a method of `Id`, as `max` or `clone` do, write `(*id).max()`.
pub struct Id<T: Identified>(T::Handle);

impl<T: Identified> Id<T> {
    #[doc(hidden)]
    #[inline]
    pub fn from_handle(handle: T::Handle) -> Self {
        Self(handle)
    }

    #[inline]
    pub(crate) fn from_raw(raw: RawId) -> Self {
        Self(T::Handle::new(NonZeroU64::new(raw.0).unwrap_or(NonZeroU64::MIN)))
    }

    #[inline]
    pub(crate) fn raw(id: Self) -> RawId {
        RawId(id.0.bits().get())
    }
}

impl<T: Identified> Deref for Id<T> {
    type Target = T::Handle;

    #[inline]
    fn deref(&self) -> &T::Handle {
        &self.0
    }
}

impl<T: Identified> Clone for Id<T> {
    #[inline]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Identified> Copy for Id<T> {}

impl<T: Identified> PartialEq for Id<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.bits() == other.0.bits()
    }
}

impl<T: Identified> Eq for Id<T> {}

impl<T: Identified> PartialOrd for Id<T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Identified> Ord for Id<T> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.bits().cmp(&other.0.bits())
    }
}

impl<T: Identified> Hash for Id<T> {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.bits().hash(hasher);
    }
}

impl<T: Identified> fmt::Debug for Id<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", short_type_name(std::any::type_name::<T>()), Self::raw(*self).number())
    }
}

impl<T: Identified> Serialize for Id<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::raw(*self).serialize_as::<T, S>(serializer)
    }
}

impl<'de, T: Identified> Deserialize<'de> for Id<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        RawId::deserialize(deserializer).map(Self::from_raw)
    }
}
