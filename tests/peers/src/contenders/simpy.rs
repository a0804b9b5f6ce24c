//! SimPy: each round runs a script from `simpy/`, which times itself.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use crate::harness::{Contender, Measurement};
use crate::job::Outcome;

const SCRIPTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/simpy");
const PYTHON_VARIABLE: &str = "OES_PEERS_PYTHON";

static PYTHON: LazyLock<Result<PathBuf, String>> =
    LazyLock::new(|| env::var_os(PYTHON_VARIABLE).map_or_else(virtual_environment, |path| Ok(path.into())));

pub fn script(file: &'static str) -> Contender {
    let mut contender = Contender::self_timed("SimPy", move |job| {
        let arguments = [job.units.to_string(), job.seed.to_string()];
        let line = output(python()?.arg(Path::new(SCRIPTS).join(file)).args(arguments))?;
        parse(&line).ok_or_else(|| format!("{file} printed `{line}`, not `UNITS ANSWER NANOSECONDS`"))
    });
    contender.needs_python = true;
    contender
}

/// The versions of SimPy and Python, installing SimPy if need be.
pub fn versions() -> Result<String, String> {
    let program = "import platform as p, simpy; \
                   print('SimPy', simpy.__version__, 'on', p.python_implementation(), p.python_version())";
    python().and_then(|mut python| output(python.args(["-c", program]))).map_err(|why| {
        format!(
            "cannot run SimPy: {why}\nSet {PYTHON_VARIABLE} to a Python that has it, or pass --no-python."
        )
    })
}

fn python() -> Result<Command, String> {
    PYTHON.clone().map(Command::new)
}

fn virtual_environment() -> Result<PathBuf, String> {
    let executable = env::current_exe().map_err(|error| format!("cannot find the target folder: {error}"))?;
    let folder = executable.ancestors().nth(2).ok_or("cannot find the target folder")?.join("simpy-venv");
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    // Asking for pip also catches an environment whose creation was cut short.
    if output(Command::new(&python).args(["-m", "pip", "--version"])).is_err() {
        eprintln!("Installing SimPy in {}", folder.display());
        output(Command::new("python3").args(["-m", "venv"]).arg(&folder))?;
    }
    // Needs no network once the pinned version is there.
    let install = ["-m", "pip", "install", "--disable-pip-version-check", "--requirement"];
    output(Command::new(&python).args(install).arg(Path::new(SCRIPTS).join("requirements.txt")))?;
    Ok(python)
}

fn output(command: &mut Command) -> Result<String, String> {
    let output = command.output().map_err(|error| format!("{command:?} did not start: {error}"))?;
    let text = |bytes| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() {
        Ok(text(&output.stdout))
    } else {
        Err(format!("{command:?} failed ({}):\n{}", output.status, text(&output.stderr)))
    }
}

fn parse(line: &str) -> Option<Measurement> {
    let mut fields = line.split(' ');
    let outcome = Outcome { units: fields.next()?.parse().ok()?, answer: fields.next()?.parse().ok()? };
    Some((outcome, Duration::from_nanos(fields.next()?.parse().ok()?)))
}
