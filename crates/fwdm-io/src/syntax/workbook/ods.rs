//! OpenDocument spreadsheets (OASIS, part 3, section 9).

use std::collections::HashSet;

use super::package::Package;
use super::sheets::{Sheets, damaged, plain, uncalculated};
use crate::error::{Parsed, Spot};
use crate::limits::{MAX_COLUMNS, MAX_ENTRIES, too_many};
use crate::syntax::table::Table;
use crate::syntax::tree::Element;

pub(super) const MAIN_PART: &str = "content.xml";

pub(super) fn read(package: &mut Package, sheets: &mut Sheets) -> Parsed<()> {
    package.with_root(MAIN_PART, |root| {
        let hides = |style: &Element| {
            let display = style.child("table-properties").and_then(|all| all.attribute("display"));
            display.is_some_and(|shown| shown == "false")
        };
        let styles = root.all("automatic-styles").flat_map(Element::children);
        let hiding: HashSet<_> =
            styles.filter(hides).filter_map(|style| style.attribute("name")).collect();
        let book = root.child("body").and_then(|body| body.child("spreadsheet"));
        for sheet in book.ok_or_else(|| damaged("the document is no spreadsheet"))?.all("table") {
            let is_hidden =
                sheet.attribute("style-name").is_some_and(|style| hiding.contains(&style));
            sheets.add(read_sheet(sheet)?, is_hidden)?;
        }
        Ok(())
    })
}

/// Equal neighbours are stored once, and empty ones may run to the sheet's edge.
fn repeats(element: Element, attribute: &str) -> usize {
    element
        .attribute(attribute)
        .and_then(|times| times.parse::<u32>().ok())
        .map_or(1, |times| times as usize)
}

fn read_sheet(sheet: Element) -> Parsed<Table> {
    let (mut table, mut number) = (Table::sheet(sheet.required_attribute("name")?.into_owned()), 1);
    for row in sheet.descendants().filter(|row| row.name() == "table-row") {
        let (mut cells, mut column) = (Vec::new(), 0);
        for cell in row.children().filter(|cell| cell.name().ends_with("table-cell")) {
            let (text, times) =
                (value(cell, number, column), repeats(cell, "number-columns-repeated"));
            if !text.trim().is_empty() && times > 0 {
                cells.push((column..(column + times).min(MAX_COLUMNS + 1).max(column + 1), text));
            }
            column += times;
        }
        let end = number + repeats(row, "number-rows-repeated");
        if !cells.is_empty() && end > MAX_ENTRIES {
            return Err(too_many(Spot::Row(number), "rows", MAX_ENTRIES));
        }
        for number in (number..end).take_while(|_| !cells.is_empty()) {
            for (columns, text) in &cells {
                columns.clone().try_for_each(|column| table.set(number, column, text))?;
            }
            table.end_row(number, false)?;
        }
        number = end;
    }
    Ok(table)
}

fn value(cell: Element, row: usize, column: usize) -> String {
    let stored = cell.attribute("value").and_then(|number| number.parse().ok()).map(plain);
    let mut shown = String::new();
    for paragraph in cell.all("p") {
        shown.extend((!shown.is_empty()).then_some('\n'));
        for piece in [paragraph].into_iter().chain(paragraph.descendants()) {
            shown += if ["s", "tab"].contains(&piece.name()) { " " } else { piece.raw_text() };
        }
    }
    let lacks_value = stored.is_none() && shown.is_empty() && cell.child("p").is_none();
    match stored.or_else(|| cell.attribute("boolean-value").map(Into::into)) {
        _ if lacks_value && cell.attribute("formula").is_some() => uncalculated(row, column),
        // An error is stored as the number 0.
        Some(stored) if !shown.starts_with('#') && !shown.starts_with("Err:") => stored,
        _ => shown,
    }
}
