//! One suite for every backend.

mod adapter;
mod answers;
mod confirmation;
#[cfg(target_os = "linux")]
mod external;
mod files;
mod in_process;
#[cfg(unix)]
mod limits;
mod models;
mod options;

use std::sync::Arc;

use fwdm_backend::Backend;

fn backends() -> Vec<Arc<dyn Backend>> {
    fwdm_testing::installed(fwdm_backend::all())
}

/// The backend's own words, of those for HiGHS, CBC, SCIP, Gurobi and CPLEX.
fn words(backend: &dyn Backend, each: [&'static str; 5]) -> Vec<&'static str> {
    let names = ["highs", "cbc", "scip", "gurobi", "cplex"];
    let position = names.iter().position(|&name| name == backend.name()).unwrap();
    each[position].split_whitespace().collect()
}
