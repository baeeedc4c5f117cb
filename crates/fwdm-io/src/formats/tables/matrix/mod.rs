//! Square matrices of traffic or of lengths, with or without the names of the nodes.

mod bare;
mod labelled;
mod unit;

use std::borrow::Cow;
use std::collections::HashMap;

use super::cells::{amount, decimal_mark, is_total, node_name};
use crate::Format;
use crate::draft::{Draft, Ends, Length, Way};
use crate::error::{Parsed, count, quote, some_of};
use crate::fields::{Field, Heading, Mapping};
use crate::formats::no_link::{self, Layout, is_stand_in};
use crate::formats::{Context, Role};
use crate::syntax::number::is_number;
use crate::syntax::table::{Row, Table};
use crate::syntax::units::Dimension;

#[derive(Default)]
pub(super) struct Matrix<'a> {
    /// The nodes of the columns; none if only their order is known.
    names: Option<Vec<Cow<'a, str>>>,
    /// The rows with their nodes.
    rows: Vec<(Option<&'a str>, Row<'a>)>,
    /// Where the rows' names stand.
    side: Option<usize>,
    /// Where each node's values stand.
    columns: Vec<usize>,
    /// The columns that are no node's, with their names.
    others: Vec<(usize, &'a str)>,
    /// What stands above the names of the rows, which may hold a unit.
    corner: &'a str,
    announced_links: Option<usize>,
    /// Warnings on how it was found.
    notes: Vec<String>,
}

fn is_nothing(cell: &str) -> bool {
    ["", "-", "–", "—"].contains(&cell) || cell.replace(',', ".").parse() == Ok(0.0)
}

/// What stands for "no link" among lengths; among demands it is an error.
fn is_no_link(cell: &str) -> bool {
    let marks = [
        "inf",
        "+inf",
        "infinity",
        "∞",
        "nan",
        "na",
        "n/a",
        "#n/a",
        "none",
        "null",
        "x",
        "int_max",
        "maxint",
        "sys.maxsize",
        "realmax",
        "integer.max_value",
    ];
    marks.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
        || cell.replace(',', ".").replace('−', "-").parse().is_ok_and(|value: f64| {
            value == -1.0 || value <= -99.0 && no_link::is_all_nines(-value)
        })
}

fn is_value(cell: &str) -> bool {
    is_nothing(cell) || is_number(cell) || is_no_link(cell)
}

fn margin(row: &Row) -> usize {
    row.cells().take_while(|cell| cell.is_empty()).count()
}

pub(super) fn has_empty_diagonal(rows: &[Row], start: usize) -> bool {
    let is_empty =
        |cell: &str| is_nothing(cell) || is_no_link(cell) || cell.parse().is_ok_and(is_stand_in);
    let diagonal = || rows.iter().enumerate().map(|(at, row)| row.cell(start + at));
    let is_mark = |first: &str| {
        first.parse().is_ok_and(no_link::is_large_and_round) && diagonal().all(|cell| cell == first)
    };
    diagonal().all(is_empty) || rows.len() > 2 && diagonal().next().is_some_and(is_mark)
}

