//! Results for programs: JSON and CSV.

use fwdm_figures::table::{csv, csv_text};
use fwdm_model::{Metric, Protection};
use serde_json::{Map, Value, json};

use crate::cause::Cause;
use crate::requests::Requests;
use crate::{Arrivals, Point, Results, Simulation, Target, kinds};

const COLUMNS: &str = "load policy blocking low high bandwidth_blocking bandwidth_low \
    bandwidth_high too_few requests blocked unservable repacked target no_route no_room fragmented refused";

/// The settings that the results depend on, apart from the instance and the policies.
pub(crate) fn setting(simulation: &Simulation, requests: &Requests) -> Map<String, Value> {
    let sizes = || requests.kinds.sizes();
    let is_drawn = !simulation.has_trace();
    let drawn = |value: Value| if is_drawn { value } else { Value::Null };
    let arrivals = match simulation.arrivals {
        Arrivals::Uniform => "uniform",
        Arrivals::Demands => "demands",
        Arrivals::Trace(_) => "trace",
    };
    let protection =
        requests.kinds.protection().map_or("mixed", |all| all.map_or("none", Protection::as_str));
    let shares = simulation.sizes.iter().zip(&simulation.shares);
    let shares = shares.map(|(&size, &share)| json!([number(kinds::size(size).0), number(share)]));
    let shares = if simulation.shares.is_empty() { Value::Null } else { shares.collect() };
    let entries = [
        ("arrivals", arrivals.into()),
        ("unit", requests.kinds.unit().into()),
        ("smallest", sizes().reduce(f64::min).map(number).into()),
        ("largest", sizes().reduce(f64::max).map(number).into()),
        ("shares", drawn(shares)),
        ("protection", protection.into()),
        ("max_holding", drawn(simulation.max_holding.map(number).into())),
        ("mean_holding", drawn(number(requests.mean_holding()))),
        ("warm_up", drawn(simulation.warm_up.into())),
        ("requests", drawn(simulation.requests.into())),
        ("runs", requests.runs().into()),
        ("seed", drawn(simulation.seed.into())),
        ("max_slots", simulation.instance.max_slots().into()),
        ("guard_slots", simulation.instance.guard_slots().into()),
        ("duplex", simulation.instance.duplex().into()),
        ("k", simulation.k.into()),
        ("metric", if simulation.metric == Metric::Km { "km" } else { "hops" }.into()),
        ("repack", simulation.repack.into()),
        ("fwdm", env!("CARGO_PKG_VERSION").into()),
    ];
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// A JSON number, written without a fraction if it is whole.
fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 9e15 { (value as i64).into() } else { value.into() }
}

impl Results {
    fn point_json(&self, point: &Point) -> Value {
        let mut entry = json!({
            "load": number(point.load),
            "policy": point.policy,
            "blocking": point.blocking,
            "interval": point.interval,
            "bandwidth_blocking": point.bandwidth_blocking,
            "bandwidth_interval": point.bandwidth_interval,
            "too_few": point.too_few,
            "requests": point.requests,
            "blocked": point.blocked,
            "unservable": point.unservable,
            "repacked": point.repacked,
            "runs": point.runs,
        });
        for (cause, count) in Cause::ALL.iter().zip(self.causes(point).into_iter().flatten()) {
            entry[cause.as_str()] = count.into();
        }
        entry
    }

    /// One JSON document, with the `setting`, the `points`, the `targets` and the `warnings`. A bound adds
    /// `bounds` and `bound_target`.
    pub fn json(&self) -> String {
        let points =
            |points: &[Point]| Value::from_iter(points.iter().map(|one| self.point_json(one)));
        let target = |target: &Target| {
            json!({
                "policy": target.policy,
                "blocking": target.blocking,
                "load": target.load,
                "interval": target.interval,
                "points": points(&target.points),
            })
        };
        let mut document = json!({
            "format": "fwdm-simulation",
            "version": 1,
            "instance": self.instance,
            "setting": self.setting,
            "points": points(&self.points),
            "targets": Value::from_iter(self.targets.iter().map(target)),
            "interrupted": self.interrupted,
            "warnings": self.warnings,
        });
        if self.has_bound() {
            document["bounds"] = points(&self.bounds);
            document["bound_target"] = self.bound_target.as_ref().map(target).into();
        }
        format!("{document:#}\n")
    }

    /// One row for each point and bound. `blocking` is empty where too few requests were blocked to tell it.
    /// A point that was simulated in the search for a target has that `target`.
    pub fn csv(&self) -> String {
        let cell = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
        let row = |point: &Point, target: Option<f64>| {
            let mut row = vec![point.load.to_string(), csv_text(&point.policy)];
            for (share, interval) in [
                (Some(point.blocking), Some(point.interval)),
                (point.bandwidth_blocking, point.bandwidth_interval),
            ] {
                row.push(cell(share.filter(|_| !point.too_few)));
                row.extend([0, 1].map(|end| cell(interval.map(|ends| ends[end]))));
            }
            row.push(point.too_few.to_string());
            let counts = [point.requests, point.blocked, point.unservable, point.repacked];
            row.extend(counts.map(|count| count.to_string()));
            row.push(cell(target));
            let causes = self.causes(point).map(|counts| counts.map(|count| count.to_string()));
            row.extend(causes.unwrap_or_default());
            row
        };
        let mut rows = vec![COLUMNS.split_whitespace().map(String::from).collect()];
        rows.extend(self.sweep().into_iter().map(|point| row(point, None)));
        for target in self.all_targets() {
            rows.extend(target.points.iter().map(|point| row(point, Some(target.blocking))));
        }
        csv(rows)
    }
}
