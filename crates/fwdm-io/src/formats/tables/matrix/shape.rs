//! Finds a matrix among the rows of a table, and the names of its nodes.

use std::collections::{HashMap, HashSet};

use super::{Matrix, is_no_link, is_nothing};
use crate::Format;
use crate::error::{Fault, Parsed, count, quote};
use crate::fields::Mapping;
use crate::formats::Context;
use crate::formats::no_link::is_stand_in;
use crate::formats::tables::columns::{is_total, node_name};
use crate::formats::tables::counts::whole;
use crate::formats::tables::header::is_header;
use crate::limits::MAX_COLUMNS;
use crate::syntax::number::is_number;
use crate::syntax::table::{Row, TOP_ROWS, Table};

pub(super) fn is_value(cell: &str) -> bool {
    is_nothing(cell) || is_number(cell) || is_no_link(cell)
}

fn margin(row: &Row) -> usize {
    row.cells().take_while(|cell| cell.is_empty()).count()
}

fn has_empty_diagonal(rows: &[Row], start: usize) -> bool {
    let is_empty =
        |cell: &str| is_nothing(cell) || is_no_link(cell) || cell.parse().is_ok_and(is_stand_in);
    rows.iter().enumerate().all(|(at, row)| is_empty(row.cell(start + at)))
}

/// Whether the cells are 0, 1, 2 and so on, or 1, 2, 3.
fn counts_up<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    (0..2).any(|first| {
        cells
            .clone()
            .zip(first..)
            .all(|(cell, number)| node_name(cell).parse() == Ok::<usize, _>(number))
    })
}

impl<'a> Matrix<'a> {
    fn new(
        names: Option<Vec<&'a str>>,
        rows: &[Row<'a>],
        side: Option<usize>,
        start: usize,
    ) -> Self {
        Self {
            names,
            rows: rows
                .iter()
                .map(|&row| (side.map(|side| node_name(row.cell(side))), row))
                .collect(),
            columns: (start..start + rows.len()).collect(),
            ..Self::default()
        }
    }

    /// A matrix under a row of names, perhaps with totals and remarks beside and below it.
    pub fn labelled(table: &'a Table, mapping: &Mapping) -> Option<Self> {
        let mut rows: Vec<Row> =
            table.rows().filter(|row| !row.is_comment).take(TOP_ROWS + MAX_COLUMNS).collect();
        for footnotes in 0..4 {
            let end = rows.len() - usize::from(rows.last()?.filled().next().is_some_and(is_total));
            let found = (0..end.min(TOP_ROWS)).find_map(|at| {
                let (header, below) = (rows[at], &rows[at + 1..end]);
                Self::under(header, below, mapping).or_else(|| Self::among(header, below, mapping))
            });
            if let Some(mut matrix) = found {
                matrix.notes.extend(
                    (footnotes > 0)
                        .then(|| format!("skipped {} below the matrix", count(footnotes, "row"))),
                );
                return Some(matrix);
            }
            rows.pop_if(|row| {
                !row.filled().skip(1).any(is_value)
                    || row.filled().filter(|cell| !is_value(cell)).count() > 1
            })?;
        }
        None
    }

    /// The rows must be as many as the names, and start with the same names or with none.
    fn under(header: Row<'a>, below: &[Row<'a>], mapping: &Mapping) -> Option<Self> {
        let has_totals = is_total(header.cell(header.len - 1));
        let (size, end) = (below.len(), header.len - usize::from(has_totals));
        let start = end.checked_sub(size).filter(|_| size > 1)?;
        let names: Vec<&str> = header.cells().take(end).skip(start).map(node_name).collect();
        let distinct: HashSet<&str> =
            names.iter().copied().filter(|name| !name.is_empty()).collect();
        let corner = if start > 0 { header.cell(start - 1) } else { "" };
        let is_of_values = is_number(corner) || is_no_link(corner) && distinct.contains(corner);
        if distinct.len() != size || is_of_values || margin(&header) + 1 < start {
            return None;
        }
        let side = below.iter().map(margin).min()?;
        let labels: HashSet<&str> = below.iter().map(|row| node_name(row.cell(side))).collect();
        let values_from =
            |from: usize| below.iter().all(|row| row.cells().skip(from).all(is_value));
        let has_words = !names.iter().any(|name| is_value(name)) && !is_header(header, mapping);
        // A misspelt name is then reported as such.
        let nearly =
            || has_words && !labels.iter().any(|label| is_value(label)) && values_from(side + 1);
        let is_aligned =
            start == side + 1 || (start == 0 && below.iter().any(|row| row.len > size));
        let mut matrix = if is_aligned
            && (labels == distinct || (nearly() && below.iter().any(|row| row.len > side + 2)))
        {
            Self::new(Some(names), below, Some(side), side + 1)
        } else if corner.is_empty()
            && has_words
            && values_from(0)
            && has_empty_diagonal(below, start)
        {
            Self::new(Some(names), below, None, start)
        } else {
            return None;
        };
        matrix.corner = corner;
        matrix
            .others
            .extend(matrix.columns.last().filter(|_| has_totals).map(|last| (last + 1, "total")));
        Some(matrix)
    }

