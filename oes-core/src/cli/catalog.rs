use std::process::ExitCode;

use super::{Failure, Invocation, Offer, execute};
use crate::model::Model;

/// The command line of a program with several models: `program <model> <command>`.
#[derive(Debug, Default)]
#[must_use]
pub struct Catalog {
    models: Vec<(&'static str, &'static str, Offer)>,
}

impl Catalog {
    /// A catalog without models.
    pub fn new() -> Self {
        Self::default()
    }

    /// Offers the model under its [name](Model::NAME), with a line of description.
    pub fn with<M: Model>(self, about: &'static str) -> Self {
        self.with_offer(Offer::of::<M>(), about)
    }

    fn with_offer(mut self, model: Offer, about: &'static str) -> Self {
        self.models.push((model.name(), about, model));
        self
    }

    /// Runs the command that the program's arguments name.
    pub fn main(self) -> ExitCode {
        let mut arguments = std::env::args_os();
        let program: Vec<_> = arguments.by_ref().take(2).collect();
        let asked = program.get(1);
        if let Some((_, about, model)) =
            self.models.iter().find(|(name, ..)| asked.is_some_and(|asked| asked == name))
        {
            return execute(*model, &Invocation { program, arguments: arguments.collect() }, about);
        }
        // Clap lists the models, or suggests the nearest.
        let models = self.models.iter().map(|(name, about, _)| clap::Command::new(*name).about(*about));
        let mut command = clap::Command::new("models")
            .about("Give a model and a command; `<MODEL> --help` lists the commands")
            .subcommands(models)
            .subcommand_help_heading("Models")
            .subcommand_value_name("MODEL")
            .disable_help_subcommand(true)
            .arg_required_else_help(true);
        let error = command.try_get_matches_from_mut(program).err();
        let missing = || command.error(clap::error::ErrorKind::MissingSubcommand, "give a model first");
        Failure::Usage(error.unwrap_or_else(missing)).report()
    }
}
