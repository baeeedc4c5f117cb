//! The sheets of a workbook as tables.
//!
//! Spreadsheet libraries size a sheet by its farthest cell and unpack without limit, so only `.xls`,
//! whose sheets are small and not packed, is left to one.

mod ods;
mod package;
mod sheets;
mod xls;
mod xlsx;

use package::Package;
pub(crate) use sheets::Sheet;
use sheets::Sheets;

use crate::error::{Fault, Parsed};

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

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
