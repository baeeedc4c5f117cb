//! Names that are nearly the same.

use std::sync::LazyLock;

use fwdm_model::caps::MAX_NODES;
use unicode_normalization::UnicodeNormalization;

use crate::error::quote;
use crate::syntax::number::exact_whole;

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

/// A node's number may come as a float: `12.0` from pandas, or `1.2e+01` from NumPy.
pub(crate) fn node_name(text: &str) -> &str {
    static NUMBERS: LazyLock<Vec<String>> =
        LazyLock::new(|| (0..=MAX_NODES).map(|number| number.to_string()).collect());
    if let Some(whole) = text.strip_suffix(".0").filter(|whole| whole.parse::<u64>().is_ok()) {
        return whole;
    }
    // Without its sign, an exponent may be part of a name such as `1E2`.
    let number = text.contains('+').then(|| exact_whole(text.parse().ok()?)).flatten();
    let name = number.filter(|_| !text.starts_with('+')).and_then(|at| NUMBERS.get(at as usize));
    name.map_or(text, String::as_str)
}

/// A name in the form in which names are compared: trimmed, with plain spaces and composed accents.
pub(crate) fn normal(name: &str) -> String {
    if name.is_ascii() {
        name.trim().to_owned()
    } else {
        name.trim().replace('\u{a0}', " ").nfc().collect()
    }
}
