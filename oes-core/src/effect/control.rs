use std::fmt;

use super::{Account, Audit, Deed, Effects, Operation, Settlement};
use crate::model::outline::EventOutline;
use crate::model::{Error, Model};
use crate::state::World;

/// The change that ends the run; see [`stop`].
#[derive(Debug, Clone, Copy)]
#[must_use = "the run only stops if the rule returns this change"]
pub struct Stop(());

/// Ends the run after this step.
pub fn stop() -> Stop {
    Stop(())
}

impl<M: Model> Effects<M> for Stop {
    fn outline(outline: &mut EventOutline, _: bool) {
        outline.add_change(None, None, Operation::Stop);
    }

    fn describe(&self, world: &World<M>, account: &mut Account) {
        account.add(&Deed::whole(None, Operation::Stop), world);
    }

    #[inline(always)]
    fn settle(&mut self, _: &mut World<M>, settlement: &mut Settlement) {
        settlement.stop = true;
    }
}

/// Makes the step fail; see [`fail`].
#[derive(Debug, Clone)]
#[must_use = "the step only fails if the rule returns this"]
pub struct Fail(pub(crate) Error);

/// Makes the step fail with an error that carries this message and names the time and the event.
#[cold]
pub fn fail(message: impl fmt::Display) -> Fail {
    Fail(Error::model(message))
}

impl<M: Model> Effects<M> for Fail {
    fn outline(_: &mut EventOutline, _: bool) {}
    fn describe(&self, _: &World<M>, _: &mut Account) {}

    fn check<'a>(&'a self, _: &'a World<M>, _: &mut Audit<'a, '_>) -> Result<(), Error> {
        Err(self.0.clone())
    }
}
