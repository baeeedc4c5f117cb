//! The best plan and the bound over time, as means over runs.

use fwdm_figures::estimate::mean;
use fwdm_figures::plot::{Curve, Plot};
use fwdm_figures::table::{NOTHING, Table, number};
use fwdm_model::Score;

use super::drawing::{Drawing, series};
use super::objectives::Objectives;
use super::row::Row;
use crate::error::{Result, fail};
use crate::figure::Figure;
use crate::record::Moment;

const EARLIEST: f64 = 1e-4;
const SAMPLES: i32 = 200;

/// One run's values over time, each as the percentage by which it is worse than its instance's best bound.
type Trace = Vec<(f64, f64)>;

fn trace(row: &Row, value: fn(&Moment) -> Option<Score>) -> Option<Trace> {
    let reference = row.known.bound?;
    let point = |moment: &Moment| {
        Some((moment.seconds.max(EARLIEST), 100.0 * value(moment)?.excess(reference)?))
    };
    Some(row.history().iter().filter_map(point).collect::<Trace>()).filter(|all| !all.is_empty())
}

/// None until every trace has begun: a mean over only some runs could rise as others join.
fn mean_at(traces: &[Trace], seconds: f64) -> Option<f64> {
    let at =
        |trace: &Trace| trace[..trace.partition_point(|at| at.0 <= seconds)].last().map(|at| at.1);
    mean(&traces.iter().map(at).collect::<Option<Vec<_>>>()?)
}

fn start(traces: &[Trace]) -> Option<f64> {
    traces.iter().map(|trace| trace[0].0).reduce(f64::max)
}

/// The mean's changes up to `end`, at times spaced evenly on a logarithmic axis.
fn steps(traces: &[Trace], end: f64) -> Vec<(f64, f64, Option<[f64; 2]>)> {
    let Some(start) = start(traces) else { return Vec::new() };
    let time = |step| start * (end / start).powf(f64::from(step) / f64::from(SAMPLES));
    let point = |seconds| Some((seconds, mean_at(traces, seconds)?, None));
    let mut points: Vec<_> = (0..SAMPLES).map(time).filter_map(point).collect();
    points.dedup_by_key(|point| point.1);
    points.extend(point(end));
    points
}

pub fn draw(figure: &Figure, rows: &[&Row]) -> Result<Drawing> {
    let end = rows.iter().filter_map(|row| row.number("seconds")).fold(EARLIEST, f64::max) * 1.3;
    let (mut curves, mut lines) = (Vec::new(), Vec::new());
    for (style, (label, rows)) in series(figure, rows).into_iter().enumerate() {
        let traces = |value| rows.iter().filter_map(|row| trace(row, value)).collect::<Vec<_>>();
        let (plans, bounds) = (traces(Moment::best), traces(Moment::bound));
        let mut add = |label, dashes, points: Vec<_>| {
            curves.extend((!points.is_empty()).then_some(Curve { label, style, dashes, points }));
        };
        add(label.clone(), 0, steps(&plans, end));
        // A heuristic's one quick bound would only add a flat line.
        if plans.is_empty() || bounds.iter().any(|of| of.iter().any(|at| at.1 != of[0].1)) {
            add(format!("{label}, bound"), 1, steps(&bounds, end));
        }
        let last = |traces| mean_at(traces, end).map_or(NOTHING.into(), |at| format!("{at:.1}"));
        let counts = [rows.len(), plans.len(), bounds.len()].map(|count| count.to_string());
        lines.push(
            [&[label], &counts[..], &[number(start(&plans)), last(&plans), last(&bounds)]].concat(),
        );
    }
    if curves.is_empty() {
        fail!("no run has a plan and a bound to measure it against");
    }
    let title = figure.title.clone().unwrap_or("Convergence".into());
    let header = ["solver", "runs", "plans", "bounds", "all planned (s)", "plan (%)", "bound (%)"];
    let objectives = Objectives::of(rows.iter().copied());
    let measure = objectives.choose([
        "Slots above",
        "Value carried below",
        "Value above",
        if objectives.has_prices {
            "Distance from"
        } else {
            "Slots above, or value carried below,"
        },
    ]);
    let table = Table {
        title: title.clone(),
        note: format!(
            "{measure} the instance's best bound, as a mean over the runs that have a plan, or a \
             bound. A curve starts when all those runs have one, and the table gives its end. \
             A solver that reports no progress gets its result when its command ends."
        ),
        header: header.map(String::from).to_vec(),
        labels: 1,
        rows: lines,
        ..Table::default()
    };
    let plot = Plot {
        title,
        x_label: figure.x_label.clone().unwrap_or("seconds".into()),
        y_label: figure.y_label.clone().unwrap_or(objectives.excess().into()),
        log_x: true,
        steps: true,
        y_holds: vec![0.0],
        curves,
        ..Plot::default()
    };
    Ok(Drawing { table, plot: Some(plot) })
}
