//! A matrix or a list of rows as MATLAB, Python, NumPy, C and JSON write them.

use super::number::is_number;
use super::table::Table;
use crate::error::{Parsed, Spot, count, quote};

const OPEN: [char; 3] = ['[', '{', '('];
const CLOSE: [char; 3] = [']', '}', ')'];
/// The lines of code in which a literal is looked for.
const TOP_LINES: usize = 60;

fn is_code(line: &str) -> bool {
    !line.trim().is_empty() && !is_comment(line.trim_start())
}

fn is_comment(rest: &str) -> bool {
    rest.starts_with(['#', '%']) || rest.starts_with("//")
}

fn is_name(letter: char) -> bool {
    letter.is_alphanumeric() || "_.".contains(letter)
}

/// The text from the bracket that opens a literal, if a statement starts with one.
fn opening(statement: &str) -> Option<&str> {
    let line = statement.split('\n').next()?;
    let assigned = line.split_once('=').filter(|(name, _)| !name.contains([',', '"', '\'']));
    let mut rest = statement[assigned.map_or(0, |(name, _)| name.len() + 1)..].trim_start();
    // As in Java's `new double[][] {`.
    if let Some(kind) = rest.strip_prefix("new ") {
        rest = kind.trim_start_matches(|letter| is_name(letter) || "[] ".contains(letter));
    }
    // As in `np.array(`.
    if let Some(after) = rest.trim_start_matches(is_name).strip_prefix('(')
        && after.trim_start().starts_with(OPEN)
        && !rest.starts_with('(')
    {
        rest = after.trim_start();
    }
    let inside = skip_space(rest.strip_prefix(OPEN)?);
    let is_nested = inside.starts_with(OPEN);
    let first = skip_space(inside.trim_start_matches(OPEN));
    let (value, after) = atom(first)?;
    let is_value =
        is_number(value) || ["inf", "nan", "none", "null"].contains(&&*value.to_lowercase());
    let is_name_in_row = is_nested && first.starts_with(['"', '\'']);
    // `{"key": ...` is an object, `(1, 2) 5` a row of a table, and `[2024] Links` a title.
    let holds_more = !after.trim_start().starts_with([':', ']']);
    ((is_value || is_name_in_row) && holds_more && (is_nested || rest.starts_with('[')))
        .then_some(rest)
}

fn skip_space(mut rest: &str) -> &str {
    loop {
        rest = rest.trim_start();
        if !is_comment(rest) {
            return rest;
        }
        rest = rest.split_once('\n').map_or("", |(_, after)| after);
    }
}

/// The value at the start, and what follows it.
fn atom(text: &str) -> Option<(&str, &str)> {
    if let Some(mark) = text.chars().next().filter(|mark| "\"'".contains(*mark)) {
        return text[1..].split_once(mark);
    }
    let ends = |letter: char| letter.is_whitespace() || ",;:#%[]{}()".contains(letter);
    let (word, after) = text.split_at(text.find(ends).unwrap_or(text.len()));
    // As in `float('inf')` and `np.float64(10.0)`.
    if let Some(argument) =
        after.strip_prefix('(').filter(|_| word.contains("float") || word.contains("int"))
    {
        let (inner, after) = argument.split_once(')')?;
        return Some((inner.trim_matches(['\'', '"', ' ']), after));
    }
    let bare = ["np.", "numpy.", "math."].iter().find_map(|module| word.strip_prefix(module));
    Some((bare.unwrap_or(word), after)).filter(|_| !word.is_empty())
}

/// The literals that statements of `text` start with, within its first lines of code.
fn find(text: &str, most_lines: usize) -> Option<&str> {
    let lines = text.split_inclusive('\n').filter(|line| is_code(line)).take(most_lines);
    lines.map(|line| &text[line.as_ptr().addr() - text.as_ptr().addr()..]).find_map(opening)
}

pub(crate) fn is_literal(text: &str) -> bool {
    let holds_objects = || text.contains("\":") || text.contains("\" :");
    find(text, TOP_LINES).is_some() && !(skip_space(text).starts_with(OPEN) && holds_objects())
}

