//! Text in some other notation, which may split into cells and even be read as links.

use crate::draft::Draft;
use crate::error::Parsed;
use crate::syntax::table::{Row, TOP_ROWS, Table};

/// Whether what was read, or the fault that was found, is better explained by the file being no table.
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
    is_pajek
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
        || ["->", "--", "<->", "&"].iter().any(|mark| cell.split(' ').any(|word| word == *mark))
}
