//! The row that names a table's columns, and the rows below it.

use std::collections::HashSet;

use super::columns::{Columns, MOST_NAMED};
use super::matrix::has_empty_diagonal;
use crate::Format;
use crate::error::quote;
use crate::fields::{Field, Mapping, Scope};
use crate::formats::{Context, Role};
use crate::names::key;
use crate::syntax::number::is_number;
use crate::syntax::table::{Row, TOP_ROWS, Table};

pub(super) struct Header<'a> {
    pub names: Row<'a>,
    pub columns: Columns,
    pub body: Vec<Row<'a>>,
    /// The rows above it, and those below it that are passed over as comments.
    pub above: usize,
    pub remarks: usize,
    pub warning: Option<String>,
}

fn has_only_words(row: Row) -> bool {
    row.len <= MOST_NAMED && !row.cells().any(is_number)
}

/// Whether a row names the columns of a table that can be read.
pub(super) fn is_header(row: Row, mapping: &Mapping) -> bool {
    let has_words = row.cells().filter(|cell| cell.contains(char::is_alphabetic)).nth(1).is_some();
    if !has_words || !has_only_words(row) {
        return false;
    }
    let columns = Columns::new(row.cells(), mapping);
    match mapping.scope {
        Scope::Trace => return columns.has_ends(),
        Scope::Ranges => {
            let starts = [Field::FirstSlot, Field::LowThz, Field::CentreThz];
            return columns.has_any(&starts) || columns.has(Field::N) && columns.has(Field::M);
        }
        Scope::Network | Scope::Routes => {}
    }
    // `A,B` is a link; `s,d,rate` and `u,v` are headers.
    let may_be_data = columns.find(Field::From).is_some_and(|column| column.name.len() == 1)
        && row.len == 2
        && !["uv", "sd", "st", "ij"].contains(&&*row.cells().collect::<String>());
    (columns.has_ends() && !may_be_data)
        || (columns.has(Field::Lon)
            && columns.has(Field::Lat)
            && columns.has_any(&[Field::Name, Field::Id]))
        || (columns.has_modes() && !columns.has_any(&[Field::From, Field::To]))
}

impl<'a> Header<'a> {
    pub fn find(table: &'a Table, context: Context) -> Option<Self> {
        let top: Vec<Row> = table.rows().take(TOP_ROWS).collect();
        let fits_next = |at: usize| {
            top.get(at + 1).is_some_and(|next| !next.is_comment && next.len == top[at].len)
        };
        // `# A,B,C` may name the nodes of a matrix, although A and B also name the ends of links.
        let is_above_matrix = |at: usize| {
            let size = top[at].len;
            size > 2
                && top[at].cells().all(|cell| cell.len() == 1)
                && table.rows().count() == at + 1 + size
                && has_empty_diagonal(&top[at + 1..], 0)
        };
        // A header may be written as a comment, if the next row has as many cells.
        let is_known = |&at: &usize| {
            (!top[at].is_comment || fits_next(at) && !is_above_matrix(at))
                && is_header(top[at], context.mapping)
        };
        if let Some(at) = (0..top.len()).find(is_known) {
            return Some(Self::at(at, top[at], table, context));
        }
        let is_free = context.mapping.in_order().is_empty()
            && context.mapping.scope == Scope::Network
            && context.role != Role::Catalogue;
        let words = top.iter().take_while(|&&row| row.is_comment || has_only_words(row)).count();
        let mut candidates = (0..words).filter(|&at| is_free && !top[at].is_comment);
        candidates.find_map(|at| {
            // Only a row with a known name is worth the pass over the whole table.
            Columns::new(top[at].cells(), context.mapping).known().next()?;
            let header = Self::at(at, top[at], table, context);
            match () {
                () if context.format == Format::Modes => None,
                () if names_nodes(&header, table, context) => Some(header),
                () if fits_next(at) => header.guess_ends(),
                () => None,
            }
        })
    }

    /// The first row that has a cell of this name, whatever else it has.
    pub fn at_cell(table: &'a Table, name: &str, context: Context) -> Option<Self> {
        let has_it =
            |(_, row): &(usize, Row)| row.cells().take(MOST_NAMED).any(|cell| key(cell) == name);
        let (at, names) = table.rows().take(TOP_ROWS).enumerate().find(has_it)?;
        Some(Self::at(at, names, table, context))
    }

    fn at(at: usize, names: Row<'a>, table: &'a Table, context: Context) -> Self {
        let above = table.rows().take(at).filter(|row| !row.is_comment).count();
        let mut body: Vec<Row> = table.rows().skip(at + 1).collect();
        let mut columns = Columns::new(names.cells(), context.mapping);
        let has_units = context.mapping.scope != Scope::Ranges;
        if body.first().is_some_and(|&row| has_units && columns.take_units(row, context.mapping)) {
            body.remove(0);
        }
        let remarks = body.iter().filter(|row| row.is_comment && row.len >= names.len).count();
        body.retain(|row| !row.is_comment);
        columns.compare_with(&body);
        Self { names, columns, body, above, remarks, warning: None }
    }

    /// For a header in an unknown language: if a unit shows the length or the rate, and exactly two
    /// columns are unknown, takes those as the source and the target.
    fn guess_ends(mut self) -> Option<Self> {
        let with_unit =
            |field| self.columns.find(field).is_some_and(|column| column.heading.unit.is_some());
        let unknown: Vec<usize> = self.columns.unknown().collect();
        let &[from, to] = &unknown[..] else { return None };
        let [sources, targets] = [from, to]
            .map(|column| self.body.iter().map(|row| row.cell(column)).collect::<HashSet<_>>());
        let share_names = self.body.len() == 1 || !sources.is_disjoint(&targets);
        if !(with_unit(Field::Length) || with_unit(Field::Rate))
            || self.columns.has_any(&[Field::From, Field::To, Field::Modulation])
            || to != from + 1
            || !share_names
        {
            return None;
        }
        self.columns.assume(from, Field::From);
        self.columns.assume(to, Field::To);
        let [from, to] = [from, to].map(|column| quote(self.names.cell(column)));
        self.warning = Some(format!(
            "the columns {from} and {to} are taken as the source and the target; otherwise pass --columns"
        ));
        Some(self)
    }
}

/// Whether this is a list of nodes without coordinates: it has only names and ids, and no other
/// column holds node names, as in a list of links.
fn names_nodes(header: &Header, table: &Table, context: Context) -> bool {
    let title = key(&table.sheet.clone().unwrap_or_else(|| context.source.stem()));
    let is_titled = ["node", "site", "cities"].iter().any(|word| title.contains(word));
    let columns = &header.columns;
    let Some(names) = columns.find(Field::Name).or(columns.find(Field::Id)) else { return false };
    let cells = |index: usize| header.body.iter().map(move |row| row.cell(index));
    let is_remark =
        |index| cells(index).collect::<HashSet<_>>().is_disjoint(&cells(names.index).collect());
    let others: Vec<usize> = columns
        .unknown()
        .filter(|&index| !["x", "y"].contains(&&*key(columns.name(index))))
        .collect();
    matches!(context.format, Format::Auto | Format::Table)
        && columns.known().all(|column| {
            matches!(column.heading.field, Field::Name | Field::Id) && column.name.len() > 1
        })
        && (is_titled || others.len() <= usize::from(names.heading.field == Field::Name))
        && others.into_iter().all(is_remark)
}
