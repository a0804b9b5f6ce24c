//! Small operations on a pending event of any type.

use crate::effect::EventRecord;
use crate::model::scope::Scope;
use crate::model::{Event, EventVisitor, HasEvent, Model, Pending};
use crate::state::World;
use crate::time::Time;

/// Implements `EventVisitor<M>` with the body of `visit`, in which `S` is the scope and `E` the event type.
macro_rules! visitor {
    ($Visitor:ty => $Output:ty, |$this:ident, $scope:pat_param, $pending:pat_param| $body:expr) => {
        impl<M: Model> EventVisitor<M> for $Visitor {
            type Output = $Output;

            #[inline]
            fn visit<S, E>($this, $scope: S, $pending: &Pending<E>) -> $Output
            where
                S: Scope<Root = M, Model: HasEvent<E>>,
                E: Event,
            {
                $body
            }
        }
    };
}

pub(super) struct Priority;
visitor!(Priority => i32, |self, _, _| E::PRIORITY);

pub(super) struct IsLive<'a, M: Model>(pub(super) &'a World<M>);
visitor!(IsLive<'_, M> => bool, |self, scope, pending| S::Model::book(&scope.world(self.0).parts).is_live(pending));

/// Whether the event, due at this time, is live. A dead one is forgotten.
pub(super) struct KeepIfLive<'a, M: Model>(pub(super) &'a mut World<M>, pub(super) Time);
visitor!(KeepIfLive<'_, M> => bool, |self, scope, pending| {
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

pub(super) struct Describe<'a, M: Model>(pub(super) &'a World<M>);
visitor!(Describe<'_, M> => EventRecord, |self, scope, pending| {
    EventRecord::new(&pending.event, scope.world(self.0))
});
