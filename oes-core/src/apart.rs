//! Keeps the code that drops a value in this crate.
//!
//! Rust compiles the dropping of a type, with all that is in it, in every crate that owns such a value. For
//! the state of activities and for errors, that came to a tenth of the time that a model takes to build.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

/// A `T` whose memory is freed by a function of this crate.
#[doc(hidden)]
#[derive(Clone, Default, PartialEq)]
pub struct Apart<T: Discard>(ManuallyDrop<T>);

#[doc(hidden)]
pub trait Discard {
    /// Leaves a value that owns no memory, as that one is never dropped.
    fn discard(&mut self);
}

/// Implements `Discard` for a type whose `Default` allocates nothing, or with another such value.
macro_rules! discard {
    ($Type:ty) => {
        crate::apart::discard!($Type, Self::default());
    };
    ($Type:ty, $empty:expr) => {
        impl crate::apart::Discard for $Type {
            #[inline(never)]
            fn discard(&mut self) {
                *self = $empty;
            }
        }
    };
}
pub(crate) use discard;

impl<T: Discard> From<T> for Apart<T> {
    #[inline(always)]
    fn from(value: T) -> Self {
        Self(ManuallyDrop::new(value))
    }
}

impl<T: Discard> Drop for Apart<T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.discard();
    }
}

impl<T: Discard> Deref for Apart<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Discard> DerefMut for Apart<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
