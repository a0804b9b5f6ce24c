use std::io::Write;

use super::Failure;
use crate::model::{Error, Model};

#[derive(clap::Args)]
pub(super) struct Arguments {}

pub(super) fn execute<M: Model>(
    _: &Arguments,
    _: &super::Invocation,
    _: &mut dyn Write,
) -> Result<(), Failure> {
    Err(Error::input(format!("this command is not available for {} yet", M::NAME)).into())
}
pub(super) use {Arguments as MergeArguments, execute as merge};
