//! Finds the programs and data that a test needs. This is the only way for a test to skip.
//!
//! Where something is missing, the test says so by name, even without `--nocapture`.
//! If the variable `CI` is set, it fails instead.

pub mod exhaustive;

use std::env;
use std::io::Write;
use std::path::PathBuf;

/// A file or folder of other people's data, given its path within `FWDM_DATA`.
///
/// A CI that cannot have this data must say so, by setting `FWDM_NO_DATA`.
pub fn data(path: &str) -> Option<PathBuf> {
    if env::var_os("FWDM_NO_DATA").is_some() {
        return say_skipped("FWDM_NO_DATA is set");
    }
    let Some(folder) = env::var_os("FWDM_DATA") else { return skip("FWDM_DATA is not set") };
    let found = PathBuf::from(folder).join(path).canonicalize();
    found.ok().or_else(|| skip(&format!("FWDM_DATA has no {path}")))
}

/// A program on `PATH`, under the first of its names that is found.
pub fn program(names: &[&str]) -> Option<PathBuf> {
    let folders: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    let mut paths =
        names.iter().flat_map(|name| folders.iter().map(move |folder| folder.join(name)));
    let missing = || skip(&format!("there is no {} on PATH", names.join(" or ")));
    paths.find(|path| path.is_file()).or_else(missing)
}

fn skip(cause: &str) -> Option<PathBuf> {
    let is_ci = env::var("CI").is_ok_and(|ci| !["", "0", "false"].contains(&ci.as_str()));
    assert!(!is_ci, "CI must run every test, but {cause}");
    say_skipped(cause)
}

fn say_skipped(cause: &str) -> Option<PathBuf> {
    let line = format!("skipped {}: {cause}\n", std::thread::current().name().unwrap_or("a test"));
    // Not `eprintln!`, which the test runner hides for a test that passes.
    std::io::stderr().write_all(line.as_bytes()).expect("standard error is open");
    None
}
