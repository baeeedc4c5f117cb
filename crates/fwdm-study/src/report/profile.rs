//! Performance profiles, after Dolan and Moré.

use std::collections::BTreeMap;

use fwdm_figures::plot::{Curve, Plot};
use fwdm_figures::table::Table;

use super::drawing::{Drawing, axis_label, series};
use super::objectives::Objectives;
use super::row::{Row, group};
use super::statistics::{median, performance_ratios};
use crate::error::{Result, fail};
use crate::figure::Figure;

const FACTORS: [f64; 4] = [1.0, 1.1, 2.0, 10.0];

/// A run's value, where less is better. For `carried`, it is the best plan's value divided by the run's.
fn cost(row: &Row, column: &str) -> Option<f64> {
    let own = row.number(column)?;
    match row
        .number("best_carried")
        .filter(|_| column == "carried" && row.case.total_value.is_some())
    {
        Some(best) => Some(if own < best { best / own } else { 1.0 }),
        None => Some(own),
    }
}

pub fn draw(figure: &Figure, rows: &[&Row]) -> Result<Drawing> {
    let column =
        figure.y.as_ref().and_then(|y| y.all().first()).map_or("solved_own_seconds", |y| y);
    let result = |row: &&Row| cost(row, column).filter(|_| !row.failed()).unwrap_or(f64::INFINITY);
    let mut solvers = Vec::new();
    for (label, rows) in series(figure, rows) {
        let done: Vec<_> = rows.into_iter().filter(|row| row.record.is_some()).collect();
        let results = (group(&done, |row| row.run.case).into_iter())
            .filter_map(|(case, seeds)| Some((case, median(seeds.iter().map(result))?)));
        solvers.push((label, results.collect::<BTreeMap<_, _>>()));
    }
    let cases = group(rows, |row| row.run.case);
    let shared: Vec<_> = (cases.iter().map(|case| case.0))
        .filter(|case| solvers.iter().all(|solver| solver.1.contains_key(case)))
        .collect();
    if shared.is_empty() {
        fail!("no instance has finished runs of all its solvers");
    }
    let results = solvers.iter().map(|solver| shared.iter().map(|case| solver.1[case]).collect());
    let ratios = performance_ratios(&results.collect::<Vec<_>>());
    let finite = |ratios: &[f64]| ratios.partition_point(|ratio| ratio.is_finite());
    let worst = ratios.iter().flat_map(|of| &of[..finite(of)]).fold(1.05, |a: f64, &b| a.max(b));

    let (mut curves, mut lines) = (Vec::new(), Vec::new());
    for (style, ((label, _), ratios)) in solvers.into_iter().zip(&ratios).enumerate() {
        let within = |factor: f64| ratios.partition_point(|&ratio| ratio <= factor);
        let counts = FACTORS.map(within).into_iter().chain([finite(ratios), shared.len()]);
        lines.push([label.clone()].into_iter().chain(counts.map(|n| n.to_string())).collect());
        let steps = [&[1.0], &ratios[..finite(ratios)], &[worst.powf(1.05)]].concat();
        let share = |factor| (factor, 100.0 * within(factor) as f64 / shared.len() as f64, None);
        let points = steps.into_iter().map(share).collect();
        // Profiles often coincide, and dashes let the one below show through.
        curves.push(Curve { label, style, dashes: style, points });
    }

    let what = axis_label(column, Objectives::of(rows.iter().copied()));
    let title = figure.title.clone().unwrap_or_else(|| format!("Performance profile: {what}"));
    let mut note = format!(
        "Instances on which a solver is within a factor of the best solver in {what}, by the \
         median over seeds. A failure or a missing value is within no factor."
    );
    if shared.len() < cases.len() {
        let left = cases.len() - shared.len();
        note += &format!(" {left} instances are left out, since not every solver ran on them.");
    }
    let header = ["solver", "best", "within 1.1", "within 2", "within 10", "at all", "instances"];
    let table = Table {
        title: title.clone(),
        note,
        header: header.map(String::from).to_vec(),
        labels: 1,
        rows: lines,
        ..Table::default()
    };
    let plot = Plot {
        title,
        x_label: figure.x_label.clone().unwrap_or("within this factor of the best".into()),
        y_label: figure.y_label.clone().unwrap_or("instances (%)".into()),
        log_x: true,
        steps: true,
        y_holds: vec![0.0, 100.0],
        curves,
        ..Plot::default()
    };
    Ok(Drawing { table, plot: Some(plot) })
}
