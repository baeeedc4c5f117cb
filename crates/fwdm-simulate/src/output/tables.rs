//! Results for people, as tables.

use std::fmt;

use fwdm_figures::table::{NOTHING, Table, markdown};

use crate::cause::Cause;
use crate::{Point, Results, Target};

/// Which policies the bound covers.
pub(super) const COVERED: &str = "It holds in the steady state for every policy, on any routes and with or without repacking, \
    that does not look at the holding time of a new request.";

/// A share in percent, to three significant digits, and its interval to as many decimals.
pub(super) fn percent(share: f64, interval: [f64; 2], too_few: bool) -> String {
    let digits =
        |value: f64, count: f64| (count - 1.0 - value.log10().floor()).clamp(0.0, 15.0) as usize;
    let (share, high) = (100.0 * share, 100.0 * interval[1]);
    match too_few {
        true => format!("too few to tell: below {high:.*}", digits(high, 2.0)),
        false => {
            format!("{share:.0$} ({1:.0$} to {high:.0$})", digits(share, 3.0), 100.0 * interval[0])
        }
    }
}

impl Results {
    fn is_repacked(&self) -> bool {
        self.setting["repack"] == true
    }

    /// Each of the `causes` gets a column.
    pub(super) fn blocking_table(&self, points: &[&Point], causes: &[Cause]) -> Table {
        let mut header = vec!["policy".into(), "erlangs".into(), "% of requests".into()];
        header.extend(self.unit.map(|unit| format!("% of {unit}")));
        header.push("blocked".into());
        header.extend(self.is_repacked().then(|| "repacked".into()));
        header.extend(causes.iter().map(|cause| cause.in_words()));
        let row = |point: &&Point| {
            let mut row = vec![point.policy.clone(), point.load.to_string()];
            row.push(percent(point.blocking, point.interval, point.too_few));
            let bandwidth = point.bandwidth_blocking.zip(point.bandwidth_interval);
            row.extend(bandwidth.map(|(share, interval)| percent(share, interval, point.too_few)));
            if let Some(counts) = self.causes(point) {
                row.push(point.blocked.to_string());
                row.extend(self.is_repacked().then(|| point.repacked.to_string()));
                row.extend(causes.iter().map(|&cause| counts[cause as usize].to_string()));
            }
            row.resize(header.len(), NOTHING.into());
            row
        };
        let simulated = points.iter().find(|point| !self.is_bound(&point.policy));
        let mut note = match simulated.map_or((0, 0), |point| (point.runs.len(), point.requests)) {
            (1, count) => format!(
                "Each row has {count} requests in one run. The 95% intervals are over batches of it."
            ),
            (runs, count) => {
                format!("Each row has {count} requests, and 95% intervals over {runs} runs.")
            }
        };
        if self.policies.iter().any(|name| name != "auto") {
            let (k, metric) =
                (&self.setting["k"], self.setting["metric"].as_str().unwrap_or_default());
            note += &format!(" Every policy but auto has {k} routes by {metric}.");
        }
        if self.is_repacked() {
            note += " Repacking is a heuristic, so a better one may block less.";
        }
        if self.has_bound() {
            note += &format!(
                " The bound is estimated from snapshots with about as many requests. {COVERED}"
            );
        }
        let (title, rows) =
            (format!("Blocking on {}", self.instance), points.iter().map(row).collect());
        Table { name: "blocking".into(), title, note, header, labels: 1, rows }
    }

    /// The blocked requests of each policy by cause, over all its points; none if nothing was blocked.
    fn causes_in_words(&self) -> Option<String> {
        let of_policy = |name: &String| {
            let points = self.curve(name);
            let part = |(at, cause): (usize, &Cause)| {
                let count: u64 = points.iter().filter_map(|one| Some(self.causes(one)?[at])).sum();
                (count > 0).then(|| format!("{count} {}", cause.in_words()))
            };
            let parts = Vec::from_iter(Cause::ALL.iter().enumerate().filter_map(part));
            (!parts.is_empty()).then(|| format!("{}: {}", markdown(name), parts.join(", ")))
        };
        let all = Vec::from_iter(self.policies.iter().filter_map(of_policy));
        (!all.is_empty()).then(|| format!("Blocked by cause, at all loads. {}.\n", all.join("; ")))
    }

    /// What stands for the load of a target that has none.
    pub(super) fn without_load(&self) -> &'static str {
        if self.interrupted { "not finished" } else { "none found" }
    }

    pub(super) fn target_table(&self) -> Option<Table> {
        let row = |target: &Target| {
            let load = target.load.map_or(self.without_load().into(), |load| load.to_string());
            let interval =
                target.interval.map_or(NOTHING.into(), |[low, high]| format!("{low} to {high}"));
            vec![target.policy.clone(), load, interval]
        };
        let percent = crate::target::rounded(100.0 * self.targets.first()?.blocking);
        let repacked = if self.is_repacked() { ", with repacking," } else { "" };
        let mut note = "Each load is interpolated between simulated ones.".to_owned();
        if self.has_bound() {
            note += &format!(" The bound is the most load that a policy can carry. {COVERED}");
        }
        Some(Table {
            name: "target".into(),
            title: format!("The load on {}{repacked} at a blocking of {percent}%", self.instance),
            note,
            header: ["policy", "erlangs", "95% interval"].map(String::from).into(),
            labels: 1,
            rows: self.all_targets().map(row).collect(),
        })
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let points = self.sweep();
        let sweep = (!points.is_empty()).then(|| self.blocking_table(&points, &[]));
        let tables = sweep.into_iter().chain(self.target_table()).map(|table| table.markdown());
        f.write_str(&Vec::from_iter(tables.chain(self.causes_in_words())).join("\n"))
    }
}
