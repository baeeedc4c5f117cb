//! The default solver, `auto`: its settings, and the parts that it runs side by side.

mod bounds;
mod extended;
mod heuristics;
mod proofs;
mod schedule;

use std::sync::Arc;
use std::time::Duration;

use fwdm_backend::{Backend, Highs};
use fwdm_bound::Prover;
use fwdm_heuristics::Search;
use fwdm_ilp::{Ilp, Program};
use fwdm_model::{
    Features, Goal, Instance, Limits, Observer, Outcome, Plan, Silent, SolveError, Solver,
    check_support,
};

use bounds::{Bounds, StopOnNewPlan};
use schedule::Schedule;

/// The limit of a search that is given neither time nor iterations.
pub(crate) const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// The default solver. It runs the search and ever stronger lower bounds together,
/// until plan and bound meet. It then lowers the transponder cost, or under a priced objective the slots.
///
/// With no limit of time or iterations it takes at most 10 s. On one thread, a
/// seed and a number of iterations give the same lightpaths on any CPU.
#[derive(Clone)]
pub struct Auto {
    backend: Arc<dyn Backend>,
    heuristics: Vec<Arc<dyn Solver>>,
    start: Option<Plan>,
    /// `ilp-route` with the extensions, if there are any.
    model: Option<Ilp>,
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
        Self { backend: Arc::new(Highs), heuristics: Vec::new(), start: None, model: None }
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

    /// Starts from a plan, so that the result is no worse. An invalid one ends the solve with an error.
    #[must_use]
    pub fn start(mut self, plan: Plan) -> Self {
        self.start = Some(plan);
        self
    }

    /// Adds a rule or an objective of your own, written on [`Program::route_variables`]. A MILP solver then
    /// routes with [`Ilp::route`], and the search packs. Every plan is checked against your rows.
    ///
    /// If the objective stays the instance's, the outcome has the plain problem's bound and its proof. What is
    /// known of the changed problem goes under [`Outcome::model`].
    /// [`SolverOptions`](crate::SolverOptions) sets K, the band and the rest.
    #[must_use]
    pub fn extend(
        mut self,
        change: impl Fn(&mut Program<'_>) -> Result<(), SolveError> + Send + Sync + 'static,
    ) -> Self {
        let model = self.model.take().unwrap_or_else(|| Self::route(None));
        self.with_model(model.extend(change))
    }

    pub(crate) fn with_model(self, model: Ilp) -> Self {
        Self { model: Some(model), ..self }
    }

    /// `ilp-route`, with `auto` to pack its routings.
    pub(crate) fn route(k: Option<usize>) -> Ilp {
        Ilp::route(k, Arc::new(Self::new()))
    }

    /// Runs the search and the bounds side by side. With `any_plan_will_do`, they stop at the first plan
    /// within the band.
    fn run(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
        any_plan_will_do: bool,
    ) -> Result<Outcome, SolveError> {
        let clock = limits.start();
        let stop_ilp = StopOnNewPlan::default();
        let relay = |event| {
            stop_ilp.notify(event);
            observer.notify(event);
        };
        let search = Search::new().start(instance, limits, &relay)?;
        let bounds = Bounds::new(instance, &search, self.backend.clone(), &stop_ilp);
        self.start.iter().try_for_each(|plan| search.offer_plan(plan))?;
        if any_plan_will_do {
            search.stop_within_band();
        }
        if instance.objective().is_priced() {
            bounds.offer(&Prover::without_conflicts(instance, &clock.share(0.3)));
            search.try_cheapest_lightpaths();
            if search.score().is_none() {
                let mut fitted = self.fit_in_band(instance, &search.limits())?;
                let Some(plan) = &fitted.plan else {
                    fitted
                        .bound
                        .take()
                        .filter(|bound| !instance.fits(bound.slots))
                        .iter()
                        .for_each(|it| bounds.offer(it));
                    bounds.add_to(&mut fitted);
                    return Ok(fitted);
                };
                search.offer_plan(plan)?;
            }
        }
        let stop = Schedule::new(instance, &search, &bounds, &self.heuristics).run(&clock)?;
        let mut outcome = match any_plan_will_do {
            true => Outcome::default().with_plan(instance, search.plan()),
            false => search.finish(stop),
        };
        if any_plan_will_do && !search.is_settled() {
            outcome.stop = stop;
        }
        bounds.add_to(&mut outcome);
        Ok(outcome)
    }

    /// Under a priced objective: any plan within the band, or a bound on slots that rules all out. Both
    /// come from solving for the fewest slots.
    fn fit_in_band(&self, instance: &Instance, limits: &Limits) -> Result<Outcome, SolveError> {
        let unpriced = instance.with_objective(Goal::Slots).expect("slots need no prices");
        Self::new().backend(self.backend.clone()).run(&unpriced, limits, &Silent, true)
    }
}

impl Solver for Auto {
    fn name(&self) -> &str {
        "auto"
    }

    fn supports(&self) -> Features {
        Features::VERSION_3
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
        match &self.model {
            Some(model) => self.run_extended(model, instance, &limits, observer),
            None => self.run(instance, &limits, observer, false),
        }
    }
}
