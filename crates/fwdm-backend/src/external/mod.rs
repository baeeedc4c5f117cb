//! SCIP, Gurobi and CPLEX, which are found at run time and run as programs.
//!
//! The free licences of Gurobi and CPLEX come with their Python packages, so one script drives
//! those, and SCIP's. The `scip` program needs no Python.

mod find;
mod options;
mod program;
mod python;
mod scip;
mod scratch;

use std::path::PathBuf;
use std::time::Duration;

use crate::{Backend, Ending, Error, Model, Options, Reporter, undecided};
pub(crate) use find::find;
pub(crate) use options::Solver;
use program::Verdict;

/// The program that runs a solver.
#[derive(Debug, Clone, PartialEq, Eq)]
enum Launcher {
    Scip(PathBuf),
    Python(PathBuf),
}

/// A solver that has been found.
#[derive(Debug, Clone)]
pub(crate) struct External {
    solver: Solver,
    launcher: Launcher,
    version: String,
}

impl Backend for External {
    fn name(&self) -> &str {
        self.solver.name()
    }

    fn version(&self) -> String {
        self.version.clone()
    }

    fn run(
        &self,
        model: &Model,
        options: &Options,
        progress: &mut dyn Reporter,
    ) -> Result<Ending, Error> {
        let settings = options::settings(self.solver, options, model.has_integers())?;
        let verdict = match &self.launcher {
            Launcher::Scip(path) => scip::solve(path, model, options, &settings, progress),
            Launcher::Python(path) => {
                python::solve(path, self.solver, model, options, &settings, progress)
            }
        };
        match verdict? {
            Verdict::Ended(ending) => Ok(ending),
            Verdict::InfeasibleOrUnbounded => undecided::settle(self, model, options, progress),
        }
    }

    fn is_harmless(&self, name: &str, value: &str) -> bool {
        options::is_harmless(self.solver, name, value)
    }

    fn time_to_stop(&self) -> Duration {
        match self.launcher {
            Launcher::Scip(_) => scip::TIME_TO_STOP,
            Launcher::Python(_) => Duration::ZERO,
        }
    }
}
