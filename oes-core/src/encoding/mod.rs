//! The values of a model as CBOR (RFC 8949), in serde's usual layout.
//!
//! It is written here for two reasons. Serde compiles a format anew for each of a model's types, so all that
//! does not depend on the type is kept out of the generic code. And other encoders write `Some(())` and
//! `Some(None)` as they write `None`.

mod read;
mod write;

use std::cell::Cell;
use std::fmt;

use serde::de::{DeserializeOwned, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::Error;
use crate::random::Key;
use read::Reader;

/// A value of any type. Its `Serialize` is compiled once, whatever formats it goes to.
#[doc(hidden)]
pub type AnyValue<'a> = &'a dyn erased_serde::Serialize;

/// The name under which an [`Encoded`] passes through the format unchanged.
const ENCODED_MARK: &str = "oes::Encoded";

// The kinds of item, which CBOR calls major types.
const UNSIGNED: u8 = 0;
const NEGATIVE: u8 = 1;
const BYTES: u8 = 2;
const TEXT: u8 = 3;
const LIST: u8 = 4;
const MAP: u8 = 5;
const TAG: u8 = 6;

const FALSE: u8 = 0xf4;
const TRUE: u8 = 0xf5;
const NULL: u8 = 0xf6;
const HALF: u8 = 0xf9;
const SINGLE: u8 = 0xfa;
const DOUBLE: u8 = 0xfb;
/// In place of a length: the items go on until an `END`.
const OPEN_ENDED: u8 = 31;
const END: u8 = 0xff;
const BIG_UNSIGNED: u8 = 0xc2;
const BIG_NEGATIVE: u8 = 0xc3;
/// Tag 28517, before the content of a `Some` that would otherwise read as `None`.
const SOME: [u8; 3] = [0xd9, b'o', b'e'];

/// One value, encoded. Within another value it stands as it is.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Encoded(Vec<u8>);

/// Why a value cannot be written or read.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Unfit(Box<str>);

impl Unfit {
    #[cold]
    fn new(why: &dyn fmt::Display) -> Self {
        Self(why.to_string().into())
    }
}

impl serde::ser::Error for Unfit {
    fn custom<T: fmt::Display>(why: T) -> Self {
        Self::new(&why)
    }
}

impl serde::de::Error for Unfit {
    fn custom<T: fmt::Display>(why: T) -> Self {
        Self::new(&why)
    }
}

/// A hash of the value's encoding, which is the same on every machine. A variant without fields has that of its
/// name. It unwinds if the value cannot be written.
pub(crate) fn fingerprint(value: AnyValue<'_>) -> u64 {
    thread_local!(static BUFFER: Cell<Vec<u8>> = const { Cell::new(Vec::new()) });
    let mut bytes = write::encode(value, BUFFER.take())
        .unwrap_or_else(|why| Error::model(format!("a key cannot be serialized: {why}")).raise());
    let word = |chunk: &[u8]| chunk.iter().fold(0, |word, byte| word << 8 | u64::from(*byte));
    let key = bytes.chunks(8).map(word).fold(Key::ROOT.with(bytes.len() as u64), Key::with);
    bytes.clear();
    BUFFER.set(bytes);
    key.bits()
}

impl Encoded {
    pub(crate) fn of(value: AnyValue<'_>) -> Result<Self, String> {
        write::encode(value, Vec::new()).map(Self).map_err(|why| why.0.into())
    }

    #[cold]
    pub(crate) fn decode<T: DeserializeOwned>(&self) -> Result<T, String> {
        match T::deserialize(&mut Reader::new(&self.0)) {
            Ok(value) => Ok(value),
            Err(why) => Err(why.0.into_string()),
        }
    }

    /// Splits the first value off some bytes.
    #[cfg(any(feature = "actor", feature = "checkpoint"))]
    pub(crate) fn take_from(bytes: &mut &[u8]) -> Result<Self, String> {
        let value = Reader::new(bytes).item().map_err(|why| why.0.into_string())?;
        *bytes = &bytes[value.len()..];
        Ok(Self(value.to_vec()))
    }

    /// The keys and values, if it is a map or a struct.
    pub(crate) fn entries(&self) -> Option<Vec<(Self, Self)>> {
        let mut items = Reader::new(&self.0).items(MAP)?.into_iter();
        Some(std::iter::from_fn(|| items.next().zip(items.next())).collect())
    }

    pub(crate) fn from_entries(entries: &[(Self, Self)]) -> Self {
        let mut bytes = Vec::new();
        write::head(&mut bytes, MAP, entries.len() as u64);
        entries.iter().for_each(|(key, value)| bytes.extend(key.0.iter().chain(&value.0)));
        Self(bytes)
    }
}

#[cfg(feature = "checkpoint")]
impl Encoded {
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// The items, if it is a list or a tuple.
    pub(crate) fn items(&self) -> Option<Vec<Self>> {
        Reader::new(&self.0).items(LIST)
    }
}

impl Serialize for Encoded {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Bytes<'a>(&'a [u8]);
        impl Serialize for Bytes<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_bytes(self.0)
            }
        }
        serializer.serialize_newtype_struct(ENCODED_MARK, &Bytes(&self.0))
    }
}

impl<'de> Deserialize<'de> for Encoded {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Bytes;
        impl Visitor<'_> for Bytes {
            type Value = Encoded;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("any value")
            }

            fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Encoded, E> {
                Ok(Encoded(bytes.to_vec()))
            }
        }
        // No other type asks for a value in this way and then looks at it.
        deserializer.deserialize_ignored_any(Bytes)
    }
}

#[cfg(test)]
mod tests;
