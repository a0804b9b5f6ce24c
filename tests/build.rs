//! Turns the Rust blocks of the README and of each page under `docs/` into one test for the page.
//!
//! A page's blocks run in order as the body of one function, so a later block can use an earlier one's
//! items and variables, and `?` works. A `#[test]` function in a block is called. After `rust` on the
//! fence, `no_run` compiles a block without running it and `standalone` gives it a scope of its own.
//! `DOCS_PAGE=word` keeps only the pages with that word in their path.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=../docs\ncargo::rerun-if-changed=../README.md");
    println!("cargo::rerun-if-env-changed=DOCS_PAGE");
    let mut pages = vec![PathBuf::from("../README.md")];
    find_pages(Path::new("../docs"), &mut pages)?;
    let wanted = std::env::var("DOCS_PAGE").unwrap_or_default();
    let mut tests = String::new();
    for page in pages.iter().filter(|page| page.to_string_lossy().contains(&wanted)) {
        let name = page
            .with_extension("")
            .to_string_lossy()
            .to_lowercase()
            .replace(|c: char| !c.is_alphanumeric(), "_");
        let body = blocks(&fs::read_to_string(page)?).map_err(|why| format!("{}: {why}", page.display()))?;
        if !body.is_empty() {
            let signature =
                format!("fn {}() -> Result<(), Box<dyn std::error::Error>>", name.trim_matches('_'));
            tests += &format!("#[test]\n{signature} {{\n{body}Ok(())\n}}\n");
        }
    }
    Ok(fs::write(Path::new(&std::env::var("OUT_DIR")?).join("docs.rs"), tests)?)
}

fn find_pages(folder: &Path, pages: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            find_pages(&path, pages)?;
        } else if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    Ok(())
}

fn blocks(page: &str) -> Result<String, String> {
    let mut body = String::new();
    let mut lines = page.lines();
    while let Some(fence) = lines.find_map(|line| line.trim_start().strip_prefix("```")) {
        let block: Vec<_> = lines.by_ref().take_while(|line| line.trim() != "```").collect();
        let (open, close) = match fence {
            "rust" => ("", ""),
            "rust,no_run" => ("if false {", "}"),
            "rust,standalone" => ("{", "}"),
            _ if fence.starts_with("rust") => return Err(format!("unknown fence `{fence}`")),
            _ => continue,
        };
        body += open;
        let mut calls = String::new();
        for (position, line) in block.iter().enumerate() {
            if *line != "#[test]" {
                body += &format!("{line}\n");
                continue;
            }
            let signature = block.get(position + 1).and_then(|line| line.strip_prefix("fn "));
            let (name, rest) =
                signature.and_then(|text| text.split_once('(')).ok_or("`fn` must follow `#[test]`")?;
            calls += &format!("{name}(){};\n", if rest.contains("->") { "?" } else { "" });
        }
        body += &format!("{calls}{close}\n");
    }
    Ok(body)
}
