//! The `fwdm` program that a study starts.

use std::path::PathBuf;

/// The `fwdm` program that a study starts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program {
    /// Its absolute path.
    pub path: PathBuf,
    /// Its flags that change an instance, such as `--duplex`. A solver may not be given them,
    /// since its bound would then belong to another instance.
    pub instance_flags: Vec<String>,
}

impl Program {
    /// The program at this absolute path.
    pub fn new(path: PathBuf, instance_flags: Vec<String>) -> Self {
        Self { path, instance_flags }
    }
}
