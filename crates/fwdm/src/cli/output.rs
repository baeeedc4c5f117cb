//! Where results go.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};

/// Finds a mistyped or protected destination before any time is spent, and before a file is lost.
pub fn check_destinations<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> anyhow::Result<()> {
    let inputs: Vec<_> = inputs.into_iter().filter_map(|path| path.canonicalize().ok()).collect();
    let mut taken = Vec::new();
    for path in outputs {
        let name = path.display();
        ensure!(!path.is_dir(), "{name}: this is a folder; name a file");
        // Writing to a device or a pipe overwrites nothing.
        if path.exists() && !path.is_file() {
            continue;
        }
        let target = resolved(path)?;
        ensure!(
            !inputs.contains(&target),
            "{name}: this is also an input, and would be overwritten"
        );
        ensure!(!taken.contains(&target), "{name}: two outputs have this name");
        crate::io::check_writable(path)?;
        taken.push(target);
    }
    Ok(())
}

/// The canonical path of a file, which need not exist yet.
fn resolved(path: &Path) -> anyhow::Result<PathBuf> {
    path.canonicalize().or_else(|_| {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        let found = folder.canonicalize().ok().filter(|found| found.is_dir());
        let found = found.with_context(|| {
            format!("{}: the folder {} does not exist", path.display(), folder.display())
        })?;
        Ok(found.join(path.file_name().unwrap_or_default()))
    })
}

/// Writes a result to a file, or else to standard output, whose reader may leave early.
pub fn emit(path: Option<&Path>, text: &str) -> io::Result<()> {
    let written = match path {
        Some(path) => crate::io::write_atomic(path, text),
        None => (io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()))
            .map_err(|error| {
                io::Error::new(error.kind(), format!("standard output: cannot be written: {error}"))
            }),
    };
    written.or_else(
        |error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) },
    )
}

/// Reports all failed writes together. The caller tries every write first, so that one failure
/// loses no other file.
pub fn all_written(results: impl IntoIterator<Item = io::Result<()>>) -> anyhow::Result<()> {
    let failures =
        Vec::from_iter(results.into_iter().filter_map(|one| Some(one.err()?.to_string())));
    ensure!(failures.is_empty(), "{}", failures.join("; "));
    Ok(())
}
