//! Finds a matrix under a row of names.

use std::collections::{HashMap, HashSet};

use super::{Matrix, has_empty_diagonal, is_no_link, is_value, margin};
use crate::error::count;
use crate::fields::Mapping;
use crate::formats::tables::cells::{is_total, node_name};
use crate::formats::tables::header::is_header;
use crate::limits::MAX_COLUMNS;
use crate::names::spelling;
use crate::syntax::number::is_number;
use crate::syntax::table::{Row, TOP_ROWS, Table};

/// The most columns that may hold no node's values.
const MOST_OTHERS: usize = 20;

impl<'a> Matrix<'a> {
    /// A matrix under a row of names, perhaps with totals and remarks beside and below it.
    pub fn labelled(table: &'a Table, mapping: &Mapping) -> Option<Self> {
        let mut rows: Vec<Row> =
            table.rows().filter(|row| !row.is_comment).take(TOP_ROWS + MAX_COLUMNS).collect();
        for footnotes in 0..4 {
            let end = rows.len() - usize::from(rows.last()?.filled().next().is_some_and(is_total));
            // `A,B,` under `from,to,km` is a link without a length, and names no columns.
            let opens_a_list = |at: usize| {
                rows[at].len > 2
                    && rows[at..].iter().all(|row| row.len <= rows[at].len)
                    && is_header(rows[at], mapping)
            };
            let mut candidates =
                (0..end.min(TOP_ROWS)).take_while(|&at| at == 0 || !opens_a_list(at - 1));
            let found = candidates.find_map(|at| {
                let (header, below) = (rows[at], &rows[at + 1..end]);
                (Self::among(header, below, 0, mapping))
                    .or_else(|| Self::under(header, below, mapping))
                    .or_else(|| Self::among(header, below, 1, mapping))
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

    /// Finds a matrix with one row for each name in `header`. The rows start with those names, or with none.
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
        // `A` and `B` also name the ends of links.
        let are_letters = size > 2 && names.iter().all(|name| name.len() == 1);
        let has_words = !names.iter().any(|name| is_value(name))
            && (are_letters && start == 0 || !is_header(header, mapping));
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

    /// Finds a matrix among other columns: each row's name also heads a column, except for `strays` rows.
    fn among(header: Row<'a>, below: &[Row<'a>], strays: usize, mapping: &Mapping) -> Option<Self> {
        let is_rule =
            |row: &Row| row.cells().all(|cell| cell.chars().all(|letter| "-:".contains(letter)));
        let below = &below[usize::from(is_rule(below.first()?))..];
        let size = below.len();
        if size < 2 + strays || !(size..=size + MOST_OTHERS).contains(&header.len) {
            return None;
        }
        let names: Vec<Option<String>> =
            header.cells().map(|cell| spelling(node_name(cell))).collect();
        let widest = below.iter().map(|row| row.len).max()?.min(size + MOST_OTHERS);
        (0..widest).filter(|&side| side < MOST_OTHERS || side + 3 > widest).find_map(|side| {
            let mut labels = HashMap::new();
            for label in below.iter().map(|row| node_name(row.cell(side))) {
                labels.insert(spelling(label)?, label).is_none().then_some(())?;
            }
            let label = |at: usize| labels.get(names.get(at)?.as_ref()?).copied();
            // In a file separated by spaces, an empty corner is no cell, so the header is shifted by one.
            let shift = usize::from(side == 0 && label(0).is_some());
            let corner = if shift == 0 { header.cell(side) } else { "" };
            let (mut named, others): (Vec<usize>, Vec<usize>) = (0..header.len)
                .filter(|at| at + shift != side)
                .partition(|&at| label(at).is_some());
            let distinct: HashSet<&str> = named.iter().filter_map(|&at| label(at)).collect();
            if [named.len(), distinct.len()] != [size - strays; 2] || is_number(corner) {
                return None;
            }
            let has_values = |row: &Row| named.iter().all(|at| is_value(row.cell(at + shift)));
            let bad_rows = below.iter().filter(|row| !has_values(row)).count();
            // Numeric labels may match by chance, so they need a flawless matrix. With words as
            // labels, it is a matrix even with a bad value, which is reported later.
            let is_numeric = labels.values().any(|label| is_number(label));
            if (is_numeric && (shift + strays + bad_rows > 0 || is_no_link(corner)))
                || 2 * bad_rows > size
                || (strays > 0 && below[size - 1].filled().count() < 2)
                || (is_header(header, mapping) && others.len() > size)
            {
                return None;
            }
            // Reverse a right-to-left matrix, so that its demands come in the usual order.
            if named[0] < side {
                named.reverse();
            }
            Some(Self {
                columns: named.iter().map(|at| at + shift).collect(),
                others: others.iter().map(|&at| (at + shift, header.cell(at))).collect(),
                corner,
                ..Self::new(
                    Some(named.iter().filter_map(|&at| label(at)).collect()),
                    below,
                    Some(side),
                    0,
                )
            })
        })
    }
}
