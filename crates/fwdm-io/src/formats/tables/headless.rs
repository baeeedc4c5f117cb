//! Tables without a header: edge lists, lists of demands, and the classic `.net` and `.trf` files.

use std::collections::HashSet;

use super::columns::Columns;
use super::counts::{self, Counts};
use super::matrix::Matrix;
use super::{Kind, rows, unknown_names, wanted_names};
use crate::Format;
use crate::draft::{Draft, Ends, Way};
use crate::error::{Fault, NO_KNOWN_FORMAT, Parsed, count};
use crate::fields::Field;
use crate::formats::{Context, Role};
use crate::syntax::number::is_number;
use crate::syntax::table::{Row, TOP_ROWS, Table};

/// Whether most of its first rows hold several numbers and nothing else.
pub(super) fn is_numeric(table: &Table) -> bool {
    let top = || table.rows().take(TOP_ROWS);
    2 * top().filter(|row| row.filled().count() > 1 && row.filled().all(is_number)).count()
        > top().count()
}

pub(super) fn read(table: &Table, context: Context) -> Parsed<Draft> {
    let mut draft = Draft::default();
    let all: Vec<Row> = table.rows().filter(|row| !row.is_comment).collect();
    if all.is_empty() {
        return Err(Fault::new("the file holds only comments"));
    }
    if let Some(kind) = Kind::of_scope(context.mapping.scope) {
        let body = skip_titles(&all, context, &mut draft)?;
        let names = column_names(body, kind, None, context, &mut draft)?;
        read_by_numbers(kind, &names, body, table, context, &mut draft)?;
        return Ok(draft);
    }
    let is_classic = context.format == Format::Rwa
        || (context.format == Format::Auto
            && ["net", "trf"].iter().any(|kind| context.source.has_extension(kind)));
    // Try a matrix first, since remarks beside its first row would make that row look like a title.
    let (titled, matrix) = match Matrix::bare(&all, context) {
        Ok(Some(matrix)) => (&all[..], Some(matrix)),
        _ => {
            let titled = skip_titles(&all, context, &mut draft)?;
            (titled, Matrix::bare(titled, context)?)
        }
    };
    if let Some(mut matrix) = matrix.filter(|_| context.may_be_matrix()) {
        matrix.take_names_from_comment(table);
        let mut read = matrix.read(table, context)?;
        read.warnings.append(&mut draft.warnings);
        return Ok(read);
    }
    let may_be_links = context.format == Format::Links
        || (context.format != Format::Demands && context.role != Role::Traffic);
    let (counts, body) = counts::split(
        titled,
        is_classic,
        context.source.has_extension("trf"),
        may_be_links,
        &mut draft,
    );
    let kind = match (context.format, context.role) {
        (Format::Modes, _) | (_, Role::Catalogue) => Kind::Modes,
        (Format::Links, _) => Kind::Links,
        (Format::Demands, _) | (_, Role::Traffic) => Kind::Demands,
        _ if is_classic && counts.is_some_and(|counts| counts.first.is_none()) => Kind::Demands,
        _ => Kind::Links,
    };
    if let Some(counts) = counts.filter(|counts| counts.rows != body.len()) {
        // Some lists count both directions of the links that they hold once.
        if kind != Kind::Links || is_classic || counts.rows != 2 * body.len() {
            let cause = format!(
                "this line announces {}, but {} follow",
                count(counts.rows, "row"),
                body.len()
            );
            return Err(counts.row.spot.fault(cause));
        }
    }
    let names = column_names(body, kind, counts, context, &mut draft)?;
    if kind == Kind::Demands && counts.is_some() && names.len() == 2 {
        draft.ends = Ends::FromZero;
    }
    read_by_numbers(kind, &names, body, table, context, &mut draft)?;
    if kind == Kind::Links && is_classic {
        draft.ends = Ends::FromZero;
        draft.links.iter_mut().for_each(|link| link.way = Way::Arc);
    }
    if let Some((counts, nodes)) =
        counts.and_then(|counts| Some((counts, counts.first?))).filter(|_| kind == Kind::Links)
    {
        counts::declare_nodes(nodes, counts.row, is_classic, &mut draft)?;
    }
    Ok(draft)
}

fn read_by_numbers(
    kind: Kind,
    names: &[String],
    body: &[Row],
    table: &Table,
    context: Context,
    draft: &mut Draft,
) -> Parsed<()> {
    let mut columns = Columns::new(names.iter().map(String::as_str), context.mapping);
    columns.go_by_numbers();
    columns.compare_with(body);
    rows::read(kind, columns, body, table, context, draft)
}

