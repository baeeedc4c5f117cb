//! Rows of cells, from delimited text or a sheet.
//!
//! The splitter is our own because the usual CSV readers cannot split on runs
//! of spaces, allow spaces before a quote, or say where a quote was left open.

use super::number;
use crate::error::{Parsed, Spot};
use crate::limits::{
    MAX_CELLS, MAX_COLUMNS, MAX_ENTRIES, MAX_FILE_BYTES, MAX_LINE_BYTES, too_many,
};

/// The rows at the top in which a header is looked for, and which show the separator.
pub(crate) const TOP_ROWS: usize = 60;
/// A space stands for any run of white space.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];

/// After a `#`, these are a spreadsheet's errors and start no comment.
const CELL_ERRORS: [&str; 7] = ["N/A", "DIV/0!", "REF!", "VALUE!", "NAME?", "NUM!", "NULL!"];

/// Trimmed cells, without blank rows and without empty cells at the ends of rows.
#[derive(Default)]
pub(crate) struct Table {
    /// The sheet's name, if it comes from a workbook.
    pub sheet: Option<String>,
    pub separator: Option<char>,
    /// If it comes from JSON: the address from which the numbers of its rows count bytes.
    base: Option<usize>,
    text: String,
    cell_ends: Vec<u32>,
    rows: Vec<RowEnd>,
}

#[derive(Clone, Copy)]
struct RowEnd {
    cells: u32,
    number: u32,
    is_comment: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    table: &'a Table,
    first: usize,
    pub len: usize,
    pub spot: Spot,
    /// Whether it began with `#`, which is not part of its cells.
    pub is_comment: bool,
}

impl<'a> Row<'a> {
    /// Empty beyond the row's end.
    pub fn cell(self, column: usize) -> &'a str {
        if column >= self.len {
            return "";
        }
        let (at, ends) = (self.first + column, &self.table.cell_ends);
        &self.table.text
            [at.checked_sub(1).map_or(0, |before| ends[before] as usize)..ends[at] as usize]
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.len).map(move |column| self.cell(column))
    }

    pub fn filled(self) -> impl Iterator<Item = &'a str> + Clone {
        self.cells().filter(|cell| !cell.is_empty())
    }
}

impl Table {
    pub fn sheet(name: String) -> Self {
        Self { sheet: Some(name), ..Self::default() }
    }

    /// A table whose rows are numbered by where in `text` they start.
    pub fn within(text: &str) -> Self {
        Self { base: Some(text.as_ptr().addr()), ..Self::default() }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (0..self.rows.len()).map(|index| {
            let end = self.rows[index];
            let first = index.checked_sub(1).map_or(0, |before| self.rows[before].cells as usize);
            let (len, spot) = (end.cells as usize - first, self.spot(end.number as usize));
            Row { table: self, first, len, spot, is_comment: end.is_comment }
        })
    }

    /// Its cells, and the bytes in them.
    pub fn size(&self) -> (usize, usize) {
        (self.cell_ends.len(), self.text.len())
    }

    fn spot(&self, number: usize) -> Spot {
        match self.base {
            Some(base) => Spot::Address(base + number),
            None if self.sheet.is_some() => Spot::Row(number),
            None => Spot::Line(number),
        }
    }

    /// Whether a program wrote its numbers, so that a point in them marks a fraction.
    pub fn is_json(&self) -> bool {
        self.base.is_some()
    }

    fn row_start(&self) -> usize {
        self.rows.last().map_or(0, |row| row.cells as usize)
    }

    /// Sets a cell of the row being built, to the right of those that it has.
    pub fn set(&mut self, number: usize, column: usize, cell: &str) -> Parsed<()> {
        let cell = cell.trim_matches(|letter: char| {
            letter.is_whitespace() || "\u{feff}\u{200b}".contains(letter)
        });
        let (at, spot) = (self.row_start().saturating_add(column), self.spot(number));
        match () {
            () if cell.is_empty() => return Ok(()),
            () if cell.len() > MAX_LINE_BYTES => {
                return Err(too_many(spot, "bytes in a cell", MAX_LINE_BYTES));
            }
            () if column >= MAX_COLUMNS => return Err(too_many(spot, "columns", MAX_COLUMNS)),
            () if at >= MAX_CELLS => return Err(too_many(spot, "cells", MAX_CELLS)),
            () if at < self.cell_ends.len() => return Err(spot.fault("the cells are out of order")),
            () if self.text.len() + cell.len() > MAX_FILE_BYTES => {
                return Err(too_many(spot, "bytes", MAX_FILE_BYTES));
            }
            () => {}
        }
        self.cell_ends.resize(at, self.text.len() as u32);
        self.text.push_str(cell);
        self.cell_ends.push(self.text.len() as u32);
        Ok(())
    }

