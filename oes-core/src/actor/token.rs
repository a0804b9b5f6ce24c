//! The values that actors send and keep, with their types erased.

use std::any::{Any, type_name};
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::encoding::Encoded;
use crate::model::Error;
use crate::state::{Names, Value, short_type_name};

/// Plain data: what a wire carries, and what an actor keeps as its state or with a timer.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a token or the state of an actor",
    note = "add `#[derive(Clone, Serialize, Deserialize)]` to it"
)]
pub trait Token: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {}

impl<T: Clone + Serialize + DeserializeOwned + Send + Sync + 'static> Token for T {}

trait AnyToken: erased_serde::Serialize + Any + Send + Sync {}

impl<T: Token> AnyToken for T {}

/// A token of any type.
#[derive(Clone)]
pub struct Packet(Arc<dyn AnyToken>);

/// [`Packet::decode`] for one type.
pub(super) type Decode = fn(&Encoded) -> Result<Packet, String>;

impl Packet {
    pub(super) fn new<T: Token>(token: T) -> Self {
        Self(Arc::new(token))
    }

    pub(super) fn get<T: Token>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }

    /// The token, whose type the wiring guarantees.
    pub(super) fn open<T: Token>(&self) -> T {
        self.get().cloned().unwrap_or_else(|| foreign(type_name::<T>()).raise())
    }

    pub(super) fn show(&self, names: &dyn Names) -> Value {
        Value::of(&*self.0, names)
    }

    pub(super) fn encode(&self) -> Result<Encoded, String> {
        Encoded::of(&*self.0)
    }

    pub(super) fn decode<T: Token>(stored: &Encoded) -> Result<Self, String> {
        Ok(Self::new::<T>(stored.decode()?))
    }

    pub(super) fn same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.encode() == other.encode()
    }
}

#[cold]
fn foreign(token: &str) -> Error {
    Error::model(format!("a wire of {} belongs to another network", short_type_name(token)))
}
