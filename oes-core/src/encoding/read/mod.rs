//! Reads CBOR item by item. `visit` hands the items to serde.

mod visit;

use super::*;

/// Bounds the stack that a forged file can take. An option is a level too, so 256 structs can nest through them.
const DEEPEST: u32 = 512;

pub(super) struct Reader<'de> {
    bytes: &'de [u8],
    depth: u32,
}

/// How many items or entries are left, unless an `END` tells.
type Length = Option<usize>;

/// What an item is, for a type that takes several kinds.
enum Next {
    Unsigned,
    Negative,
    Big { is_negative: bool },
    Float,
    Bool,
    Bytes,
    Text,
    List,
    Map,
    Null,
    Some,
}

impl<'de> Reader<'de> {
    pub(super) fn new(bytes: &'de [u8]) -> Self {
        Self { bytes, depth: 0 }
    }

    /// The bytes of the next value.
    pub(super) fn item(&mut self) -> Result<&'de [u8], Unfit> {
        let start = self.bytes;
        let kind = self.first()? >> 5;
        match kind {
            BYTES | TEXT => _ = self.string(kind)?,
            LIST | MAP => {
                let mut length = self.open(kind)?;
                while self.has_next(&mut length)? {
                    (LIST..=kind).try_for_each(|_| self.item().map(drop))?;
                }
                self.close(length)?;
            }
            TAG => {
                self.number(TAG)?;
                self.descend()?;
                self.item()?;
                self.depth -= 1;
            }
            _ => _ = self.number(kind)?,
        }
        Ok(&start[..start.len() - self.bytes.len()])
    }

    /// The items of a list, or the keys and values of a map in turn.
    pub(super) fn items(&mut self, kind: u8) -> Option<Vec<Encoded>> {
        let (mut length, mut items) = (self.open(kind).ok()?, Vec::new());
        while self.has_next(&mut length).ok()? {
            for _ in LIST..=kind {
                items.push(Encoded(self.item().ok()?.to_vec()));
            }
        }
        Some(items)
    }

    fn first(&self) -> Result<u8, Unfit> {
        self.bytes.first().copied().ok_or_else(ends_early)
    }

    fn take(&mut self, count: usize) -> Result<&'de [u8], Unfit> {
        self.bytes.split_off(..count).ok_or_else(ends_early)
    }

    fn skips(&mut self, prefix: &[u8]) -> bool {
        self.bytes.strip_prefix(prefix).map(|rest| self.bytes = rest).is_some()
    }

    fn next(&self) -> Result<Next, Unfit> {
        Ok(match (self.first()? >> 5, self.first()?) {
            (UNSIGNED, _) => Next::Unsigned,
            (NEGATIVE, _) => Next::Negative,
            (BYTES, _) => Next::Bytes,
            (TEXT, _) => Next::Text,
            (LIST, _) => Next::List,
            (MAP, _) => Next::Map,
            (_, first @ (BIG_UNSIGNED | BIG_NEGATIVE)) => Next::Big { is_negative: first == BIG_NEGATIVE },
            (_, HALF | SINGLE | DOUBLE) => Next::Float,
            (_, FALSE | TRUE) => Next::Bool,
            (_, NULL) => Next::Null,
            _ if self.bytes.starts_with(&SOME) => Next::Some,
            (_, first) => return Err(Unfit::new(&format!("no value starts with the byte {first}"))),
        })
    }

    #[cold]
    fn unexpected(&self, expected: &str) -> Unfit {
        let found = match self.next() {
            Ok(Next::Unsigned | Next::Big { .. }) => "an integer",
            Ok(Next::Negative) => "a negative integer",
            Ok(Next::Float) => "a float",
            Ok(Next::Bool) => "a truth value",
            Ok(Next::Bytes) => "bytes",
            Ok(Next::Text) => "text",
            Ok(Next::List) => "a list",
            Ok(Next::Map) => "a map",
            Ok(Next::Null | Next::Some) => "an option",
            Err(why) => return why,
        };
        Unfit::new(&format!("expected {expected}, but found {found}"))
    }

    /// The number with which an item of this kind starts.
    fn number(&mut self, kind: u8) -> Result<u64, Unfit> {
        const NAMES: [&str; 6] =
            ["an integer from 0", "a negative integer", "bytes", "text", "a list", "a map"];
        let first = self.first()?;
        if first >> 5 != kind || first & 31 > 27 {
            return Err(self.unexpected(NAMES.get(usize::from(kind)).unwrap_or(&"a value")));
        }
        self.take(1)?;
        match first & 31 {
            small @ ..24 => Ok(small.into()),
            code => Ok(big_endian(self.take(1 << (code - 24))?) as u64),
        }
    }

    fn unsigned(&mut self) -> Result<u64, Unfit> {
        self.number(UNSIGNED)
    }

    fn signed(&mut self) -> Result<i64, Unfit> {
        self.wide_signed()?.try_into().map_err(|_| too_large())
    }

    /// Whether an integer is negative, and then its complement.
    fn magnitude(&mut self) -> Result<(bool, u128), Unfit> {
        match self.next()? {
            Next::Negative => Ok((true, self.number(NEGATIVE)?.into())),
            Next::Big { is_negative } => {
                self.take(1)?;
                let digits = Some(self.string(BYTES)?).filter(|digits| digits.len() <= 16);
                Ok((is_negative, big_endian(digits.ok_or_else(too_large)?)))
            }
            _ => Ok((false, self.unsigned()?.into())),
        }
    }

    fn wide_signed(&mut self) -> Result<i128, Unfit> {
        let (is_negative, magnitude) = self.magnitude()?;
        let magnitude = i128::try_from(magnitude).map_err(|_| too_large())?;
        Ok(if is_negative { !magnitude } else { magnitude })
    }

    fn wide_unsigned(&mut self) -> Result<u128, Unfit> {
        let (is_negative, magnitude) = self.magnitude()?;
        if is_negative { Err(too_large()) } else { Ok(magnitude) }
    }

    fn float(&mut self) -> Result<f64, Unfit> {
        match self.first()? {
            first @ HALF => Ok(half(self.number(first >> 5)?)),
            first @ SINGLE => Ok(f32::from_bits(self.number(first >> 5)? as u32).into()),
            first @ DOUBLE => Ok(f64::from_bits(self.number(first >> 5)?)),
            _ => Err(self.unexpected("a float")),
        }
    }

    fn boolean(&mut self) -> Result<bool, Unfit> {
        let value = self.skips(&[TRUE]);
        if value || self.skips(&[FALSE]) { Ok(value) } else { Err(self.unexpected("a truth value")) }
    }

    fn null(&mut self) -> Result<(), Unfit> {
        if self.skips(&[NULL]) { Ok(()) } else { Err(self.unexpected("nothing")) }
    }

    /// Whether an option has content, which then comes next. The caller `close`s it.
    fn open_option(&mut self) -> Result<bool, Unfit> {
        if self.skips(&[NULL]) {
            return Ok(false);
        }
        self.skips(&SOME);
        self.descend().map(|()| true)
    }

    fn string(&mut self, kind: u8) -> Result<&'de [u8], Unfit> {
        let length = self.number(kind)?;
        self.take(length.try_into().map_err(|_| ends_early())?)
    }

    fn blob(&mut self) -> Result<&'de [u8], Unfit> {
        self.string(BYTES)
    }

    fn text(&mut self) -> Result<&'de str, Unfit> {
        str::from_utf8(self.string(TEXT)?).map_err(|why| Unfit::new(&why))
    }

    fn descend(&mut self) -> Result<(), Unfit> {
        self.depth += 1;
        if self.depth > DEEPEST { Err(Unfit::new(&"values are nested too deeply")) } else { Ok(()) }
    }

    /// Enters a list or a map. Its length is at most that of the bytes, so it is safe to reserve.
    fn open(&mut self, kind: u8) -> Result<Length, Unfit> {
        self.descend()?;
        if self.skips(&[kind << 5 | OPEN_ENDED]) {
            return Ok(None);
        }
        let length = self.number(kind)?;
        if length > self.bytes.len() as u64 { Err(ends_early()) } else { Ok(Some(length as usize)) }
    }

    fn has_next(&mut self, length: &mut Length) -> Result<bool, Unfit> {
        match length {
            Some(0) => Ok(false),
            Some(left) => {
                *left -= 1;
                Ok(true)
            }
            None => Ok(self.first()? != END),
        }
    }

    fn close(&mut self, length: Length) -> Result<(), Unfit> {
        self.depth -= 1;
        let is_over = length.map_or_else(|| self.skips(&[END]), |left| left == 0);
        if is_over { Ok(()) } else { Err(Unfit::new(&"a list or a map has too many items")) }
    }

    /// The name of a variant, and whether content follows. The caller `close`s it.
    fn open_variant(&mut self) -> Result<(&'de str, bool), Unfit> {
        let has_content = self.skips(&[MAP << 5 | 1]);
        self.descend()?;
        Ok((self.text()?, has_content))
    }
}

fn big_endian(digits: &[u8]) -> u128 {
    digits.iter().fold(0, |number, digit| number << 8 | u128::from(*digit))
}

/// A float of 16 bits, which the first format has where no digit is lost.
fn half(bits: u64) -> f64 {
    let fraction = (bits & 0x3ff) as f64;
    let magnitude = match bits >> 10 & 31 {
        0 => libm::ldexp(fraction, -24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => libm::ldexp(fraction + 1024.0, exponent as i32 - 25),
    };
    if bits >> 15 == 0 { magnitude } else { -magnitude }
}

fn ends_early() -> Unfit {
    Unfit::new(&"it ends within a value")
}

fn too_large() -> Unfit {
    Unfit::new(&"an integer does not fit its type")
}
