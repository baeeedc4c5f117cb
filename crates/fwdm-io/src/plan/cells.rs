//! Names in the cells of a plan's table, which must stay text and read back exactly.

use crate::syntax::json::Json;
use crate::syntax::json_out::{inline_list, string};

/// What makes a spreadsheet take a cell for a formula, and the mark that prevents it.
const FORMULA_STARTS: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];
const SEPARATORS: [&str; 11] = [">", "->", "→", "–", " - ", "-", ",", ";", "|", " ", "/"];

/// Names joined by ` > `; or a JSON list, if one of them would not survive that.
pub(crate) fn write(names: &[&str]) -> String {
    let is_awkward = |name: &&str| {
        let is_unseen = |letter: char| letter.is_control() || "\u{feff}\u{200b}".contains(letter);
        name.trim() != *name
            || name.contains(is_unseen)
            || name.contains('>')
            || name.starts_with(['[', '('])
    };
    let mut text = match names.iter().any(is_awkward) {
        true => inline_list(names.iter().map(|name| string(name))),
        false => names.join(" > "),
    };
    if text.starts_with(FORMULA_STARTS) {
        text.insert(0, '\'');
    }
    // Some spreadsheets split at semicolons, after which a formula could start.
    if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(cell)
}

fn json_list(cell: &str) -> Option<Vec<String>> {
    let entries =
        cell.starts_with('[').then(|| Json::parse(cell).and_then(Json::list).ok()).flatten()?;
    entries.into_iter().map(|entry| entry.name().ok().map(Into::into)).collect()
}

pub(crate) fn read_one(cell: &str) -> String {
    json_list(cell)
        .filter(|names| names.len() == 1)
        .map_or_else(|| unguarded(cell).to_owned(), |names| names.concat())
}

/// Splits at the first of the usual separators that leaves only known names. Python's lists will do too.
pub(crate) fn read_many(cell: &str, is_known: impl Fn(&str) -> bool) -> Vec<String> {
    if let Some(names) = json_list(cell) {
        return names;
    }
    let inner = cell.strip_prefix(['[', '(']).and_then(|rest| rest.strip_suffix([']', ')']));
    let text = inner.unwrap_or(unguarded(cell));
    let split = |separator: &'static str| {
        let names = text.split(separator).map(str::trim).filter(|name| !name.is_empty());
        names.map(|name| if inner.is_some() { name.trim_matches(['\'', '"']) } else { name })
    };
    let known = |separator: &&'static str| split(separator).filter(|name| is_known(name)).count();
    let present = || SEPARATORS.into_iter().filter(|separator| text.contains(separator));
    let separator = (present().find(|separator| split(separator).all(&is_known)))
        .or_else(|| present().rev().max_by_key(known));
    split(separator.unwrap_or(">")).take(crate::limits::MAX_ENTRIES).map(str::to_owned).collect()
}
