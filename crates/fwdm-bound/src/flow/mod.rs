//! The flow bound: the min-max load of a fractional multi-commodity flow, rounded up.

mod fractional;
mod lp;
mod weights;

use fwdm_backend::Highs;
use fwdm_model::{
    Bound, Certificate, Clock, Event, Features, Instance, Limits, Observer, Outcome, SolveError,
    Solver, check_support,
};

use crate::{Cut, traffic};
use fractional::FractionalFlow;
use weights::{DualEvaluator, FINEST, Lanes, rounded};

/// The largest weights of the coarse roundings, which give a certificate that a person can read.
/// Rounding away the noise of an unconverged flow often proves more, too.
const COARSE: [u64; 6] = [1, 2, 4, 10, 100, 1000];
/// Rounds without a gain after which the ascent gives up.
const PATIENCE: u32 = 100;
/// Once no fibre overflows by this many slots, the flow nearly fits, and a gain is unlikely.
const NEARLY_FITTING: f64 = 0.05;
/// While the flow nearly fits, `raise` gives up once its rounds without a gain have routed this
/// many pairs.
const PAIRS_WHILE_NEARLY_FITTING: usize = 100_000;
/// Passes over the known routes between two searches for new ones.
const PASSES: usize = 4;
/// An overflow this small is rounding error.
const TOLERANCE: f64 = 1e-7;

/// The min-max load of a fibre when demands may split over routes at will, with its certificate.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Flow {}

impl Flow {
    /// The flow bound.
    pub fn new() -> Self {
        Self::default()
    }

    /// Raises a certified bound towards the flow bound without an LP solver, and tells `improved`
    /// of each gain. If the gains cease first, the result is not [`complete`](Bound::complete).
    pub fn raise(
        &self,
        instance: &Instance,
        start: Bound,
        clock: &Clock,
        improved: &dyn Fn(&Bound),
    ) -> Result<Bound, SolveError> {
        check_support(self, instance)?;
        let mut ascent = Ascent {
            instance,
            evaluator: DualEvaluator::new(instance, traffic::pairs(instance)),
            best: start,
            clock,
            improved,
        };
        ascent.best.complete = ascent.run(PAIRS_WHILE_NEARLY_FITTING).is_some();
        Ok(ascent.best)
    }

    /// The bound, or the best so far if the clock stops it.
    pub(crate) fn bound(
        &self,
        instance: &Instance,
        clock: &Clock,
        in_process: bool,
        observer: &dyn Observer,
    ) -> Result<Bound, SolveError> {
        let improved = &|bound: &Bound| observer.notify(Event::Bound(bound.slots));
        let mut cut = Cut::searching().bound(instance, clock);
        (cut.method, cut.side) = ("flow".into(), None);
        check_support(self, instance)?;
        let mut ascent = Ascent {
            instance,
            evaluator: DualEvaluator::new(instance, traffic::pairs(instance)),
            best: cut,
            clock,
            improved,
        };
        ascent.best.complete = ascent.run(usize::MAX).is_some();
        if ascent.best.complete || clock.stop().is_some() {
            return Ok(ascent.best);
        }
        let duals = lp::lane_duals(instance, &ascent.evaluator.pairs, &Highs, clock, in_process)?;
        ascent.best.complete = duals.and_then(|duals| ascent.try_all_roundings(&duals)).is_some();
        Ok(ascent.best)
    }
}

impl Solver for Flow {
    fn name(&self) -> &str {
        "flow"
    }

    fn supports(&self) -> Features {
        crate::CERTIFIED_UNDER
    }

    fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        let clock = limits.start();
        Ok(crate::conclude(
            self.bound(instance, &clock, limits.in_process, observer)?,
            &clock,
            observer,
        ))
    }
}

