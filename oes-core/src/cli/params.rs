//! `params`: the parameters, as a file that `--scenario` reads back.

use std::io::Write;

use clap::Args;

use super::Failure;
use super::options::ScenarioOptions;
use crate::input::scenario_text;
use crate::model::Model;

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    parameters: ScenarioOptions,
}

pub(super) fn execute<M: Model>(arguments: &Arguments, out: &mut dyn Write) -> Result<(), Failure> {
    Ok(out.write_all(scenario_text(&arguments.parameters.params::<M>()?)?.as_bytes())?)
}
