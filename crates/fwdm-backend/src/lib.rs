//! Hands a [`good_lp`] model to HiGHS, CBC or a file, and checks what comes back.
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

mod answer;
mod backend;
#[cfg(feature = "cbc")]
mod cbc;
#[cfg(unix)]
mod child;
mod confirm;
mod error;
mod files;
mod highs;
mod in_process;
mod interpreter;
mod model;
mod options;
mod point;
mod solve;

use std::sync::Arc;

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

/// The built-in backend of that name: `highs` or `cbc`.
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
        _ => Err(Error::Unavailable(format!("there is no backend {name:?}: choose highs or cbc"))),
    }
}

/// Every backend in this build, the default first.
pub fn available() -> Vec<Arc<dyn Backend>> {
    let names = ["highs", "cbc"].into_iter();
    names.filter_map(|name| by_name(name).ok()).collect()
}

/// Each name that [`by_name`] knows, with its backend or with how to get it.
pub fn all() -> Vec<(&'static str, Result<Arc<dyn Backend>, Error>)> {
    ["highs", "cbc"].into_iter().map(|name| (name, by_name(name))).collect()
}
