//! Means of one column against another: the figures of kind `lines` and `table`.

use std::collections::HashMap;

use fwdm_figures::estimate::{Estimate, mean};
use fwdm_figures::plot::{Curve, Plot};
use fwdm_figures::table::{NOTHING, Table, decimals};

use serde_json::Value;

use super::drawing::{Drawing, axis_label, series};
use super::objectives::Objectives;
use super::results::Results;
use super::row::{Row, group};
use super::statistics::over_instances;
use crate::error::{Result, fail};
use crate::figure::{Figure, FigureKind};
use crate::filter::text;

/// Turns a run's column into the value that the figure shows.
struct Measure<'a> {
    figure: &'a Figure,
    columns: &'a [String],
    objectives: Objectives,
    /// The runs to compare with, by instance.
    baseline: HashMap<usize, Vec<&'a Row<'a>>>,
}

impl Measure<'_> {
    /// The column's value. For a run that gives only a bound, `slots`, `carried` or `value` is that bound.
    fn plain(row: &Row, column: &str) -> Option<f64> {
        let scored = crate::score::column(row.case.objective());
        let is_bound = column == scored && row.status() == "bounded";
        row.number(if is_bound { "bound" } else { column })
    }

    fn of(&self, row: &Row, column: &str) -> Option<f64> {
        let own = Self::plain(row, column)?;
        let other = |name: &str| {
            let runs = self.baseline.get(&row.run.case).into_iter().flatten();
            let values: Vec<_> = runs.filter_map(|run| Self::plain(run, column)).collect();
            mean(&values).or_else(|| row.number(name))
        };
        let value = match (&self.figure.above, &self.figure.saving_of) {
            (Some(name), _) => 100.0 * (own / other(name)? - 1.0),
            (_, Some(name)) => 100.0 * (1.0 - other(name)? / own),
            _ if self.figure.shares => {
                100.0 * own / self.columns.iter().filter_map(|name| row.number(name)).sum::<f64>()
            }
            _ => own,
        };
        value.is_finite().then_some(value)
    }

    fn label(&self) -> String {
        let what = if let [column] = self.columns {
            axis_label(column, self.objectives)
        } else {
            String::new()
        };
        let bare = what.split(" (").next().unwrap_or_default();
        match (&self.figure.above, &self.figure.saving_of) {
            (Some(name), _) => format!("{bare} above {name} (%)").trim().to_owned(),
            (_, Some(name)) => format!("{bare} saved by {name} (%)").trim().to_owned(),
            _ if self.figure.shares => "share (%)".to_owned(),
            _ => what,
        }
    }
}

/// A mean, and the number of runs that lack the value.
type Cell = (Option<Estimate>, usize);

struct Line {
    label: String,
    /// One cell for each place on the horizontal axis, and a last one for all together.
    cells: Vec<Cell>,
}