    pub fn end_row(&mut self, number: usize, is_comment: bool) -> Parsed<()> {
        if self.rows.len() == MAX_ENTRIES {
            return Err(too_many(self.spot(number), "rows", MAX_ENTRIES));
        }
        if self.cell_ends.len() > self.row_start() {
            self.rows.push(RowEnd {
                cells: self.cell_ends.len() as u32,
                number: number as u32,
                is_comment,
            });
        }
        Ok(())
    }

    /// Splits text at the separator that gives a header; failing that, at the one that most rows have.
    pub fn split(text: &str, is_header: impl Fn(Row) -> bool) -> Parsed<Self> {
        if let Some(at) =
            text.split('\n').take(MAX_ENTRIES).position(|line| line.len() > MAX_LINE_BYTES)
        {
            return Err(too_many(
                Spot::Line(at + 1),
                "bytes in this line of a table",
                MAX_LINE_BYTES,
            ));
        }
        let tops: Vec<Self> = SEPARATORS
            .iter()
            .filter_map(|&separator| Self::split_at(text, separator, TOP_ROWS).ok())
            .collect();
        // Split at spaces, `Name,Rate per slot (Gb/s)` could look like a header, but its commas are
        // the separator.
        let is_torn = |top: &Self, row: Row| {
            let cuts = |other: &Self| {
                other.separator.is_some_and(|mark| row.cells().any(|cell| cell.contains(mark)))
                    && other.is_well_split()
            };
            top.separator == Some(' ')
                && tops.iter().any(|other| other.separator != top.separator && cuts(other))
        };
        let has_header = |top: &&Self| {
            top.rows().any(|row| !row.is_comment && is_header(row) && !is_torn(top, row))
        };
        let best =
            tops.iter().find(has_header).or_else(|| tops.iter().find(|top| top.is_well_split()));
        let first_seen = || SEPARATORS.into_iter().find(|&separator| text.contains(separator));
        let separator = best.and_then(|top| top.separator).or_else(|| {
            first_seen()
                .filter(|&seen| text.contains('"') || text.lines().all(|line| line.ends_with(seen)))
        });
        Self::split_at(text, separator.unwrap_or(' '), usize::MAX)
    }

    fn is_well_split(&self) -> bool {
        let rows = || self.rows().filter(|row| !row.is_comment);
        let is_numeric =
            |word: &str| word.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
        let runs_together = |cell: &str| {
            cell.contains([' ', '\t'])
                && cell.split_whitespace().all(is_numeric)
                && !number::is_number(cell)
        };
        2 * rows().filter(|row| row.filled().count() > 1).count() >= rows().count().max(1)
            && !rows().any(|row| row.cells().any(runs_together))
    }

    fn split_at(text: &str, separator: char, most_rows: usize) -> Parsed<Self> {
        let mut table = Self { separator: Some(separator), ..Self::default() };
        let (mut rest, mut line) = (text, 1);
        while !rest.is_empty() && table.rows.len() < most_rows {
            let number = line;
            let comment = rest.trim_start_matches([' ', '\u{feff}']).strip_prefix('#');
            let comment =
                comment.filter(|after| !CELL_ERRORS.iter().any(|error| after.starts_with(error)));
            rest = comment.unwrap_or(rest);
            for column in 0.. {
                rest = rest.trim_start_matches(|letter: char| is_padding(letter, separator));
                if separator == ' ' && column > 0 && rest.starts_with("# ") {
                    rest = rest.split_once('\n').map_or("", |(_, after)| after);
                    break;
                }
                let length = match rest.starts_with('"') && comment.is_none() {
                    true => {
                        let length = quoted_length(rest)
                            .ok_or_else(|| Spot::Line(line).fault("a quote is never closed"))?;
                        line += rest[..length].matches('\n').count();
                        length
                    }
                    false => 0,
                };
                let ends = |letter: char| {
                    letter == '\n'
                        || letter == separator
                        || (separator == ' ' && letter.is_ascii_whitespace())
                };
                let (cell, after) =
                    rest.split_at(rest[length..].find(ends).map_or(rest.len(), |at| length + at));
                if length > 0 && cell[length..].trim().is_empty() {
                    table.set(number, column, &cell[1..length - 1].replace("\"\"", "\""))?;
                } else if line > number && cell.contains('\n') {
                    return Err(Spot::Line(number).fault("a quote is never closed"));
                } else {
                    table.set(number, column, cell)?;
                }
                rest = after.get(1..).unwrap_or_default();
                if after.is_empty() || after.starts_with('\n') {
                    break;
                }
            }
            table.end_row(number, comment.is_some())?;
            line += 1;
        }
        Ok(table)
    }
}

fn is_padding(letter: char, separator: char) -> bool {
    letter == ' ' || letter == '\r' || (letter == '\t' && separator != '\t')
}

/// The length of the quoted text at the start, with both quotes.
fn quoted_length(text: &str) -> Option<usize> {
    let mut length = 0;
    while text[length..].starts_with('"') {
        length += 2 + text[length + 1..].find('"')?;
    }
    Some(length)
}
