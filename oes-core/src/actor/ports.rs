//! Typed wires, and the shapes in which an actor takes and gives them.

use std::fmt;
use std::marker::PhantomData;
use std::slice::Iter;

use super::Token;
use super::traffic::{Inputs, Traffic};
use crate::model::Error;

/// An actor's output, which carries at most one `T` at each stamp. Any number of actors can read it.
pub struct Wire<T> {
    pub(super) number: usize,
    token: PhantomData<fn() -> T>,
}

impl<T> Wire<T> {
    /// A wire that never carries a token, for an input that is not used.
    pub const SILENT: Self = Self::new(SILENT);

    pub(super) const fn new(number: usize) -> Self {
        Self { number, token: PhantomData }
    }
}

pub(super) const SILENT: usize = usize::MAX;

impl<T> Clone for Wire<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Wire<T> {}

impl<T> fmt::Debug for Wire<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Wire").field(&self.number).finish()
    }
}

/// The inputs or the outputs of an actor.
///
/// | Ports | At a stamp |
/// |---|---|
/// | `()`: none | `()` |
/// | `Wire<T>`: one port | `Option<T>` |
/// | `Vec<Wire<T>>`: one port of any number of channels | `Vec<Option<T>>`; an output may be shorter |
/// | a tuple of up to six of these | a tuple |
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the inputs or outputs of an actor",
    note = "ports are `()`, a `Wire<T>`, a `Vec<Wire<T>>` or a tuple of these; `T` is `Clone`, `Serialize` and `Deserialize`"
)]
pub trait Ports: Sized + 'static {
    /// What the ports carry at one stamp. The default is no token at all.
    type Tokens: Default;

    #[doc(hidden)]
    fn list(&self, ports: &mut Vec<Port>);
    /// New wires, numbered from `next`.
    #[doc(hidden)]
    fn make(next: &mut usize, channels: usize) -> Self;
    /// Ports past the end of `tokens` are empty.
    #[doc(hidden)]
    fn read(ports: &mut Iter<'_, Port>, tokens: &mut Inputs<'_>) -> Self::Tokens;
    #[doc(hidden)]
    fn write(tokens: Self::Tokens, ports: &mut Iter<'_, Port>, sent: &mut Traffic);
}

/// One port of an actor in a network.
pub struct Port {
    pub(super) name: String,
    /// The wire of each channel.
    pub(super) wires: Vec<usize>,
    multiple: bool,
    pub(super) token: &'static str,
}

impl Port {
    fn new<T>(wires: Vec<usize>, multiple: bool) -> Self {
        Self { name: String::new(), wires, multiple, token: std::any::type_name::<T>() }
    }

    pub(super) fn channels(&self) -> Option<usize> {
        self.multiple.then_some(self.wires.len())
    }

    /// The name and wire of each channel.
    pub(super) fn labelled(&self) -> impl Iterator<Item = (String, usize)> {
        self.wires.iter().enumerate().map(|(channel, wire)| {
            (if self.multiple { format!("{}[{channel}]", self.name) } else { self.name.clone() }, *wire)
        })
    }
}

#[inline]
fn next_wires<'a>(ports: &mut Iter<'a, Port>) -> &'a [usize] {
    ports.next().map_or(&[], |port| &port.wires)
}

impl<T: Token> Ports for Wire<T> {
    type Tokens = Option<T>;

    fn list(&self, ports: &mut Vec<Port>) {
        ports.push(Port::new::<T>(vec![self.number], false));
    }

    fn make(next: &mut usize, _: usize) -> Self {
        *next += 1;
        Self::new(*next - 1)
    }

    #[inline(always)]
    fn read(ports: &mut Iter<'_, Port>, tokens: &mut Inputs<'_>) -> Option<T> {
        ports.next();
        tokens.next()
    }

    #[inline(always)]
    fn write(token: Option<T>, ports: &mut Iter<'_, Port>, sent: &mut Traffic) {
        if let Some((wire, token)) = next_wires(ports).first().zip(token) {
            sent.send(*wire, token);
        }
    }
}

impl<T: Token> Ports for Vec<Wire<T>> {
    type Tokens = Vec<Option<T>>;

    fn list(&self, ports: &mut Vec<Port>) {
        ports.push(Port::new::<T>(self.iter().map(|wire| wire.number).collect(), true));
    }

    fn make(next: &mut usize, channels: usize) -> Self {
        (0..channels).map(|_| Wire::make(next, 1)).collect()
    }

    fn read(ports: &mut Iter<'_, Port>, tokens: &mut Inputs<'_>) -> Self::Tokens {
        next_wires(ports).iter().map(|_| tokens.next()).collect()
    }

    fn write(tokens: Self::Tokens, ports: &mut Iter<'_, Port>, sent: &mut Traffic) {
        let wires = next_wires(ports);
        if tokens.len() > wires.len() {
            Error::model(format!(
                "it sends on {} channels of an output that has {}",
                tokens.len(),
                wires.len()
            ))
            .with_help("set their number with `with_channels`")
            .raise();
        }
        for (wire, token) in wires.iter().zip(tokens) {
            token.into_iter().for_each(|token| sent.send(*wire, token));
        }
    }
}

macro_rules! tuples {
    ($(($($Part:ident $index:tt),*))*) => {$(
        #[allow(unused_variables, clippy::unused_unit, reason = "for the empty tuple")]
        impl<$($Part: Ports),*> Ports for ($($Part,)*) {
            type Tokens = ($($Part::Tokens,)*);

            fn list(&self, ports: &mut Vec<Port>) {
                $(self.$index.list(ports);)*
            }

            fn make(next: &mut usize, channels: usize) -> Self {
                ($($Part::make(next, channels),)*)
            }

            fn read(ports: &mut Iter<'_, Port>, tokens: &mut Inputs<'_>) -> Self::Tokens {
                ($($Part::read(ports, tokens),)*)
            }

            fn write(tokens: Self::Tokens, ports: &mut Iter<'_, Port>, sent: &mut Traffic) {
                $($Part::write(tokens.$index, ports, sent);)*
            }
        }
    )*};
}
tuples!(() (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4) (A 0, B 1, C 2, D 3, E 4, F 5));
