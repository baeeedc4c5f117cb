//! Why a file was refused, and where in it.

use std::fmt;

pub(crate) const NO_KNOWN_FORMAT: &str = "no known format; fwdm reads its own JSON, JSON lists of \
    links or demands, node-link JSON, GNPy, SNDlib, GML, GraphML, Net2Plan, .net with .trf, and \
    tables and matrices as CSV, text, xlsx, xls or ods";

/// Bad input: the file, the place in it, and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}: {}{cause}", place.as_ref().map_or(String::new(), |place| format!("{place}: ")))]
#[non_exhaustive]
pub struct ReadError {
    /// The file.
    pub file: String,
    /// The place, such as `line 12`.
    pub place: Option<String>,
    /// What is wrong.
    pub cause: String,
}

/// A place in a file. Lines are counted only once something is wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Spot {
    #[default]
    Nowhere,
    /// The address of a byte of the file's text.
    Address(usize),
    Line(usize),
    /// A row of a sheet.
    Row(usize),
}

impl Spot {
    /// Where a slice of the file's text starts.
    pub fn of(slice: &str) -> Self {
        Self::Address(slice.as_ptr().addr())
    }

    pub fn fault(self, cause: impl Into<String>) -> Fault {
        Fault { spot: self, cause: cause.into() }
    }

    fn describe(self, text: &str) -> Option<String> {
        /// On a longer line, its number alone is of little help.
        const LONG_LINE: usize = 200;
        match self {
            Self::Nowhere => None,
            Self::Line(line) => Some(format!("line {line}")),
            Self::Row(row) => Some(format!("row {row}")),
            Self::Address(address) => {
                let before = text.get(..address.checked_sub(text.as_ptr().addr())?)?;
                let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
                Some(match before.rsplit('\n').next()?.chars().count() + 1 {
                    ..LONG_LINE => format!("line {line}"),
                    column => format!("line {line}, column {column}"),
                })
            }
        }
    }
}

/// An error that does not know its file yet.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub spot: Spot,
    pub cause: String,
}

pub(crate) type Parsed<T> = Result<T, Fault>;

impl Fault {
    pub fn new(cause: impl Into<String>) -> Self {
        Spot::Nowhere.fault(cause)
    }

    /// Puts the key or item that the fault lies in before its cause.
    pub fn within(self, key: impl fmt::Display) -> Self {
        self.spot.fault(format!("{key}: {}", self.cause))
    }

    pub fn in_file(self, file: &str, text: &str) -> ReadError {
        ReadError { file: file.to_owned(), place: self.spot.describe(text), cause: self.cause }
    }
}

/// Text from a file as a message shows it: quoted, escaped and cut short.
pub(crate) fn quote(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// `1 link`, `2 links`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first few of some names, as a message lists them.
pub(crate) fn some_of(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut shown: Vec<String> =
        names.into_iter().take(9).map(|name| quote(name.as_ref())).collect();
    if let Some(last) = shown.get_mut(8) {
        *last = "...".into();
    }
    shown.join(", ")
}
