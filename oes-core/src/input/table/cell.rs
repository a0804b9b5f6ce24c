//! Reads a cell as the type of its field.

use std::fmt::Display;

use serde::de::{Deserializer, IntoDeserializer, Visitor};
use serde::forward_to_deserialize_any;

use super::number::Number;
use super::row::Fault;
use crate::input::{spelling, text};
use crate::random::suggest::excerpt;
use crate::time::Time;

pub(super) struct Cell<'a> {
    text: &'a str,
    /// The decimal mark of the file, if there is no doubt of it.
    decimal_mark: Option<char>,
}

impl<'a> Cell<'a> {
    pub fn new(text: &'a str, decimal_mark: Option<char>) -> Result<Self, Fault> {
        let cell = Self { text, decimal_mark };
        text::legible(text).map_err(|cause| cell.refuse(cause))?;
        Ok(cell)
    }

    fn refuse(&self, cause: &str) -> Fault {
        Fault::Other(format!("`{}` {cause}", excerpt(self.text)))
    }

    /// The cell's number in Rust's notation.
    fn number(&self) -> Result<String, Fault> {
        let Number { plain, mark, ambiguous } = Number::parse(self.text).ok_or_else(|| {
            self.refuse("is not a number such as -2.5; omit units, and leave unused optional cells empty")
        })?;
        if ambiguous && mark != self.decimal_mark {
            let (text, thousands) = (self.text, plain.replace('.', ""));
            return Err(self.refuse(&format!(
                "is ambiguous: write {thousands} if its mark separates thousands, or {text}0 if it is decimal"
            )));
        }
        Ok(plain)
    }

    fn float(&self, number: &str) -> Result<f64, Fault> {
        number.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| self.refuse("is too large"))
    }

    /// The cell's whole number, which a spreadsheet may have written as `2.00` or `2E+03`.
    fn integer<T: TryFrom<i128> + Display>(&self, min: T, max: T) -> Result<T, Fault> {
        let number = self.number()?;
        let value = self.float(&number)?;
        let exact = (value.fract() == 0.0 && value.abs() < 1e15).then_some(value as i128);
        let whole = number.parse().ok().or(exact).and_then(|whole| T::try_from(whole).ok());
        whole.ok_or_else(|| self.refuse(&format!("is not a whole number from {min} to {max}")))
    }
}

macro_rules! integers {
    ($($method:ident $visit:ident $type:ty),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            visitor.$visit(self.integer(<$type>::MIN, <$type>::MAX)?)
        }
    )*};
}

impl<'de> Deserializer<'de> for Cell<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if Number::parse(self.text).is_none() {
            return visitor.visit_str(self.text);
        }
        let number = self.number()?;
        match (number.parse(), number.parse()) {
            (Ok(unsigned), _) => visitor.visit_u64(unsigned),
            (_, Ok(signed)) => visitor.visit_i64(signed),
            _ => visitor.visit_f64(self.float(&number)?),
        }
    }

    integers! {
        deserialize_i8 visit_i8 i8, deserialize_i16 visit_i16 i16, deserialize_i32 visit_i32 i32,
        deserialize_i64 visit_i64 i64, deserialize_u8 visit_u8 u8, deserialize_u16 visit_u16 u16,
        deserialize_u32 visit_u32 u32, deserialize_u64 visit_u64 u64
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let value = self.float(&self.number()?)? as f32;
        if value.is_finite() { visitor.visit_f32(value) } else { Err(self.refuse("is too large")) }
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let number = self.number()?;
        let value = self.float(&number)?;
        if Time::is_read_by(&visitor) { visitor.visit_str(&number) } else { visitor.visit_f64(value) }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let truth = spelling::truth(self.text);
        visitor.visit_bool(truth.ok_or_else(|| self.refuse("is not true, false, yes, no, 1 or 0"))?)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_str(self.text)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_str(self.text)
    }

    fn deserialize_char<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_str(self.text)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_enum(spelling::variant(self.text, variants).into_deserializer())
    }

    forward_to_deserialize_any! {
        i128 u128 bytes byte_buf unit unit_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}
