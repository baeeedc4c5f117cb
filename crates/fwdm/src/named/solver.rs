//! From a name and its options to a solver.

use fwdm_heuristics::{Greedy, KPaths};
use fwdm_ilp::RowCheck;
use fwdm_model::{
    Instance, Limits, Metric, Observer, Outcome, Plan, SolveError, Solver, solve_verified,
};

use super::milp::Milp;
use super::names::SolverName;
use super::options::SolverOptions;
use super::with_cut::{SearchToCut, WithCut};
use crate::auto::Auto;

impl SolverOptions {
    /// Solves as `fwdm solve` does, and verifies the result.
    /// [`SolverName::default_limits`] gives the program's own limits.
    pub fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        solve_verified(&*self.build(instance)?, instance, limits, observer)
    }

    /// The solver, or why these options do not suit it or the instance.
    /// A heuristic comes with a cut bound, and a formulation with its starting plan.
    pub fn build(&self, instance: &Instance) -> Result<Box<dyn Solver>, SolveError> {
        let (metric, tie) = (self.checked_metric(instance)?, self.tie.unwrap_or_default());
        self.check()?;
        let kpaths = |k| Box::new(WithCut(KPaths::new(k).metric(metric).tie_rule(tie)));
        Ok(match self.solver {
            SolverName::Auto if self.routes_then_packs() => {
                Milp::new(self)?.inside_auto(instance)?
            }
            SolverName::Auto => Box::new(Auto::new().backend(self.backend.clone())),
            SolverName::Search => Box::new(SearchToCut),
            SolverName::Greedy => {
                let greedy = if self.k_sweep { Greedy::sweep() } else { Greedy::new(self.k()) };
                Box::new(WithCut(greedy.metric(metric).tie_rule(tie)))
            }
            SolverName::KPaths => kpaths(self.k()),
            SolverName::Sp => kpaths(1),
            SolverName::IlpPaper
            | SolverName::IlpFlow
            | SolverName::IlpPath
            | SolverName::IlpRoute => Box::new(Milp::new(self)?),
        })
    }

    /// Checks a valid plan, such as your own heuristic's, against the rows of the [extensions](Self::extend).
    /// The solver must be `auto` or `ilp-route`.
    pub fn check_rows(
        &self,
        instance: &Instance,
        plan: &Plan,
        limits: &Limits,
    ) -> Result<RowCheck, SolveError> {
        self.check()?;
        Milp::new(self)?.ilp.check(instance, plan, limits)
    }

    fn checked_metric(&self, instance: &Instance) -> Result<Metric, SolveError> {
        let unmeasured = instance.links().iter().position(|link| link.km.is_none());
        match (self.metric.unwrap_or_default(), unmeasured) {
            (Metric::Km, Some(link)) => Err(SolveError::Unsupported(format!(
                "--metric km needs every link's km, and link {link} has none"
            ))),
            (metric, _) => Ok(metric),
        }
    }
}
