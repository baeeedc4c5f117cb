//! The sheets of a workbook as tables.
//!
//! Spreadsheet libraries size a sheet by its farthest cell and unpack without limit, so only `.xls`,
//! whose sheets are small and not packed, is left to one.

mod ods;
mod package;
mod xls;
mod xlsx;

use package::Package;

use super::number::UNCALCULATED;
use super::table::Table;
use crate::error::{Fault, Parsed, Spot};
use crate::limits::{MAX_CELLS, MAX_FILE_BYTES, too_many};

const MAX_SHEETS: usize = 1_000;
const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

pub(crate) struct Sheet {
    pub table: Table,
    pub is_hidden: bool,
}

impl Sheet {
    pub fn name(&self) -> &str {
        self.table.sheet.as_deref().unwrap_or_default()
    }
}

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

/// The sheets that hold anything; at least one of them is visible.
pub(crate) fn read(bytes: &[u8]) -> Parsed<Vec<Sheet>> {
    let mut sheets = Sheets::default();
    if bytes.starts_with(COMPOUND_FILE) {
        xls::read(bytes, &mut sheets)?;
    } else {
        let mut package = Package::open(bytes)?;
        match () {
            () if package.has(xlsx::MAIN_PART) => xlsx::read(&mut package, &mut sheets)?,
            () if package.has(ods::MAIN_PART) => ods::read(&mut package, &mut sheets)?,
            () => {
                return Err(Fault::new(
                    "the file is a zip archive but no xlsx or ods workbook; unpack it, or save it as xlsx or CSV",
                ));
            }
        }
    }
    match sheets.filled.iter().all(|sheet| sheet.is_hidden) {
        true => Err(Fault::new("the workbook is empty")),
        false => Ok(sheets.filled),
    }
}

/// The sheets so far, held to the limits of one file.
#[derive(Default)]
struct Sheets {
    filled: Vec<Sheet>,
    all: usize,
    cells: usize,
    bytes: usize,
}

impl Sheets {
    fn add(&mut self, table: Table, is_hidden: bool) -> Parsed<()> {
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

fn damaged(cause: impl ToString) -> Fault {
    Fault::new(format!("not a readable workbook: {}", cause.to_string()))
}

/// A stored number in a form that no decimal mark or grouping can be read into.
fn plain(number: f64) -> String {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        return (number as i64).to_string();
    }
    let text = format!("{number:?}");
    let looks_grouped = text.split_once('.').is_some_and(|(_, fraction)| fraction.len() == 3);
    if looks_grouped && !text.contains('e') { text + "0" } else { text }
}

/// What stands for a formula without a value, which is an error only if its cell is used.
fn uncalculated(row: usize, column: usize) -> String {
    let mut letters = String::new();
    let mut rest = Some(column);
    while let Some(number) = rest {
        letters.insert(0, char::from(b'A' + (number % 26) as u8));
        rest = (number / 26).checked_sub(1);
    }
    format!("{UNCALCULATED}{letters}{row}")
}
