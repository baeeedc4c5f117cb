//! Reading, writing and hashing the files of a study.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::error::{At, Error, Result, fail};

/// A JSON file with `format` and `version` keys.
pub trait Document: Serialize + DeserializeOwned {
    const FORMAT: &'static str;
    /// The latest version of the format.
    const VERSION: u32 = 1;

    /// The earliest version of the format that can hold this document, so that older releases can read it.
    fn version(&self) -> u32 {
        1
    }

    fn write(&self, path: &Path) -> Result<()> {
        #[derive(Serialize)]
        struct Labelled<'a, T> {
            format: &'a str,
            version: u32,
            #[serde(flatten)]
            body: &'a T,
        }
        let labelled = Labelled { format: Self::FORMAT, version: self.version(), body: self };
        write(path, serde_json::to_string(&labelled).at_path(path)? + "\n")
    }

    /// None if the file is missing or cut short, as after a loss of power.
    fn read(path: &Path) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Label {
            #[serde(default)]
            format: String,
            #[serde(default)]
            version: u32,
        }
        let bytes = match fs::read(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            bytes => bytes.at_path(path)?,
        };
        let Ok(label) = serde_json::from_slice::<Label>(&bytes) else { return Ok(None) };
        if label.format != Self::FORMAT {
            fail!("{}: this is no {} file", path.display(), Self::FORMAT);
        }
        check_version(label.version, Self::VERSION).at_path(path)?;
        serde_json::from_slice(&bytes).map(Some).at_path(path)
    }
}

pub fn check_version(version: u32, latest: u32) -> Result<()> {
    if version > latest {
        fail!("version {version} needs a newer fwdm; this one reads version {latest}");
    }
    Ok(())
}

/// Writes a file whole or not at all, and makes its folder.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let attempt = || -> io::Result<()> {
        let folder = path.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let usual = fs::Permissions::from_mode(0o666);
        let mut file = tempfile::Builder::new().permissions(usual).tempfile_in(folder)?;
        file.write_all(contents.as_ref())?;
        file.persist(path)?;
        Ok(())
    };
    attempt().at_path(path)
}

/// Moves a file, and makes its new folder.
pub fn keep(from: &Path, to: &Path) -> Result<()> {
    to.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::rename(from, to)).at_path(to)
}

/// Removes a file if it is there.
pub fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        result => result.at_path(path),
    }
}

/// A file that a person wrote: UTF-8, or UTF-16 with its byte-order mark.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path).at_path(path)?;
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or((UTF_8, 0));
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    let text = text.filter(|text| !text.contains('\0'));
    let text = text.ok_or("this is not UTF-8 text; save it as UTF-8").at_path(path)?;
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

pub fn read_instance(path: &Path) -> Result<fwdm_model::Instance> {
    fwdm_io::read_instance(&[path]).map_err(Error::new)
}

pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

pub fn sha256_of_file(path: &Path) -> Result<String> {
    fs::read(path).map(sha256).at_path(path)
}

/// The start of a hash, as used in file names.
pub fn short(hash: &str) -> &str {
    hash.get(..20).unwrap_or(hash)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Note {
        text: String,
    }

    impl Document for Note {
        const FORMAT: &'static str = "note";
    }

    #[test]
    fn a_document_cut_short_is_missing_and_a_newer_one_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let (path, note) = (folder.path().join("note.json"), Note { text: "a".into() });
        note.write(&path).unwrap();
        assert_eq!(Note::read(&path).unwrap(), Some(note));
        fs::write(&path, r#"{"format":"note","vers"#).unwrap();
        assert_eq!(Note::read(&path).unwrap(), None);
        fs::write(&path, r#"{"format":"note","version":2}"#).unwrap();
        assert!(Note::read(&path).unwrap_err().to_string().contains("newer fwdm"));
    }

    #[test]
    fn text_is_read_as_windows_saves_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("text");
        for bytes in [&b"\xef\xbb\xbfa\r\n"[..], b"\xff\xfea\0\r\0\n\0", b"\xfe\xff\0a\0\n"] {
            fs::write(&path, bytes).unwrap();
            assert_eq!(read_text(&path).unwrap(), "a\n");
        }
    }
}
