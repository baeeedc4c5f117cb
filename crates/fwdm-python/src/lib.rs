//! `fwdm._native`, the compiled part of the Python package. Only `python/fwdm` calls it, and
//! `_native.pyi` there has its types.

mod arrival;
mod call;
mod check;
mod environment;
mod error;
mod expression;
mod instance;
mod observation;
mod occupancy;
mod outcome;
mod parts;
mod program;
mod routes;
mod simulate;
mod solve;
mod tradeoff;
mod worker;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use pyo3::prelude::*;

/// Runs the `fwdm` program, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, words: Vec<OsString>, program: PathBuf) -> u8 {
    let status = py.detach(|| fwdm::cli::main(words, Some(program)));
    (0..u8::MAX).find(|&number| ExitCode::from(number) == status).unwrap_or(u8::MAX)
}

/// Names the interpreter in which solvers are looked for.
#[pyfunction]
fn use_python(path: PathBuf) {
    fwdm::backend::use_python(path);
}

/// The name and version of each MILP solver that is installed.
#[pyfunction]
fn backends(py: Python<'_>) -> Vec<(String, String)> {
    py.detach(|| {
        let all = fwdm::backend::all().into_iter().filter_map(|(_, backend)| backend.ok());
        all.map(|backend| (backend.name().to_owned(), backend.version())).collect()
    })
}

#[pyfunction]
fn write_atomic(py: Python<'_>, path: PathBuf, text: &str) -> PyResult<()> {
    Ok(py.detach(|| fwdm::io::write_atomic(path, text))?)
}

/// A study's summary, its rows as JSON, its warnings and its contradictions.
#[pyfunction]
fn study_report(
    py: Python<'_>,
    directory: PathBuf,
) -> PyResult<(String, String, Vec<String>, Vec<String>)> {
    let report = worker::run(py, || fwdm::study::report(directory).map_err(error::bad_input))?;
    let (summary, rows) = (report.summary().to_owned(), report.rows_json().to_owned());
    Ok((summary, rows, report.warnings().to_vec(), report.contradictions().to_vec()))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    use super::{
        arrival::{Arrival, Candidate, Placement},
        backends,
        check::{Check, judge, verify},
        environment::{Environment, Episode, environment},
        expression::{Constraint, Expression},
        instance::{Instance, generate, read, topology},
        main,
        occupancy::Occupancy,
        outcome::Outcome,
        program::Program,
        routes::{disjoint_routes, disjoint_routes_of, routes, routes_of},
        simulate::{Simulated, simulate},
        solve::{bound, check_rows, export, solve},
        study_report,
        tradeoff::{Curve, tradeoff},
        use_python, write_atomic,
    };
}
