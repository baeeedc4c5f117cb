//! Solutions with a line for each column.

use super::entry::{Entry, READABLE, at, has_line, no_solution};
use crate::Error;

fn numbered(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, content)| !content.is_empty())
}

fn is_index(word: &str) -> bool {
    word.parse::<usize>().is_ok()
}

fn unexpected(line: usize) -> Error {
    at(line, format!("expected a column's name and its value; {READABLE}"))
}

/// `name value`, with what Gurobi, SCIP, `cbc` and HiGHS's raw and sparse styles put around it.
pub(super) fn pairs(text: &str) -> Result<Vec<Entry>, Error> {
    let mut entries = Vec::new();
    // HiGHS lists the columns between two headings, and then rows and duals in the same shape.
    let mut in_preamble = has_line(text, "Model status");
    for (line, content) in numbered(text).take_while(|(_, content)| !content.starts_with("# Rows"))
    {
        in_preamble &= !content.starts_with("# Columns");
        let is_heading = content.contains("objective value")
            || content.starts_with("solution status:")
            || ["no solution available", "name,solution"].contains(&content);
        if in_preamble || is_heading || content.starts_with('#') {
            continue;
        }
        let words: Vec<_> = content.trim_start_matches("**").split_whitespace().collect();
        let (name, value) = match words[..] {
            [index, name, value, _] if is_index(index) => (name, value),
            [name, value] => (name, value),
            [name, value, note, ..] if note.starts_with("(obj:") => (name, value),
            [name, value, index] if is_index(index) => (name, value),
            [csv] => csv.split_once(',').ok_or_else(|| unexpected(line))?,
            _ => return Err(unexpected(line)),
        };
        entries.push(Entry::on(line, name, value));
    }
    Ok(entries)
}

/// HiGHS's "pretty" style: index, status, bounds, value, dual, type and name. Any of status, dual
/// and type may be blank.
pub(super) fn highs_pretty(text: &str) -> Result<Vec<Entry>, Error> {
    let table = numbered(text).skip_while(|(_, content)| !content.starts_with("Index Status"));
    let entry = |(line, content): (usize, &str)| {
        let words: Vec<_> = content.split_whitespace().collect();
        let [index, ref fields @ .., name] = words[..] else { return Err(unexpected(line)) };
        let is_status = |word: &&&str| word.chars().all(|c| c.is_ascii_uppercase());
        match fields.iter().skip_while(is_status).nth(2) {
            _ if !is_index(index) || fields.len() < 2 => Err(unexpected(line)),
            Some(value) if !value.starts_with(char::is_alphabetic) => {
                Ok(Entry::on(line, name, value))
            }
            _ => Err(no_solution()),
        }
    };
    table.skip(1).take_while(|&(_, content)| content != "Rows").map(entry).collect()
}

/// The report of `glpsol -o`, which HiGHS can write too. A long name has a line to itself.
pub(super) fn glpsol_report(text: &str) -> Result<Vec<Entry>, Error> {
    let is_unsolved = |(_, content): (usize, &str)| {
        content.starts_with("Status:")
            && ["EMPTY", "UNDEFINED"].iter().any(|word| content.contains(word))
    };
    if numbered(text).any(is_unsolved) {
        return Err(no_solution());
    }
    let mut table =
        numbered(text).skip_while(|(_, content)| !content.contains("Column name")).skip(2);
    let mut entries = Vec::new();
    while let Some((line, content)) = table.next() {
        let mut words: Vec<_> = content.split_whitespace().collect();
        if !is_index(words[0]) {
            break;
        }
        if words.len() == 2 {
            words.extend(table.next().into_iter().flat_map(|(_, rest)| rest.split_whitespace()));
        }
        // A mark for an integer, or the status in the basis, may come before the value.
        let is_value = |word: &&&str| !["*", "B", "NL", "NU", "NF", "NS"].contains(word);
        let value = words.iter().skip(2).find(is_value).ok_or_else(|| unexpected(line))?;
        entries.push(Entry::on(line, words[1], value));
    }
    Ok(entries)
}
