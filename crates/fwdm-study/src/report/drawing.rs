//! What all kinds of figure share.

use fwdm_figures::plot::Plot;
use fwdm_figures::table::Table;

use super::objectives::Objectives;
use super::row::{Row, group};
use crate::figure::Figure;
use crate::filter::text;
use crate::words::Words;

pub struct Drawing {
    pub table: Table,
    pub plot: Option<Plot>,
}

/// The rows of each curve, with its label.
pub fn series<'r, 'a>(figure: &Figure, rows: &[&'r Row<'a>]) -> Vec<(String, Vec<&'r Row<'a>>)> {
    let default = ["solver".to_owned()];
    let by = figure.by.as_ref().map_or(&default[..], Words::all);
    let word = |row: &Row, column: &String| match row.columns.get(column)? {
        value if value.is_number() => Some(format!("{column}={}", text(value))),
        serde_json::Value::Bool(on) => on.then(|| column.clone()),
        value => Some(text(value)),
    };
    group(rows, |row| {
        by.iter().filter_map(|column| word(row, column)).collect::<Vec<_>>().join(" ")
    })
}

pub fn axis_label(column: &str, objectives: Objectives) -> String {
    match column {
        "gap_percent" => "gap (%)".into(),
        "excess_percent" => objectives.excess().into(),
        "ghz" => "spectrum (GHz)".into(),
        "watts" => "power (W)".into(),
        "load_gbps" => "load (Gb/s)".into(),
        "peak_mb" => "peak memory (MB)".into(),
        "solved_cpu_seconds" => "CPU time to solve".into(),
        "solved_seconds" | "solved_own_seconds" => "time to solve".into(),
        _ => column.trim_start_matches("transponders_").replace('_', " "),
    }
}
