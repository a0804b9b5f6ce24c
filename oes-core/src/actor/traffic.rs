//! The tokens of one stamp, and the wires that carry them.

use std::ops::Range;
use std::slice::Iter;

use super::Token;
use super::token::Packet;

#[derive(Default)]
pub struct Traffic {
    /// The tokens sent, with their wires. Those from `sent` on are of an earlier stamp, and wait to be overwritten.
    packets: Vec<(usize, Packet)>,
    sent: usize,
    /// Whether one of them owns something, and so must not linger.
    has_owners: bool,
    /// For each wire, the position of the token that it carries, plus 1.
    carried: Vec<usize>,
}

/// The channels of an actor's inputs.
pub struct Inputs<'a>(pub(super) Iter<'a, usize>, pub(super) &'a Traffic);

impl Inputs<'_> {
    /// Channels past the end are empty.
    #[inline]
    pub(super) fn next<T: Token>(&mut self) -> Option<T> {
        self.1.on_wire(*self.0.next()?).map(Packet::open)
    }
}

impl Traffic {
    pub(super) fn make_room(&mut self, wires: usize) {
        if self.carried.len() < wires {
            self.carried.resize(wires, 0);
        }
    }

    /// How many tokens have been sent.
    #[inline]
    pub(super) fn count(&self) -> usize {
        self.sent
    }

    #[inline]
    pub(super) fn send<T: Token>(&mut self, wire: usize, token: T) {
        match self.packets.get_mut(self.sent) {
            Some(old) => {
                old.0 = wire;
                old.1.replace(token);
            }
            None => self.packets.push((wire, Packet::new(token))),
        }
        self.sent += 1;
        self.has_owners |= std::mem::needs_drop::<T>();
    }

    /// Lets the readers of a wire see the token that was sent with this number.
    #[inline]
    pub(super) fn deliver(&mut self, number: usize) -> usize {
        let wire = self.packets[number].0;
        self.carried[wire] = number + 1;
        wire
    }

    #[inline]
    pub(super) fn on_wire(&self, wire: usize) -> Option<&Packet> {
        self.packets.get(self.carried.get(wire)?.wrapping_sub(1)).map(|(_, packet)| packet)
    }

    /// The number and the token that one call sent on a wire. A call sends in the order of its wires.
    pub(super) fn find(&self, call: &Range<usize>, wire: usize) -> Option<(usize, &Packet)> {
        let number =
            call.start + self.packets[call.clone()].binary_search_by_key(&wire, |sent| sent.0).ok()?;
        Some((number, &self.packets[number].1))
    }

    pub(super) fn clear(&mut self) {
        for (wire, _) in &self.packets[..self.sent] {
            self.carried[*wire] = 0;
        }
        self.sent = 0;
        if std::mem::take(&mut self.has_owners) {
            self.packets.clear();
        }
    }
}
