//! Looks for an installed solver.

use std::env;
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::{External, Launcher, Solver, python, scip};
use crate::{Error, interpreter};

/// Asking a program takes a tenth of a second. Only successes are kept, so that a solver that is
/// installed later is found.
static FOUND: Mutex<Vec<External>> = Mutex::new(Vec::new());

/// The first installation of `solver` that works, or what was tried and what to install.
pub(crate) fn find(solver: Solver) -> Result<External, Error> {
    let found = || FOUND.lock().unwrap_or_else(PoisonError::into_inner);
    let mut failures = Vec::new();
    for launcher in launchers(solver, &mut failures) {
        let is_it = |known: &&External| known.solver == solver && known.launcher == launcher;
        if let Some(known) = found().iter().find(is_it) {
            return Ok(known.clone());
        }
        let (path, version) = match &launcher {
            Launcher::Scip(path) => (path, scip::version(path)),
            Launcher::Python(path) => (path, python::version(path, solver)),
        };
        match version {
            Ok(version) => {
                let external = External { solver, launcher, version };
                found().push(external.clone());
                return Ok(external);
            }
            Err(cause) => failures.push(format!("{}: {cause}", path.display())),
        }
    }
    let program = match solver {
        Solver::Scip => "put the scip program on PATH (conda-forge has it), ",
        Solver::Gurobi | Solver::Cplex => "",
    };
    Err(Error::Unavailable(format!(
        "{} is not installed ({}): {program}run `pip install {}`, or set FWDM_PYTHON to a Python \
         that has that package",
        solver.name(),
        failures.join("; "),
        solver.package(),
    )))
}

/// What may run `solver`, best first. What is not there is added to `failures`.
fn launchers(solver: Solver, failures: &mut Vec<String>) -> Vec<Launcher> {
    let mut launchers = Vec::new();
    if solver == Solver::Scip {
        launchers.extend(on_path(Path::new("scip")).map(Launcher::Scip));
        failures.extend(launchers.is_empty().then(|| "there is no scip on PATH".into()));
    }
    let pythons: Vec<_> = match interpreter::chosen() {
        Some(name) if name.components().count() == 1 => vec![on_path(&name).unwrap_or(name)],
        // Links stay: a virtual environment's Python is one.
        Some(path) => vec![path::absolute(&path).unwrap_or(path)],
        None => ["python3", "python"].iter().filter_map(|name| on_path(name.as_ref())).collect(),
    };
    failures.extend(pythons.is_empty().then(|| "there is no Python on PATH".into()));
    launchers.extend(pythons.into_iter().map(Launcher::Python));
    launchers
}

fn on_path(name: &Path) -> Option<PathBuf> {
    let is_program = |path: &PathBuf| {
        path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    let folders = env::var_os("PATH")?;
    let folders = env::split_paths(&folders).filter_map(|folder| path::absolute(folder).ok());
    folders.map(|folder| folder.join(name)).find(is_program)
}
