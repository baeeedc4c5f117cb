//! A file's bytes.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::ReadError;
use crate::error::Fault;
use crate::error::quote;
use crate::limits::MAX_FILE_BYTES;

/// The contents of a file, with the name that messages give it.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
}

impl Source {
    /// Contents that are in memory already.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: bytes.into() }
    }

    /// Reads a file, or refuses one that is over [`MAX_FILE_BYTES`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let name = path.as_ref().display().to_string();
        let read = || -> std::io::Result<Option<Vec<u8>>> {
            let (file, most) = (File::open(path.as_ref())?, MAX_FILE_BYTES as u64);
            let size = file.metadata()?.len();
            if size > most {
                return Ok(None);
            }
            let mut bytes = Vec::with_capacity(size as usize);
            file.take(most + 1).read_to_end(&mut bytes)?;
            Ok((bytes.len() <= MAX_FILE_BYTES).then_some(bytes))
        };
        let cause = match read() {
            Ok(Some(bytes)) => return Ok(Self { name, bytes }),
            Ok(None) => format!("the file is over the limit of {} MiB", MAX_FILE_BYTES >> 20),
            Err(error) => format!("cannot be read: {error}"),
        };
        Err(Fault::new(cause).in_file(&name, ""))
    }

    /// The name that messages give it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The contents.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The file's name without its folder and extension.
    pub(crate) fn stem(&self) -> String {
        Path::new(&self.name).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(crate) fn has_extension(&self, extension: &str) -> bool {
        Path::new(&self.name).extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }
}

pub(crate) fn file_and_sheet(source: &Source, sheet: Option<&str>) -> String {
    match sheet {
        Some(sheet) => format!("{}, sheet {}", source.name, quote(sheet)),
        None => source.name.clone(),
    }
}
