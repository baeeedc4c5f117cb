//! The blocking against the load, on a logarithmic scale.

use fwdm_figures::plot::{Curve, Plot};

use crate::{Point, Results};

type Share = fn(&Point) -> Option<(f64, [f64; 2])>;

/// The bound is black and dashed.
const STYLE_OF_BOUND: (usize, usize) = (6, 1);

impl Results {
    /// The share of requests that each policy blocks, and the bound, against the load. A point with too few
    /// blocked requests is left out.
    pub fn svg(&self) -> String {
        draw(&self.plot_of_requests())
    }

    pub(super) fn plot_of_requests(&self) -> Plot {
        let level = self.targets.first().map(|target| 100.0 * target.blocking);
        Plot { level, ..self.plot("requests", |point| Some((point.blocking, point.interval))) }
    }

    pub(super) fn plot(&self, what: &str, share: Share) -> Plot {
        let place = |point: &Point| {
            let (share, interval) = share(point).filter(|_| !point.too_few)?;
            Some((point.load, 100.0 * share, Some(interval.map(|end| 100.0 * end))))
        };
        let curve = |(position, name): (usize, &str)| {
            let points: Vec<_> = self.curve(name).into_iter().filter_map(place).collect();
            let (name, (style, dashes)) = match self.is_bound(name) {
                true => ("lower bound", STYLE_OF_BOUND),
                false => (name, (position, 0)),
            };
            let label =
                if points.is_empty() { format!("{name} (too few blocked)") } else { name.into() };
            Curve { label, style, dashes, points }
        };
        Plot {
            title: format!("Blocked {what} on {}", self.instance),
            x_label: "load (erlangs)".into(),
            y_label: format!("blocked (% of {what})"),
            log_y: true,
            curves: self.names().enumerate().map(curve).collect(),
            ..Plot::default()
        }
    }
}

pub(super) fn draw(plot: &Plot) -> String {
    plot.svg().expect("a drawing in memory cannot fail")
}
