//! Hands a [`good_lp`] model to a MILP solver or a file, and checks what comes back.
//!
//! ```
//! use fwdm_backend::good_lp::{Solution, constraint, variable};
//! use fwdm_backend::{Highs, Model, Options, Status, solve};
//!
//! let mut model = Model::new();
//! let x = model.add_variable(variable().integer().min(0).name("x"));
//! model.add_constraint(constraint!(2 * x >= 5));
//! model.minimise(x);
//!
//! let answer = solve(&Highs, &model, &Options::default(), &mut ())?;
//! assert_eq!(answer.status, Status::Optimal);
//! assert_eq!(answer.best.unwrap().value(x), 3.0);
//! # Ok::<(), fwdm_backend::Error>(())
//! ```
//!
//! On Unix a solve runs in a forked child process, unless [`Options::in_process`] is set. So a
//! deadline or a cancellation takes effect at once, and a solver's abort is an [`Error`].

mod adapter;
mod answer;
mod backend;
#[cfg(feature = "cbc")]
mod cbc;
#[cfg(unix)]
mod child;
mod confirm;
mod error;
#[cfg(unix)]
mod external;
mod files;
mod highs;
mod in_process;
mod interpreter;
mod model;
mod options;
mod point;
mod solve;
mod undecided;
mod wire;

use std::sync::Arc;

pub use adapter::GoodLp;
pub use answer::{Answer, Confirmation, Status, whole_bound};
pub use backend::{Backend, Ending, Reporter};
#[cfg(feature = "cbc")]
pub use cbc::Cbc;
pub use confirm::solve_confirmed;
pub use error::Error;
pub use good_lp;
pub use highs::Highs;
#[doc(hidden)]
pub use highs::{Optimum, Simplex};
pub use interpreter::use_python;
pub use model::{Column, Model, Row};
pub use options::{Algorithm, Options};
pub use point::Point;
pub use solve::{Watcher, solve};

const NAMES: [&str; 5] = ["highs", "cbc", "scip", "gurobi", "cplex"];

/// The backend of that name: `highs`, `cbc`, `scip`, `gurobi` or `cplex`.
///
/// The last three are looked for on this machine: the `scip` program, or the packages `pyscipopt`,
/// `gurobipy` and `cplex` in [a Python](use_python). The error says what to install.
pub fn by_name(name: &str) -> Result<Arc<dyn Backend>, Error> {
    match name {
        "highs" => Ok(Arc::new(Highs)),
        #[cfg(feature = "cbc")]
        "cbc" => Ok(Arc::new(Cbc)),
        #[cfg(not(feature = "cbc"))]
        "cbc" => Err(Error::Unavailable(
            "this build has no CBC: install it (Debian: apt-get install coinor-libcbc-dev \
             pkg-config), then build again with `make` or with cargo's `--features cbc`"
                .into(),
        )),
        #[cfg(unix)]
        "scip" => Ok(Arc::new(external::find(external::Solver::Scip)?)),
        #[cfg(unix)]
        "gurobi" => Ok(Arc::new(external::find(external::Solver::Gurobi)?)),
        #[cfg(unix)]
        "cplex" => Ok(Arc::new(external::find(external::Solver::Cplex)?)),
        _ if NAMES.contains(&name) => {
            Err(Error::Unavailable(format!("{name} needs a Unix system")))
        }
        _ => Err(Error::Unavailable(format!(
            "there is no backend {name:?}: choose one of {}",
            NAMES.join(", ")
        ))),
    }
}

/// Every backend that is compiled in, the default first. [`all`] has the others too.
pub fn available() -> Vec<Arc<dyn Backend>> {
    let names = ["highs", "cbc"].into_iter();
    names.filter_map(|name| by_name(name).ok()).collect()
}

/// Each name that [`by_name`] knows, with its backend or with how to get it.
#[allow(clippy::type_complexity)] // An alias would be one more public name.
pub fn all() -> Vec<(&'static str, Result<Arc<dyn Backend>, Error>)> {
    NAMES.into_iter().map(|name| (name, by_name(name))).collect()
}