impl<'a> Matrix<'a> {
    fn new(
        names: Option<Vec<&'a str>>,
        rows: &[Row<'a>],
        side: Option<usize>,
        start: usize,
    ) -> Self {
        Self {
            side,
            names: names.map(|names| names.into_iter().map(Cow::Borrowed).collect()),
            rows: rows
                .iter()
                .map(|&row| (side.map(|side| node_name(row.cell(side))), row))
                .collect(),
            columns: (start..start + rows.len()).collect(),
            ..Self::default()
        }
    }

    /// Checks the rows' lengths. Missing cells at the end are zeros, except in a file separated by spaces.
    fn check_lengths(&self, table: &Table, draft: &mut Draft) -> Parsed<()> {
        let (size, start) = (self.rows.len(), self.columns.iter().copied().min().unwrap_or(0));
        let end = self
            .others
            .iter()
            .map(|(column, _)| column)
            .chain(&self.columns)
            .chain(&self.side)
            .max()
            .map_or(0, |last| last + 1);
        let rows = || self.rows.iter().map(|(_, row)| row);
        let is_triangle = rows().enumerate().all(|(at, row)| row.len == start + at + 1);
        let least = if table.separator == Some(' ') && !is_triangle { start + size } else { 0 };
        let beyond = |row: &Row| row.cells().skip(end).find(|cell| !cell.is_empty()).map(is_number);
        let is_remark_free =
            table.separator != Some(' ') || self.others.iter().all(|(_, name)| is_total(name));
        if let Some(row) =
            rows().find(|row| row.len < least || is_remark_free && beyond(row) == Some(true))
        {
            let values = count(row.len.saturating_sub(start), "value");
            return Err(row
                .spot
                .fault(format!("the row has {values}, but the matrix has {size} columns")));
        }
        draft.not_honoured("remarks beside the matrix", rows().filter_map(beyond).count(), "row");
        let is_blank = |at: usize, row: &Row| {
            self.columns
                .iter()
                .enumerate()
                .any(|(own, &column)| own != at && row.cell(column).is_empty())
        };
        let with_blanks = rows().enumerate().filter(|&(at, row)| is_blank(at, row)).count();
        if with_blanks > 0 {
            draft.warn(format!("empty cells are taken as 0 ({})", count(with_blanks, "row")));
        }
        Ok(())
    }

    /// Refuses an extra column of numbers, since it may belong to a node whose row is missing.
    fn check_others(&self, mapping: &Mapping, draft: &mut Draft) -> Parsed<()> {
        let is_remark = |name: &str| {
            let name = name.to_lowercase();
            ["remark", "note", "comment", "total", "sum"].iter().any(|word| name.starts_with(word))
        };
        let others =
            || self.others.iter().filter(|(_, name)| !is_total(name) && !mapping.drops(name));
        for &(column, name) in others().filter(|(_, name)| !is_remark(name)) {
            if let Some((_, row)) = self.rows.iter().find(|(_, row)| is_number(row.cell(column))) {
                return Err(row.spot.fault(format!(
                    "the matrix has a column {} but no such row; add the row, or pass {}",
                    quote(name),
                    Mapping::flag(name, "-")
                )));
            }
        }
        if others().any(|(_, name)| !name.is_empty()) {
            draft.warn(format!(
                "not honoured: the columns {}",
                some_of(others().map(|(_, name)| name))
            ));
        }
        Ok(())
    }

    fn is_of_links(&self, corner: Option<&Heading>, context: Context) -> bool {
        let is_network = self.announced_links.is_some() || context.source.has_extension("net");
        match (context.format, context.role) {
            (Format::Links, _) | (Format::Auto | Format::Table | Format::Rwa, Role::Topology) => {
                true
            }
            (Format::Matrix, _) => false,
            (_, role) => {
                corner.is_some_and(|corner| corner.field == Field::Length)
                    || is_network && role == Role::Alone
            }
        }
    }

    pub fn read(&self, table: &Table, context: Context) -> Parsed<Draft> {
        let mut draft = Draft::default();
        (draft.is_matrix, draft.warnings) = (true, self.notes.clone());
        let numbers = || (0..self.rows.len()).map(|node| node.to_string().into()).collect();
        let owned: Vec<Cow<str>> = self.names.clone().unwrap_or_else(numbers);
        let names: Vec<&str> = owned.iter().map(AsRef::as_ref).collect();
        let is_stray =
            |(label, _): &&(Option<&str>, Row)| label.is_some_and(|label| !names.contains(&label));
        if let Some((label, row)) =
            self.rows.iter().filter(|_| names.len() < self.rows.len()).find(is_stray)
        {
            let label = quote(label.unwrap_or_default());
            return Err(row.spot.fault(format!("the matrix has a row {label} but no such column")));
        }
        for name in &names {
            draft.node(name, self.rows[0].1.spot)?;
        }
        let corner = Heading::parse(self.corner);
        let of_links = self.is_of_links(corner.as_ref(), context);
        let heading = self.heading(corner, table, of_links, context.reader, &mut draft)?;
        draft.is_unnamed = self.names.is_none();
        draft.ends =
            if draft.is_unnamed && !of_links { Ends::InOrder } else { Ends::NamesOrNumbers };
        let cells = self
            .rows
            .iter()
            .flat_map(|(_, row)| self.columns.iter().map(|&column| row.cell(column)));
        let mark = decimal_mark(cells, table, context.reader.decimal, &mut draft);
        self.check_lengths(table, &mut draft)?;
        self.check_others(context.mapping, &mut draft)?;
        let mut diagonal = 0;
        for (&(label, row), &name) in self.rows.iter().zip(&names) {
            let from = label.unwrap_or(name);
            for (&column, &to) in self.columns.iter().zip(&names) {
                let cell = row.cell(column);
                let locate = |cause| {
                    row.spot.fault(cause).within(format_args!(
                        "from {} to {}",
                        quote(from),
                        quote(to)
                    ))
                };
                if is_nothing(cell) || (of_links && is_no_link(cell)) {
                    continue;
                } else if from == to {
                    diagonal += 1;
                } else if of_links {
                    let length = Length::new(
                        heading.measure(cell, Dimension::Length, mark).map_err(locate)?,
                    );
                    draft.link(from, to, Way::Unstated, row.spot)?.length = Some(length);
                } else {
                    draft.demand(
                        from,
                        to,
                        amount(&heading, cell, mark).map_err(locate)?,
                        row.spot,
                    )?;
                }
            }
        }
        draft.not_honoured("the diagonal, from a node to itself", diagonal, "cell");
        if of_links {
            self.finish_links(&mut draft, context);
        }
        Ok(draft)
    }

    fn finish_links(&self, draft: &mut Draft, context: Context) {
        let size = self.rows.len();
        let layout = if draft.links.len() == size * (size - 1) {
            Layout::FullMatrix
        } else {
            Layout::Matrix
        };
        no_link::drop_stand_ins(draft, layout, context.reader);
        let lengths: HashMap<_, _> =
            draft.links.iter().map(|link| ((link.from, link.to), link.length)).collect();
        if draft.links.iter().any(|link| lengths.contains_key(&(link.to, link.from))) {
            draft.links.iter_mut().for_each(|link| link.way = Way::Arc);
        }
        if lengths.values().all(|length| matches!(length, Some(Length::Bare(1.0)))) {
            draft.links.iter_mut().for_each(|link| link.length = None);
        } else if lengths.values().any(|length| matches!(length, Some(Length::Bare(_)))) {
            draft.bare_lengths = Some(("each cell".into(), true));
        }
        let cells = draft.links.len();
        if let Some(links) = self.announced_links.filter(|&links| {
            ![cells, 2 * cells].contains(&links) && links.checked_mul(2) != Some(cells)
        }) {
            draft.warn(format!(
                "{} are announced, but the matrix has {}",
                count(links, "link"),
                count(cells, "length")
            ));
        }
        draft.warn(
            "the matrix is taken as the links; for a traffic matrix, name a topology before it",
        );
    }
}
