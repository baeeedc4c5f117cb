//! The package's exceptions.

use std::fmt::Display;

use pyo3::PyErr;

pyo3::import_exception!(fwdm._errors, InputError);
pyo3::import_exception!(fwdm._errors, SolveError);

pub fn bad_input(cause: impl Display) -> PyErr {
    InputError::new_err(format!("{cause:#}"))
}

pub fn failure(cause: impl Display) -> PyErr {
    SolveError::new_err(cause.to_string())
}

/// Bad input is what ends the program with status 2.
pub fn of_solve(error: fwdm::SolveError) -> PyErr {
    match error {
        fwdm::SolveError::Unsupported(cause) => bad_input(cause),
        error => failure(error),
    }
}
