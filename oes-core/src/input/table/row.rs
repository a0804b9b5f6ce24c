//! Presents a record to serde as a struct.

use std::fmt::Display;

use serde::de::value::MapAccessDeserializer;
use serde::de::{
    self, DeserializeOwned, DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, Visitor,
};
use serde::{Deserialize, forward_to_deserialize_any};

use super::cell::Cell;
use super::header::Column;
use super::records::Records;

/// Why a record is not a row.
#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("`{0}` is missing")]
    Missing(String),
    #[error("{1}")]
    Cell(Column, String),
    #[error("{0}")]
    Other(String),
}

impl de::Error for Fault {
    fn custom<T: Display>(cause: T) -> Self {
        Self::Other(cause.to_string())
    }

    fn missing_field(field: &'static str) -> Self {
        Self::Missing(field.to_owned())
    }
}

/// The cells of a record that are wanted and not empty, so that serde treats the others as absent.
pub(super) struct RowReader<'a> {
    record: &'a Records<'a>,
    /// The columns still to be read.
    columns: &'a [Column],
    decimal_mark: Option<char>,
}

impl<'a> RowReader<'a> {
    pub fn new(record: &'a Records<'a>, columns: &'a [Column], decimal_mark: Option<char>) -> Self {
        Self { record, columns, decimal_mark }
    }

    pub fn read<Row: DeserializeOwned>(self) -> Result<Row, Fault> {
        Row::deserialize(MapAccessDeserializer::new(self))
    }

    /// The value in a table of which one column is wanted.
    pub fn only_number(mut self) -> Result<f64, Fault> {
        match self.columns {
            [column] if self.record.cell(column.index).is_empty() => {
                Err(Fault::Missing(column.field.clone()))
            }
            _ => self.next_value(),
        }
    }
}

impl<'de> MapAccess<'de> for RowReader<'_> {
    type Error = Fault;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Fault> {
        let empty =
            self.columns.iter().take_while(|column| self.record.cell(column.index).is_empty()).count();
        self.columns = &self.columns[empty..];
        self.columns
            .first()
            .map(|column| seed.deserialize(column.field.as_str().into_deserializer()))
            .transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Fault> {
        let column = self.columns.split_off_first().ok_or_else(|| de::Error::custom("the row has ended"))?;
        let cell = Cell::new(self.record.cell(column.index), self.decimal_mark);
        cell.and_then(|cell| seed.deserialize(cell))
            .map_err(|fault| Fault::Cell(column.clone(), fault.to_string()))
    }
}

/// The names and aliases of a struct's fields, which it tells any deserializer.
pub(super) fn field_names<'de, Row: Deserialize<'de>>() -> Option<&'static [&'static str]> {
    let mut names = None;
    let _always_refused = Row::deserialize(FieldProbe(&mut names));
    names
}

struct FieldProbe<'a>(&'a mut Option<&'static [&'static str]>);

impl<'de> Deserializer<'de> for FieldProbe<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Fault> {
        Err(de::Error::custom("a probe has no values"))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        *self.0 = Some(fields);
        self.deserialize_any(visitor)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}
