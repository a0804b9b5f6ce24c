//! Writes any value as CBOR.

use serde::ser::{self, Serialize};

use super::*;

/// Appends to `bytes`.
pub(super) fn encode(value: AnyValue<'_>, bytes: Vec<u8>) -> Result<Vec<u8>, Unfit> {
    let mut writer = Writer { bytes, is_encoded: false };
    value.serialize(&mut writer).map(|()| writer.bytes)
}

pub(super) fn head(bytes: &mut Vec<u8>, kind: u8, number: u64) {
    let (code, width) = match number {
        ..24 => (number as u8, 0),
        24..0x100 => (24, 1),
        0x100..0x1_0000 => (25, 2),
        0x1_0000..0x1_0000_0000 => (26, 4),
        _ => (27, 8),
    };
    bytes.push(kind << 5 | code);
    bytes.extend_from_slice(&number.to_be_bytes()[8 - width..]);
}

struct Writer {
    bytes: Vec<u8>,
    /// Whether the next bytes are those of an `Encoded`.
    is_encoded: bool,
}

type Written = Result<(), Unfit>;

impl Writer {
    fn put(&mut self, first: u8, rest: &[u8]) -> Written {
        self.bytes.push(first);
        self.bytes.extend_from_slice(rest);
        Ok(())
    }

    fn string(&mut self, kind: u8, content: &[u8]) -> Written {
        if !std::mem::take(&mut self.is_encoded) {
            head(&mut self.bytes, kind, content.len() as u64);
        }
        self.bytes.extend_from_slice(content);
        Ok(())
    }

    fn integer(&mut self, kind: u8, magnitude: u128) -> Written {
        if let Ok(magnitude) = u64::try_from(magnitude) {
            head(&mut self.bytes, kind, magnitude);
            return Ok(());
        }
        self.bytes.push(if kind == UNSIGNED { BIG_UNSIGNED } else { BIG_NEGATIVE });
        self.string(BYTES, &magnitude.to_be_bytes())
    }

    /// A variant with content is a map of one entry.
    fn variant(&mut self, name: &str) -> Result<&mut Self, Unfit> {
        head(&mut self.bytes, MAP, 1);
        self.string(TEXT, name.as_bytes()).map(|()| self)
    }

    fn compound(&mut self, kind: u8, length: Option<usize>) -> Result<Compound<'_>, Unfit> {
        match length {
            Some(length) => head(&mut self.bytes, kind, length as u64),
            None => self.bytes.push(kind << 5 | OPEN_ENDED),
        }
        Ok(Compound { writer: self, is_open_ended: length.is_none() })
    }
}

macro_rules! widened {
    ($($method:ident($kind:ty) => $wider:ident;)*) => {$(
        fn $method(self, value: $kind) -> Written {
            self.$wider(value.into())
        }
    )*};
}

impl<'a> ser::Serializer for &'a mut Writer {
    type Ok = ();
    type Error = Unfit;
    type SerializeSeq = Compound<'a>;
    type SerializeTuple = Compound<'a>;
    type SerializeTupleStruct = Compound<'a>;
    type SerializeTupleVariant = Compound<'a>;
    type SerializeMap = Compound<'a>;
    type SerializeStruct = Compound<'a>;
    type SerializeStructVariant = Compound<'a>;

    widened! {
        serialize_i8(i8) => serialize_i128;
        serialize_i16(i16) => serialize_i128;
        serialize_i32(i32) => serialize_i128;
        serialize_i64(i64) => serialize_i128;
        serialize_u8(u8) => serialize_u128;
        serialize_u16(u16) => serialize_u128;
        serialize_u32(u32) => serialize_u128;
        serialize_u64(u64) => serialize_u128;
        serialize_f32(f32) => serialize_f64;
    }

    fn is_human_readable(&self) -> bool {
        false
    }

    fn serialize_bool(self, value: bool) -> Written {
        self.put(if value { TRUE } else { FALSE }, &[])
    }

    fn serialize_i128(self, value: i128) -> Written {
        if value < 0 { self.integer(NEGATIVE, !value as u128) } else { self.integer(UNSIGNED, value as u128) }
    }

    fn serialize_u128(self, value: u128) -> Written {
        self.integer(UNSIGNED, value)
    }

    fn serialize_f64(self, value: f64) -> Written {
        match value as f32 {
            single if f64::from(single) == value => self.put(SINGLE, &single.to_be_bytes()),
            _ => self.put(DOUBLE, &value.to_be_bytes()),
        }
    }

    fn serialize_char(self, value: char) -> Written {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    fn serialize_str(self, text: &str) -> Written {
        self.string(TEXT, text.as_bytes())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Written {
        self.string(BYTES, bytes)
    }

    fn serialize_none(self) -> Written {
        self.put(NULL, &[])
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Written {
        let start = self.bytes.len();
        value.serialize(&mut *self)?;
        if self.bytes[start..] == [NULL] || self.bytes[start..].starts_with(&SOME) {
            self.bytes.splice(start..start, SOME);
        }
        Ok(())
    }

    fn serialize_unit(self) -> Written {
        self.serialize_none()
    }

    fn serialize_unit_struct(self, _: &'static str) -> Written {
        self.serialize_none()
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Written {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, value: &T) -> Written {
        self.is_encoded = name == ENCODED_MARK;
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Written {
        value.serialize(self.variant(variant)?)
    }

    fn serialize_seq(self, length: Option<usize>) -> Result<Compound<'a>, Unfit> {
        self.compound(LIST, length)
    }

    fn serialize_tuple(self, length: usize) -> Result<Compound<'a>, Unfit> {
        self.compound(LIST, Some(length))
    }

    fn serialize_tuple_struct(self, _: &'static str, length: usize) -> Result<Compound<'a>, Unfit> {
        self.compound(LIST, Some(length))
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        length: usize,
    ) -> Result<Compound<'a>, Unfit> {
        self.variant(variant)?.compound(LIST, Some(length))
    }

    fn serialize_map(self, length: Option<usize>) -> Result<Compound<'a>, Unfit> {
        self.compound(MAP, length)
    }

    fn serialize_struct(self, _: &'static str, length: usize) -> Result<Compound<'a>, Unfit> {
        self.compound(MAP, Some(length))
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        length: usize,
    ) -> Result<Compound<'a>, Unfit> {
        self.variant(variant)?.compound(MAP, Some(length))
    }
}

struct Compound<'a> {
    writer: &'a mut Writer,
    is_open_ended: bool,
}

macro_rules! compounds {
    ($($kind:ident { $($method:ident($($key:ident)?)),* })*) => {$(
        impl ser::$kind for Compound<'_> {
            type Ok = ();
            type Error = Unfit;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? value: &T) -> Written {
                $(self.writer.string(TEXT, $key.as_bytes())?;)?
                value.serialize(&mut *self.writer)
            })*

            fn end(self) -> Written {
                if self.is_open_ended { self.writer.put(END, &[]) } else { Ok(()) }
            }
        }
    )*};
}

compounds! {
    SerializeSeq { serialize_element() }
    SerializeTuple { serialize_element() }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeMap { serialize_key(), serialize_value() }
    SerializeStruct { serialize_field(key) }
    SerializeStructVariant { serialize_field(key) }
}
