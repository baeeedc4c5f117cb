//! How much `auto` asks of the prover, and what it does with the findings.

use std::time::Duration;

use fwdm_bound::{Finding, Prover, Strength};
use fwdm_heuristics::SearchRun;
use fwdm_model::{Clock, Goal, Instance, Score};

use super::bounds::Bounds;

/// With more demands, the prover does not run: its LP takes seconds that the search uses better.
const MOST_DEMANDS: usize = 10_000;
/// With more demands, the prover waits until the search has stalled for half of the time so far.
const MOST_DEMANDS_AT_ONCE: usize = 2_000;
/// With more demands, the prover does not branch, since that seldom improves the rounded bound.
pub(super) const MOST_DEMANDS_FOR_CASES: usize = 300;
/// The prover branches on first slots only if demands times slots is at most this. Beyond it, one
/// case takes seconds.
const MOST_STARTS: usize = 4_000;
/// With this many demands, the prover's turn is as long as the search's. With fewer it is longer.
const DEMANDS_FOR_EQUAL_TURNS: f64 = 120.0;
/// The most cases that the prover decides after a search that was limited in steps.
const CASES_AFTER_STEPS: u64 = 300;

pub(super) struct Proofs<'a> {
    instance: &'a Instance,
    search: &'a SearchRun<'a>,
    bounds: &'a Bounds<'a>,
    /// The prover, which is created at its first turn.
    prover: Option<Prover<'a>>,
    is_over: bool,
}

impl<'a> Proofs<'a> {
    pub fn new(instance: &'a Instance, search: &'a SearchRun<'a>, bounds: &'a Bounds<'a>) -> Self {
        let demands = instance.demands().len();
        let has_bound_of_links =
            instance.objective() != Goal::Slots || Prover::links_equal_flow(instance);
        let is_over =
            demands > MOST_DEMANDS || (demands > MOST_DEMANDS_FOR_CASES && has_bound_of_links);
        Self { instance, search, bounds, prover: None, is_over }
    }

    /// Whether further turns can gain nothing.
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// Whether the prover is still branching on routes, where it far outruns a MILP solver.
    pub fn is_routing(&self) -> bool {
        !self.is_over && !self.prover.as_ref().is_some_and(Prover::has_routing)
    }

    /// When the prover's turns begin, if the search found its last plan at `last_plan`.
    pub fn due(&self, last_plan: Duration) -> Duration {
        let is_slow = self.instance.demands().len() > MOST_DEMANDS_AT_ONCE;
        if is_slow { 2 * last_plan } else { last_plan }
    }

    /// The length of the prover's turn, after the search has had a turn of this length.
    pub fn turn_after(&self, turn: Duration) -> Duration {
        let ratio = DEMANDS_FOR_EQUAL_TURNS / self.instance.demands().len() as f64;
        turn.mul_f64((ratio * ratio).clamp(0.5, 16.0))
    }

    /// Raises the bound by weights on links alone.
    pub fn run_links(&mut self, clock: &Clock) {
        self.raise(Strength::Links, clock, None);
    }

    /// Raises the bound by the holes between taken cells.
    pub fn run_holes(&self, clock: &Clock) {
        let known =
            self.bounds.best_checkable().filter(|_| self.instance.objective() == Goal::Slots);
        if let Some(known) = known.filter(|_| self.instance.demands().len() <= MOST_DEMANDS_AT_ONCE)
        {
            Prover::weigh_holes(self.instance, &known, clock, &mut |bound| {
                self.bounds.offer_without_weights(&bound)
            });
        }
    }

    /// Gives the prover one turn.
    pub fn run(&mut self, clock: &Clock) {
        self.is_over = !self.raise(self.strength(), clock, None);
    }

    /// The prover's only turn after a search that was limited in steps. Neither its plans nor its
    /// weights go to the search, so that the lightpaths are reproducible.
    pub fn run_after_steps(&mut self, clock: &Clock) {
        self.raise(self.strength(), clock, Some(CASES_AFTER_STEPS));
    }

    fn strength(&self) -> Strength {
        let demands = self.instance.demands().len();
        let band = self.instance.max_slots().filter(|_| self.instance.objective() != Goal::Slots);
        match demands * band.unwrap_or(self.bounds.slots()) as usize {
            _ if demands > MOST_DEMANDS_FOR_CASES => Strength::Links,
            ..=MOST_STARTS => Strength::Cases,
            _ => Strength::Routes,
        }
    }

    /// Raises the bound until the clock or the prover stops. Returns whether it has only paused.
    fn raise(&mut self, strength: Strength, clock: &Clock, most_cases: Option<u64>) -> bool {
        let (mut cases, steers) = (most_cases.unwrap_or(u64::MAX), most_cases.is_none());
        while let Some(known) = self.bounds.best_checkable().filter(|_| !self.is_over) {
            if clock.stop().is_some() || self.search.is_settled() {
                return true;
            }
            let prover = self.prover.get_or_insert_with(|| Prover::new(self.instance));
            let is_on_slots = matches!(known.score(), Score::Slots(_));
            if !is_on_slots {
                prover.aim_at(self.search.score());
            }
            match prover.advance(&known, strength, clock, &mut cases) {
                Finding::Bound(bound) if steers => self.bounds.offer(&bound),
                Finding::Bound(bound) => self.bounds.offer_without_weights(&bound),
                Finding::Plan(plan) if steers => {
                    // It cannot be refused, as the prover has verified it.
                    let _ = self.search.offer_plan(&plan);
                    if is_on_slots {
                        break;
                    }
                }
                Finding::Routing(routing) if steers => self.search.offer_routing(&routing),
                Finding::Routing(_) => {}
                // A cheaper plan may put a proof on routes within reach again.
                Finding::Finished if known.value.is_some() && strength == Strength::Routes => {
                    return true;
                }
                Finding::Paused => return true,
                Finding::Plan(_) | Finding::Finished | Finding::GaveUp => break,
            }
        }
        false
    }
}
