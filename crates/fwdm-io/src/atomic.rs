//! Files that are either written whole or left as they were.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Writes a file under another name and renames it into place, so that no
/// reader sees half of it. A symbolic link is followed, and a device or pipe,
/// such as `/dev/stdout`, is written to. A write-protected file is refused. The error names the path.
pub fn write_atomic(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> io::Result<()> {
    let path = path.as_ref();
    write(path, contents.as_ref()).map_err(|error| in_file(path, &error))
}

/// The error that [`write_atomic`] would give for want of a permission. It changes no file.
#[doc(hidden)]
pub fn check_writable(path: &Path) -> io::Result<()> {
    let check =
        |target: PathBuf| if is_stream(&target) { Ok(()) } else { beside(&target).map(drop) };
    follow_links(path).and_then(check).map_err(|error| in_file(path, &error))
}

fn in_file(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: cannot be written: {error}", path.display()))
}

fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    let target = follow_links(path)?;
    // Reopening a redirected standard output would overwrite what has been printed to it.
    if is_descriptor(&target) && target.ends_with("1") {
        return io::stdout().write_all(contents).and_then(|()| io::stdout().flush());
    }
    if is_stream(&target) {
        return File::options().append(true).open(path)?.write_all(contents);
    }
    let mut file = beside(&target)?;
    file.as_file_mut().write_all(contents)?;
    if let Ok(existing) = fs::metadata(&target) {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file().sync_data()?;
    file.persist(&target).map(drop).map_err(|failure| failure.error)
}

/// A new file in the target's folder, which is to take its place.
fn beside(target: &Path) -> io::Result<NamedTempFile> {
    // Renaming would replace a write-protected file without a word.
    match File::options().write(true).open(target) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return Err(error),
        _ => {}
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    tempfile::Builder::new()
        .prefix(".fwdm-")
        .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))
}

fn is_stream(target: &Path) -> bool {
    is_descriptor(target) || fs::metadata(target).is_ok_and(|file| !file.is_file())
}

/// Where a chain of links ends, whether or not a file is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path = path.parent().unwrap_or(&path).join(next),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn is_descriptor(path: &Path) -> bool {
    ["/dev/fd", "/proc/self/fd"].iter().any(|folder| path.parent() == Some(Path::new(folder)))
}
