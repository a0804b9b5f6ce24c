//! How a set-up describes the statistics of a type of case.

use std::fmt;

use serde::Serialize;

use crate::activity::declare::{HasActivities, HasCase};
use crate::activity::engine::CaseType;
use crate::encoding::fingerprint;
use crate::model::{Init, Object};
use crate::stats::{Tally, key_name};

impl<M: HasActivities> Init<M> {
    /// The settings of the cases whose data is a `T`. Their statistics have its name in snake case.
    pub fn cases<T: Object>(&mut self) -> CaseSetup<'_>
    where
        M: HasCase<T>,
    {
        let engine = M::engine_mut(&mut self.parts);
        engine.add_case_types(M::CASES);
        CaseSetup(&mut engine.case_types[M::CASE as usize])
    }
}

/// The settings of a type of case.
pub struct CaseSetup<'a>(&'a mut CaseType);

impl CaseSetup<'_> {
    /// Lists the values that the field with `#[oes(class)]` can have. The variants of an enum need no listing.
    pub fn classes(self, classes: impl IntoIterator<Item = impl Serialize>) -> Self {
        for class in classes {
            self.0.add_class(fingerprint(&class), key_name(&class));
        }
        self
    }

    /// Collects the lead and waiting times in tallies like this one, with its percentiles, targets and histogram.
    pub fn times(self, tally: Tally) -> Self {
        for figures in &mut self.0.figures {
            (figures.lead_time, figures.waiting_time) = (tally.clone(), tally.clone());
        }
        self
    }
}

impl fmt::Debug for CaseSetup<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CaseSetup").field(&self.0.name).finish()
    }
}
