//! Workbooks of Excel 97 to 2003.

use std::cell::Cell;
use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use calamine::{Data, Range, Reader, SheetType, SheetVisible, Xls};

use super::sheets::{Sheets, damaged, plain, uncalculated};
use crate::error::{Fault, Parsed};
use crate::syntax::table::Table;

/// The library panics on some damaged files. Such a panic prints nothing; others reach the host's hook.
fn without_panic<T>(run: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_CAUGHT: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_CAUGHT.get() {
                previous(info);
            }
        }));
    });
    IS_CAUGHT.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(run));
    IS_CAUGHT.set(false);
    result.ok()
}

pub(super) fn read(bytes: &[u8], sheets: &mut Sheets) -> Parsed<()> {
    let opened = without_panic(|| Xls::new(Cursor::new(bytes)));
    let mut book = opened.ok_or_else(|| damaged("it is damaged"))?.map_err(|error| {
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
    // If every formula has an empty value, a library wrote the file and none was ever calculated.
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
