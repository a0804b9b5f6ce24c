//! The values that actors send and keep, with their types erased.

use std::any::{Any, type_name};
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::model::{Error, RawId};
use crate::state::{Names, Value, short_type_name};

/// Plain data: what a wire carries, and what an actor keeps as its state or with a timer.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a token or the state of an actor",
    note = "add `#[derive(Clone, Serialize, Deserialize)]` to it"
)]
pub trait Token: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {}

impl<T: Clone + Serialize + DeserializeOwned + Send + Sync + 'static> Token for T {}

trait Erased: Any + Send + Sync {
    fn show(&self, names: &dyn Names) -> Value;
    fn encode(&self) -> Result<Vec<u8>, String>;
    fn decoder(&self) -> Decode;
}

impl<T: Token> Erased for T {
    fn show(&self, names: &dyn Names) -> Value {
        Value::of(self, names)
    }

    fn encode(&self) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        ciborium::into_writer(self, &mut bytes).map_err(|error| error.to_string())?;
        Ok(bytes)
    }

    fn decoder(&self) -> Decode {
        Packet::decode::<T>
    }
}

/// A token of any type.
#[derive(Clone)]
pub struct Packet(Arc<dyn Erased>);

/// [`Packet::decode`] for one type.
pub(super) type Decode = fn(&[u8]) -> Result<Packet, String>;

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
        self.0.show(names)
    }

    /// CBOR writes `Some(())` as it writes `None`. Ticks are `()`, so an actor may well hold one.
    pub(super) fn encode(&self) -> Result<Vec<u8>, String> {
        let bytes = self.0.encode()?;
        let nones = |packet: &Self| packet.show(&Nameless).to_string().matches("None").count();
        if nones(&self.0.decoder()(&bytes)?) > nones(self) {
            return Err("a `Some(())` would read back as `None`; keep a `bool` in its place".to_owned());
        }
        Ok(bytes)
    }

    pub(super) fn decode<T: Token>(bytes: &[u8]) -> Result<Self, String> {
        ciborium::from_reader(bytes).map(Self::new::<T>).map_err(|error| error.to_string())
    }

    pub(super) fn same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.encode() == other.0.encode()
    }
}

struct Nameless;

impl Names for Nameless {
    fn name(&self, _: &str, _: RawId) -> String {
        String::new()
    }

    fn prefix(&self) -> &str {
        ""
    }
}

#[cold]
fn foreign(token: &str) -> Error {
    Error::model(format!("a wire of {} belongs to another network", short_type_name(token)))
}
