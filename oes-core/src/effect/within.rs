use std::marker::PhantomData;

use super::{Account, Agenda, Audit, Effects, Footprint, Settlement};
use crate::model::outline::EventOutline;
use crate::model::{Error, HasComponent, Model};
use crate::state::World;
use crate::time::Time;

/// Effects in one instance of the component `C`, as effects of the model around it.
#[derive(Debug)]
#[must_use = "changes and follow-ups do nothing unless a rule returns them"]
pub struct Within<C, Fx> {
    instance: u32,
    effects: Fx,
    component: PhantomData<fn() -> C>,
}

impl<C: Model, Fx> Within<C, Fx> {
    #[inline(always)]
    pub(crate) fn new(instance: u32, effects: Fx) -> Self {
        Self { instance, effects, component: PhantomData }
    }

    #[inline(always)]
    fn inner<'a, P: HasComponent<C>>(&self, world: &'a World<P>) -> Option<&'a World<C>> {
        P::instances(&world.parts).0.get(self.instance as usize)
    }

    #[inline(always)]
    fn enter<P: HasComponent<C>>(
        &mut self,
        world: &mut World<P>,
        phase: impl FnOnce(&mut Fx, &mut World<C>),
    ) {
        if let Some(inner) = P::instances_mut(&mut world.parts).0.get_mut(self.instance as usize) {
            phase(&mut self.effects, inner);
        }
    }
}

impl<P: HasComponent<C>, C: Model, Fx: Effects<C>> Effects<P> for Within<C, Fx> {
    const FOOTPRINT: Footprint = Fx::FOOTPRINT;

    fn outline(outline: &mut EventOutline, conditional: bool) {
        let mut inner = EventOutline::default();
        Fx::outline(&mut inner, conditional);
        outline.add_edges_into(C::type_name(), inner);
    }

    fn describe(&self, world: &World<P>, account: &mut Account) {
        self.inner(world).inspect(|inner| self.effects.describe(inner, account));
    }

    #[inline(always)]
    fn creations(&self) -> u32 {
        self.effects.creations()
    }

    #[inline(always)]
    fn create(&mut self, world: &mut World<P>) {
        self.enter(world, |effects, inner| effects.create(inner));
    }

    #[inline(always)]
    fn check<'a>(&'a self, world: &'a World<P>, audit: &mut Audit<'a, '_>) -> Result<(), Error> {
        match self.inner(world) {
            Some(inner) => self.effects.check(inner, audit),
            None => Err(foreign(C::type_name)),
        }
    }

    #[inline(always)]
    fn apply(&mut self, world: &mut World<P>) {
        self.enter(world, |effects, inner| effects.apply(inner));
    }

    #[inline(always)]
    fn verify(&self, world: &World<P>) -> Result<(), Error> {
        self.inner(world).map_or(Ok(()), |inner| self.effects.verify(inner))
    }

    fn undo(&mut self, world: &mut World<P>) {
        self.enter(world, |effects, inner| effects.undo(inner));
    }

    #[inline(always)]
    fn settle(&mut self, world: &mut World<P>, settlement: &mut Settlement) {
        self.enter(world, |effects, inner| effects.settle(inner, settlement));
    }

    #[inline(always)]
    fn commit<A: Agenda<P> + ?Sized>(&mut self, world: &mut World<P>, now: Time, agenda: &mut A) {
        let mut adopting = Adopting { instance: self.instance, agenda, parent: PhantomData };
        self.enter(world, |effects, inner| effects.commit(inner, now, &mut adopting));
    }
}

#[cold]
fn foreign(component: fn() -> String) -> Error {
    Error::model(format!("this instance of {} belongs to another model", component()))
}

/// The parent's agenda, as a component instance sees it.
struct Adopting<'a, P, A: ?Sized> {
    instance: u32,
    agenda: &'a mut A,
    parent: PhantomData<P>,
}

impl<P: HasComponent<C>, C: Model, A: Agenda<P> + ?Sized> Agenda<C> for Adopting<'_, P, A> {
    #[inline]
    fn push_now(&mut self, priority: i32, event: C::Event) {
        self.agenda.push_now(priority, P::adopt(self.instance, event));
    }

    #[inline]
    fn push_again(&mut self, priority: i32, event: C::Event) {
        self.agenda.push_again(priority, P::adopt(self.instance, event));
    }

    #[inline]
    fn push_later(&mut self, time: Time, event: C::Event) {
        self.agenda.push_later(time, P::adopt(self.instance, event));
    }

    fn erased(&mut self) -> &mut dyn Agenda<C> {
        self
    }
}
