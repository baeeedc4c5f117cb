//! An outcome with all that the figures and the page need to know about it.

use fwdm_model::{Instance, Lightpath, Outcome, Score, Violation};

use crate::findings::Findings;
use crate::kinds::Kinds;
use crate::occupancy::Occupancy;
use crate::traffic;

/// An outcome, checked and ready to be drawn. The same input gives the same bytes.
#[derive(Debug)]
pub struct Report<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) outcome: &'a Outcome,
    pub(crate) findings: Findings,
    pub(crate) occupancy: Occupancy,
    pub(crate) kinds: Kinds,
    pub(crate) start_thz: Option<f64>,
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

    pub(crate) fn score(&self) -> Option<Score> {
        Some(self.outcome.plan.as_ref()?.score(self.instance))
    }

    pub(crate) fn lightpaths(&self) -> &'a [Lightpath] {
        self.outcome.plan.as_ref().map_or(&[], |plan| &plan.lightpaths)
    }
}

/// The slots that the figures show: those of the plan, or the whole band under the objective `traffic`.
fn band(instance: &Instance, outcome: &Outcome) -> u32 {
    let given = instance.max_slots().filter(|_| traffic::is_objective(instance));
    outcome.slots().max(given).unwrap_or(0)
}
