//! `auto` with an extension: the plain problem first, for its proof and a plan to start from, and then `ilp-route`.

use fwdm_ilp::Ilp;
use fwdm_model::{Instance, Limits, Observer, Outcome, Silent, SolveError, Solver};

use super::Auto;

/// The share of the time for the plain problem.
const SHARE_FOR_PLAIN: f64 = 0.1;

impl Auto {
    pub(super) fn run_extended(
        &self,
        model: &Ilp,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        let clock = limits.start();
        // It runs silently: its plans may break the extension's rows, and its bounds may be on another objective.
        let mut plain =
            self.run(instance, &limits.left_on(&clock.share(SHARE_FOR_PLAIN)), &Silent, false)?;
        if plain.infeasible.is_some()
            || plain.bound.as_ref().is_some_and(|bound| !instance.fits(bound.slots))
        {
            return Ok(plain);
        }
        let mut model = plain.bound.take().into_iter().fold(model.clone(), Ilp::lower_bound);
        model = match self.start.clone() {
            Some(given) => model.start(given),
            None => plain.plan.into_iter().fold(model, Ilp::start_if_useful),
        };
        model.backend(self.backend.clone()).solve(instance, &limits.left_on(&clock), observer)
    }
}
