//! A heuristic together with a quick cut bound, by which its plan can be judged.

use std::time::Duration;

use fwdm_bound::{Cut, Prover};
use fwdm_heuristics::Search;
use fwdm_model::{
    Bound, Clock, Features, Goal, Instance, Limits, Observer, Outcome, SolveError, Solver,
    check_support,
};

/// The most that a bound on the traffic or the value may take beside a heuristic.
const TIME_FOR_LINKS: Duration = Duration::from_secs(2);

/// None if the cut bound does not honour a rule. The plan stands without it.
pub(crate) fn quick_cut(instance: &Instance, clock: &Clock) -> Option<Bound> {
    let cut = Cut::quick();
    check_support(&cut, instance).is_ok().then(|| cut.bound(instance, clock))
}

/// A cut bounds only the slots. Under the other objectives, weights on links take its place.
pub(super) fn quick_bound(instance: &Instance, limits: &Limits, clock: &Clock) -> Option<Bound> {
    if instance.objective() != Goal::Slots {
        let time = clock.remaining().map_or(TIME_FOR_LINKS, |left| left.min(TIME_FOR_LINKS));
        return Some(Prover::in_band(instance, &limits.clone().time(time).start()));
    }
    let cut = quick_cut(instance, clock)?;
    Prover::of_fixed(instance).filter(|fixed| fixed.is_tighter_than(&cut)).or(Some(cut))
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
        outcome.bound = quick_bound(instance, limits, &clock);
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
        let search = quick_bound(instance, limits, &clock.share(0.5))
            .into_iter()
            .fold(Search::new(), Search::lower_bound);
        search.solve(instance, &limits.left_on(&clock), observer)
    }
}
