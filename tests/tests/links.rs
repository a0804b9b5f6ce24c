//! The relative links of the README and the docs lead somewhere, and each page is linked.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").canonicalize().unwrap()
}

fn pages_at(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| pages_at(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|extension| extension == "md").then_some(path)),
    }
}

fn pages() -> Vec<PathBuf> {
    ["README.md", "docs"].iter().flat_map(|name| pages_at(root().join(name))).collect()
}

/// A page without its fenced blocks.
fn prose(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

/// The anchors that GitHub gives to a page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        title.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    prose(page).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

fn relative_links(page: &Path) -> Vec<String> {
    let without_code: String = prose(page).split('`').step_by(2).collect();
    let targets = without_code.split("](").skip(1).filter_map(|rest| rest.split([')', ' ']).next());
    targets.filter(|target| !target.contains(':')).map(str::to_owned).collect()
}

/// The file that a link leads to, if it exists and has the link's anchor.
fn follow(page: &Path, link: &str) -> Option<PathBuf> {
    let (path, anchor) = link.split_once('#').unwrap_or((link, ""));
    let file =
        if path.is_empty() { page.to_owned() } else { page.parent()?.join(path).canonicalize().ok()? };
    (anchor.is_empty() || anchors(&file).iter().any(|known| known == anchor)).then_some(file)
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    let mut broken = Vec::new();
    for page in pages() {
        let links = relative_links(&page).into_iter().filter(|link| follow(&page, link).is_none());
        broken.extend(links.map(|link| format!("{}: {link}", page.display())));
    }
    assert!(broken.is_empty(), "broken links:\n{}", broken.join("\n"));
}

#[test]
fn every_page_is_linked_from_another() {
    let mut linked = BTreeSet::from([root().join("README.md")]);
    for page in pages() {
        let files = relative_links(&page).into_iter().filter_map(|link| follow(&page, &link));
        linked.extend(files.filter(|file| *file != page));
    }
    let orphans: Vec<_> = pages().into_iter().filter(|page| !linked.contains(page)).collect();
    assert!(orphans.is_empty(), "no link leads to {orphans:#?}");
}

#[test]
fn a_missing_file_or_heading_is_noticed() {
    let readme = root().join("README.md");
    assert!(follow(&readme, "docs/background/semantics.md#random-numbers").is_some());
    assert_eq!(follow(&readme, "docs/background/semantics.md#no-such-heading"), None);
    assert_eq!(follow(&readme, "docs/no-such-page.md"), None);
}