/// The rows, and a warning if there is other code.
pub(crate) fn parse(text: &str) -> Parsed<(Table, Option<String>)> {
    let mut rest =
        find(text, TOP_LINES).ok_or_else(|| Spot::Nowhere.fault("there is no matrix"))?;
    let before = &text[..text.len() - rest.len()];
    let (start, mut line) = (Spot::of(rest), before.matches('\n').count() + 1);
    let is_flat = !skip_space(&rest[1..]).starts_with(OPEN);
    let (mut table, mut depth, mut column, mut row_line) = (Table::default(), 0, 0, line);
    // No cell can be empty, as between spaces.
    table.separator = Some(' ');
    let name = variable(before);
    if let Some(name) = name {
        // It may state the unit, as a caption does.
        table.set(0, 0, name)?;
        table.end_row(0, true)?;
    }
    loop {
        let letter =
            rest.chars().next().ok_or_else(|| start.fault("this bracket is never closed"))?;
        let ends_row = CLOSE.contains(&letter) || letter == ';' || (letter == '\n' && is_flat);
        if ends_row && std::mem::take(&mut column) > 0 {
            table.end_row(row_line, false)?;
        }
        if is_comment(rest) {
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        } else if is_flat && rest.starts_with("...") {
            (rest, line) = (rest.split_once('\n').map_or("", |(_, after)| after), line + 1);
        } else if ends_row || OPEN.contains(&letter) || letter == ',' || letter.is_whitespace() {
            if OPEN.contains(&letter) && (depth == 2 || column > 0) {
                return Err(
                    Spot::Line(line).fault("the brackets nest deeper than those of a matrix")
                );
            }
            depth += i32::from(OPEN.contains(&letter)) - i32::from(CLOSE.contains(&letter));
            (rest, line) = (&rest[letter.len_utf8()..], line + usize::from(letter == '\n'));
            if depth == 0 {
                break;
            }
        } else {
            let unexpected =
                || Spot::Line(line).fault(format!("expected a value, found {letter:?}"));
            let (value, after) = atom(rest).ok_or_else(unexpected)?;
            if value == "..." {
                return Err(Spot::Line(line)
                    .fault("NumPy has left values out; write the matrix with savetxt"));
            }
            row_line = if column == 0 { line } else { row_line };
            table.set(row_line, column, value)?;
            (rest, column) = (after, column + 1);
        }
    }
    let after = check_end(rest)?;
    if let Some(change) = after.lines().find(|line| name.is_some_and(|name| assigns(line, name))) {
        return Err(Spot::of(change)
            .fault("this changes the matrix, but no code is run; write the values themselves"));
    }
    let others = before.lines().filter(|line| is_code(line)).count().saturating_sub(1)
        + after.lines().filter(|line| is_code(line)).count();
    let warning = (others > 0)
        .then(|| format!("the code round the matrix is not run ({})", count(others, "line")));
    Ok((table, warning))
}

/// The name that is assigned to, at the end of `before`.
fn variable(before: &str) -> Option<&str> {
    let (target, _) = before.rsplit_once('=')?;
    let name = target.lines().last()?.split(['[', ':']).next()?.split_whitespace().last()?;
    Some(name).filter(|name| name.chars().all(is_name))
}

/// As `A = A'`, `A(1, 2) = 5` and `A *= 2` do.
fn assigns(line: &str, name: &str) -> bool {
    let after = line.trim_start().strip_prefix(name);
    after.is_some_and(|after| !after.starts_with(is_name) && after.contains('='))
}

/// What follows the literal's statement. Arithmetic on it, or a second one, would change the data.
fn check_end(rest: &str) -> Parsed<&str> {
    let (end, after) = rest.split_once('\n').unwrap_or((rest, ""));
    let left = end.trim_start_matches([' ', '\t', ',']);
    let left = left
        .strip_prefix("dtype")
        .map_or(left, |kind| kind.trim_start_matches(|letter| letter != ')'));
    let left = left.trim_start_matches([' ', '\t', ')', ';']);
    if is_code(left) {
        let cause = format!(
            "{} after the matrix is not calculated; write the values themselves",
            quote(left.trim())
        );
        return Err(Spot::of(left).fault(cause));
    }
    match find(after, TOP_LINES) {
        Some(second) => {
            Err(Spot::of(second).fault("this is a second matrix; put each in a file of its own"))
        }
        None => Ok(after
            .trim_start_matches(|letter: char| letter.is_whitespace() || ");".contains(letter))),
    }
}
