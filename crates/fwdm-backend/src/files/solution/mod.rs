//! Other solvers' solution files: which format a text is in, and the point that it holds.

mod documents;
mod entry;
mod lines;

use std::collections::HashMap;

use super::Layout;
use crate::{Error, Model, Point};
use entry::{Entry, has_line, no_solution, not_read};

impl Model {
    /// Reads and checks a solution of the exported model, as written by Gurobi (also as JSON), CPLEX
    /// (XML), SCIP, HiGHS, `cbc` or `glpsol -o`, or as plain `name value` lines. A column that is
    /// not listed is 0.
    pub fn read_solution(&self, text: &str) -> Result<Point, Error> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let entries = entries(&text)?;
        if entries.is_empty() && !self.columns().is_empty() {
            return Err(no_solution());
        }
        let mismatch = |cause: String| {
            Error::BadSolution(format!(
                "{cause}; it must solve the model as exported with the same flags"
            ))
        };
        let layout = Layout::new(self);
        let names = layout.columns.iter().map(|column| column.name.as_str());
        let positions: HashMap<_, _> = names.zip(0..).collect();
        let mut values = vec![None; layout.columns.len()];
        for Entry { place, name, value } in entries {
            let Ok(value) = value.parse::<f64>() else {
                return Err(Error::BadSolution(format!("{place}: {value:?} is not a number")));
            };
            let Some(&position) = positions.get(name.as_str()) else {
                return Err(mismatch(format!("{place}: the model has no column {name:?}")));
            };
            if values[position].replace(value).is_some() {
                return Err(Error::BadSolution(format!("{place}: {name} is listed twice")));
            }
        }
        values.truncate(self.columns().len());
        let values = values.into_iter().map(Option::unwrap_or_default).collect();
        self.check(values).map_err(|error| mismatch(error.to_string()))
    }
}

fn entries(text: &str) -> Result<Vec<Entry>, Error> {
    if let Some(format) = unread_format(text) {
        return Err(not_read(format));
    }
    match text.trim_start().chars().next() {
        Some('<') => documents::cplex(text),
        Some('{' | '[') => documents::gurobi(text),
        _ if has_line(text, "Index Status") => lines::highs_pretty(text),
        _ if has_line(text, "Problem:") => lines::glpsol_report(text),
        _ => lines::pairs(text),
    }
}

/// The name of a format that is known, but not read.
fn unread_format(text: &str) -> Option<&'static str> {
    let has = |start| has_line(text, start);
    let is_line = |word| text.lines().any(|line| line.trim().eq_ignore_ascii_case(word));
    let is_xml = text.trim_start().starts_with('<');
    Some(if text.contains('\0') {
        "a compressed or binary file"
    } else if is_xml && text.contains("<osrl") {
        "OSrL"
    } else if is_xml && !text.contains("<CPLEXSolution") && !text.contains("<variable") {
        "XML that is not a CPLEX solution"
    } else if has("s mip ") || has("s bas ") || has("s ipt ") {
        "GLPK's raw style, which has no column names"
    } else if text.contains(": Number of columns and rows") {
        "HiGHS's old raw style"
    } else if has("HiGHS_basis_file") && !has("Model status") {
        "a HiGHS basis"
    } else if has("GRB_ATTR_FILE_VERSION") {
        "a Gurobi attribute file"
    } else if has("PROBLEM STATUS") {
        "a MOSEK solution"
    } else if has("Actual values of the variables") {
        "lp_solve's output"
    } else if is_line("Options") || has("objno ") {
        "an AMPL solution, which has no column names"
    } else if is_line("ROWS") && is_line("ENDATA") || is_line("Subject To") {
        "a model and not a solution"
    } else if is_line("ENDATA") {
        "an MPS basis or an Xpress solution"
    } else {
        return None;
    })
}
