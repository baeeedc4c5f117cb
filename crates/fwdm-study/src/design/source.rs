//! Where an instance is read from.

use std::path::PathBuf;

use crate::filter::Columns;

/// The files of one instance, and what its list says about it.
#[derive(Debug, Default)]
pub struct Source {
    pub set: Option<String>,
    pub name: Option<String>,
    pub files: Vec<PathBuf>,
    pub columns: Columns,
}
