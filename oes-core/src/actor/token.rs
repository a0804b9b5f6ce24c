//! The values that actors send and keep, with their types erased.

use std::any::{Any, TypeId, type_name};
use std::cell::RefCell;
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

trait AnyToken: erased_serde::Serialize + Any + Send + Sync {
    /// Its type, if it owns nothing, so that it can lie unused until it is overwritten.
    fn plain_type(&self) -> Option<TypeId>;
}

impl<T: Token> AnyToken for T {
    fn plain_type(&self) -> Option<TypeId> {
        (!std::mem::needs_drop::<T>() && size_of::<T>() <= LARGEST_SPARE).then(TypeId::of::<T>)
    }
}

const LARGEST_SPARE: usize = 1024;
/// Of each type.
const MOST_SPARES: usize = 4096;

type Shared = Arc<dyn AnyToken>;

thread_local! {
    /// The memory of tokens that are gone, by type. A steady run reuses it and allocates nothing.
    static SPARES: RefCell<Vec<(TypeId, Vec<Shared>)>> = const { RefCell::new(Vec::new()) };
}

fn with_spares<R>(kind: TypeId, work: impl FnOnce(&mut Vec<Shared>) -> Option<R>) -> Option<R> {
    let found = SPARES.try_with(|spares| {
        let spares = &mut *spares.borrow_mut();
        match spares.iter_mut().find(|(own, _)| *own == kind) {
            Some((_, own)) => work(own),
            None => work(&mut spares.push_mut((kind, Vec::new())).1),
        }
    });
    found.ok()?
}

fn take_spare(kind: TypeId) -> Option<Shared> {
    with_spares(kind, Vec::pop)
}

/// The token, if it has this type and nobody else holds it.
#[inline]
fn place_in<T: Token>(shared: &mut Option<Shared>) -> Option<&mut T> {
    (Arc::get_mut(shared.as_mut()?)? as &mut dyn Any).downcast_mut()
}

/// A token of any type. It is empty only while it is dropped.
#[derive(Clone)]
pub struct Packet(Option<Shared>);

impl Drop for Packet {
    fn drop(&mut self) {
        if let Some(last) = self.0.take().filter(|shared| Arc::strong_count(shared) == 1)
            && let Some(kind) = last.plain_type()
        {
            with_spares(kind, |spares| (spares.len() < MOST_SPARES).then(|| spares.push(last)));
        }
    }
}

/// [`Packet::decode`] for one type.
pub(super) type Decode = fn(&Encoded) -> Result<Packet, String>;

impl Packet {
    #[inline(never)]
    pub(super) fn new<T: Token>(token: T) -> Self {
        let mut spare = token.plain_type().and_then(take_spare);
        match place_in(&mut spare) {
            Some(place) => *place = token,
            None => spare = Some(Arc::new(token)),
        }
        Self(spare)
    }

    #[inline]
    pub(super) fn replace<T: Token>(&mut self, token: T) {
        match place_in(&mut self.0) {
            Some(place) => *place = token,
            None => *self = Self::new(token),
        }
    }

    #[inline]
    fn token(&self) -> &dyn AnyToken {
        self.0.as_deref().unwrap_or(&())
    }

    #[inline]
    pub(super) fn get<T: Token>(&self) -> Option<&T> {
        (self.token() as &dyn Any).downcast_ref()
    }

    /// The token, whose type the wiring guarantees.
    #[inline]
    pub(super) fn open<T: Token>(&self) -> T {
        self.get().cloned().unwrap_or_else(|| foreign(type_name::<T>()).raise())
    }

    pub(super) fn show(&self, names: &dyn Names) -> Value {
        Value::of(self.token(), names)
    }

    pub(super) fn encode(&self) -> Result<Encoded, String> {
        Encoded::of(self.token())
    }

    pub(super) fn decode<T: Token>(stored: &Encoded) -> Result<Self, String> {
        Ok(Self::new::<T>(stored.decode()?))
    }

    pub(super) fn same(&self, other: &Self) -> bool {
        std::ptr::addr_eq(self.token(), other.token()) || self.encode() == other.encode()
    }
}

#[cold]
fn foreign(token: &str) -> Error {
    Error::model(format!("a wire of {} belongs to another network", short_type_name(token)))
}
