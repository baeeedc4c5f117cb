//! Tables of every kind, edge lists and matrices.

mod cells;
mod columns;
mod counts;
mod gnpy;
mod header;
mod headless;
mod kinds;
mod matrix;
mod notation;
mod rows;
mod sheets;

use columns::Columns;
use header::Header;
pub(super) use sheets::read_sheets;

use super::Context;
use crate::Format;
use crate::draft::Draft;
use crate::error::{Fault, NO_KNOWN_FORMAT, Parsed, count};
use crate::fields::{Field, Mapping, Scope};
use crate::names::key;
use crate::syntax::table::{Row, TOP_ROWS, Table};
use kinds::{Kind, OF_DEMANDS, OF_LINKS, kind, unknown_names, wanted_names};

pub(super) fn read_text(text: &str, context: Context) -> Parsed<Draft> {
    let is_header =
        |row: Row| header::is_header(row, context.mapping) || names_ranges(row, context.mapping);
    let table = Table::split(text, is_header)?;
    notation::check_common_factor(&table)?;
    let result = read(&table, context);
    let is_open = context.format == Format::Auto && context.mapping.scope == Scope::Network;
    match is_open && notation::is_foreign(&table, is_header, &result) {
        true => Err(Fault::new(NO_KNOWN_FORMAT)),
        false => result,
    }
}

fn names_ranges(row: Row, mapping: &Mapping) -> bool {
    let mapping = &mapping.within(Scope::Ranges);
    let has_extent = || {
        let columns = Columns::new(row.cells(), mapping);
        columns.has(Field::FirstSlot) && columns.has_any(&[Field::Slots, Field::LastSlot])
            || columns.has(Field::LowThz)
                && columns.has(Field::HighThz)
                && !columns.has(Field::Remark)
    };
    header::is_header(row, mapping) && has_extent() && !crate::plan::is_header(row)
}

/// Whether a table among the inputs holds reserved ranges. With ends, it could as well hold demands
/// that start at some time, and then its name must tell.
fn turns_to_ranges(table: &Table, context: Context) -> bool {
    let title = key(&table.sheet.clone().unwrap_or_else(|| context.source.stem()));
    let is_titled = ["reserv", "occupied", "occupancy"].iter().any(|word| title.contains(word));
    let fits = |row: Row| is_titled || !Columns::new(row.cells(), context.mapping).has(Field::To);
    context.mapping.scope == Scope::Network
        && matches!(context.format, Format::Auto | Format::Table)
        && table
            .rows()
            .take(TOP_ROWS)
            .find(|&row| names_ranges(row, context.mapping))
            .is_some_and(fits)
}

pub(super) fn read(table: &Table, context: Context) -> Parsed<Draft> {
    if turns_to_ranges(table, context) {
        return read(table, Context { mapping: &context.mapping.within(Scope::Ranges), ..context });
    }
    let wants_matrix = context.format == Format::Matrix;
    let is_free = context.may_be_matrix() && context.mapping.in_order().is_empty();
    if let Some(matrix) =
        matrix::Matrix::labelled(table, context.mapping).filter(|_| is_free || wants_matrix)
    {
        return matrix.read(table, context);
    }
    match Header::find(table, context).filter(|_| !wants_matrix) {
        Some(header) => read_below(header, table, context),
        None => headless::read(table, context),
    }
}

/// A table whose first row holds the keys of JSON objects.
pub(super) fn read_records(table: &Table, context: Context) -> Parsed<Draft> {
    if turns_to_ranges(table, context) {
        return read(table, context);
    }
    let header = Header::find(table, context).filter(|header| header.above == 0);
    match (header, table.rows().next()) {
        (Some(header), _) => read_below(header, table, context),
        (None, Some(keys)) => Err(unknown_names("the keys", "lack", keys, context)),
        (None, None) => Err(Fault::new("the list has no keys")),
    }
}

fn read_below(header: Header, table: &Table, context: Context) -> Parsed<Draft> {
    let Header { names, mut columns, body, above, remarks, warning } = header;
    let mut draft = Draft::default();
    if above > 0 {
        draft.warn(format!("skipped {} above the header", count(above, "row")));
    }
    if remarks > 0 {
        draft.warn(format!("skipped as comments: {} starting with #", count(remarks, "row")));
    }
    draft.warnings.extend(warning);
    if body.is_empty() {
        return Err(names.spot.fault("no row follows the header"));
    }
    let services = (context.format != Format::Links && context.mapping.scope == Scope::Network)
        .then(|| gnpy::adapt_services(&mut columns, &body, &mut draft));
    let kind = kind(&columns, context)
        .ok_or_else(|| names.spot.fault("the header does not fit the --format given"))?;
    rows::read(kind, columns, &body, table, context, &mut draft)?;
    if let Some((ids, groups)) = services.flatten() {
        super::disjointness::apply(&ids, &groups, context.reader, &mut draft);
    }
    Ok(draft)
}
