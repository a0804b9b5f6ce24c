//! Small operations on a pending event of any type.

use crate::model::scope::Scope;
use crate::model::{AnyEvent, Event, EventVisitor, HasEvent, Model, Pending};
use crate::state::{Names, World};
use crate::time::Time;

/// Implements `EventVisitor<M>` with the body of `visit`, in which `S` is the scope and `E` the event type.
macro_rules! visitor {
    ($Visitor:ty => $Output:ty, |$this:ident, $scope:pat_param, $pending:pat_param| $body:expr) => {
        impl<'e, M: Model> EventVisitor<'e, M> for $Visitor {
            type Output = $Output;

            #[inline]
            fn visit<S, E>($this, $scope: S, $pending: &'e Pending<E>) -> $Output
            where
                S: Scope<Root = M, Model: HasEvent<E>>,
                E: Event,
            {
                $body
            }
        }
    };
}
pub(super) use visitor;

pub(super) struct Priority;
visitor!(Priority => i32, |self, _, _| E::PRIORITY);

pub(super) struct IsBackground;
visitor!(IsBackground => bool, |self, _, _| E::BACKGROUND);

/// Whether the event, due at this time, is live. A dead one is forgotten.
pub(super) struct KeepIfLive<'a, M: Model>(pub(super) &'a mut World<M>, pub(super) Time);
visitor!(KeepIfLive<'_, M> => bool, |self, scope, pending| {
    if !const { <E::Values as crate::state::index::Values<E>>::ON } {
        return true;
    }
    let book = S::Model::book_mut(&mut scope.world_mut(self.0).parts);
    let live = book.is_live(pending);
    if !live {
        book.forget(pending, self.1);
    }
    live
});

/// Notes that the event occurs now, and gives its number among the occurrences of its type.
pub(super) struct Take<'a, M: Model>(pub(super) &'a mut World<M>, pub(super) Time);
visitor!(Take<'_, M> => u64, |self, scope, pending| scope.world_mut(self.0).take(pending, self.1));

pub(super) struct PutBack<'a, M: Model>(pub(super) &'a mut World<M>, pub(super) Time);
visitor!(PutBack<'_, M> => (), |self, scope, pending| scope.world_mut(self.0).put_back(pending, self.1));

/// Indexes an event that was stored, and gives its priority and the event with its ticket.
pub(super) struct Enter<'a, M: Model>(pub(super) &'a mut World<M>, pub(super) Time);
visitor!(Enter<'_, M> => Option<(i32, M::Event)>, |self, scope, pending| {
    let pending = scope.world_mut(self.0).enter(pending.event.clone(), self.1)?;
    Some((E::PRIORITY, scope.raise(S::Model::wrap(pending))))
});

/// A pending event of any type, and the instance that it belongs to.
#[derive(Clone, Copy)]
pub struct EventView<'a> {
    pub(crate) event: &'a dyn AnyEvent,
    pub(crate) names: &'a dyn Names,
    pub(crate) is_live: bool,
    /// Whether its model declares that simultaneous events act in lockstep.
    pub(crate) synchronous: bool,
}

pub(super) struct View<'e, M: Model>(pub(super) &'e World<M>);
visitor!(View<'e, M> => EventView<'e>, |self, scope, pending| {
    let world = scope.world(self.0);
    let is_live = S::Model::book(&world.parts).is_live(pending);
    EventView { event: &pending.event, names: world, is_live, synchronous: S::Model::SYNCHRONOUS }
});
