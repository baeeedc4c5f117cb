//! A table that lists instances, with reference values for each.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::error::{At, Result, fail};
use crate::files;
use crate::filter::{Columns, Filter, text};

/// Stands for `best` or `bound` where no plan exists.
pub const INFEASIBLE: &str = "infeasible";

/// The files of one instance, and what its list says about it.
#[derive(Debug, Default)]
pub struct Source {
    pub set: Option<String>,
    pub name: Option<String>,
    pub files: Vec<PathBuf>,
    pub columns: Columns,
}

/// The instances of the rows that pass `only`.
pub fn read(path: &Path, only: &Filter) -> Result<Vec<Source>> {
    let folder = path.parent().unwrap_or(Path::new("."));
    parse(&files::read_text(path)?, folder, only).at_path(path)
}

fn parse(table: &str, folder: &Path, only: &Filter) -> Result<Vec<Source>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(b'\t')
        .comment(Some(b'#'))
        .trim(csv::Trim::All)
        .flexible(true)
        .from_reader(table.as_bytes());
    let header: Vec<String> =
        reader.headers().at("line 1")?.iter().map(str::to_lowercase).collect();
    for column in only.columns().map(String::as_str).chain(["inputs"]) {
        if !header.iter().any(|name| name == column) {
            fail!("there is no column {column:?}; the first line, split at tabs, is {header:?}");
        }
    }
    let mut sources = Vec::new();
    for cells in reader.records() {
        let cells = cells.at("a row")?;
        let line = cells.position().map_or(0, csv::Position::line);
        if cells.iter().skip(header.len()).any(|cell| !cell.is_empty()) {
            fail!("line {line} has more cells than the first line");
        }
        let row: Columns = (header.iter().zip(&cells))
            .filter(|&(name, cell)| !name.is_empty() && !matches!(cell, "" | "-"))
            .map(|(name, cell)| (name.clone(), cell.into()))
            .collect();
        if !row.is_empty() && only.passes(&row) {
            sources.push(source(row, folder).at(format!("line {line}"))?);
        }
    }
    if sources.is_empty() {
        fail!("no row is listed, or none passes `only`");
    }
    Ok(sources)
}

fn source(mut row: Columns, folder: &Path) -> Result<Source> {
    let mut take = |column| row.shift_remove(column).as_ref().map(text);
    let (set, name, inputs) = (take("set"), take("name"), take("inputs").unwrap_or_default());
    let files: Vec<_> = if folder.join(&inputs).is_file() {
        vec![folder.join(&inputs)]
    } else {
        inputs.split_whitespace().map(|file| folder.join(file)).collect()
    };
    if files.is_empty() {
        fail!("`inputs` is empty");
    }
    let mut columns = Columns::new();
    for (column, cell) in row {
        let number = text(&cell).parse().ok().map(Value::Number);
        if number.is_none() && cell != INFEASIBLE && matches!(column.as_str(), "best" | "bound") {
            fail!("{column} must be a number, {INFEASIBLE} or -, not {cell}");
        }
        columns.insert(format!("ref_{column}"), number.unwrap_or(cell));
    }
    Ok(Source { set, name, files, columns })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_gives_its_files_and_its_reference_values() {
        let table = "set\tname\tinputs\tbest\tpublished\n\
                     a\tone\tx.json\t3\t4\n\t\t\t\t\nb\t02\ty.net y.trf\t7\t-\n";
        let sources =
            parse(table, Path::new("data"), &Filter::default().among("set", &["b"])).unwrap();
        let [source] = &sources[..] else { panic!("one row passes") };
        assert_eq!(source.name.as_deref(), Some("02"));
        assert_eq!(source.files, [Path::new("data/y.net"), Path::new("data/y.trf")]);
        assert_eq!(Value::from(source.columns.clone()), serde_json::json!({"ref_best": 7}));
    }
}