/// The best weights for a flow in which each protected demand takes two disjoint routes, if they rule out
/// `slots`. A certificate counts no backups, so only a proof can use them.
pub(crate) fn with_backups(instance: &Instance, slots: u32, clock: &Clock) -> Option<Bound> {
    let evaluator = DualEvaluator::new(instance, traffic::pairs_with_backups(instance));
    let best = Bound::new(slots, "flow");
    let mut ascent = Ascent { instance, evaluator, best, clock, improved: &|_| {} };
    ascent.run(PAIRS_WHILE_NEARLY_FITTING);
    Some(ascent.best).filter(|best| best.slots > slots)
}

/// The dual ascent. Its methods return none when the clock stops them.
struct Ascent<'a> {
    instance: &'a Instance,
    evaluator: DualEvaluator<'a>,
    best: Bound,
    clock: &'a Clock,
    improved: &'a dyn Fn(&Bound),
}

impl Ascent<'_> {
    /// Tries to fit the routing in the slots of the best bound. Either it fits, and
    /// that bound is the flow bound, or its overflow proves a higher one.
    fn run(&mut self, pairs_while_nearly_fitting: usize) -> Option<()> {
        let volumes: Vec<f64> =
            self.evaluator.pairs.iter().map(|pair| pair.volume as f64).collect();
        let mut flow = FractionalFlow::new(self.instance, volumes.len());
        let even = vec![1; self.instance.network().lanes().len()];
        let start = |pair, _, route: &dyn Fn() -> Lanes| flow.start(pair, route(), volumes[pair]);
        let slots = self.evaluator.evaluate(&even, self.clock, start)?;
        self.keep(slots, &even);
        let has_backups = self.evaluator.pairs.iter().any(|pair| pair.protection.is_some());
        let mut idle_rounds = 0;
        while idle_rounds < PATIENCE {
            let before = self.best.slots;
            let capacity = f64::from(before + self.instance.guard_slots());
            let overflow = flow.overflow(capacity);
            let most = overflow.iter().copied().fold(0.0, f64::max);
            if most < TOLERANCE {
                return Some(());
            }
            if most < NEARLY_FITTING
                && idle_rounds as usize * volumes.len() > pairs_while_nearly_fitting
            {
                return None;
            }
            let weights = rounded(&overflow, FINEST);
            let offer =
                |pair, least, route: &dyn Fn() -> Lanes| flow.offer(pair, least, route, &weights);
            let slots = self.evaluator.evaluate(&weights, self.clock, offer)?;
            // With backups a round is slow, and the prover rounds the last weights anyway.
            if (slots > before && !has_backups) || idle_rounds % 16 == 15 {
                self.try_coarse(&overflow, slots)?;
            }
            self.keep(slots, &weights);
            idle_rounds = if self.best.slots > before { 0 } else { idle_rounds + 1 };
            flow.descend(f64::from(self.best.slots + self.instance.guard_slots()), PASSES);
        }
        None
    }

    /// Tries ever finer roundings of `values`, until one proves the `known` slots of the finest.
    fn try_coarse(&mut self, values: &[f64], known: u32) -> Option<()> {
        for heaviest in COARSE {
            let weights = rounded(values, heaviest);
            let slots = self.evaluator.evaluate(&weights, self.clock, |_, _, _| {})?;
            self.keep(slots, &weights);
            if slots >= known {
                break;
            }
        }
        Some(())
    }

    fn try_all_roundings(&mut self, values: &[f64]) -> Option<()> {
        let weights = rounded(values, FINEST);
        let slots = self.evaluator.evaluate(&weights, self.clock, |_, _, _| {})?;
        self.try_coarse(values, slots)?;
        self.keep(slots, &weights);
        Some(())
    }

    fn keep(&mut self, slots: u32, weights: &[u64]) {
        if slots > self.best.slots {
            self.best = Bound::new(slots, "flow")
                .certified(Certificate::from_lanes(self.instance, weights));
            self.best.complete = false;
            (self.improved)(&self.best);
        }
    }
}
