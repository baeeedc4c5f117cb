//! The one place where bytes become text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Fault, NO_KNOWN_FORMAT, Parsed, Spot, quote};
use crate::limits::{MAX_FILE_BYTES, too_many};

const NOT_TEXT: &[(&[u8], &str)] = &[
    (b"\x1f\x8b", "the file is compressed with gzip; unpack it first"),
    (b"\x93NUMPY", "the file is NumPy's binary format; write the matrix with savetxt"),
    (b"MATLAB 5.0", "the file is MATLAB's binary format; write the matrix with writematrix"),
    (b"%PDF-", "the file is a PDF document"),
    (b"{\\rtf", "the file is rich text; save it as plain text"),
    (b"\xff\xfe\0\0", "the file is UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "the file is UTF-32; save it as UTF-8"),
    (b"version https://git-lfs", "the file is only a Git LFS pointer; run `git lfs pull`"),
];

/// The text, whose lines end in LF or CRLF, and a warning if its encoding was a guess.
/// `label` names the encoding of a file that is not Unicode.
pub(crate) fn decode<'a>(
    bytes: &'a [u8],
    label: Option<&str>,
) -> Parsed<(Cow<'a, str>, Option<String>)> {
    if let Some((_, cause)) = NOT_TEXT.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Fault::new(*cause));
    }
    let (marked, skip) = Encoding::for_bom(bytes).unzip();
    let bytes = &bytes[skip.unwrap_or(0)..];
    let given = label.map(|label| {
        Encoding::for_label(label.as_bytes())
            .ok_or_else(|| Fault::new(format!("unknown encoding {}", quote(label))))
    });
    let given = given.transpose()?;
    let wide = marked.filter(|&marked| marked != UTF_8).or_else(|| unmarked_utf16(bytes));
    let (text, warning) = match (wide, str::from_utf8(bytes)) {
        (None, Ok(text)) => (Cow::Borrowed(text), None),
        _ => match wide.or(given).or_else(|| declared(bytes)) {
            Some(encoding) => match encoding
                .decode_without_bom_handling_and_without_replacement(bytes)
            {
                Some(text) => (text, None),
                None => {
                    return Err(Fault::new(format!("the file is not valid {}", encoding.name())));
                }
            },
            None => guess(bytes),
        },
    };
    check(&text)?;
    Ok((tidy(text), warning))
}

fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The code page that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = start.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// Keeps what is valid UTF-8, since an edited file may hold both.
fn guess(bytes: &[u8]) -> (Cow<'static, str>, Option<String>) {
    let all: Vec<u8> = (0..=255).collect();
    let letters: Vec<char> = WINDOWS_1252.decode_without_bom_handling(&all).0.chars().collect();
    let (mut text, mut line) = (String::with_capacity(bytes.len()), None);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        line.get_or_insert_with(|| text.matches('\n').count() + 1);
        text.extend(chunk.invalid().iter().map(|&byte| letters[usize::from(byte)]));
        if text.len() > MAX_FILE_BYTES {
            break;
        }
    }
    let warning = |line| {
        format!(
            "line {line} is not UTF-8 and is read as Windows-1252; for another encoding, pass --encoding"
        )
    };
    (Cow::Owned(text), line.map(warning))
}

fn check(text: &str) -> Parsed<()> {
    let line = |at: usize| Spot::Line(text[..at].matches('\n').count() + 1);
    if text.len() > MAX_FILE_BYTES {
        Err(too_many(Spot::Nowhere, "bytes of UTF-8", MAX_FILE_BYTES))
    } else if let Some(at) = text.find('\0') {
        Err(line(at).fault(format!("a NUL byte: the file is not text, and has {NO_KNOWN_FORMAT}")))
    } else if text.trim().is_empty() {
        Err(Fault::new("the file is empty"))
    } else {
        Ok(())
    }
}

/// Mends old Mac line ends, and drops a code fence or a DOS end mark around the text.
fn tidy(mut text: Cow<'_, str>) -> Cow<'_, str> {
    let has_lone_cr = |text: &str| {
        text.contains('\r') && text.split('\r').skip(1).any(|rest| !rest.starts_with('\n'))
    };
    if has_lone_cr(&text) {
        text = Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n"));
    }
    if let Some(fenced) = text.trim().strip_prefix("```").and_then(|rest| rest.strip_suffix("```"))
    {
        text = Cow::Owned(fenced[fenced.find('\n').unwrap_or(0)..].to_owned());
    }
    if text.ends_with('\x1a') {
        text.to_mut().pop();
    }
    text
}
