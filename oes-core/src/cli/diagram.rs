//! `diagram`: the process diagram or the class diagram.

use std::io::Write;

use clap::{Args, ValueEnum};

use super::options::RunOptions;
use super::{Failure, Offer};
use crate::diagram::Diagram;
use crate::model::Error;

#[derive(Args)]
#[command(
    after_help = "A rule that returns a Batch shows its arrows in a sample run of at most 20,000 events, \
                        or as long as --until and --steps say."
)]
pub(super) struct Arguments {
    /// Which diagram to draw
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    kind: Kind,
    /// The form of the output
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    format: Format,
    /// Writes to this file [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<std::path::PathBuf>,
    #[command(flatten)]
    run: RunOptions,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Kind {
    #[default]
    Process,
    Class,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Svg,
    Dot,
    Mermaid,
}

pub(super) fn execute(model: Offer, arguments: &Arguments, out: &mut dyn Write) -> Result<(), Failure> {
    let run = &arguments.run;
    let diagram = match arguments.kind {
        Kind::Class => Diagram::classes_of(model.name(), model.outline()),
        Kind::Process => {
            let sample = (run.until.is_some() || run.steps.is_some()).then(|| run.until());
            Diagram::process_of(&run.simulation(model)?, sample)?
        }
    };
    let text = match arguments.format {
        Format::Svg => diagram.svg(),
        Format::Dot => diagram.dot(),
        Format::Mermaid => diagram.mermaid(),
    };
    match &arguments.out {
        None => Ok(out.write_all(text.as_bytes())?),
        Some(file) => std::fs::write(file, text)
            .map_err(|why| Error::input(format!("cannot write {}: {why}", file.display())).into()),
    }
}
