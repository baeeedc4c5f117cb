//! The best bound of `auto` so far, its quick bounds, and the exact ILP that is its last resort.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fwdm_backend::Backend;
use fwdm_bound::{Cut, Flow, Prover, Routing};
use fwdm_heuristics::SearchRun;
use fwdm_ilp::Ilp;
use fwdm_model::{
    Bound, Cancel, Clock, Event, Feature, Goal, Instance, Limits, Observer, Outcome, Silent,
    SolveError, Statistic, Status, solve_verified,
};

use super::proofs::MOST_DEMANDS_FOR_CASES;
use crate::named::quick_cut;

/// The most columns of the routing model, for each second of a turn, with which a MILP solver
/// usually gets past its root node. This is checked first, since it is much quicker to count.
const ROUTING_COLUMNS_PER_SECOND: f64 = 2_000.0;
/// The most nonzeros of the exact ILP, for each second of a turn.
const ILP_NONZEROS_PER_SECOND: f64 = 40_000.0;
/// The most seconds of a turn that count for these limits. On larger models, the search makes
/// better use of the thread.
const LONGEST_COUNTED_TURN: f64 = 12.0;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The ILP is asked for a plan that beats the incumbent. This observer stops it if the search finds
/// one first.
#[derive(Default)]
pub(super) struct StopOnNewPlan(Mutex<Cancel>);

impl Observer for StopOnNewPlan {
    fn notify(&self, event: Event) {
        if matches!(event, Event::Plan(_) | Event::Carried(_) | Event::Value(_)) {
            lock(&self.0).cancel();
        }
    }
}

pub(super) struct Bounds<'a> {
    instance: &'a Instance,
    search: &'a SearchRun<'a>,
    backend: Arc<dyn Backend>,
    stop_ilp: &'a StopOnNewPlan,
    best: Mutex<Option<Bound>>,
    milps: Mutex<MilpState>,
}

/// What the MILP solver's earlier turns have shown.
#[derive(Default)]
struct MilpState {
    routing_columns: Option<usize>,
    /// After a failure the solver gets no further turn. The plan and the certificate stay valid.
    failure: Option<SolveError>,
}

impl<'a> Bounds<'a> {
    pub fn new(
        instance: &'a Instance,
        search: &'a SearchRun<'a>,
        backend: Arc<dyn Backend>,
        stop_ilp: &'a StopOnNewPlan,
    ) -> Self {
        Self {
            instance,
            search,
            backend,
            stop_ilp,
            best: Mutex::default(),
            milps: Mutex::default(),
        }
    }

    /// Keeps a bound if it is the best so far, and tells the search.
    pub fn offer(&self, bound: &Bound) {
        self.keep(bound, bound);
    }

    /// Like `offer`, but its weights do not steer the search.
    pub fn offer_without_weights(&self, bound: &Bound) {
        self.keep(bound, &Bound::of_score(bound.score(), &bound.method));
    }

    fn keep(&self, bound: &Bound, for_search: &Bound) {
        let mut best = lock(&self.best);
        let is_better = |best: &Bound| {
            let adds_proof = bound.is_checkable() && !best.is_checkable();
            self.rules_out_more(bound, best) || (adds_proof && !self.rules_out_more(best, bound))
        };
        if best.as_ref().is_none_or(is_better) {
            *best = Some(bound.clone());
            self.search.offer_bound(for_search);
        }
    }

    /// Whether `bound` is the tighter one. Under another objective, a bound on slots counts only if it
    /// shows that no plan exists, and then it beats any other.
    fn rules_out_more(&self, bound: &Bound, other: &Bound) -> bool {
        bound.is_tighter_than(other)
            || (other.carried.or(other.value).is_some() && !self.instance.fits(bound.slots))
    }

    /// Whether a bound rules out more than the best so far.
    pub fn would_gain_by(&self, bound: &Bound) -> bool {
        lock(&self.best).as_ref().is_none_or(|best| self.rules_out_more(bound, best))
    }

    /// The slots of the best bound.
    pub fn slots(&self) -> u32 {
        lock(&self.best).as_ref().map_or(0, |best| best.slots)
    }

    /// The best bound, if it has a certificate or a proof.
    pub fn best_checkable(&self) -> Option<Bound> {
        lock(&self.best).clone().filter(Bound::is_checkable)
    }

    /// Offers a method's last bound, and records whether the method ran to completion.
    fn offer_final(&self, bound: &Bound) {
        self.offer(bound);
        if let Some(best) = lock(&self.best).as_mut().filter(|best| best.method == bound.method) {
            best.complete = bound.complete;
        }
    }

    /// The bounds that come within milliseconds. Returns the cut; none unless the objective is `slots`.
    pub fn run_quick(&self, clock: &Clock) -> Option<Bound> {
        (self.instance.objective() == Goal::Slots).then_some(())?;
        let cut = quick_cut(self.instance, clock)?;
        self.offer(&cut);
        Prover::of_fixed(self.instance).iter().for_each(|bound| self.offer_without_weights(bound));
        Some(cut)
    }

