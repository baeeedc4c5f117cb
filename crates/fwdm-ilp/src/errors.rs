//! A backend's errors and verdicts as errors of the solve.

use fwdm_backend as backend;
use fwdm_model::SolveError;

pub(crate) fn backend_error(error: backend::Error) -> SolveError {
    match error {
        backend::Error::Failed(cause) => SolveError::Failed(cause),
        error => SolveError::Unsupported(error.to_string()),
    }
}

pub(crate) fn unbounded() -> SolveError {
    SolveError::Unsupported("the model's objective has no lower limit".into())
}
