//! Asks the program whether it has the MILP solvers that a study's runs name.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use crate::error::Result;
use crate::manifest::{Kind, Manifest, Solver};
use crate::run::ask_fwdm;

/// Fails if one of these `runs`, given by their place in the manifest, would find no backend.
pub fn check(manifest: &Manifest, runs: &[usize], program: &Path) -> Result<()> {
    let solvers = runs.iter().map(|&run| &manifest.solvers[manifest.runs[run].solver]);
    let names: BTreeSet<_> = solvers.filter_map(backend).collect();
    if names.is_empty() {
        return Ok(());
    }
    let mut command = Command::new(program);
    ask_fwdm(command.args(["backends", "--"]).args(names), &manifest.folder).map(drop)
}

/// The backend that a solver's command names, whether from `backend`, `options` or `args`.
fn backend(solver: &Solver) -> Option<&str> {
    let mut words = solver.words.iter().filter(|_| solver.kind != Kind::Outside);
    let flag = words.find(|word| word.split('=').next() == Some("--backend"))?;
    flag.strip_prefix("--backend=").or_else(|| words.next().map(String::as_str))
}
