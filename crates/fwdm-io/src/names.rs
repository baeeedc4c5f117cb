//! Names that are nearly the same.

use unicode_normalization::UnicodeNormalization;

use crate::error::quote;

/// A name without its case, accents and punctuation.
pub(crate) fn key(name: &str) -> String {
    name.nfkd().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Like [`key`], but `1-12` is not `11-2`. None if only punctuation is left.
pub(crate) fn spelling(name: &str) -> Option<String> {
    let mut spelling = String::new();
    for piece in name.split(|letter: char| !letter.is_alphanumeric()).map(key) {
        let joins_numbers =
            spelling.ends_with(char::is_numeric) && piece.starts_with(char::is_numeric);
        spelling.extend(joins_numbers.then_some(' '));
        spelling += &piece;
    }
    // A minus sign is part of a number.
    Some(spelling).filter(|spelling| !spelling.is_empty() && !name.starts_with('-'))
}

/// The known name with the fewest edits from `name`, and their number.
pub(crate) fn nearest<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<(usize, &'a str)> {
    // The distance is quadratic in the length, which the file chooses.
    let start = |text: &str| text.chars().take(40).flat_map(char::to_lowercase).collect::<String>();
    let name = start(name);
    (known.into_iter().map(|other| (strsim::osa_distance(&name, &start(other)), other)))
        .min_by_key(|&(edits, _)| edits)
}

/// `unknown node "Berln"; the nearest is "Berlin"`.
pub(crate) fn unknown<'a>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> String {
    match nearest(name, known) {
        Some((_, other)) => {
            format!("unknown {what} {}; the nearest is {}", quote(name), quote(other))
        }
        None => format!("unknown {what} {}", quote(name)),
    }
}