pub fn draw(figure: &Figure, results: &Results, rows: &[&Row]) -> Result<Drawing> {
    let default = ["gap_percent".to_owned()];
    let columns = figure.y.as_ref().map_or(&default[..], |y| y.all());
    let objectives = Objectives::of(rows.iter().copied());
    let measure = Measure { figure, columns, objectives, baseline: baseline(figure, results)? };
    let x = figure.x.as_deref().unwrap_or("demands");
    let place = |row: &Row| row.columns.get(x).cloned().unwrap_or(Value::Null);
    let mut places: Vec<_> = group(rows, place).into_iter().map(|group| group.0).collect();
    if places.iter().all(Value::is_number) {
        places.sort_by(|a, b| a.as_f64().unwrap_or(0.0).total_cmp(&b.as_f64().unwrap_or(0.0)));
    } else if figure.kind == FigureKind::Lines {
        fail!("{x} is not a number in every run; narrow `only`, or use kind = \"table\"");
    }

    let all = series(figure, rows);
    let mut lines = Vec::new();
    for (name, rows) in &all {
        let groups = group(rows, place);
        let at =
            |place: &Value| groups.iter().find(|at| at.0 == *place).map_or(&[][..], |at| &at.1);
        for column in columns {
            let cell = |rows: &[&Row]| {
                let missing = rows.iter().filter(|row| measure.of(row, column).is_none()).count();
                (over_instances(rows, |row| measure.of(row, column)), missing)
            };
            let short = axis_label(column, objectives);
            let label = match (columns.len(), all.len()) {
                (1, _) => name.clone(),
                (_, 1) => short,
                _ => format!("{name} {short}"),
            };
            let cells = places.iter().map(at).chain([&rows[..]]).map(cell).collect();
            lines.push(Line { label, cells });
        }
    }

    let x_label = figure.x_label.clone().unwrap_or_else(|| axis_label(x, objectives));
    let y_label = figure.y_label.clone().unwrap_or_else(|| measure.label());
    let title = figure.title.clone().unwrap_or_else(|| figure.name.clone());
    let mut table = Table { title: title.clone(), ..table(&lines, &places, &x_label, &y_label) };
    if matches!(x, "solver" | "method") {
        // A mean over different solvers means nothing.
        table.rows.pop();
    }
    let plot = (figure.kind == FigureKind::Lines).then(|| Plot {
        title,
        x_label,
        y_label,
        log_x: figure.log_x,
        log_y: figure.log_y,
        curves: lines.iter().enumerate().map(|(style, line)| curve(style, line, &places)).collect(),
        ..Plot::default()
    });
    Ok(Drawing { table, plot })
}

fn baseline<'a>(figure: &Figure, results: &'a Results) -> Result<HashMap<usize, Vec<&'a Row<'a>>>> {
    let mut baseline: HashMap<_, Vec<_>> = HashMap::new();
    let Some(name) = figure.above.as_ref().or(figure.saving_of.as_ref()) else {
        return Ok(baseline);
    };
    for row in results.rows.iter().filter(|row| row.solver.label == *name) {
        baseline.entry(row.run.case).or_default().push(row);
    }
    if baseline.is_empty() && results.rows.iter().all(|row| row.number(name).is_none()) {
        fail!("{name:?} is neither a solver nor a column of numbers");
    }
    Ok(baseline)
}

fn curve(style: usize, line: &Line, places: &[Value]) -> Curve {
    let points = places.iter().zip(&line.cells).filter_map(|(place, cell)| {
        let estimate = cell.0?;
        Some((place.as_f64()?, estimate.mean, estimate.interval()))
    });
    Curve { label: line.label.clone(), style, dashes: 0, points: points.collect() }
}

fn table(lines: &[Line], places: &[Value], x_label: &str, y_label: &str) -> Table {
    let missing: usize = lines.iter().filter_map(|line| Some(line.cells.last()?.1)).sum();
    let cell = |line: &Line, index: usize| {
        let means = line.cells.iter().filter_map(|cell| Some(cell.0?.mean.abs()));
        let (largest, (estimate, missing)) = (means.fold(0.0, f64::max), line.cells[index]);
        let digits = if y_label.ends_with("(%)") { 1 } else { decimals(largest) };
        let value = estimate.map_or(NOTHING.into(), |at| at.text(digits));
        if missing == 0 { value } else { format!("{value} ({missing} missing)") }
    };
    let names = places.iter().map(text).chain(["all".to_owned()]).enumerate();
    let row = |(index, name)| {
        std::iter::once(name).chain(lines.iter().map(|line| cell(line, index))).collect()
    };
    let mut note = "Means over instances, with 95% confidence intervals".to_owned();
    note += &if y_label.is_empty() { ".".into() } else { format!(": {y_label}.") };
    if missing > 0 {
        note += &format!(" {missing} values are missing, and the means leave them out.");
    }
    Table {
        note,
        header: [x_label]
            .into_iter()
            .chain(lines.iter().map(|l| &*l.label))
            .map(Into::into)
            .collect(),
        labels: 1,
        rows: names.map(row).collect(),
        ..Table::default()
    }
}
