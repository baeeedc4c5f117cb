//! A plan as one offline HTML page, and its map and spectrum chart as SVG.
//!
//! A [`Report`] runs the verifier itself, so it calls nothing valid or optimal
//! because its caller did.
//!
//! ```
//! use fwdm_model::{Demand, Instance, Lightpath, Link, Node, Outcome, Plan};
//! use fwdm_report::Report;
//!
//! let mut builder = Instance::builder("example");
//! builder.nodes = vec![Node::new("A"), Node::new("B")];
//! builder.links.push(Link::new(0, 1));
//! builder.demands.push(Demand::slots(0, 1, 4));
//! let instance = builder.build()?;
//! let lightpath = Lightpath::new(&instance, 0, &instance.carriers(0)[0], &[0], 0);
//! let outcome = Outcome::from(Plan::new(vec![lightpath]));
//!
//! let report = Report::new(&instance, &outcome);
//! assert!(report.violations().is_empty());
//! assert!(report.html().starts_with("<!doctype html>"));
//! assert!(report.map_svg().starts_with("<svg"));
//! # Ok::<(), fwdm_model::InstanceError>(())
//! ```

/// Appends a formatted line to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        use std::fmt::Write as _;
        let _ = writeln!($out, $($format)*);
    }};
}

mod bottleneck;
mod convergence;
mod findings;
mod kinds;
mod map;
mod occupancy;
mod page;
mod palette;
mod proof;
mod report;
mod spectrum;
mod svg;
mod text;
mod traffic;

pub use bottleneck::explain_bound;
pub use report::Report;

impl Report<'_> {
    /// The whole page, which loads nothing from anywhere else.
    pub fn html(&self) -> String {
        page::write(self)
    }

    /// The network, with its links coloured by load and the bottleneck marked.
    pub fn map_svg(&self) -> String {
        map::draw(self)
    }

    /// The spectrum chart: fibres by slots.
    pub fn spectrum_svg(&self) -> String {
        spectrum::Chart::new(self).draw()
    }
}
