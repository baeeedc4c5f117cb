//! Files for a solver's program.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

/// A temporary file. Where there is a `/proc` it has no name, so that not even a kill leaves it.
pub(super) struct Scratch {
    path: PathBuf,
    _file: File,
    _name: Option<TempPath>,
}

impl Scratch {
    pub fn new(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Self> {
        let create = || match fs::canonicalize("/proc/self/fd") {
            Ok(folder) => tempfile::tempfile()
                .map(|file| (folder.join(file.as_raw_fd().to_string()), file, None)),
            Err(_) => NamedTempFile::new()
                .map(NamedTempFile::into_parts)
                .map(|(file, name)| (name.to_path_buf(), file, Some(name))),
        };
        let written = create().and_then(|(path, file, name)| {
            let mut out = BufWriter::new(file);
            write(&mut out)?;
            Ok(Self { path, _file: out.into_inner()?, _name: name })
        });
        written.map_err(|error| {
            let folder = std::env::temp_dir();
            io::Error::other(format!("cannot write a file in {}: {error}", folder.display()))
        })
    }

    pub fn empty() -> io::Result<Self> {
        Self::new(|_| Ok(()))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn read(&self) -> io::Result<String> {
        fs::read(&self.path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    }
}