    /// Whether the flow bound is to count backups. That is far quicker than the prover's LP, and on a large
    /// instance without other rules it proves nearly as much.
    pub fn has_flow_with_backups(&self) -> bool {
        self.instance.features().contains(Feature::Protection)
            && self.instance.demands().len() > MOST_DEMANDS_FOR_CASES
            && Prover::is_flow(self.instance)
    }

    /// Computes the other bounds that need no branching. The slowest gets `share` of the time left.
    pub fn run_certified(&self, cut: Option<Bound>, clock: &Clock, share: f64) {
        let Some(mut cut) = cut else {
            let bound = Prover::in_band(self.instance, &clock.share(share));
            // Even if it is no tighter, it tells whether weights on links can do better.
            return self.offer_final(&bound);
        };
        if !cut.complete {
            cut = Cut::searching().bound(self.instance, clock);
            self.offer(&cut);
        }
        let offer = |bound: &Bound| self.offer(bound);
        if self.has_flow_with_backups() {
            let known = Prover::reweigh(self.instance, &cut, clock).inspect(offer).unwrap_or(cut);
            return Prover::with_backups(self.instance, &known, &clock.share(share))
                .iter()
                .for_each(offer);
        }
        // If the flow bound refuses a rule of the instance, the other bounds are still valid.
        let flow = Flow::new().raise(self.instance, cut, &clock.share(share), &offer);
        flow.iter()
            .filter(|bound| bound.method == "flow")
            .for_each(|bound| self.offer_final(bound));
        let best = self.best_checkable();
        best.and_then(|best| Prover::reweigh(self.instance, &best, clock)).iter().for_each(offer);
    }

    /// One turn of the MILP solver; none if it has failed, or if the model is too large for the
    /// turn. The caller offers the outcome's bound, which has no proof.
    pub fn run_ilp(&self, limits: &Limits, takes_plans: bool) -> Option<Outcome> {
        let mut state = lock(&self.milps);
        if state.failure.is_some() || self.search.is_settled() || limits.start().stop().is_some() {
            return None;
        }
        self.try_ilp(&mut state, limits, takes_plans).unwrap_or_else(|failure| {
            state.failure = Some(failure);
            None
        })
    }

    fn try_ilp(
        &self,
        state: &mut MilpState,
        limits: &Limits,
        takes_plans: bool,
    ) -> Result<Option<Outcome>, SolveError> {
        let clock = limits.start();
        let seconds =
            limits.time.map_or(f64::MAX, |time| time.as_secs_f64()).min(LONGEST_COUNTED_TURN);
        let columns = *state.routing_columns.get_or_insert_with(|| Routing::columns(self.instance));
        if columns as f64 > ROUTING_COLUMNS_PER_SECOND * seconds {
            return Ok(None);
        }
        let cancel = limits.cancel.child();
        *lock(&self.stop_ilp.0) = cancel.clone();
        let ilp = Ilp::flow().backend(self.backend.clone());
        let ilp = match (self.instance.objective(), self.search.score()) {
            (Goal::Traffic, Some(carried)) => ilp.carrying_more_than(carried.number()),
            (Goal::Traffic, None) => ilp,
            (goal, _) if goal.is_priced() => {
                self.search.plan().into_iter().fold(ilp, Ilp::start_if_useful)
            }
            _ => ilp.at_most(self.closing_bound() - 1),
        };
        if ilp.size(self.instance)?.nonzeros as f64 > ILP_NONZEROS_PER_SECOND * seconds {
            return Ok(None);
        }
        let rest = limits.left_on(&clock).cancel(cancel);
        let outcome = solve_verified(&ilp, self.instance, &rest, &Silent)?;
        if let Some(plan) = outcome.plan.as_ref().filter(|_| takes_plans) {
            self.search.offer_plan(plan)?;
        }
        Ok(Some(outcome))
    }

    /// The bound that would prove the best plan optimal, or the instance infeasible.
    fn closing_bound(&self) -> u32 {
        let beyond_band = self.instance.max_slots().map(|band| band + 1);
        beyond_band.into_iter().chain(self.search.slots()).min().unwrap_or(u32::MAX)
    }

    /// Gives the outcome the best bound, and any failure of the MILP solver.
    pub fn add_to(&self, outcome: &mut Outcome) {
        outcome.bound = lock(&self.best).take();
        let is_optimal = outcome.status() == Status::Optimal;
        outcome.bound.iter_mut().for_each(|bound| bound.complete |= is_optimal);
        if let Some(failure) = &lock(&self.milps).failure {
            outcome.statistics.insert("milp_failure".into(), Statistic::Text(failure.to_string()));
        }
    }
}
