//! What a change asks of the state, in a form that does not depend on its type.

use std::any::Any;
use std::cmp::Ordering;

use super::ChangeRecord;
use crate::model::{Error, Limit, RawId};
use crate::state::Names;
use crate::time::Time;

/// A field of one object in one component instance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    /// Identifies the instance and the object type.
    pub(crate) store: u64,
    pub(crate) object: RawId,
    pub(crate) field: u32,
}

impl Place {
    /// The field of a claim on the whole object.
    pub(crate) const WHOLE: u32 = u32::MAX;

    pub(crate) fn whole(self) -> Self {
        Self { field: Self::WHOLE, ..self }
    }
}

/// A value that can be compared with another of its type.
#[doc(hidden)]
pub trait Same: Any {
    fn same(&self, other: &dyn Same) -> bool;
}

impl<T: PartialEq + 'static> Same for T {
    fn same(&self, other: &dyn Same) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }
}

/// A set item or map key.
#[doc(hidden)]
pub trait Ordered: Any {
    fn order(&self, other: &dyn Ordered) -> Ordering;
}

impl<T: Ord + 'static> Ordered for T {
    fn order(&self, other: &dyn Ordered) -> Ordering {
        (other as &dyn Any).downcast_ref().map_or(Ordering::Equal, |other| self.cmp(other))
    }
}

/// A kind of change, with what it found in the state before the step.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub enum Op<'a> {
    Assign(&'a dyn Same),
    /// `fits` says whether this addition alone stays in `range`.
    AddInteger {
        value: i128,
        amount: i128,
        range: &'static (i128, i128),
        fits: bool,
    },
    AddFloat {
        value: f64,
        amount: f64,
    },
    Push,
    Pop {
        len: usize,
    },
    /// Removes the item at this position of a queue.
    Take {
        position: Option<usize>,
    },
    Insert {
        key: &'a dyn Ordered,
        value: &'a dyn Same,
    },
    Remove {
        key: &'a dyn Ordered,
        present: bool,
    },
    Observe {
        finite: bool,
    },
    /// An observation for a key that the field lacks.
    ObserveUnknown,
    Destroy,
    /// Moves what the field holds elsewhere, which can be done once. `again` if it plainly is not once.
    Move {
        again: bool,
    },
}

impl Op<'_> {
    /// Whether the change can be made if nothing else touches its field.
    #[inline(always)]
    pub(crate) fn holds_alone(&self) -> bool {
        match *self {
            Self::AddInteger { fits, .. } => fits,
            Self::AddFloat { value, amount } => (value + amount).is_finite(),
            Self::Pop { len } => len > 0,
            Self::Take { position } => position.is_some(),
            Self::Remove { present, .. } => present,
            Self::Observe { finite } => finite,
            Self::ObserveUnknown => false,
            Self::Move { again } => !again,
            Self::Assign(_) | Self::Push | Self::Insert { .. } | Self::Destroy => true,
        }
    }
}

/// Describes a change for an error message.
pub(crate) trait Explain {
    fn explain(&self, names: &dyn Names) -> ChangeRecord;

    /// The error for its claim on this place, if it has better words than the merge.
    fn refusal(&self, _place: Place, _names: &dyn Names) -> Option<Error> {
        None
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    pub(crate) place: Place,
    pub(crate) op: Op<'a>,
    /// The position of the event in the step.
    pub(crate) position: usize,
    pub(crate) source: &'a dyn Explain,
    pub(crate) names: &'a dyn Names,
}

/// A change to the number of pending events in which an object takes part.
#[derive(Clone, Copy)]
pub(crate) struct ParticipationClaim<'a> {
    /// Identifies the instance and the count.
    pub(crate) counter: (u64, usize, RawId),
    pub(crate) limit: &'static Limit,
    pub(crate) most: u32,
    /// The count before the step's effects.
    pub(crate) pending: i64,
    pub(crate) event: &'a dyn Any,
    /// Whether two events of the claim's type are equal.
    pub(crate) same: fn(&dyn Any, &dyn Any) -> bool,
    pub(crate) action: Action,
    pub(crate) position: usize,
    pub(crate) names: &'a dyn Names,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Action {
    Schedule,
    /// Schedules a coalescing event, of which an equal one may be pending at that time.
    Coalesce {
        time: Time,
        with_pending: bool,
    },
    Cancel {
        count: i64,
    },
}
