//! What the readers and writers of plans share.

pub(super) const FORMAT: &str = "fwdm-plan";

/// What a written plan says besides its outcome.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlanOptions {
    /// The solver that made it.
    pub solver: Option<String>,
    /// Whether to add the statistics and the progress, which differ from run to run.
    pub stats: bool,
    /// The lower edge of slot 0; 191.3 THz, the foot of the C band, unless set.
    pub start_thz: Option<f64>,
}

impl PlanOptions {
    /// For a plan from this solver, without timings.
    pub fn new(solver: impl Into<String>) -> Self {
        Self { solver: Some(solver.into()), ..Self::default() }
    }

    /// Adds the `run` key, with the statistics and the progress.
    #[must_use]
    pub fn stats(mut self, stats: bool) -> Self {
        self.stats = stats;
        self
    }

    /// Sets the lower edge of slot 0, from which a CSV's frequencies count. JSON records it.
    #[must_use]
    pub fn start_thz(mut self, thz: f64) -> Self {
        self.start_thz = Some(thz);
        self
    }
}
