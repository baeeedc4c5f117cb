//! The manual's commands run, its output is real, and its links lead somewhere.
//!
//! The words after a fence say what is done with a block:
//!
//! - `sh`: it runs.
//! - `console`: its commands run, and must print the other lines.
//! - `sh not-run`: it takes minutes or needs a cluster, so only its `make` targets are checked.
//! - `... file=NAME`: it is saved for the blocks that follow.
#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Lines of a summary that depend on timing.
const VARYING: [&str; 4] = ["lightpaths ", "cost ", "power ", "time "];

fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize().unwrap()
}

fn pages() -> Vec<PathBuf> {
    let folders = ["", "docs", "models", "instances"].map(|name| project().join(name));
    let files = folders.iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let paths = files.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|ending| ending == "md")).collect()
}

/// Each block's words after the fence, and its text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

fn shell(folder: &Path, script: &str) -> String {
    let programs = Path::new(env!("CARGO_BIN_EXE_fwdm")).parent().unwrap();
    let output = Command::new("sh")
        .args(["-ec", &format!("exec 2>&1\n{script}")])
        .env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()))
        .current_dir(folder)
        .output()
        .unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{script}\n{printed}");
    printed
}

fn steady_lines(text: &str) -> Vec<&str> {
    let varies = |line: &str| VARYING.iter().any(|label| line.starts_with(label));
    text.lines().filter(|line| !varies(line)).collect()
}

fn follow(page: &Path) -> usize {
    let folder = tempfile::tempdir().unwrap();
    for name in ["benches", "examples", "instances", "models", "scripts"] {
        std::os::unix::fs::symlink(project().join(name), folder.path().join(name)).unwrap();
    }
    let makefile = fs::read_to_string(project().join("Makefile")).unwrap();
    let mut ran = 0;
    for (words, block) in blocks(&fs::read_to_string(page).unwrap()) {
        if let Some((_, name)) = words.split_once("file=") {
            fs::write(folder.path().join(name), block).unwrap();
        } else if words == "sh" {
            shell(folder.path(), block);
            ran += 1;
        } else if words == "console" {
            for exchange in format!("\n{block}").split("\n$ ").skip(1) {
                let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
                let printed = shell(folder.path(), command);
                assert_eq!(steady_lines(&printed), steady_lines(shown), "{}", page.display());
                ran += 1;
            }
        } else if words == "sh not-run" {
            for rest in block.lines().filter_map(|line| Some(line.split_once("make ")?.1)) {
                let target = rest.split(' ').next().unwrap();
                assert!(makefile.contains(&format!("\n{target}:")), "make {target}");
            }
        }
    }
    ran
}

#[test]
fn the_commands_of_every_page_work_as_shown() {
    assert!(pages().iter().map(|page| follow(page)).sum::<usize>() > 10);
}

#[test]
fn rust_in_the_manual_is_taken_from_the_tested_examples() {
    let examples = fs::read_dir(project().join("crates/fwdm/examples")).unwrap();
    let sources: Vec<_> =
        examples.map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap()).collect();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for (_, block) in blocks(&text).filter(|&(words, _)| words == "rust") {
            assert!(sources.iter().any(|source| source.contains(block)), "{block}");
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| -> String {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&c| c.is_alphanumeric() || "-_".contains(c)).collect()
    };
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{}: {link}", page.display());
            if !heading.is_empty() {
                let there = fs::read_to_string(target).unwrap();
                let mut headings = there.lines().filter(|line| line.starts_with('#'));
                assert!(headings.any(|line| anchor(line) == heading), "{}: {link}", page.display());
            }
        }
    }
}
