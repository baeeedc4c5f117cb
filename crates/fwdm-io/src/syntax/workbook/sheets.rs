//! What the readers of all kinds of workbook share.

use crate::error::{Fault, Parsed, Spot};
use crate::limits::{MAX_CELLS, MAX_FILE_BYTES, too_many};
use crate::syntax::number::UNCALCULATED;
use crate::syntax::table::Table;

const MAX_SHEETS: usize = 1_000;

pub(crate) struct Sheet {
    pub table: Table,
    pub is_hidden: bool,
}

impl Sheet {
    pub fn name(&self) -> &str {
        self.table.sheet.as_deref().unwrap_or_default()
    }
}

/// The sheets so far, held to the limits of one file.
#[derive(Default)]
pub(super) struct Sheets {
    pub filled: Vec<Sheet>,
    all: usize,
    cells: usize,
    bytes: usize,
}

impl Sheets {
    pub fn add(&mut self, table: Table, is_hidden: bool) -> Parsed<()> {
        let (cells, bytes) = table.size();
        (self.all, self.cells, self.bytes) = (self.all + 1, self.cells + cells, self.bytes + bytes);
        if self.all > MAX_SHEETS {
            return Err(too_many(Spot::Nowhere, "sheets", MAX_SHEETS));
        }
        if self.cells > MAX_CELLS || self.bytes > MAX_FILE_BYTES {
            return Err(Fault::new(format!(
                "the sheets are over the limit of {MAX_CELLS} cells or {MAX_FILE_BYTES} bytes"
            )));
        }
        self.filled.extend((cells > 0).then_some(Sheet { table, is_hidden }));
        Ok(())
    }
}

pub(super) fn damaged(cause: impl ToString) -> Fault {
    Fault::new(format!("not a readable workbook: {}", cause.to_string()))
}

/// A cell's number as text. `1.234` becomes `1.2340`, so that its point cannot be read as marking thousands.
pub(super) fn plain(number: f64) -> String {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        return (number as i64).to_string();
    }
    let text = format!("{number:?}");
    let looks_grouped = text.split_once('.').is_some_and(|(_, fraction)| fraction.len() == 3);
    if looks_grouped && !text.contains('e') { text + "0" } else { text }
}

/// The placeholder for a formula that was never calculated. It is an error only if the cell is used.
pub(super) fn uncalculated(row: usize, column: usize) -> String {
    let mut letters = String::new();
    let mut rest = Some(column);
    while let Some(number) = rest {
        letters.insert(0, char::from(b'A' + (number % 26) as u8));
        rest = (number / 26).checked_sub(1);
    }
    format!("{UNCALCULATED}{letters}{row}")
}
