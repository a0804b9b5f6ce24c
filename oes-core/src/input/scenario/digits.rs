//! Keeps the digits of late times, which TOML's floats would round.

use toml::Value;
use toml::de::DeValue;

use crate::time::Time;

/// Replaces each such number in `value` by the text that it has in `written`.
pub(super) fn keep(value: &mut Value, written: &DeValue<'_>) {
    match (value, written) {
        (value, DeValue::Float(number)) if Time::needs_digits(number.as_str()) => {
            *value = number.as_str().into();
        }
        (Value::Array(items), DeValue::Array(written)) => {
            items.iter_mut().zip(written.iter()).for_each(|(item, written)| keep(item, written.get_ref()));
        }
        (Value::Table(table), written) => {
            for (key, item) in table {
                written.get(key.as_str()).inspect(|written| keep(item, written.get_ref()));
            }
        }
        _ => {}
    }
}

/// The number that [`keep`] has made text of, for a type that takes a float.
pub(super) fn kept(value: &Value) -> Option<f64> {
    value.as_str().filter(|text| Time::needs_digits(text))?.parse().ok()
}
