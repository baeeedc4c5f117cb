//! Workbooks of Excel 97 to 2003.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Range, Reader, SheetType, SheetVisible, Xls};

use super::{Sheets, damaged, plain, uncalculated};
use crate::error::{Fault, Parsed};
use crate::syntax::table::Table;

pub(super) fn read(bytes: &[u8], sheets: &mut Sheets) -> Parsed<()> {
    // The library is not ours to hold to the rule that bad input never panics.
    let opened = catch_unwind(AssertUnwindSafe(|| Xls::new(Cursor::new(bytes))));
    let mut book = opened.map_err(|_| damaged("it is damaged"))?.map_err(|error| {
        Fault::new(format!(
            "not a readable xls workbook ({error}); if it has a password, save it without"
        ))
    })?;
    for about in book
        .sheets_metadata()
        .to_vec()
        .into_iter()
        .filter(|about| about.typ == SheetType::WorkSheet)
    {
        let values = book.worksheet_range(&about.name).map_err(damaged)?;
        let formulas = book.worksheet_formula(&about.name).map_err(damaged)?;
        sheets.add(
            read_sheet(about.name, &values, &formulas)?,
            about.visible != SheetVisible::Visible,
        )?;
    }
    Ok(())
}

fn read_sheet(name: String, values: &Range<Data>, formulas: &Range<String>) -> Parsed<Table> {
    let (top, left) = values.start().unwrap_or_default();
    let mut table = Table::sheet(name);
    // A program that cannot calculate stores empty text for each formula; a spreadsheet, for only some.
    let (first_row, first_column) = formulas.start().unwrap_or_default();
    let is_stale = formulas.used_cells().all(|(row, column, _)| {
        let value = values.get_value((first_row + row as u32, first_column + column as u32));
        value.is_none_or(|value| value.to_string().is_empty())
    });
    for (row, cells) in (top..).zip(values.rows()) {
        let number = row as usize + 1;
        for (column, cell) in (left..).zip(cells).filter(|(_, cell)| **cell != Data::Empty) {
            let has_formula =
                formulas.get_value((row, column)).is_some_and(|formula| !formula.is_empty());
            let text = match cell {
                _ if has_formula && is_stale => uncalculated(number, column as usize),
                Data::Float(number) => plain(*number),
                other => other.to_string(),
            };
            table.set(number, column as usize, &text)?;
        }
        table.end_row(number, false)?;
    }
    Ok(table)
}
