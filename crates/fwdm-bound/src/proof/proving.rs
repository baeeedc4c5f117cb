//! The prover as a [`Solver`].

use fwdm_model::{
    Bound, Clock, Event, Features, Goal, Instance, Limits, Observer, Outcome, Score, Silent,
    SolveError, Solver, Stop, check_support,
};
use fwdm_service::Tariff;

use super::prover::{Finding, Prover};
use super::strength::Strength;
use crate::Flow;

/// The tightest bound that a kind of [`Proof`](fwdm_model::Proof) shows. On slots, it is never below
/// the [`Flow`] bound, whose certificate it keeps if it gains nothing.
///
/// [`Limits::iterations`] limits the cases that it looks at.
#[derive(Clone, Debug)]
pub struct Proving(Strength);

impl Proving {
    /// Weights that are constant or periodic along each link. They account for reach, and for
    /// widths that cannot fill a fibre.
    pub fn links() -> Self {
        Self(Strength::Links)
    }

    /// Any one set of weights on cells. They also account for where a lightpath lies in the band.
    pub fn cells() -> Self {
        Self(Strength::Cells)
    }

    /// A tree of cases, each with its weights (branch and price). Given time, it reaches the
    /// optimum of a small instance.
    pub fn cases() -> Self {
        Self(Strength::Cases)
    }
}

impl Proving {
    /// Under a priced objective: looks for a plan within `max_slots`, or for a bound on slots that
    /// shows that there is none. Prices play no part in that.
    fn fit_in_band(
        &self,
        instance: &Instance,
        limits: &Limits,
        clock: &Clock,
        cases: &mut u64,
    ) -> Result<Finding, SolveError> {
        let Some(band) = instance.max_slots() else { return Ok(Finding::Finished) };
        let unpriced = instance.with_objective(Goal::Slots).expect("slots need no prices");
        let mut known = first_bound(&unpriced, clock, limits, &Silent)?;
        if known.slots > band {
            return Ok(Finding::Bound(known));
        }
        known.slots = band;
        Ok(Prover::new(&unpriced).advance(&known, self.0, clock, cases))
    }
}

impl Solver for Proving {
    fn name(&self) -> &str {
        self.0.name()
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
        let clock = limits.start();
        let mut cases = limits.iterations.unwrap_or(u64::MAX);
        // The score of the best plan that the prover has found, unless the objective is `slots`.
        let mut found = None;
        let mut best = first_bound(instance, &clock, limits, observer)?;
        if best.value.is_some() {
            match self.fit_in_band(instance, limits, &clock, &mut cases)? {
                Finding::Bound(beyond_band) => best = beyond_band,
                Finding::Plan(plan) => found = Some(plan.score(instance)),
                _ => {}
            }
        }
        let is_on_slots = matches!(best.score(), Score::Slots(_));
        let is_optimum_of_links = !is_on_slots || Prover::links_equal_flow(instance);
        let is_reached = self.0 == Strength::Links && best.complete && is_optimum_of_links
            || best.value.is_some() && instance.max_slots().is_none() && best.complete;
        let mut prover = Prover::new(instance);
        if self.0 != Strength::Links
            && instance.objective() == Goal::Slots
            && instance.has_taken_cells()
        {
            while instance.fits(best.slots)
                && let Finding::Bound(higher) =
                    prover.advance(&best, Strength::Links, &clock, &mut 2)
            {
                best = higher;
            }
            Prover::weigh_holes(instance, &best.clone(), &clock, &mut |higher| {
                observer.notify(Event::of_bound(&higher));
                best = higher;
            });
        }

        let complete = loop {
            observer.notify(Event::of_bound(&best));
            let is_met = found.is_some_and(|found: Score| found.meets(best.score()));
            if is_reached || is_met || instance.demands().is_empty() || !instance.fits(best.slots) {
                break true;
            }
            // A tree tries to prove the best plan optimal, as one tree for each unit would take too long.
            prover.aim_at(match (self.0, best.value) {
                (Strength::Cases, None) => found,
                (Strength::Cases, Some(_)) => found.or_else(|| one_unit_tighter(instance, &best)),
                _ => one_unit_tighter(instance, &best),
            });
            match prover.advance(&best, self.0, &clock, &mut cases) {
                Finding::Bound(tighter) => best = tighter,
                Finding::Plan(plan) if !is_on_slots => found = Some(plan.score(instance)),
                Finding::Plan(_) | Finding::Finished => break true,
                Finding::Routing(_) => {}
                Finding::Paused | Finding::GaveUp => break false,
            }
        };
        (best.method, best.complete) = (self.name().into(), complete);
        let mut outcome = crate::conclude(best, &clock, observer);
        if cases == 0 && !complete {
            outcome.stop = Stop::IterationLimit;
        }
        Ok(outcome)
    }
}

/// The next bound on the traffic or on the value after this one.
fn one_unit_tighter(instance: &Instance, bound: &Bound) -> Option<Score> {
    if let Some((tariff, least)) = Tariff::of(instance).zip(bound.value) {
        return Some(Score::Value(tariff.value(u128::from(tariff.units_reaching(least)) + 1)));
    }
    let below = instance.units_of_value(bound.carried?).checked_sub(1)?;
    Some(Score::Carried(instance.value_of_units(below)))
}

fn first_bound(
    instance: &Instance,
    clock: &Clock,
    limits: &Limits,
    observer: &dyn Observer,
) -> Result<Bound, SolveError> {
    if instance.objective() != Goal::Slots {
        return Ok(Prover::in_band(instance, clock));
    }
    let flow = Flow::new().bound(instance, &clock.share(0.5), limits.in_process, observer)?;
    let mut best = Prover::reweigh(instance, &flow, clock).unwrap_or_else(|| flow.clone());
    best = Prover::of_fixed(instance).filter(|fixed| fixed.is_tighter_than(&best)).unwrap_or(best);
    best.complete = flow.complete;
    Ok(best)
}
