//! The Markdown table.

use std::{env, fs, thread};

use crate::harness::{Effort, STANDARD_ERRORS, Score, Workload};

/// The conditions of the run, and the head of the table.
pub fn heading(effort: Effort, python: Option<String>) -> String {
    let python = python.map(|versions| format!("; {versions}")).unwrap_or_default();
    let caveat =
        if effort == Effort::QUICK { " These are quick runs, whose timings mean little." } else { "" };
    format!(
        "{}; Cargo profile `{}`{python}.\n\
         Times are the median of {} rounds; a ratio is the time over that of the workload's first row.\n\
         Answers must be within {STANDARD_ERRORS} standard errors of theory.{caveat}\n\n\
         | Workload | Per | Contender | ns | Range | Ratio | Answer | Theory |\n\
         |---|---|---|--:|--:|--:|--:|--:|",
        hardware(),
        profile().as_deref().unwrap_or("unknown"),
        effort.rounds,
    )
}

/// One line for each contender.
pub fn rows(workload: &Workload, scores: &[Score]) -> String {
    let row = |score: &Score| {
        // Enough to show two digits of the tolerance.
        let decimals = (1.0 - score.tolerance().log10().floor()).clamp(0.0, 9.0) as usize;
        format!(
            "| `{}` | {} | {} | {:.1} | {:.1}–{:.1} | {:.2} | {:.decimals$}{} | {:.decimals$} ± {:.decimals$} |\n",
            workload.name,
            workload.unit,
            score.contender,
            score.median(),
            score.nanoseconds[0],
            score.nanoseconds[score.nanoseconds.len() - 1],
            score.median() / scores[0].median(),
            score.answer,
            if score.agrees_with_theory() { "" } else { " **wrong**" },
            score.expected.mean,
            score.tolerance(),
        )
    };
    scores.iter().map(row).collect()
}

fn hardware() -> String {
    let cpuinfo = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpuinfo.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    let processor = model.map_or("Unknown processor", |(_, name)| name.trim());
    let cores = thread::available_parallelism().map_or(1, usize::from);
    format!("{processor}, {cores} logical cores, {} {}", env::consts::ARCH, env::consts::OS)
}

/// Cargo names the executable's folder after the profile.
fn profile() -> Option<String> {
    Some(env::current_exe().ok()?.parent()?.file_name()?.to_str()?.to_owned())
}
