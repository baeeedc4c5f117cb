//! Finds a matrix that has no names above it, or only numbers.

use std::borrow::Cow;
use std::collections::HashSet;

use super::{Matrix, has_empty_diagonal, is_value, margin};
use crate::Format;
use crate::error::{Fault, Parsed, count, quote};
use crate::formats::Context;
use crate::formats::tables::counts::whole;
use crate::syntax::number::exact_whole;
use crate::syntax::table::{Row, Table};

/// The number of a node, which NumPy writes as `1.000000e+00`.
fn number(cell: &str) -> Option<u64> {
    exact_whole(cell.parse().ok()?)
}

/// Whether the cells are 0, 1, 2 and so on, or 1, 2, 3.
fn counts_up<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    (0..2).any(|first| {
        cells.clone().zip(first..).all(|(cell, expected)| number(cell) == Some(expected))
    })
}

fn rises<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    cells.map(number).collect::<Option<Vec<_>>>().is_some_and(|all| all.is_sorted_by(|a, b| a < b))
}

impl<'a> Matrix<'a> {
    /// The rows have the names of the columns, in the same order.
    fn in_order(names: impl Iterator<Item = &'a str>, rows: &[Row<'a>], start: usize) -> Self {
        let name = |cell: &'a str| {
            number(cell).map_or(Cow::Borrowed(cell), |number| number.to_string().into())
        };
        Self { names: Some(names.map(name).collect()), ..Self::new(None, rows, None, start) }
    }

    /// A square of numbers, perhaps under counts. With four rows or fewer it could also be a list,
    /// so its diagonal must then be empty.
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
            || (!is_asked && context.mapping.in_order().len() == longest)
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

    /// `numpy.savetxt` writes the names as a comment. In a file separated by spaces, any remark
    /// would look like names, so none are taken.
    pub fn take_names_from_comment(&mut self, table: &'a Table) {
        let first = self.rows[0].1.spot;
        let Some(above) = table.rows().take_while(|row| row.spot != first).last() else { return };
        let names: HashSet<&str> = above.filled().filter(|name| !name.contains(' ')).collect();
        if above.is_comment
            && self.names.is_none()
            && table.separator != Some(' ')
            && [above.len, names.len()] == [self.rows.len(); 2]
            && !names.iter().any(|name| is_value(name))
        {
            self.names = Some(above.cells().map(Cow::Borrowed).collect());
            self.notes.push("the comment above the matrix is taken as the nodes' names".into());
        }
    }

    /// Reads a square of numbers. Its first row and column may be node numbers, with 0 in the corner.
    fn square(rows: &[Row<'a>], start: usize, context: Context) -> Self {
        let (top, below) = (rows[0].cells().skip(start + 1).take(rows.len() - 1), &rows[1..]);
        let numbers: HashSet<u64> = top.clone().filter_map(number).collect();
        let may_be_labels = below.len() > 1
            && numbers.len() == below.len()
            && top.clone().map(number).eq(below.iter().map(|row| number(row.cell(start))));
        // The distances in a chain of nodes also count up, but then the second row does so too.
        let is_line =
            || below[0].cells().skip(start + 1).eq(rows[0].cells().skip(start).take(below.len()));
        let are_labels = match context.nodes {
            Some(nodes) => nodes == below.len(),
            None => below.len() > 2 && counts_up(top.clone()) && !is_line(),
        };
        if may_be_labels && are_labels {
            let mut matrix = Self::in_order(top, below, start + 1);
            matrix.notes.push("the first row and column are taken as the nodes' labels; if they are values, add a row and a column of labels with an empty corner".into());
            return matrix;
        }
        let mut matrix = Self::new(None, rows, None, start);
        let are_first_numbers = numbers.iter().all(|&number| number <= below.len() as u64);
        if may_be_labels
            && context.nodes.is_none()
            && (are_first_numbers || below.len() > 2 && rises(top))
        {
            matrix.notes.push(format!(
                "the first row and column are taken as values, but look like labels; if they are, empty the corner {}",
                quote(rows[0].cell(start))
            ));
        }
        matrix
    }

    /// Numbers of nodes only above the columns, or names only beside the rows, as pandas can write them.
    fn half_labelled(rows: &[Row<'a>], context: Context) -> Option<Self> {
        let is_block = |rows: &[Row], start: usize| {
            let bad_rows = rows.iter().filter(|row| !row.cells().skip(start).all(is_value));
            (rows.len() > 2 || rows.len() == 2 && context.nodes == Some(2))
                && rows.iter().all(|row| row.len <= start + rows.len())
                && bad_rows.count() < 2
                && (has_empty_diagonal(rows, start) || rows.len() > 6)
        };
        let (top, below) = (rows[0], &rows[1..]);
        // Without an empty diagonal, only numbers in order show that they are labels.
        let are_labels = || {
            counts_up(top.cells())
                || top.len > 3 && rises(top.cells()) && has_empty_diagonal(below, 0)
        };
        if top.len == below.len() && is_block(below, 0) && are_labels() {
            return Some(Self::in_order(top.cells(), below, 0));
        }
        let labels = || rows.iter().map(|row| row.cell(0));
        let are_words =
            || !labels().any(is_value) && labels().collect::<HashSet<_>>().len() == rows.len();
        let is_wide = rows.len() > 2 && rows.iter().any(|row| row.len > rows.len());
        (is_wide && is_block(rows, 1) && (counts_up(labels()) || are_words()))
            .then(|| Self::in_order(labels(), rows, 1))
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
