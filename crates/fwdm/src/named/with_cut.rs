//! A heuristic together with a quick cut bound, by which its plan can be judged.

use fwdm_bound::Cut;
use fwdm_heuristics::Search;
use fwdm_model::{
    Bound, Clock, Features, Instance, Limits, Observer, Outcome, SolveError, Solver, check_support,
};

/// None if the cut bound does not honour a rule. The plan stands without it.
pub(super) fn quick_cut(instance: &Instance, clock: &Clock) -> Option<Bound> {
    let cut = Cut::quick();
    check_support(&cut, instance).is_ok().then(|| cut.bound(instance, clock))
}

/// The bound is computed after the plan.
pub(super) struct WithCut<S>(pub S);

impl<S: Solver> Solver for WithCut<S> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn supports(&self) -> Features {
        self.0.supports()
    }

    fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        let clock = limits.start();
        let mut outcome = self.0.solve(instance, limits, observer)?;
        outcome.bound = quick_cut(instance, &clock);
        Ok(outcome)
    }
}

/// The bound is computed first, so that the search can stop at it.
pub(super) struct SearchToCut;

impl Solver for SearchToCut {
    fn name(&self) -> &str {
        "search"
    }

    fn supports(&self) -> Features {
        Search::new().supports()
    }

    fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        let clock = limits.start();
        let search =
            quick_cut(instance, &clock).into_iter().fold(Search::new(), Search::lower_bound);
        search.solve(instance, &limits.left_on(&clock), observer)
    }
}
