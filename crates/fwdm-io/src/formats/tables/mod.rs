//! Tables of links, demands, modes or nodes, edge lists and matrices.

mod cells;
mod columns;
mod counts;
mod gnpy;
mod header;
mod headless;
mod matrix;
mod notation;
mod reserved;
mod rows;
mod sheets;
pub(crate) mod trace;

use columns::Columns;
use header::Header;
pub(super) use sheets::read_sheets;

use super::{Context, Role};
use crate::Format;
use crate::draft::Draft;
use crate::error::{Fault, NO_KNOWN_FORMAT, Parsed, count, some_of};
use crate::fields::Field;
use crate::syntax::table::{Row, Table};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Links,
    Demands,
    Modes,
    Nodes,
}

pub(super) fn read_text(text: &str, context: Context) -> Parsed<Draft> {
    let is_header = |row: Row| header::is_header(row, context.mapping) || reserved::is_header(row);
    let table = Table::split(text, is_header)?;
    notation::check_common_factor(&table)?;
    let result = read(&table, context);
    match context.format == Format::Auto && notation::is_foreign(&table, is_header, &result) {
        true => Err(Fault::new(NO_KNOWN_FORMAT)),
        false => result,
    }
}

pub(super) fn read(table: &Table, context: Context) -> Parsed<Draft> {
    if reserved::is_meant(table, context) {
        return reserved::read(table);
    }
    let wants_matrix = context.format == Format::Matrix;
    if let Some(matrix) = matrix::Matrix::labelled(table, context.mapping)
        .filter(|_| context.mapping.in_order.is_empty() || wants_matrix)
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
    if reserved::is_meant(table, context) {
        return reserved::read(table);
    }
    let header =
        Header::find(table, context).filter(|header| header.above == 0).ok_or_else(|| {
            let keys = table.rows().next();
            keys.map(|keys| keys.spot).unwrap_or_default().fault(format!(
                "the keys {} lack known names, such as {}; rename them, or pass --columns KEY=NAME",
                some_of(keys.into_iter().flat_map(|keys| keys.cells())),
                wanted_names(context)
            ))
        })?;
    read_below(header, table, context)
}

fn wanted_names(context: Context) -> &'static str {
    match context.format == Format::Modes || context.role == Role::Catalogue {
        true => "gbps, and ghz or slots; or for modulations name and gbps_per_slot",
        false => "from and to",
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
    let services = (context.format != Format::Links)
        .then(|| gnpy::adapt_services(&mut columns, &body, &mut draft));
    let kind = kind(&columns, context)
        .ok_or_else(|| names.spot.fault("the header does not fit the --format given"))?;
    rows::read(kind, columns, &body, table, context, &mut draft)?;
    if let Some((ids, groups)) = services.flatten() {
        super::disjointness::apply(&ids, &groups, context.reader, &mut draft);
    }
    Ok(draft)
}

/// The columns that only a table of links has.
const OF_LINKS: [Field; 3] = [Field::Length, Field::Fibres, Field::OneWay];
/// The columns that a table of demands may have.
const OF_DEMANDS: [Field; 6] =
    [Field::Rate, Field::Bandwidth, Field::Slots, Field::Reach, Field::Count, Field::Channels];

fn kind(columns: &Columns, context: Context) -> Option<Kind> {
    if !columns.has_ends() {
        let kind =
            match columns.has_modes() && !(columns.has(Field::Lon) && columns.has(Field::Lat)) {
                true => Kind::Modes,
                false => Kind::Nodes,
            };
        return (!matches!(context.format, Format::Links | Format::Demands)).then_some(kind);
    }
    let (of_links, of_demands) = (columns.has_any(&OF_LINKS), columns.has_any(&OF_DEMANDS));
    Some(match (context.format, context.role) {
        (Format::Modes, _) => return None,
        (Format::Links, _) => Kind::Links,
        (Format::Demands, _) => Kind::Demands,
        (_, Role::Traffic) if of_links && !of_demands => Kind::Links,
        (_, Role::Traffic) => Kind::Demands,
        _ if columns.has_any(&[Field::Rate, Field::Reach])
            && !of_links
            && !columns.is_named(Field::Rate, "speed") =>
        {
            Kind::Demands
        }
        (_, Role::Alone) if of_demands && !of_links => Kind::Demands,
        _ => Kind::Links,
    })
}