/// Skips title rows above the numbers. A title with one word for each column is an unknown header,
/// and an error.
fn skip_titles<'a, 'b>(
    rows: &'b [Row<'a>],
    context: Context,
    draft: &mut Draft,
) -> Parsed<&'b [Row<'a>]> {
    let last = rows[rows.len() - 1];
    let has_numbers = last.filled().any(is_number);
    let is_title = |row: &&Row| {
        let words = row.filled().filter(|cell| !is_number(cell)).count();
        // One bad value does not make a title of a row that has the shape of the others.
        let is_like_the_rest = row.len == last.len && words < row.filled().count();
        (words > last.filled().filter(|cell| !is_number(cell)).count() && !is_like_the_rest)
            || (words > 0 && row.filled().count() < 2)
    };
    let titles = rows.iter().take(TOP_ROWS).take_while(is_title).count();
    if !has_numbers && last.filled().count() != 2 || titles == rows.len() {
        return Err(unknown_content(rows[0]));
    }
    if let Some(header) = rows[..titles]
        .last()
        .filter(|row| row.len == last.len && context.mapping.in_order().is_empty())
    {
        let columns = Columns::new(header.cells(), context.mapping);
        let is_of_modes =
            columns.has(Field::Modulation) && !columns.has_any(&[Field::From, Field::To]);
        let format = if is_of_modes { Format::Modes } else { context.format };
        return Err(unknown_names("the header", "lacks", *header, Context { format, ..context }));
    }
    if titles > 0 {
        draft.warn(format!("skipped {} above the data", count(titles, "row")));
    }
    Ok(&rows[titles..])
}

fn unknown_content(row: Row) -> Fault {
    row.spot.fault(NO_KNOWN_FORMAT)
}

fn column_names(
    body: &[Row],
    kind: Kind,
    counts: Option<Counts>,
    context: Context,
    draft: &mut Draft,
) -> Parsed<Vec<String>> {
    let given = context.mapping.in_order();
    let Some(&first) = body.first() else { return Ok(vec!["from".into(), "to".into()]) };
    if !given.is_empty() && (given.len() == first.len || first.len > 3) {
        let names = context.mapping.take_in_order().iter().copied().chain(std::iter::repeat("-"));
        return Ok(names.take(first.len.max(given.len())).map(Into::into).collect());
    }
    if !matches!(kind, Kind::Links | Kind::Demands) {
        return Err(first.spot.fault(format!(
            "this table needs a header with {}; add one, or name its columns with --columns",
            wanted_names(context)
        )));
    }
    if let Some(row) = body.iter().find(|row| row.len != first.len) {
        return Err(row.spot.fault(format!(
            "the row has {}, but the first has {}",
            count(row.len, "cell"),
            first.len
        )));
    }
    let mut value = "weight";
    if let Some(band) =
        counts.and_then(|counts| counts.first).filter(|_| kind == Kind::Demands && first.len == 3)
    {
        // As in Bianchetti's instances: the slots of a fibre and the number of demands, then demands in slots.
        value = if context.reader.unit.is_some() { value } else { "slots" };
        draft.warn(format!(
            "the first line is taken as a band of {band} slots, which only --max-slots sets, and the demands as slots unless --unit is given"
        ));
    }
    let margin = first.cells().take_while(|cell| cell.is_empty()).count();
    let start = match first.len - margin {
        ..2 => return Err(unknown_content(first)),
        2 | 3 => margin,
        _ => {
            let start = find_ends(body).ok_or_else(|| {
                first.spot.fault(format!(
                    "{} columns have no header; add one, or pass --columns, such as from,to,km,-",
                    first.len
                ))
            })?;
            draft.warn(format!("there is no header: columns {} and {} are taken as the ends; otherwise pass --columns", start + 1, start + 2));
            start
        }
    };
    let name = |column: usize| {
        ["from", "to", value].get(column.wrapping_sub(start)).unwrap_or(&"-").to_string()
    };
    Ok((0..first.len).map(name).collect())
}

/// Guesses the source and target: of the neighbouring columns that share values, the two with the
/// fewest distinct ones.
fn find_ends(body: &[Row]) -> Option<usize> {
    let names = |start: usize| {
        let [from, to] = [start, start + 1]
            .map(|column| body.iter().map(|row| row.cell(column)).collect::<HashSet<_>>());
        let differ = body.iter().all(|row| row.cell(start) != row.cell(start + 1));
        (differ && !from.is_disjoint(&to)).then(|| (from.union(&to).count(), start))
    };
    let mut candidates: Vec<_> = (0..(body[0].len - 1).min(10)).filter_map(names).collect();
    candidates.sort_unstable();
    match candidates[..] {
        [(fewest, _), (next, _), ..] if fewest == next => None,
        _ => candidates.first().map(|&(_, start)| start),
    }
}
