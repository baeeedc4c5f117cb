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
mod spectrum;
mod svg;
mod text;
mod traffic;

use fwdm_model::{Instance, Lightpath, Outcome, Score, Violation};

pub use bottleneck::explain_bound;
use findings::Findings;
use kinds::Kinds;
use occupancy::Occupancy;

/// An outcome, checked and ready to be drawn. The same input gives the same bytes.
#[derive(Debug)]
pub struct Report<'a> {
    instance: &'a Instance,
    outcome: &'a Outcome,
    findings: Findings,
    occupancy: Occupancy,
    kinds: Kinds,
    start_thz: Option<f64>,
}

impl<'a> Report<'a> {
    /// The report on a solver's outcome. A bound without a certificate is shown
    /// as resting on that solver's word.
    pub fn new(instance: &'a Instance, outcome: &'a Outcome) -> Self {
        Self::with(instance, outcome, Findings::new(instance, outcome, None))
    }

    /// The report on what a file says, in which whatever cannot be checked is shown
    /// as unchecked. `violations` are those that the file's reader found: it also knows
    /// the file's claims and the names that it misspells. The plan is verified here again.
    pub fn of_file(
        instance: &'a Instance,
        outcome: &'a Outcome,
        violations: Vec<Violation>,
    ) -> Self {
        Self::with(instance, outcome, Findings::new(instance, outcome, Some(violations)))
    }

    fn with(instance: &'a Instance, outcome: &'a Outcome, findings: Findings) -> Self {
        let lightpaths = outcome.plan.as_ref().map_or(&[][..], |plan| &plan.lightpaths);
        let occupancy = Occupancy::new(instance, lightpaths, band(instance, outcome));
        let kinds = Kinds::new(instance, lightpaths);
        Self { instance, outcome, findings, occupancy, kinds, start_thz: None }
    }

    /// Sets the lower edge of slot 0, from which the page's frequencies count; none is the default.
    #[must_use]
    pub fn start_thz(mut self, thz: impl Into<Option<f64>>) -> Self {
        self.start_thz = thz.into();
        self
    }

    /// Every rule that the plan, its claims or its certificate break.
    pub fn violations(&self) -> &[Violation] {
        &self.findings.violations
    }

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

    fn score(&self) -> Option<Score> {
        Some(self.outcome.plan.as_ref()?.score(self.instance))
    }

    fn lightpaths(&self) -> &'a [Lightpath] {
        self.outcome.plan.as_ref().map_or(&[], |plan| &plan.lightpaths)
    }
}

/// The slots that the figures are about: the plan's, or all of the band where the plan is to fill it.
fn band(instance: &Instance, outcome: &Outcome) -> u32 {
    let given = instance.max_slots().filter(|_| traffic::is_objective(instance));
    outcome.slots().max(given).unwrap_or(0)
}
