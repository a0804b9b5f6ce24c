//! `params`: the parameters, as a file that `--scenario` reads back.

use std::io::Write;

use clap::Args;

use super::options::ScenarioOptions;
use super::{Failure, Offer};
use crate::input::any_scenario_text;

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    parameters: ScenarioOptions,
}

pub(super) fn execute(model: Offer, arguments: &Arguments, out: &mut dyn Write) -> Result<(), Failure> {
    Ok(out.write_all(
        any_scenario_text(&model.blueprint.params, &*arguments.parameters.params(model)?)?.as_bytes(),
    )?)
}
