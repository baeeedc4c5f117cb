//! What the readers of all formats share.

use crate::Error;

pub(super) const READABLE: &str = "fwdm reads `name value` lines (Gurobi, SCIP), Gurobi's JSON, CPLEX's XML, \
                        and the files of HiGHS, cbc and `glpsol -o`";

/// A column's name and its value as written, and where they stand.
pub(super) struct Entry {
    pub place: String,
    pub name: String,
    pub value: String,
}

impl Entry {
    pub fn on(line: usize, name: &str, value: &str) -> Self {
        Self { place: format!("line {line}"), name: name.into(), value: value.into() }
    }
}

pub(super) fn has_line(text: &str, start: &str) -> bool {
    text.lines().any(|line| line.trim_start().starts_with(start))
}

pub(super) fn not_read(format: &str) -> Error {
    Error::BadSolution(format!("this is {format}; {READABLE}"))
}

pub(super) fn no_solution() -> Error {
    Error::BadSolution("it holds no solution".into())
}

pub(super) fn at(line: usize, cause: String) -> Error {
    Error::BadSolution(format!("line {line}: {cause}"))
}
