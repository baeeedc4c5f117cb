//! Text in some other notation, which may split into cells and even be read as links.

use crate::draft::Draft;
use crate::error::Parsed;
use crate::syntax::number::is_number;
use crate::syntax::table::{Row, TOP_ROWS, Table};

/// Whether the file looks like code or another notation, so that `result` should be discarded.
pub(super) fn is_foreign(
    table: &Table,
    is_header: impl Fn(Row) -> bool,
    result: &Parsed<Draft>,
) -> bool {
    let top = || table.rows().filter(|row| !row.is_comment).take(TOP_ROWS);
    let marked = top().filter(|row| row.filled().take(20).any(is_notation)).count();
    // Brackets in a header hold units.
    let is_plain = |row: Row| row.filled().all(|cell| !is_notation(&cell.replace(['[', ']'], "")));
    let is_pajek = top().any(|row| row.cell(0).eq_ignore_ascii_case("*vertices"));
    let is_dimacs = top().any(|row| {
        row.cell(0) == "p" && ["sp", "edge", "max", "min"].contains(&row.cell(1)) && row.len == 4
    });
    is_pajek
        || is_dimacs
        || !top().any(|row| is_plain(row) && is_header(row))
            && match result {
                Ok(draft) => {
                    2 * marked > top().count()
                        && draft.names.iter().any(|(name, _)| is_notation(name))
                }
                Err(_) => 3 * marked > top().count(),
            }
}

/// Whether a cell has the punctuation of a program, a model or a file of settings.
fn is_notation(cell: &str) -> bool {
    cell.contains(['=', '{', '}', '[', ']', '\\'])
        || cell.ends_with([':', ';'])
        || cell.starts_with(['*', '%'])
        || cell.contains(": ")
        || ["->", "<-", "--", "<->", "&"]
            .iter()
            .any(|mark| cell.split(' ').any(|word| word == *mark))
}

/// MATLAB shows a matrix rounded, under a line such as `1.0e+03 *`.
pub(super) fn check_common_factor(table: &Table) -> Parsed<()> {
    let is_factor = |row: &Row| {
        let text: String = row.filled().take(3).collect();
        text.strip_suffix('*').is_some_and(|factor| is_number(factor) && factor.contains('e'))
    };
    match table.rows().take(TOP_ROWS).find(is_factor) {
        Some(row) => Err(row.spot.fault(
            "this is a factor for the rounded values that MATLAB shows; save them with writematrix",
        )),
        None => Ok(()),
    }
}