    /// Each row's name stands above one column, and the other columns hold something else.
    fn among(header: Row<'a>, below: &[Row<'a>], mapping: &Mapping) -> Option<Self> {
        if below.len() < 2 || header.len <= below.len() {
            return None;
        }
        let side = below.iter().map(margin).min()?;
        let labels: HashSet<&str> = below.iter().map(|row| node_name(row.cell(side))).collect();
        // Between spaces, an empty corner leaves no trace.
        let shift = usize::from(side == 0 && labels.contains(header.cell(0)));
        let corner = if shift == 0 { header.cell(side) } else { "" };
        let (named, others): (Vec<_>, Vec<_>) = (header.cells().map(node_name).zip(shift..))
            .filter(|&(_, column)| column > side)
            .partition(|(name, _)| labels.contains(name));
        let columns: HashMap<&str, usize> = named.iter().copied().collect();
        let has_values =
            || below.iter().all(|row| named.iter().all(|&(_, column)| is_value(row.cell(column))));
        if [labels.len(), named.len(), columns.len()] != [below.len(); 3]
            || labels.contains("")
            || is_number(corner)
            || (shift == 1 && labels.iter().any(|label| is_number(label)))
            || !has_values()
            || (is_header(header, mapping) && others.len() > labels.len())
        {
            return None;
        }
        let (names, columns) = named.into_iter().unzip();
        let others = others.into_iter().map(|(name, column)| (column, name)).collect();
        Some(Self { columns, others, corner, ..Self::new(Some(names), below, Some(side), 0) })
    }

    /// A square of numbers, perhaps under counts. Up to four rows could be a list too, and so need an empty diagonal.
    pub fn bare(all: &[Row<'a>], context: Context) -> Parsed<Option<Self>> {
        let (counts, rows) = split_counts(all);
        let size = rows.len();
        let longest = rows.iter().map(|row| row.len).max().unwrap_or(0);
        let start = rows.iter().map(margin).min().unwrap_or(0).min(longest.saturating_sub(size));
        let has_empty_diagonal = has_empty_diagonal(rows, start);
        let ends_in_remarks = |row: &Row| {
            size > 2
                && has_empty_diagonal
                && row
                    .cells()
                    .skip(start + size)
                    .find(|cell| !cell.is_empty())
                    .is_none_or(|cell| !is_value(cell))
        };
        let widest =
            if rows.iter().all(ends_in_remarks) { longest.min(start + size) } else { longest };
        let is_square = size > 1
            && (widest == start + size
                || (widest + 1 == start + size
                    && rows[size - 1].len < widest
                    && has_empty_diagonal));
        let is_numeric = 2 * rows[0].cells().take(widest).filter(|cell| is_value(cell)).count()
            > rows[0].len.min(widest);
        let is_asked = context.format == Format::Matrix;
        if matches!(context.format, Format::Demands | Format::Modes)
            || (!is_asked && context.mapping.in_order.len() == longest)
        {
            return Ok(None);
        }
        let is_telling = has_empty_diagonal || (size > 4 && counts.len() < 2);
        let mut matrix = if is_square && (is_asked || is_numeric && is_telling) {
            Self::square(rows, start, context)
        } else if let Some(matrix) = Self::half_labelled(rows, context) {
            matrix
        } else if is_asked || (widest > 3 && size > 2 && is_numeric && has_empty_diagonal) {
            let (rows, columns) = (count(size, "row"), count(widest, "column"));
            return Err(Fault::new(format!(
                "a matrix must be square, but this has {rows} and {columns}"
            )));
        } else {
            return Ok(None);
        };
        matrix.announced_links = counts.get(1).copied();
        matrix
            .notes
            .extend(counts.get(2).map(|other| format!("not honoured: {other}, after the counts")));
        Ok(Some(matrix))
    }

    /// With 0 in the corner, the numbers of the nodes look like one more row and column.
    fn square(rows: &[Row<'a>], start: usize, context: Context) -> Self {
        let (top, below) = (rows[0].cells().skip(start + 1).map(node_name), &rows[1..]);
        let is_framed =
            below.len() > 1 && top.clone().eq(below.iter().map(|row| node_name(row.cell(start))));
        let numbers: Vec<Option<u64>> = top.clone().map(|cell| cell.parse().ok()).collect();
        let may_be_labels = is_framed && numbers[0].is_some() && numbers.is_sorted_by(|a, b| a < b);
        let are_labels = match context.nodes {
            Some(nodes) => nodes == below.len(),
            None => below.len() > 2 && counts_up(top.clone()),
        };
        if may_be_labels && are_labels {
            let mut matrix = Self::new(Some(top.collect()), below, Some(start), start + 1);
            matrix.notes.push("the first row and column are taken as the nodes' labels; if they are values, add a row and a column of labels with an empty corner".into());
            return matrix;
        }
        let mut matrix = Self::new(None, rows, None, start);
        if may_be_labels && context.nodes.is_none() && (below.len() > 2 || counts_up(top)) {
            matrix.notes.push(format!(
                "the first row and column are taken as values, but look like labels; if they are, empty the corner {}",
                quote(rows[0].cell(start))
            ));
        }
        matrix
    }

    /// Numbers of nodes only above the columns, or names only beside the rows, as pandas can write them.
    fn half_labelled(rows: &[Row<'a>], context: Context) -> Option<Self> {
        let is_large = |size: usize| size > 2 || context.nodes == Some(size) && size == 2;
        let is_block = |rows: &[Row], start| {
            is_large(rows.len())
                && rows.iter().all(|row| {
                    row.len <= start + rows.len() && row.cells().skip(start).all(is_value)
                })
                && (has_empty_diagonal(rows, start) || rows.len() > 6)
        };
        let (top, below) = (rows[0], &rows[1..]);
        let labels = || rows.iter().map(|row| node_name(row.cell(0)));
        let are_distinct =
            |names: Vec<&str>| names.iter().collect::<HashSet<_>>().len() == names.len();
        // Without an empty diagonal, only numbers in order show that they are labels.
        if top.len == below.len()
            && is_block(below, 0)
            && (counts_up(top.cells())
                || top.len > 3
                    && has_empty_diagonal(below, 0)
                    && whole(&top).is_some_and(|n| n.is_sorted() && n[0] > 0))
            && are_distinct(top.cells().collect())
        {
            return Some(Self::new(Some(top.cells().map(node_name).collect()), below, None, 0));
        }
        let is_list = rows.len() == 2 || rows.iter().all(|row| row.len <= rows.len());
        (!is_list
            && is_block(rows, 1)
            && are_distinct(labels().collect())
            && (counts_up(labels()) || !labels().any(is_value)))
        .then(|| Self::new(Some(labels().collect()), rows, Some(0), 1))
    }
}

/// Splits off the count of the nodes, and perhaps of the links, if that many rows follow.
fn split_counts<'a, 'b>(rows: &'b [Row<'a>]) -> (Vec<usize>, &'b [Row<'a>]) {
    let mut counts = Vec::new();
    for (at, row) in rows.iter().enumerate().take(3) {
        let size = rows.len() - at - 1;
        counts.extend(whole(row).filter(|numbers| numbers.len() < size).unwrap_or(vec![0; 4]));
        if counts[0] == size && size > 2 && counts.len() <= 3 {
            return (counts, &rows[at + 1..]);
        }
    }
    (Vec::new(), rows)
}
