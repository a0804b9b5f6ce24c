//! Reads a transcript: calls of the released program, and what they printed.

use std::fs;
use std::path::Path;

/// Calls in order, of which those that are compared all print the same.
#[derive(Default)]
pub struct Case {
    pub calls: Vec<Call>,
    pub output: String,
}

pub struct Call {
    pub arguments: String,
    pub status: i32,
    pub is_compared: bool,
}

pub fn read(path: &Path) -> Vec<Case> {
    fs::read_to_string(path).unwrap().split_terminator("\n====\n").map(case).collect()
}

fn case(text: &str) -> Case {
    let mut case = Case::default();
    for line in text.lines() {
        match line.split_once(' ') {
            Some((mark @ ("$" | ">"), call)) => {
                let (arguments, status) = call.split_once(" # status ").unwrap_or((call, "0"));
                let (arguments, status) = (arguments.to_owned(), status.parse().unwrap());
                case.calls.push(Call { arguments, status, is_compared: mark == "$" });
            }
            _ => case.output += &format!("{line}\n"),
        }
    }
    assert!(case.calls.iter().any(|call| call.is_compared) && !case.output.is_empty(), "{text}");
    case
}
