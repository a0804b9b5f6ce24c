//! The reader as serde sees it. This is compiled for each type that is read, so each method names the one
//! visit that it makes and leaves the rest to the reader.

use serde::de::value::BorrowedStrDeserializer;
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::{LIST, Length, MAP, Next, Reader, Unfit};

macro_rules! scalars {
    ($($($method:ident)* => $visit:ident($read:ident);)*) => {$($(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unfit> {
            match self.$read() {
                Ok(value) => visitor.$visit(value),
                Err(why) => Err(why),
            }
        }
    )*)*};
}

impl<'de> Deserializer<'de> for &mut Reader<'de> {
    type Error = Unfit;

    scalars! {
        deserialize_bool => visit_bool(boolean);
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 => visit_u64(unsigned);
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 => visit_i64(signed);
        deserialize_u128 => visit_u128(wide_unsigned);
        deserialize_i128 => visit_i128(wide_signed);
        deserialize_f32 deserialize_f64 => visit_f64(float);
        deserialize_char deserialize_str deserialize_string deserialize_identifier => visit_str(text);
        deserialize_bytes deserialize_byte_buf => visit_bytes(blob);
        deserialize_ignored_any => visit_bytes(item);
    }

    fn is_human_readable(&self) -> bool {
        false
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unfit> {
        match self.next()? {
            Next::Unsigned => self.deserialize_u64(visitor),
            Next::Negative => self.deserialize_i64(visitor),
            Next::Big { is_negative: false } => self.deserialize_u128(visitor),
            Next::Big { is_negative: true } => self.deserialize_i128(visitor),
            Next::Float => self.deserialize_f64(visitor),
            Next::Bool => self.deserialize_bool(visitor),
            Next::Bytes => self.deserialize_bytes(visitor),
            Next::Text => self.deserialize_str(visitor),
            Next::List => self.deserialize_seq(visitor),
            Next::Map => self.deserialize_map(visitor),
            Next::Null => self.deserialize_unit(visitor),
            Next::Some => self.deserialize_option(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unfit> {
        if !self.open_option()? {
            return visitor.visit_none();
        }
        let value = visitor.visit_some(&mut *self);
        self.depth -= 1;
        value
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unfit> {
        self.null()?;
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Unfit> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Unfit> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unfit> {
        let mut length = self.open(LIST)?;
        let value = visitor.visit_seq(Items { reader: self, length: &mut length })?;
        self.close(length)?;
        Ok(value)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Unfit> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, Unfit> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Unfit> {
        let mut length = self.open(MAP)?;
        let value = visitor.visit_map(Items { reader: self, length: &mut length })?;
        self.close(length)?;
        Ok(value)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Unfit> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Unfit> {
        let (name, has_content) = self.open_variant()?;
        let value = visitor.visit_enum(Variant { reader: self, name, has_content });
        self.depth -= 1;
        value
    }
}

struct Items<'a, 'de> {
    reader: &'a mut Reader<'de>,
    length: &'a mut Length,
}

impl<'de> SeqAccess<'de> for Items<'_, 'de> {
    type Error = Unfit;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, Unfit> {
        if !self.reader.has_next(self.length)? {
            return Ok(None);
        }
        match seed.deserialize(&mut *self.reader) {
            Ok(item) => Ok(Some(item)),
            Err(why) => Err(why),
        }
    }

    fn size_hint(&self) -> Option<usize> {
        *self.length
    }
}

impl<'de> MapAccess<'de> for Items<'_, 'de> {
    type Error = Unfit;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Unfit> {
        self.next_element_seed(seed)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Unfit> {
        seed.deserialize(&mut *self.reader)
    }
}

struct Variant<'a, 'de> {
    reader: &'a mut Reader<'de>,
    name: &'de str,
    has_content: bool,
}

impl<'a, 'de> Variant<'a, 'de> {
    fn content(self) -> Result<&'a mut Reader<'de>, Unfit> {
        let missing = || Unfit::new(&format!("the variant `{}` has no content", self.name));
        if self.has_content { Ok(self.reader) } else { Err(missing()) }
    }
}

impl<'de> EnumAccess<'de> for Variant<'_, 'de> {
    type Error = Unfit;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Self), Unfit> {
        Ok((seed.deserialize(BorrowedStrDeserializer::<Unfit>::new(self.name))?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_, 'de> {
    type Error = Unfit;

    fn unit_variant(self) -> Result<(), Unfit> {
        if self.has_content { self.reader.null() } else { Ok(()) }
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Unfit> {
        seed.deserialize(self.content()?)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Unfit> {
        self.content()?.deserialize_seq(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Unfit> {
        self.content()?.deserialize_map(visitor)
    }
}
