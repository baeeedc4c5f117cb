//! A table of reserved ranges.

use fwdm_model::Reserved;

use super::cells::node_name;
use crate::Format;
use crate::draft::{Draft, DraftReserved, Way};
use crate::error::{Fault, Parsed, quote, some_of};
use crate::fields::{Field, Heading};
use crate::formats::link_values::one_way;
use crate::formats::{Context, Role};
use crate::names::key;
use crate::plan::columns::{self as plan, Extent};
use crate::syntax::json::exact_whole;
use crate::syntax::number;
use crate::syntax::table::{Row, TOP_ROWS, Table};

#[derive(Clone, Copy, PartialEq)]
enum Column {
    FirstSlot,
    Width,
    LastSlot,
    Link,
    From,
    To,
    OneWay,
    Fibre,
    /// It says nothing about the range.
    Remark,
}

const REMARKS: [&str; 8] =
    ["", "name", "note", "comment", "remark", "description", "reason", "owner"];

fn meaning(name: &str) -> Option<Column> {
    let field = Heading::parse(name).map(|heading| heading.field);
    Some(match (&*key(name), plan::meaning(name).map(|(column, _)| column), field) {
        ("link" | "linkindex", ..) => Column::Link,
        ("fibre" | "fiber" | "fibreindex" | "fiberindex", ..) => Column::Fibre,
        (word, ..) if REMARKS.contains(&word.strip_suffix('s').unwrap_or(word)) => Column::Remark,
        (_, Some(plan::Column::From), _) => Column::From,
        (_, Some(plan::Column::To), _) => Column::To,
        (_, Some(plan::Column::FirstSlot), _) => Column::FirstSlot,
        (_, Some(plan::Column::Extent(Extent::Slots)), _) => Column::Width,
        (_, Some(plan::Column::Extent(Extent::LastSlot)), _) => Column::LastSlot,
        // Whether that is the last slot or the one after it is anyone's guess.
        (_, Some(plan::Column::Extent(_)), _) => return None,
        (.., Some(Field::From)) => Column::From,
        (.., Some(Field::To)) => Column::To,
        (.., Some(Field::OneWay)) => Column::OneWay,
        _ => return None,
    })
}

fn position(header: Row, column: Column) -> Option<usize> {
    header.cells().take(plan::MOST).position(|name| meaning(name) == Some(column))
}

pub(super) fn is_header(row: Row) -> bool {
    let has = |column| position(row, column).is_some();
    // The test on words is much the quickest, and rules out nearly every row.
    row.cells().take(plan::MOST).any(|name| name.len() > 4 && !number::is_number(name))
        && has(Column::FirstSlot)
        && (has(Column::Width) || has(Column::LastSlot))
        && !plan::is_header(row)
}

/// With ends, the table could as well hold demands that start at some time. Then its name must tell.
pub(super) fn is_meant(table: &Table, context: Context) -> bool {
    let title = key(&table.sheet.clone().unwrap_or_else(|| context.source.stem()));
    let is_titled = ["reserv", "occupied", "occupancy"].iter().any(|word| title.contains(word));
    let fits = |header: Row| is_titled || position(header, Column::To).is_none();
    context.role == Role::Reserved
        || context.format == Format::Reserved
        || matches!(context.format, Format::Auto | Format::Table)
            && find_header(table).is_some_and(fits)
}

pub(super) fn find_header(table: &Table) -> Option<Row<'_>> {
    table.rows().take(TOP_ROWS).find(|&row| is_header(row))
}

pub(super) fn read(table: &Table) -> Parsed<Draft> {
    let header = find_header(table).ok_or_else(|| {
        Fault::new(
            "a table of reserved ranges needs a header with first_slot, and width or last_slot",
        )
    })?;
    // A column that is passed over might have kept a range to one link.
    let is_unread = |&(at, name): &(usize, &str)| {
        meaning(name)
            .is_none_or(|column| column != Column::Remark && position(header, column) != Some(at))
    };
    let unread: Vec<&str> =
        header.cells().enumerate().filter(is_unread).map(|(_, name)| name).collect();
    if !unread.is_empty() {
        return Err(header.spot.fault(format!(
            "the columns {} are unknown or repeated; a reserved range has first_slot, width or last_slot, and may have from, to, one_way, link, fibre and note",
            some_of(unread)
        )));
    }
    let meanings: Vec<_> = header.cells().map(meaning).collect();
    let mut draft = Draft::default();
    for row in table.rows().skip_while(|&row| !is_header(row)).skip(1).filter(|row| !row.is_comment)
    {
        row.check_under(header)?;
        let cell = |column| {
            let at = meanings.iter().position(|&own| own == Some(column))?;
            Some((header.cell(at), row.cell(at))).filter(|(_, cell)| !["", "-"].contains(cell))
        };
        draft.reserve(entry(row, cell)?)?;
    }
    match draft.reserved.is_empty() {
        true => Err(header.spot.fault("no row follows the header")),
        false => Ok(draft),
    }
}

/// `cell` gives a column's name and this row's value in it.
fn entry<'a>(
    row: Row,
    cell: impl Fn(Column) -> Option<(&'a str, &'a str)>,
) -> Parsed<DraftReserved> {
    let whole = |column| {
        let parse = |(name, text): (&str, &str)| {
            let value = number::parse(text, None)
                .ok()
                .and_then(|value| u32::try_from(exact_whole(value)?).ok());
            value.ok_or_else(|| {
                row.spot.fault(format!("{name} must be a whole number, not {}", quote(text)))
            })
        };
        cell(column).map(parse).transpose()
    };
    let first =
        whole(Column::FirstSlot)?.ok_or_else(|| row.spot.fault("the range has no first slot"))?;
    let span = whole(Column::LastSlot)?.map(|last| last.saturating_add(1).saturating_sub(first));
    let width = match (whole(Column::Width)?, span) {
        (_, Some(0)) => return Err(row.spot.fault("the last slot lies below the first")),
        (Some(width), Some(span)) if width != span => {
            return Err(row
                .spot
                .fault(format!("the width is {width}, but first to last slot are {span}")));
        }
        (width, span) => width.or(span).ok_or_else(|| row.spot.fault("the range has no width"))?,
    };
    let mut range = Reserved::new(first, width);
    (range.link, range.fibre) =
        (whole(Column::Link)?.map(|link| link as usize), whole(Column::Fibre)?);
    let [from, to] =
        [Column::From, Column::To].map(|end| cell(end).map(|(_, name)| node_name(name).to_owned()));
    if from.is_none() && to.is_some() || from.is_some() && to.is_none() && range.link.is_none() {
        return Err(row.spot.fault("a link needs both from and to"));
    }
    let way = cell(Column::OneWay).map(|(_, text)| one_way(text, row.spot)).transpose()?;
    Ok(DraftReserved { range, from, to, is_one_way: way != Some(Way::Both), spot: row.spot })
}
