//! Hands an experiment to Slurm: a job array of shards, and a job that merges them.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::{self, Path};
use std::process::{Command, Stdio};

use clap::{Args, ValueEnum};

use super::Arguments;
use crate::cli::failure::tell;
use crate::cli::options::Format;
use crate::cli::{Failure, Invocation, shell_words};
use crate::experiment::{Experiment, Shard};
use crate::model::Error;

#[derive(Args)]
#[command(next_help_heading = "Slurm")]
pub(super) struct SlurmOptions {
    /// Submits the experiment as a job array of this many shards, and a job that merges them into --out
    #[arg(long, value_name = "SHARDS", requires = "out", conflicts_with = "shard")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(Shard::MAX_COUNT)))]
    pub(super) slurm: Option<u32>,
    /// Passes an option to sbatch for both jobs, as in --sbatch=--time=2:00:00; repeatable
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Prints a shell script that submits the jobs, and submits nothing
    #[arg(long, requires = "slurm")]
    print_script: bool,
}

/// The arguments of the two calls of sbatch.
struct Jobs {
    folder: String,
    summary: String,
    array: Vec<String>,
    /// All but the dependency, which needs the array's id.
    merge: Vec<String>,
}

/// After any end, so that the merge names what failed or is missing instead of waiting for ever.
const DEPENDENCY: &str = "--dependency=afterany:";

pub(super) fn execute(
    experiment: &Experiment,
    (folder, shards): (&Path, u32),
    arguments: &Arguments,
    invocation: &Invocation,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let jobs = Jobs::new(folder, shards, arguments, invocation)?;
    if arguments.slurm.print_script {
        experiment.prepare_shards(None, shards)?;
        return Ok(out.write_all(jobs.script().as_bytes())?);
    }
    // With the folder claimed now, the jobs refuse input that changes while they wait.
    experiment.prepare_shards(Some(folder), shards)?;
    let array = sbatch(&jobs.array)?;
    writeln!(out, "{array}")?;
    let merge = sbatch(&[&[format!("{DEPENDENCY}{array}")], &*jobs.merge].concat()).inspect_err(|_| {
        let merge = invocation.with_arguments(&["merge".to_owned(), jobs.folder.clone()]);
        tell(&format!("the shards are submitted as job {array}; when they are done, run: {merge}"));
    })?;
    writeln!(out, "{merge}")?;
    tell(&format!("submitted {shards} shards as job {array}; job {merge} then writes {}", jobs.summary));
    Ok(())
}

impl Jobs {
    fn new(
        folder: &Path,
        shards: u32,
        arguments: &Arguments,
        invocation: &Invocation,
    ) -> Result<Self, Error> {
        let located = |path: io::Result<path::PathBuf>| {
            text(
                path.map_err(|why| Error::input(format!("cannot find a path for the jobs: {why}")))?
                    .as_os_str(),
            )
        };
        let (folder, here) = (located(path::absolute(folder))?, located(std::env::current_dir())?);
        if folder.contains('\\') {
            return Err(Error::input(format!("Slurm cannot write logs to {folder}, as it has a backslash")));
        }
        let mut program = vec![located(std::env::current_exe())?];
        for word in invocation.program.iter().skip(1) {
            program.push(text(word)?);
        }
        let job = |name: &str, log: &str, own: Vec<String>, command: String| {
            let usual = [
                format!("--job-name={}-{name}", short_name(&program)),
                format!("--chdir={here}"),
                format!("--output={}/{log}.log", folder.replace('%', "%%")),
            ];
            [&usual[..], &own, &arguments.slurm.sbatch, &[format!("--wrap=exec {command}")]].concat()
        };

        let shard = shell_words([program.clone(), without_submission(invocation)?].concat());
        let shard = format!(
            r#"{shard} --shard "$SLURM_ARRAY_TASK_ID/{shards}" --threads "${{SLURM_CPUS_PER_TASK:-1}}""#
        );
        let mut resources = vec![format!("--array=0-{}", shards - 1)];
        resources.extend(arguments.run.threads.map(|threads| format!("--cpus-per-task={threads}")));

        let format =
            arguments.format.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
        let summary =
            format!("{folder}/summary.{}", if arguments.format == Format::Text { "txt" } else { &format });
        let mut merge =
            [program.clone(), vec!["merge".to_owned(), folder.clone(), "--format".to_owned(), format]]
                .concat();
        for (name, value) in arguments.experiment.baseline() {
            merge.push(format!("--baseline={name}={value}"));
        }
        let merge = format!("{} > {}", shell_words(merge), shell_words([summary.clone()]));

        let (array, merge) =
            (job("shard", "shard-%a", resources, shard), job("merge", "merge", Vec::new(), merge));
        Ok(Self { folder, summary, array, merge })
    }

    fn script(&self) -> String {
        let lines = |words: &[String]| -> String {
            words.iter().map(|word| format!(" \\\n    {}", shell_words([word.clone()]))).collect()
        };
        let (folder, array, merge) =
            (shell_words([self.folder.clone()]), lines(&self.array), lines(&self.merge));
        format!(
            "#!/bin/sh\n\
             # Submits an experiment's shards and their merge. Run it with sh, not with sbatch.\n\
             set -eu\n\
             mkdir -p {folder}\n\
             array=$(sbatch --parsable{array})\n\
             array=${{array%%;*}}\n\
             echo \"$array\"\n\
             sbatch --parsable \"{DEPENDENCY}$array\"{merge}\n"
        )
    }
}

/// The last word of the program: the model's name, or the program's.
fn short_name(program: &[String]) -> &str {
    program.last().and_then(|word| word.rsplit('/').next()).unwrap_or_default()
}

fn text(word: &OsStr) -> Result<String, Error> {
    let text = word.to_str().map(str::to_owned);
    text.ok_or_else(|| {
        Error::input(format!("{} is not UTF-8, so a job script cannot hold it", word.display()))
    })
}

/// The command line without the options that concern the submission rather than a shard.
fn without_submission(invocation: &Invocation) -> Result<Vec<String>, Error> {
    const WITH_VALUE: [&str; 4] = ["--slurm", "--sbatch", "--threads", "--format"];
    let (mut kept, mut words) = (Vec::new(), invocation.arguments.iter());
    while let Some(word) = words.next() {
        let word = text(word)?;
        match word.split_once('=') {
            None if WITH_VALUE.contains(&&*word) => drop(words.next()),
            None if word == "--print-script" => {}
            Some((option, _)) if WITH_VALUE.contains(&option) => {}
            _ => kept.push(word),
        }
    }
    Ok(kept)
}

/// Submits a job and gives its id.
fn sbatch(arguments: &[String]) -> Result<String, Error> {
    let output = Command::new("sbatch").arg("--parsable").args(arguments).stderr(Stdio::inherit()).output();
    let output = output.map_err(|why| {
        Error::input(format!("cannot start sbatch: {why}")).with_help(
            "run this on a node that can submit jobs; --print-script shows what would be submitted",
        )
    })?;
    // It prints `id` or `id;cluster`, after whatever a site's wrapper has to say.
    let printed = String::from_utf8_lossy(&output.stdout);
    let id = printed.lines().last().and_then(|line| line.split(';').next()?.trim().parse::<u64>().ok());
    let id = id.filter(|_| output.status.success()).map(|id| id.to_string());
    id.ok_or_else(|| {
        Error::input(format!("sbatch did not accept the job ({}) {printed}", output.status).trim())
    })
}
