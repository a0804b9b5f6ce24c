//! Turns anything serializable into a [`Value`].

use std::fmt;

use serde::ser::{self, Serialize};

use super::{Names, Value};
use crate::encoding::AnyValue;
use crate::model::{ID_MARK, RawId};
use crate::time::{TIME_MARK, Time};

impl Value {
    /// The fields of a struct in order, or else the value alone.
    pub(crate) fn parts_of(value: AnyValue<'_>, names: &dyn Names) -> Vec<Self> {
        Self::of(value, names).into_fields().into_iter().map(|(_, value)| value).collect()
    }

    pub(crate) fn of(value: AnyValue<'_>, names: &dyn Names) -> Self {
        value.serialize(ToValue(names)).unwrap_or_else(|error| Self::Word(format!("<{error}>")))
    }
}

#[derive(Clone, Copy)]
struct ToValue<'a>(&'a dyn Names);

type Converted = Result<Value, Unprintable>;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Unprintable(String);

impl ser::Error for Unprintable {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(message.to_string())
    }
}

impl<'a> ToValue<'a> {
    fn compound(self, name: Option<&'static str>) -> Result<Compound<'a>, Unprintable> {
        Ok(Compound { names: self.0, name, fields: Vec::new() })
    }
}

macro_rules! scalars {
    ($($method:ident($kind:ty) => $variant:ident;)*) => {$(
        fn $method(self, value: $kind) -> Converted {
            Ok(Value::$variant(value.into()))
        }
    )*};
}

impl<'a> ser::Serializer for ToValue<'a> {
    type Ok = Value;
    type Error = Unprintable;
    type SerializeSeq = Compound<'a>;
    type SerializeTuple = Compound<'a>;
    type SerializeTupleStruct = Compound<'a>;
    type SerializeTupleVariant = Compound<'a>;
    type SerializeMap = Compound<'a>;
    type SerializeStruct = Compound<'a>;
    type SerializeStructVariant = Compound<'a>;

    scalars! {
        serialize_bool(bool) => Bool;
        serialize_i8(i8) => Integer;
        serialize_i16(i16) => Integer;
        serialize_i32(i32) => Integer;
        serialize_i64(i64) => Integer;
        serialize_i128(i128) => Integer;
        serialize_u8(u8) => Integer;
        serialize_u16(u16) => Integer;
        serialize_u32(u32) => Integer;
        serialize_u64(u64) => Integer;
        serialize_f64(f64) => Float;
        serialize_char(char) => Text;
        serialize_str(&str) => Text;
        serialize_unit_struct(&'static str) => Word;
    }

    fn is_human_readable(&self) -> bool {
        false
    }

    fn serialize_u128(self, value: u128) -> Converted {
        Ok(i128::try_from(value).map_or_else(|_| Value::Word(value.to_string()), Value::Integer))
    }

    fn serialize_f32(self, value: f32) -> Converted {
        // Through its text, so that 0.1 does not show as 0.10000000149011612.
        Ok(Value::Float(value.to_string().parse().unwrap_or(value.into())))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Converted {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Converted {
        Ok(Value::Absent)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Converted {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Converted {
        Ok(Value::Word("()".to_owned()))
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Converted {
        Ok(Value::Word(variant.to_owned()))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, value: &T) -> Converted {
        Ok(match (name, value.serialize(self)?) {
            (TIME_MARK, Value::Integer(ticks)) => Value::Time(Time::from_ticks(ticks as i64)),
            (ID_MARK, Value::Record(type_name, fields)) if let [(_, Value::Integer(id))] = fields[..] => {
                Value::Object(self.0.name(&type_name, RawId(id as u64)))
            }
            (_, inner) => Value::Record(name.to_owned(), vec![(String::new(), inner)]),
        })
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Converted {
        self.serialize_newtype_struct(variant, value)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Compound<'a>, Unprintable> {
        self.compound(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Compound<'a>, Unprintable> {
        self.compound(None)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Compound<'a>, Unprintable> {
        self.compound(None)
    }

    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Result<Compound<'a>, Unprintable> {
        self.compound(Some(name))
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Compound<'a>, Unprintable> {
        self.compound(Some(name))
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Compound<'a>, Unprintable> {
        self.compound(Some(variant))
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Compound<'a>, Unprintable> {
        self.compound(Some(variant))
    }
}

struct Compound<'a> {
    names: &'a dyn Names,
    name: Option<&'static str>,
    fields: Vec<(String, Value)>,
}

impl Compound<'_> {
    fn add<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Result<(), Unprintable> {
        self.fields.push((name.to_owned(), value.serialize(ToValue(self.names))?));
        Ok(())
    }
}

macro_rules! compounds {
    ($($kind:ident::$method:ident($($key:ident)?);)*) => {$(
        impl ser::$kind for Compound<'_> {
            type Ok = Value;
            type Error = Unprintable;

            fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? value: &T) -> Result<(), Unprintable> {
                self.add([$($key,)? ""][0], value)
            }

            fn end(self) -> Converted {
                Ok(match self.name {
                    Some(name) => Value::Record(name.to_owned(), self.fields),
                    None => Value::List(self.fields.into_iter().map(|(_, value)| value).collect()),
                })
            }
        }
    )*};
}
compounds! {
    SerializeSeq::serialize_element();
    SerializeTuple::serialize_element();
    SerializeTupleStruct::serialize_field();
    SerializeTupleVariant::serialize_field();
    SerializeStruct::serialize_field(key);
    SerializeStructVariant::serialize_field(key);
}

impl ser::SerializeMap for Compound<'_> {
    type Ok = Value;
    type Error = Unprintable;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Unprintable> {
        self.add("", key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Unprintable> {
        self.add("", value)
    }

    fn end(self) -> Converted {
        let mut values = self.fields.into_iter().map(|(_, value)| value);
        Ok(Value::Map(std::iter::from_fn(|| values.next().zip(values.next())).collect()))
    }
}
