//! Effects made of other effects.

use smallvec::SmallVec;

use super::{Account, Agenda, Audit, Effects, Footprint, Settlement};
use crate::model::outline::EventOutline;
use crate::model::{Error, Model};
use crate::state::World;
use crate::time::Time;

/// The effects of one of two branches: `if idle { Left(start) } else { Right(wait) }`.
#[derive(Debug, Clone, Copy)]
#[must_use = "changes and follow-ups do nothing unless a rule returns them"]
pub enum Either<L, R> {
    /// The first branch.
    Left(L),
    /// The second branch.
    Right(R),
}

/// Effects of one type, any number of times; see [`each`].
#[derive(Debug, Clone)]
#[must_use = "changes and follow-ups do nothing unless a rule returns them"]
pub struct Each<Fx>(SmallVec<[Fx; 4]>);

#[cfg(feature = "actor")]
impl<Fx> Each<Fx> {
    #[inline]
    pub(crate) fn new() -> Self {
        Self(SmallVec::new())
    }

    #[inline]
    pub(crate) fn push(&mut self, effects: Fx) {
        self.0.push(effects);
    }
}

/// The effects that an iterator yields, in order. Up to four need no allocation.
#[inline]
pub fn each<Fx>(effects: impl IntoIterator<Item = Fx>) -> Each<Fx> {
    Each(effects.into_iter().collect())
}

/// Implements the phases by passing each to the parts. `$visit!(value, part => body)` runs the body
/// for each part, in order.
macro_rules! forward_phases {
    ($visit:ident) => {
        fn describe(&self, world: &World<M>, account: &mut Account) {
            $visit!(self, part => part.describe(world, account));
        }

        #[inline(always)]
        fn creations(&self) -> u32 {
            let mut count = 0u32;
            $visit!(self, part => count = count.wrapping_add(part.creations()));
            count
        }

        #[inline(always)]
        fn create(&mut self, world: &mut World<M>) {
            $visit!(self, part => part.create(world));
        }

        #[inline(always)]
        fn check<'a>(&'a self, world: &'a World<M>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
            $visit!(self, part => part.check(world, audit)?);
            Ok(())
        }

        #[inline(always)]
        fn apply(&mut self, world: &mut World<M>) {
            $visit!(self, part => part.apply(world));
        }

        #[inline(always)]
        fn verify(&self, world: &World<M>) -> Result<(), Error> {
            $visit!(self, part => part.verify(world)?);
            Ok(())
        }

        #[inline(always)]
        fn settle(&mut self, world: &mut World<M>, settlement: &mut Settlement) {
            $visit!(self, part => part.settle(world, settlement));
        }

        #[inline(always)]
        fn commit<G: Agenda<M> + ?Sized>(&mut self, world: &mut World<M>, now: Time, agenda: &mut G) {
            $visit!(self, part => part.commit(world, now, agenda));
        }
    };
}

pub(crate) use forward_phases;

impl<M: Model> Effects<M> for () {
    fn outline(_: &mut EventOutline, _: bool) {}
    fn describe(&self, _: &World<M>, _: &mut Account) {}
}

macro_rules! if_some {
    ($value:expr, $part:ident => $body:expr) => {
        if let Some($part) = $value {
            $body;
        }
    };
}

impl<M: Model, Fx: Effects<M>> Effects<M> for Option<Fx> {
    const FOOTPRINT: Footprint = Fx::FOOTPRINT;

    fn outline(outline: &mut EventOutline, _: bool) {
        Fx::outline(outline, true);
    }

    fn undo(&mut self, world: &mut World<M>) {
        if_some!(self, part => part.undo(world));
    }

    forward_phases!(if_some);
}

macro_rules! either_side {
    ($value:expr, $part:ident => $body:expr) => {
        match $value {
            Either::Left($part) => $body,
            Either::Right($part) => $body,
        }
    };
}

impl<M: Model, L: Effects<M>, R: Effects<M>> Effects<M> for Either<L, R> {
    const FOOTPRINT: Footprint = L::FOOTPRINT.or(R::FOOTPRINT);

    fn outline(outline: &mut EventOutline, _: bool) {
        L::outline(outline, true);
        R::outline(outline, true);
    }

    fn undo(&mut self, world: &mut World<M>) {
        either_side!(self, part => part.undo(world));
    }

    forward_phases!(either_side);
}

macro_rules! all_items {
    ($value:expr, $part:ident => $body:expr) => {
        for $part in $value {
            $body;
        }
    };
}

impl<M: Model, Fx: Effects<M>, const N: usize> Effects<M> for [Fx; N] {
    const FOOTPRINT: Footprint = Fx::FOOTPRINT.and(Fx::FOOTPRINT);

    fn outline(outline: &mut EventOutline, conditional: bool) {
        Fx::outline(outline, conditional);
    }

    fn undo(&mut self, world: &mut World<M>) {
        self.iter_mut().rev().for_each(|part| part.undo(world));
    }

    forward_phases!(all_items);
}

macro_rules! all_collected {
    ($value:expr, $part:ident => $body:expr) => {{
        let Each(items) = $value;
        all_items!(items, $part => $body);
    }};
}

impl<M: Model, Fx: Effects<M>> Effects<M> for Each<Fx> {
    const FOOTPRINT: Footprint = Fx::FOOTPRINT.and(Fx::FOOTPRINT);

    fn outline(outline: &mut EventOutline, _: bool) {
        Fx::outline(outline, true);
    }

    fn undo(&mut self, world: &mut World<M>) {
        self.0.iter_mut().rev().for_each(|part| part.undo(world));
    }

    forward_phases!(all_collected);
}

/// Implements `Effects` for the tuple of these types and for every shorter one.
macro_rules! tuples {
    () => {};
    ($First:ident $first:ident $($Rest:ident $rest:ident)*) => {
        tuples!(@ [$] $First $first $($Rest $rest)*);
        tuples!($($Rest $rest)*);
    };
    (@ [$dollar:tt] $($Part:ident $name:ident)+) => {
        const _: () = {
            macro_rules! all_fields {
                ($dollar value:expr, $dollar part:ident => $dollar body:expr) => {{
                    let ($($name,)+) = $dollar value;
                    $({
                        let $dollar part = $name;
                        $dollar body;
                    })+
                }};
            }

            impl<M: Model, $($Part: Effects<M>),+> Effects<M> for ($($Part,)+) {
                const FOOTPRINT: Footprint = Footprint::NONE$(.and($Part::FOOTPRINT))+;

                fn outline(outline: &mut EventOutline, conditional: bool) {
                    $($Part::outline(outline, conditional);)+
                }

                fn undo(&mut self, world: &mut World<M>) {
                    let ($($name,)+) = self;
                    undo_backwards!(world $($name)+);
                }

                forward_phases!(all_fields);
            }
        };
    };
}

macro_rules! undo_backwards {
    ($world:ident) => {};
    ($world:ident $first:ident $($rest:ident)*) => {
        undo_backwards!($world $($rest)*);
        $first.undo($world);
    };
}

tuples!(P1 p1 P2 p2 P3 p3 P4 p4 P5 p5 P6 p6 P7 p7 P8 p8 P9 p9 P10 p10 P11 p11 P12 p12);
