//! Statically typed paths from the model being run to one of its component instances.

use std::marker::PhantomData;

use super::{HasComponent, Model};
use crate::effect::{Effects, Within};
use crate::state::World;

#[doc(hidden)]
pub trait Scope: Copy + Send + Sync + 'static {
    type Root: Model;
    type Model: Model;
    type Lifted<Fx: Effects<Self::Model>>: Effects<Self::Root>;

    fn world(self, root: &World<Self::Root>) -> &World<Self::Model>;
    fn world_mut(self, root: &mut World<Self::Root>) -> &mut World<Self::Model>;
    fn lift<Fx: Effects<Self::Model>>(self, effects: Fx) -> Self::Lifted<Fx>;
    /// An event of this instance as one of the model being run.
    fn raise(self, event: <Self::Model as Model>::Event) -> <Self::Root as Model>::Event;
    /// The event as one of this instance, if it is one.
    fn lower(self, event: &<Self::Root as Model>::Event) -> Option<&<Self::Model as Model>::Event>;
}

/// The model being run.
pub(crate) struct Top<M>(PhantomData<fn() -> M>);

impl<M> Top<M> {
    pub(crate) const SCOPE: Self = Self(PhantomData);
}

impl<M> Clone for Top<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M> Copy for Top<M> {}

impl<M: Model> Scope for Top<M> {
    type Root = M;
    type Model = M;
    type Lifted<Fx: Effects<M>> = Fx;

    #[inline(always)]
    fn world(self, root: &World<M>) -> &World<M> {
        root
    }

    #[inline(always)]
    fn world_mut(self, root: &mut World<M>) -> &mut World<M> {
        root
    }

    #[inline(always)]
    fn lift<Fx: Effects<M>>(self, effects: Fx) -> Fx {
        effects
    }

    fn raise(self, event: M::Event) -> M::Event {
        event
    }

    #[inline(always)]
    fn lower(self, event: &M::Event) -> Option<&M::Event> {
        Some(event)
    }
}

/// An instance of the component `C` inside the scope `S`.
#[doc(hidden)]
pub struct Nested<S, C> {
    parent: S,
    instance: u32,
    component: PhantomData<fn() -> C>,
}

impl<S, C> Nested<S, C> {
    #[inline(always)]
    pub fn new(parent: S, instance: u32) -> Self {
        Self { parent, instance, component: PhantomData }
    }
}

impl<S: Copy, C> Clone for Nested<S, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S: Copy, C> Copy for Nested<S, C> {}

// Indexing holds: an event only enters the list after `Within` has checked its instance.
impl<S: Scope<Model: HasComponent<C>>, C: Model> Scope for Nested<S, C> {
    type Root = S::Root;
    type Model = C;
    type Lifted<Fx: Effects<C>> = S::Lifted<Within<C, Fx>>;

    #[inline]
    fn world(self, root: &World<S::Root>) -> &World<C> {
        &S::Model::instances(&self.parent.world(root).parts).0[self.instance as usize]
    }

    #[inline]
    fn world_mut(self, root: &mut World<S::Root>) -> &mut World<C> {
        &mut S::Model::instances_mut(&mut self.parent.world_mut(root).parts).0[self.instance as usize]
    }

    #[inline]
    fn lift<Fx: Effects<C>>(self, effects: Fx) -> Self::Lifted<Fx> {
        self.parent.lift(Within::new(self.instance, effects))
    }

    fn raise(self, event: C::Event) -> <S::Root as Model>::Event {
        self.parent.raise(S::Model::adopt(self.instance, event))
    }

    #[inline]
    fn lower(self, event: &<S::Root as Model>::Event) -> Option<&C::Event> {
        let (instance, inner) = S::Model::inner(self.parent.lower(event)?)?;
        (instance == self.instance).then_some(inner)
    }
}
