//! Which figures a study gets, and which runs each shows.

use std::collections::HashSet;

use fwdm_model::Goal;

use super::drawing::Drawing;
use super::results::Results;
use super::row::{Row, group};
use super::{columns, convergence, lines, profile};
use crate::error::{Result, fail};
use crate::figure::{Figure, FigureKind};
use crate::filter::Filter;
use crate::manifest::Kind;
use crate::words::Words;

const LONGEST_SUFFIX: usize = 60;

pub fn draw(figure: &Figure, results: &Results) -> Result<Drawing> {
    figure.check()?;
    let known = columns::names(&results.rows);
    let lists = [&figure.y, &figure.by].into_iter().flatten().flat_map(Words::all);
    let mut named = figure.x.iter().chain(lists).chain(figure.only.columns());
    if let Some(column) = named.find(|column| !known.contains(&column.as_str())) {
        fail!("results.csv has no column {column:?}");
    }
    let mut rows: Vec<_> =
        results.rows.iter().filter(|row| figure.only.passes(&row.columns)).collect();
    rows.sort_by_key(|row| row.run.solver);
    if rows.is_empty() {
        fail!("no run passes `only`");
    }
    let mut drawing = match figure.kind {
        FigureKind::Lines | FigureKind::Table => lines::draw(figure, results, &rows),
        FigureKind::Profile => profile::draw(figure, &rows),
        FigureKind::Convergence => convergence::draw(figure, &rows),
    }?;
    drawing.table.name.clone_from(&figure.name);
    Ok(drawing)
}

/// The figures of a study that names none: for each set, those that have something to show.
pub fn defaults(results: &Results) -> Vec<Figure> {
    let all: Vec<_> = results.rows.iter().filter(|row| row.solver.kind != Kind::Bound).collect();
    let sets = group(&all, |row| row.case.set.as_str());
    let mut figures = Vec::new();
    let mut suffixes = HashSet::new();
    for (set, rows) in &sets {
        let suffix = file_suffix(set, &mut suffixes);
        let mut add = |name: &str, title: &str, kind, y: Option<&str>, rows: &[&Row]| {
            let solvers = group(rows, |row| row.solver.label.as_str());
            let solvers: Vec<_> = solvers.into_iter().map(|solver| solver.0).collect();
            if solvers.len() > usize::from(kind == FigureKind::Profile) {
                let mut only = Filter::default().among("set", &[set]).among("solver", &solvers);
                if y.is_some() && results.objectives.has_others() {
                    let objectives = group(rows, |row| row.case.objective().as_str());
                    only = only
                        .among("objective", &Vec::from_iter(objectives.iter().map(|one| one.0)));
                }
                figures.push(Figure {
                    name: format!("{name}-{suffix}"),
                    title: Some(format!("{title} on {set}")),
                    kind,
                    y: y.map(|y| Words::One(y.into())),
                    only,
                    ..Figure::default()
                });
            }
        };
        let loads = group(rows, |row| row.number("demands")).len();
        if loads > 1 && group(rows, |row| row.run.case).len() >= 2 * loads {
            add("gap-by-load", "Gap by load", FigureKind::Lines, None, rows);
        }
        for y in [Goal::Slots, Goal::Traffic, Goal::Cost].map(crate::score::column) {
            let mut rows = rows.clone();
            rows.retain(|row| crate::score::column(row.case.objective()) == y);
            let (name, title) = (format!("profile-{y}"), format!("Performance profile of {y}"));
            add(&name, &title, FigureKind::Profile, Some(y), &rows);
        }
        let exact = group(rows, |row| row.run.solver).into_iter().map(|solver| solver.1);
        let exact: Vec<_> =
            exact.filter(|rows| rows.iter().any(|row| is_exact(row))).flatten().collect();
        add("profile-time", "Performance profile of time", FigureKind::Profile, None, &exact);
        add("convergence", "Convergence", FigureKind::Convergence, None, rows);
    }
    figures
}

/// A set's name, made safe and unique for a file name. A number in its place would change when a
/// set is added.
fn file_suffix(set: &str, taken: &mut HashSet<String>) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '-' };
    let stem: String = set.chars().take(LONGEST_SUFFIX).map(safe).collect();
    let (mut suffix, mut number) = (stem.clone(), 1);
    while !taken.insert(suffix.clone()) {
        number += 1;
        suffix = format!("{stem}-{number}");
    }
    suffix
}

fn is_exact(row: &Row) -> bool {
    ["claimed_bound", "model_status", "columns"].iter().any(|&name| row.columns.contains_key(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_set_gets_a_safe_file_name_of_its_own() {
        let mut taken = HashSet::new();
        let suffixes =
            ["nsfnet", "NSFNET", "nsfnet-2", "../a b"].map(|set| file_suffix(set, &mut taken));
        assert_eq!(suffixes, ["nsfnet", "nsfnet-2", "nsfnet-2-2", "---a-b"]);
    }
}
