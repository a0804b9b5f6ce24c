//! Finds the types inside an event type, at any depth, by having it deserialize made-up values.

use std::any::type_name;
use std::collections::{BTreeMap, BTreeSet};

use serde::de::value::Error;
use serde::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, Error as _, IntoDeserializer, MapAccess,
    SeqAccess, VariantAccess, Visitor,
};
use serde::forward_to_deserialize_any;

const MOST_PASSES: usize = 2000;
/// Ends a pass through an enum that holds itself.
const MOST_CHOICES: usize = 200;

/// The names of the types of all fields and items in `E`.
pub fn types_in<E: DeserializeOwned>() -> BTreeSet<&'static str> {
    let mut probe = Probe::default();
    for _ in 0..MOST_PASSES {
        probe.choices = 0;
        probe.filled.clear();
        // A type that refuses a made-up value hides only what follows it.
        let _ = E::deserialize(&mut probe);
        if probe.turns.values().all(|(taken, variants)| taken >= variants) {
            break;
        }
    }
    probe.types
}

#[derive(Default)]
struct Probe {
    types: BTreeSet<&'static str>,
    /// For each enum, how often it has been met and how many variants it has. They are taken in turn.
    turns: BTreeMap<&'static str, (usize, usize)>,
    /// The containers that have had an item in this pass. They get no second, as they may hold themselves.
    filled: BTreeSet<&'static str>,
    choices: usize,
}

impl Probe {
    fn fills(&mut self, container: &'static str) -> bool {
        self.types.insert(container);
        self.filled.insert(container)
    }

    fn choose(&mut self, name: &'static str, variants: usize) -> Result<usize, Error> {
        self.choices += 1;
        if self.choices > MOST_CHOICES {
            return Err(Error::custom("the value has no end"));
        }
        let (taken, _) = self.turns.entry(name).or_insert((0, variants));
        *taken += 1;
        Ok((*taken - 1) % variants.max(1))
    }

    fn read<'de, S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        self.types.insert(type_name::<S::Value>());
        seed.deserialize(self)
    }
}

macro_rules! made_up {
    ($($method:ident($($argument:ident: $type:ty),*) |$probe:ident, $visitor:ident| $value:expr;)*) => {$(
        fn $method<V: Visitor<'de>>(self, $($argument: $type,)* $visitor: V) -> Result<V::Value, Error> {
            let $probe = self;
            $value
        }
    )*};
}

impl<'de> Deserializer<'de> for &mut Probe {
    type Error = Error;

    fn is_human_readable(&self) -> bool {
        false
    }

    made_up! {
        deserialize_any() |_probe, visitor| visitor.visit_u64(1);
        deserialize_bool() |_probe, visitor| visitor.visit_bool(true);
        deserialize_char() |_probe, visitor| visitor.visit_str("1");
        deserialize_str() |_probe, visitor| visitor.visit_str("1");
        deserialize_string() |_probe, visitor| visitor.visit_str("1");
        deserialize_unit() |_probe, visitor| visitor.visit_unit();
        deserialize_unit_struct(_name: &'static str) |_probe, visitor| visitor.visit_unit();
        deserialize_option() |probe, visitor| match probe.fills(type_name::<V::Value>()) {
            true => visitor.visit_some(probe),
            false => visitor.visit_none(),
        };
        deserialize_seq() |probe, visitor| {
            let count = probe.fills(type_name::<V::Value>()).into();
            visitor.visit_seq(Parts(probe, count))
        };
        deserialize_map() |probe, visitor| {
            let count = probe.fills(type_name::<V::Value>()).into();
            visitor.visit_map(Parts(probe, count))
        };
        deserialize_newtype_struct(_name: &'static str) |probe, visitor| visitor.visit_seq(Parts(probe, 1));
        deserialize_tuple(count: usize) |probe, visitor| visitor.visit_seq(Parts(probe, count));
        deserialize_tuple_struct(_name: &'static str, count: usize) |probe, visitor| {
            visitor.visit_seq(Parts(probe, count))
        };
        deserialize_struct(_name: &'static str, fields: &'static [&'static str]) |probe, visitor| {
            visitor.visit_seq(Parts(probe, fields.len()))
        };
        deserialize_enum(_name: &'static str, variants: &'static [&'static str]) |probe, visitor| {
            let variant = probe.choose(type_name::<V::Value>(), variants.len())?;
            visitor.visit_enum(Variant(probe, variant))
        };
    }

    forward_to_deserialize_any! {
        i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 bytes byte_buf identifier ignored_any
    }
}

/// This many more items, fields or entries.
struct Parts<'a>(&'a mut Probe, usize);

impl<'de> SeqAccess<'de> for Parts<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Error> {
        let Some(left) = self.1.checked_sub(1) else { return Ok(None) };
        self.1 = left;
        self.0.read(seed).map(Some)
    }
}

impl<'de> MapAccess<'de> for Parts<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Error> {
        self.next_element_seed(seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        self.0.read(seed)
    }
}

struct Variant<'a>(&'a mut Probe, usize);

impl<'de> EnumAccess<'de> for Variant<'_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Error> {
        seed.deserialize((self.1 as u64).into_deserializer()).map(|variant| (variant, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Error> {
        self.0.read(seed)
    }

    made_up! {
        tuple_variant(count: usize) |variant, visitor| visitor.visit_seq(Parts(variant.0, count));
        struct_variant(fields: &'static [&'static str]) |variant, visitor| {
            visitor.visit_seq(Parts(variant.0, fields.len()))
        };
    }
}
