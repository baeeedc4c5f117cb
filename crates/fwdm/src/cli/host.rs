//! Where the files that flags name come from, and where remarks on them go.

use std::path::Path;

use fwdm_model::terminal;

use crate::io::{ReadError, Source};

/// The surroundings of a command: a terminal, or a program that passes it flags.
pub trait Host {
    /// The contents that stand for a file of this name, if there are any.
    fn in_memory(&self, path: &Path) -> Option<Source>;

    /// Receives a line that says what was read or generated.
    fn tell(&self, line: &str);

    /// Takes a warning.
    fn warn(&self, warning: &str);

    /// Whether there is such a file.
    fn has(&self, path: &Path) -> bool {
        path.exists() || self.in_memory(path).is_some()
    }

    /// A file's contents.
    fn open(&self, path: &Path) -> Result<Source, ReadError> {
        self.in_memory(path).map_or_else(|| Source::open(path), Ok)
    }
}

/// Files are on disk, and remarks go nowhere.
pub struct Quiet;

impl Host for Quiet {
    fn in_memory(&self, _: &Path) -> Option<Source> {
        None
    }

    fn tell(&self, _: &str) {}

    fn warn(&self, _: &str) {}
}

/// Files are on disk, and remarks go to standard error.
pub struct Terminal;

impl Host for Terminal {
    fn in_memory(&self, _: &Path) -> Option<Source> {
        None
    }

    fn tell(&self, line: &str) {
        terminal::tell(&terminal::one_line(line));
    }

    fn warn(&self, warning: &str) {
        terminal::warn(warning);
    }
}
