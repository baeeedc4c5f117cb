//! Asks the program whether it has the MILP solvers that a study's runs name.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::error::{At, Result, fail};
use crate::manifest::{Kind, Manifest, Solver};

/// Fails if one of these `runs`, given by their place in the manifest, would find no backend.
pub fn check(manifest: &Manifest, runs: &[usize], program: &Path) -> Result<()> {
    let solvers = runs.iter().map(|&run| &manifest.solvers[manifest.runs[run].solver]);
    let names: BTreeSet<_> = solvers.filter_map(backend).collect();
    if names.is_empty() {
        return Ok(());
    }
    let mut command = Command::new(program);
    command.args(["backends", "--"]).args(names).current_dir(&manifest.folder).stdin(Stdio::null());
    let output = crate::run::die_with_study(&mut command).output().at_path(program)?;
    if !output.status.success() {
        fail!("{}", String::from_utf8_lossy(&output.stderr).trim().trim_start_matches("error: "));
    }
    Ok(())
}

/// It may come from `backend`, `options` or `args`.
fn backend(solver: &Solver) -> Option<&str> {
    let mut words = solver.words.iter().filter(|_| solver.kind != Kind::Outside);
    let flag = words.find(|word| word.split('=').next() == Some("--backend"))?;
    flag.strip_prefix("--backend=").or_else(|| words.next().map(String::as_str))
}
