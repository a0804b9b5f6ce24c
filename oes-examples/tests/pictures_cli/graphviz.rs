use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::{examples, markup, mixed, output_of};

/// The layout that Graphviz makes, which must cause no warning.
fn laid_out(dot: &str) -> Value {
    let mut command = Command::new("dot");
    command.arg("-Tjson").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut process = command.spawn().expect("dot must be on the PATH");
    process.stdin.take().unwrap().write_all(dot.as_bytes()).unwrap();
    let output = process.wait_with_output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && complaint.is_empty(), "{complaint}\n{dot}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_accepts_every_diagram() {
    laid_out(&mixed::diagram().dot());
    for model in examples() {
        for kind in ["process", "class"] {
            let dot = output_of(&format!("{model} diagram --kind {kind} --format dot"));
            let edges = laid_out(&dot)["edges"].as_array().map_or(0, Vec::len);
            assert_eq!(edges, dot.matches("\" -> \"").count(), "{model}");
        }
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_names_as_they_are() {
    for diagram in markup::diagrams() {
        let layout = laid_out(&diagram.dot());
        let strokes =
            layout["objects"].as_array().unwrap().iter().flat_map(|node| node["_ldraw_"].as_array().unwrap());
        let texts: Vec<_> = strokes.filter_map(|stroke| stroke["text"].as_str()).collect();
        assert!(texts.contains(&markup::OBJECT_TYPE) && texts.contains(&markup::EVENT_TYPE), "{texts:?}");
    }
}
