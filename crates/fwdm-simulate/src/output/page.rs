//! The curves on a logarithmic scale, and the page that holds them.

use fwdm_figures::page::{notice, page, setting};
use fwdm_figures::plot::{Curve, Plot};
use fwdm_figures::table::{Table, html};

use crate::{Point, Results};

type Share = fn(&Point) -> Option<(f64, [f64; 2])>;

impl Results {
    /// The share of requests that each policy blocks, against the load. A point with too few
    /// blocked requests is left out.
    pub fn svg(&self) -> String {
        self.plot("requests", |point| Some((point.blocking, point.interval)))
    }

    /// A page with the curves, the tables and the setting, which loads nothing from anywhere else.
    pub fn html(&self) -> String {
        let mut body = notice("warning", "Warnings", &self.warnings);
        body += &self.svg();
        if let Some(unit) = self.unit {
            body +=
                &self.plot(unit, |point| point.bandwidth_blocking.zip(point.bandwidth_interval));
        }
        if self.all_points().any(|point| point.too_few) {
            body += "<p class=\"note\">The curves leave out the points with too few blocked requests to tell.</p>\n";
        }
        let blocking = self.blocking_table(
            &self.policies.iter().flat_map(|name| self.curve(name)).collect::<Vec<_>>(),
        );
        for table in self.target_table().iter().chain([&blocking]) {
            let Table { title, note, .. } = table;
            let (title, rows, note) = (html(title), table.html(), html(note));
            body += &format!(
                "<section><h2>{title}</h2>\n{rows}<p class=\"note\">{note}</p></section>\n"
            );
        }
        let given = self.setting.iter().filter(|(_, value)| !value.is_null());
        let lines =
            given.map(|(key, value)| format!("{key}: {}", value.to_string().trim_matches('"')));
        body += &setting(&Vec::from_iter(lines));
        page(&format!("Dynamic provisioning on {}", self.instance), &body)
    }

    /// A policy's points by load.
    fn curve(&self, policy: &str) -> Vec<&Point> {
        let mut points = Vec::from_iter(self.all_points().filter(|point| point.policy == policy));
        points.sort_by(|a, b| a.load.total_cmp(&b.load));
        points.dedup_by_key(|point| point.load);
        points
    }

    fn plot(&self, what: &str, share: Share) -> String {
        let place = |point: &Point| {
            let (share, interval) = share(point).filter(|_| !point.too_few)?;
            Some((point.load, 100.0 * share, Some(interval.map(|end| 100.0 * end))))
        };
        let curve = |(style, name): (usize, &String)| {
            let points: Vec<_> = self.curve(name).into_iter().filter_map(place).collect();
            let label =
                if points.is_empty() { format!("{name} (too few blocked)") } else { name.clone() };
            Curve { label, style, dashes: 0, points }
        };
        let plot = Plot {
            title: format!("Blocked {what} on {}", self.instance),
            x_label: "load (erlangs)".into(),
            y_label: format!("blocked (% of {what})"),
            log_y: true,
            curves: self.policies.iter().enumerate().map(curve).collect(),
            ..Plot::default()
        };
        plot.svg().expect("a drawing in memory cannot fail")
    }
}
