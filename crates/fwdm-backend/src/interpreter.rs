//! Which Python runs the solvers that come as Python packages.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

static PYTHON: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Has [`by_name`](crate::by_name) look for the solvers' Python packages in this interpreter, and
/// not in those on `PATH`. It holds for the whole process. The variable `FWDM_PYTHON` overrides it.
pub fn use_python(path: impl Into<PathBuf>) {
    *PYTHON.lock().unwrap_or_else(PoisonError::into_inner) = Some(path.into());
}

/// The interpreter that the user or the host has named, if any.
#[cfg(unix)]
pub(crate) fn chosen() -> Option<PathBuf> {
    let named = std::env::var_os("FWDM_PYTHON").filter(|path| !path.is_empty());
    named.map(Into::into).or_else(|| PYTHON.lock().unwrap_or_else(PoisonError::into_inner).clone())
}
