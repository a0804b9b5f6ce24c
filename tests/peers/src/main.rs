//! Benchmarks oes beside hand-written loops and other frameworks, and checks every answer against theory.
//!
//! ```text
//! cargo run --release --manifest-path tests/peers/Cargo.toml [-- FILTER... --quick --no-python]
//! ```
//!
//! The run takes about 15 minutes and prints Markdown tables. `--release` is Cargo's default release
//! profile; `--profile tuned` adds fat LTO and one codegen unit. The exit status is 1 if an answer is wrong
//! or a contender cannot run, and 2 for bad arguments.
//!
//! SimPy runs under the interpreter that `OES_PEERS_PYTHON` names. Without that variable, `python3` creates
//! a virtual environment in the target folder and installs `simpy/requirements.txt` from PyPI.
//!
//! To add a contender, write a function in [`contenders`] and list it in [`workloads`].

mod contenders;
mod harness;
mod job;
mod models;
mod report;
mod scaling;
mod statistics;
mod theory;
mod workloads;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use harness::{Effort, Workload};

/// Benchmarks oes beside hand-written loops and other frameworks.
#[derive(Parser)]
struct Arguments {
    /// Run only the workloads whose name contains one of these
    filter: Vec<String>,
    /// Check the answers on short runs, whose timings mean little
    #[arg(long)]
    quick: bool,
    /// Leave SimPy out
    #[arg(long)]
    no_python: bool,
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &Arguments) -> Result<(), String> {
    let mut workloads = select(&arguments.filter);
    if arguments.no_python {
        for workload in &mut workloads {
            workload.contenders.retain(|contender| !contender.needs_python);
        }
    }
    // A missing Python should stop the run now, not minutes into it.
    let needs_python = workloads.iter().flat_map(|w| &w.contenders).any(|contender| contender.needs_python);
    let python = needs_python.then(contenders::simpy::versions).transpose()?;

    let effort = if arguments.quick { Effort::QUICK } else { Effort::FULL };
    println!("{}", report::heading(effort, python));
    let mut wrong = Vec::new();
    for workload in &workloads {
        let scores = workload.run(effort)?;
        print!("{}", report::rows(workload, &scores));
        let failures = scores.iter().filter(|score| !score.agrees_with_theory());
        wrong.extend(failures.map(|score| format!("{} on {}", score.contender, workload.name)));
    }
    for (_, study) in scaling::ALL.iter().filter(|(name, _)| is_selected(name, &arguments.filter)) {
        print!("\n{}", study(effort)?);
    }
    if wrong.is_empty() { Ok(()) } else { Err(format!("answers disagree with theory: {}", wrong.join(", "))) }
}

fn select(filters: &[String]) -> Vec<Workload> {
    let mut workloads = workloads::all();
    let studies = scaling::ALL.iter().map(|(name, _)| *name);
    let names: Vec<_> = workloads.iter().map(|workload| workload.name).chain(studies).collect();
    if let Some(filter) = filters.iter().find(|&filter| !names.iter().any(|name| name.contains(filter))) {
        let message = format!("no workload's name contains `{filter}`; the names are {}", names.join(", "));
        Arguments::command().error(ErrorKind::InvalidValue, message).exit();
    }
    workloads.retain(|workload| is_selected(workload.name, filters));
    workloads
}

fn is_selected(name: &str, filters: &[String]) -> bool {
    filters.is_empty() || filters.iter().any(|filter| name.contains(filter))
}
