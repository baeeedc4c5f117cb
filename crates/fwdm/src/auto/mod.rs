//! The default solver, `auto`: its settings, and the parts that it runs side by side.

mod bounds;
mod heuristics;
mod proofs;
mod schedule;

use std::sync::Arc;
use std::time::Duration;

use fwdm_backend::{Backend, Highs};
use fwdm_heuristics::Search;
use fwdm_model::{
    Features, Instance, Limits, Observer, Outcome, SolveError, Solver, check_support,
};

use bounds::{Bounds, StopOnNewPlan};
use schedule::Schedule;

/// The limit of a search that is given neither time nor iterations.
pub(crate) const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// The default solver. It runs the search and ever stronger lower bounds together,
/// until plan and bound meet. It then lowers the transponder cost.
///
/// With no limit of time or iterations it takes at most 10 s. On one thread, a
/// seed and a number of iterations give the same lightpaths on any CPU.
#[derive(Clone)]
pub struct Auto {
    backend: Arc<dyn Backend>,
    heuristics: Vec<Arc<dyn Solver>>,
}

impl std::fmt::Debug for Auto {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let heuristics: Vec<_> = self.heuristics.iter().map(|solver| solver.name()).collect();
        out.debug_struct("Auto")
            .field("backend", &self.backend.name())
            .field("heuristics", &heuristics)
            .finish()
    }
}

impl Default for Auto {
    fn default() -> Self {
        Self { backend: Arc::new(Highs), heuristics: Vec::new() }
    }
}

impl Auto {
    /// With HiGHS for the exact ILP. The search for proofs always uses HiGHS.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the MILP solver.
    #[must_use]
    pub fn backend(mut self, backend: Arc<dyn Backend>) -> Self {
        self.backend = backend;
        self
    }

    /// Adds a heuristic of your own. It runs at most once, on the first thread, which then searches
    /// from its plan if that is the best so far. All such heuristics together get half of the time.
    ///
    /// Its bound counts only with a certificate or a proof. If it fails, returns an invalid plan, or does not
    /// [support](Solver::supports) the instance, the solve ends with an error that names it.
    #[must_use]
    pub fn heuristic(mut self, solver: Arc<dyn Solver>) -> Self {
        self.heuristics.push(solver);
        self
    }
}

impl Solver for Auto {
    fn name(&self) -> &str {
        "auto"
    }

    fn supports(&self) -> Features {
        Features::WITH_ROUTE_RULES
    }

    fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        check_support(self, instance)?;
        // Checked first, so that a refusal does not depend on whether a heuristic gets its turn.
        self.heuristics.iter().try_for_each(|solver| check_support(&**solver, instance))?;
        let mut limits = limits.clone();
        limits.time = limits.time.or(limits.iterations.is_none().then_some(DEFAULT_TIME));
        let clock = limits.start();
        let stop_ilp = StopOnNewPlan::default();
        let relay = |event| {
            stop_ilp.notify(event);
            observer.notify(event);
        };
        let search = Search::new().start(instance, &limits, &relay)?;
        let bounds = Bounds::new(instance, &search, self.backend.clone(), &stop_ilp);
        let stop = Schedule::new(instance, &search, &bounds, &self.heuristics).run(&clock)?;
        let mut outcome = search.finish(stop);
        bounds.add_to(&mut outcome);
        Ok(outcome)
    }
}
