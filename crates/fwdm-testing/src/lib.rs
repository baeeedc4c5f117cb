//! Finds the programs and data that a test needs. This is the only way for a test to skip.
//!
//! Where something is missing, the test says so by name, even without `--nocapture`.
//! If the variable `CI` is set, it fails instead.

pub mod exhaustive;

use std::env;
use std::fmt::Display;
use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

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

/// `FWDM_PYTHON`, or else the Python on `PATH`, if it has the package.
pub fn python_with(package: &str) -> Option<PathBuf> {
    if is_left_out(package) {
        return None;
    }
    let python = env::var_os("FWDM_PYTHON").map(PathBuf::from).or_else(|| program(&["python3"]))?;
    let import = Command::new(&python).args(["-c", &format!("import {package}")]).output();
    let missing = || skip(&format!("{} has no {package}", python.display()));
    import.is_ok_and(|import| import.status.success()).then(|| python.clone()).or_else(missing)
}

/// The installed solvers among `solvers`, which is the result of `fwdm_backend::all()`.
///
/// CBC is left out in silence, since the build decides on it. `FWDM_TEST_BACKEND` keeps only one.
pub fn installed<T, E: Display>(solvers: Vec<(&str, Result<T, E>)>) -> Vec<T> {
    let only = env::var("FWDM_TEST_BACKEND").ok();
    let wanted =
        solvers.into_iter().filter(|(name, _)| only.as_ref().is_none_or(|only| only == name));
    let found = wanted.filter_map(|(name, solver)| {
        if is_left_out(name) {
            return None;
        }
        if let Some(cause) = solver.as_ref().err().filter(|_| name != "cbc") {
            skip(&cause.to_string());
        }
        solver.ok()
    });
    found.collect()
}

/// Gurobi's free licence covers no standing CI, so it is skipped unless `FWDM_GUROBI` is set.
fn is_left_out(solver: &str) -> bool {
    let is_wanted = env::var_os("FWDM_GUROBI").is_some_and(|value| !value.is_empty());
    let is_left_out = solver.starts_with("gurobi") && !is_wanted;
    if is_left_out {
        say_skipped("for Gurobi, as FWDM_GUROBI is not set");
    }
    is_left_out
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
