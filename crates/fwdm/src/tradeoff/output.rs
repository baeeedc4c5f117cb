//! A trade-off as a table, as JSON and CSV, and as a figure.

use std::fmt;
use std::io;
use std::path::Path;

use fwdm_figures::plot::{Curve, Plot};
use fwdm_figures::table;
use fwdm_io::PlanOptions;
use fwdm_model::{Bound, Goal};
use serde_json::{Value, json};

use super::{TradeoffCurve, TradeoffPoint};

const COLUMNS: [&str; 7] = ["max_slots", "status", "value", "bound", "gap", "certified", "slots"];

impl TradeoffPoint {
    fn is_certified(&self) -> bool {
        self.outcome.bound.as_ref().is_some_and(Bound::is_checkable)
    }

    /// Its values of `COLUMNS`.
    fn fields(&self) -> [Value; 7] {
        let outcome = &self.outcome;
        [
            json!(self.max_slots),
            json!(outcome.status().as_str()),
            json!(self.value()),
            json!(self.bound()),
            json!(outcome.gap()),
            json!(self.is_certified()),
            json!(outcome.slots()),
        ]
    }

    /// Its line in the table of a [`TradeoffCurve`].
    pub(crate) fn row(&self) -> String {
        let number = |value: Option<f64>| value.map_or("-".into(), |value| value.to_string());
        let gap = self.outcome.gap().map_or("-".into(), |gap| format!("{:.2}%", 100.0 * gap));
        let is_claimed = self.outcome.bound.is_some() && !self.is_certified();
        format!(
            "{:>9} {:>12} {:>12} {gap:>7}  {}{}",
            self.max_slots,
            number(self.value()),
            number(self.bound()),
            self.outcome.status().as_str(),
            if is_claimed { " (the bound rests on a MILP solver's word)" } else { "" },
        )
    }
}

impl TradeoffCurve {
    fn measure(objective: Goal) -> &'static str {
        if objective == Goal::Traffic { "carried" } else { objective.as_str() }
    }

    /// The first line of the table.
    pub(crate) fn heading(objective: Goal) -> String {
        format!(
            "{:>9} {:>12} {:>12} {:>7}  status",
            "max_slots",
            Self::measure(objective),
            "bound",
            "gap"
        )
    }

    /// What `fwdm tradeoff --json` prints, with a final newline.
    pub fn json(&self) -> String {
        let point =
            |point: &TradeoffPoint| Value::from_iter(COLUMNS.into_iter().zip(point.fields()));
        let mut document = json!({
            "format": "fwdm-tradeoff",
            "version": 1,
            "instance": self.name,
            "objective": self.objective.as_str(),
            "cancelled": self.is_cancelled,
            "points": Value::from_iter(self.points.iter().map(point)),
        });
        self.infeasible.iter().for_each(|cause| document["cause"] = json!(cause));
        format!("{document:#}\n")
    }

    /// One row for each point, with the columns of the JSON.
    pub fn csv(&self) -> String {
        let cell = |value: Value| match value {
            Value::Null => String::new(),
            Value::String(word) => word,
            number => number.to_string(),
        };
        let rows = self.points.iter().map(|point| point.fields().map(cell).to_vec());
        table::csv([COLUMNS.map(String::from).to_vec()].into_iter().chain(rows))
    }

    /// The curves of the plans and of the bounds.
    pub fn svg(&self) -> String {
        let curve = |style, label: &str, y: fn(&TradeoffPoint) -> Option<f64>| {
            let points =
                self.points.iter().filter_map(|it| Some((it.max_slots.into(), y(it)?, None)));
            Curve { label: label.into(), style, dashes: style, points: points.collect() }
        };
        let bound = if self.objective == Goal::Traffic { "upper bound" } else { "lower bound" };
        let plot = Plot {
            title: self.name.clone(),
            x_label: "slots in the band".into(),
            y_label: Self::measure(self.objective).into(),
            curves: vec![
                curve(0, "best plan", TradeoffPoint::value),
                curve(1, bound, TradeoffPoint::bound),
            ],
            ..Plot::default()
        };
        plot.svg().expect("drawing to a string cannot fail")
    }

    /// Writes CSV or the figure if the name ends in `.csv` or `.svg`, and otherwise JSON.
    pub fn write(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        let text = match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            "csv" => self.csv(),
            "svg" => self.svg(),
            _ => self.json(),
        };
        fwdm_io::write_atomic(path, text)
    }

    /// Writes `instance-N.json` and `plan-N.json` for each band of N slots into a folder, which is made
    /// if it is missing. Either checker takes such a pair.
    pub fn write_plans(&self, folder: impl AsRef<Path>) -> io::Result<()> {
        let folder = folder.as_ref();
        let named = |error: io::Error| {
            io::Error::new(error.kind(), format!("{}: {error}", folder.display()))
        };
        std::fs::create_dir_all(folder).map_err(named)?;
        self.points.iter().try_for_each(|TradeoffPoint { max_slots, instance, outcome }| {
            fwdm_io::write_instance(folder.join(format!("instance-{max_slots}.json")), instance)?;
            let plan = folder.join(format!("plan-{max_slots}.json"));
            fwdm_io::write_outcome(plan, instance, outcome, &PlanOptions::new("auto"))
        })
    }
}

impl fmt::Display for TradeoffCurve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.points.is_empty() {
            return match &self.infeasible {
                Some(cause) => writeln!(f, "infeasible: {}", cause.escape_debug()),
                None => writeln!(f, "no plan was found, and none is ruled out"),
            };
        }
        writeln!(f, "{}", Self::heading(self.objective))?;
        self.points.iter().try_for_each(|point| writeln!(f, "{}", point.row()))?;
        if self.is_cancelled {
            writeln!(f, "interrupted: the wider bands are missing")
        } else {
            Ok(())
        }
    }
}
