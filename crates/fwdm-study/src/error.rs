//! Why a study cannot go on. A run that fails is a result, never an error.

use std::fmt::Display;
use std::path::Path;

/// A bad study file, a directory that cannot be used, or a cluster that refuses the job.
///
/// Its message is for people, and its wording may change.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(message: impl Display) -> Self {
        Self(message.to_string())
    }
}

/// Puts the place in front of an error.
pub(crate) trait At<T>: Sized {
    fn at(self, place: impl Display) -> Result<T>;

    fn at_path(self, path: &Path) -> Result<T> {
        self.at(path.display())
    }
}

impl<T, E: Display> At<T> for Result<T, E> {
    fn at(self, place: impl Display) -> Result<T> {
        self.map_err(|cause| Error(format!("{place}: {}", cause.to_string().trim_end())))
    }
}

macro_rules! fail {
    ($($message:tt)*) => { return Err($crate::error::Error::new(format!($($message)*))) };
}
pub(crate) use fail;
