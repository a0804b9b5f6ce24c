//! Hands an experiment to Slurm: a job array of shards, and a job that merges them.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::{self, Path};
use std::process::Command;

use clap::{Args, ValueEnum};

use super::Arguments;
use crate::cli::failure::tell;
use crate::cli::options::Format;
use crate::cli::values::whole;
use crate::cli::{Failure, Invocation, shell_words};
use crate::experiment::{Experiment, Shard};
use crate::model::Error;

#[derive(Args)]
#[command(next_help_heading = "Slurm")]
pub(super) struct SlurmOptions {
    /// Submits the experiment as a job array of this many shards, and a job that merges them into --out
    #[arg(long, value_name = "SHARDS", requires = "out", conflicts_with = "shard")]
    #[arg(value_parser = whole(1..=Shard::MAX_COUNT))]
    pub(super) slurm: Option<u32>,
    /// Passes an option to sbatch for both jobs, as in --sbatch=--time=2:00:00; --array and --dependency
    /// go to the shards alone; repeatable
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
/// sbatch reads it as `--array`, which would make an array of the merge too.
const ARRAY_VARIABLE: &str = "SBATCH_ARRAY_INX";
/// Slurm sets the first only if CPUs are asked for by number, and not with `--exclusive` alone.
const CPUS: &str = "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}";
const USUAL_MAX_ARRAY_SIZE: u32 = 1001;

pub(super) fn execute(
    experiment: &Experiment,
    (folder, shards): (&Path, u32),
    arguments: &Arguments,
    invocation: &Invocation,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let jobs = Jobs::new(folder, shards, &experiment.merge_options(), arguments, invocation)?;
    experiment.check_shards()?.inspect(|warning| tell(&format!("warning: {warning}")));
    if arguments.slurm.print_script {
        return Ok(out.write_all(jobs.script().as_bytes())?);
    }
    // With the folder claimed now, the jobs refuse input that changes while they wait.
    let array = experiment.start_shards(folder, shards, || sbatch(&jobs.array, shards))?;
    writeln!(out, "{array}")?;
    let merge = sbatch(&[&[format!("{DEPENDENCY}{array}")], &*jobs.merge].concat(), 1).inspect_err(|_| {
        let words = [["merge".to_owned(), jobs.folder.clone()], experiment.merge_options()];
        let merge = invocation.with_arguments(&words.concat());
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
        merge_options: &[String],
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
        let job = |name: &str, log: &str, options: Vec<String>, command: String| {
            let usual = [
                format!("--job-name={}-{name}", short_name(&program)),
                format!("--chdir={here}"),
                format!("--output={}/{log}.log", folder.replace('%', "%%")),
            ];
            [&usual[..], &options, &[format!("--wrap=exec {command}")]].concat()
        };

        let shard = shell_words([program.clone(), without_submission(invocation)?].concat());
        let shard = format!(r#"{shard} --shard "$SLURM_ARRAY_TASK_ID/{shards}" --threads "{CPUS}""#);
        let mut resources = vec![format!("--array=0-{}", shards - 1)];
        resources.extend(arguments.run.threads.map(|threads| format!("--cpus-per-task={threads}")));
        resources.extend_from_slice(&arguments.slurm.sbatch);

        let format =
            arguments.format.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
        let summary =
            format!("{folder}/summary.{}", if arguments.format == Format::Text { "txt" } else { &format });
        let mut merge =
            [program.clone(), vec!["merge".to_owned(), folder.clone(), "--format".to_owned(), format]]
                .concat();
        merge.extend_from_slice(merge_options);
        let merge = format!("{} > {}", shell_words(merge), shell_words([summary.clone()]));

        let (array, merge) = (
            job("shard", "shard-%a", resources, shard),
            job("merge", "merge", for_the_merge(&arguments.slurm.sbatch), merge),
        );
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
             unset {ARRAY_VARIABLE}\n\
             mkdir -p {folder}\n\
             array=$(sbatch --parsable{array})\n\
             array=${{array%%;*}}\n\
             echo \"$array\"\n\
             sbatch --parsable \"{DEPENDENCY}$array\"{merge}\n"
        )
    }
}

/// The user's options without `--array` and `--dependency`, as the merge runs once and waits for the shards.
fn for_the_merge(options: &[String]) -> Vec<String> {
    let (mut kept, mut words) = (Vec::new(), options.iter());
    while let Some(word) = words.next() {
        let name = word.split('=').next().unwrap_or_default();
        // sbatch takes any start of a long option that no other shares.
        let is_long = [("--array", "--ar"), ("--dependency", "--dep")]
            .iter()
            .any(|(whole, shortest)| whole.starts_with(name) && name.starts_with(shortest));
        if (is_long && name == word) || word == "-a" || word == "-d" {
            words.next();
        } else if !(is_long || word.starts_with("-a") || word.starts_with("-d")) {
            kept.push(word.clone());
        }
    }
    kept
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

/// Submits a job of this many tasks and gives its id.
fn sbatch(arguments: &[String], tasks: u32) -> Result<String, Error> {
    let output = Command::new("sbatch").arg("--parsable").args(arguments).env_remove(ARRAY_VARIABLE).output();
    let output = output.map_err(|why| {
        Error::input(format!("cannot start sbatch: {why}")).with_help(
            "run this on a node that can submit jobs; --print-script shows what would be submitted",
        )
    })?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    complaint.lines().for_each(tell);
    // It prints `id` or `id;cluster`, after whatever a site's wrapper has to say.
    let printed = String::from_utf8_lossy(&output.stdout);
    let id = printed.lines().last().and_then(|line| line.split(';').next()?.trim().parse::<u64>().ok());
    let id = id.filter(|_| output.status.success()).map(|id| id.to_string());
    id.ok_or_else(|| {
        let error =
            Error::input(format!("sbatch did not accept the job ({}) {printed}", output.status).trim());
        if tasks <= USUAL_MAX_ARRAY_SIZE && !complaint.contains("job array") {
            return error;
        }
        error.with_help(format!(
            "the shards can be at most Slurm's MaxArraySize, which is {USUAL_MAX_ARRAY_SIZE} unless \
             `scontrol show config` says otherwise; give --slurm a smaller number"
        ))
    })
}
