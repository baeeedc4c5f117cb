//! How much `auto` asks of the prover, and what it does with the findings.

use std::time::Duration;

use fwdm_bound::{Finding, Prover, Strength};
use fwdm_heuristics::SearchRun;
use fwdm_model::{Clock, Instance};

use super::bounds::Bounds;

/// With more demands the linear program takes seconds, which the search needs more.
const MOST_DEMANDS: usize = 10_000;
/// With more demands than this, rounding has seldom left anything for cases to show.
const MOST_DEMANDS_FOR_CASES: usize = 300;
/// Demands times slots, beyond which one case with first slots takes seconds.
const MOST_STARTS: usize = 4_000;
/// With this many demands, the prover's turn is as long as the search's. With fewer it is longer.
const DEMANDS_FOR_EQUAL_TURNS: f64 = 120.0;

pub(super) struct Proofs<'a> {
    instance: &'a Instance,
    search: &'a SearchRun<'a>,
    bounds: &'a Bounds<'a>,
    /// Made at its first turn.
    prover: Option<Prover<'a>>,
    is_over: bool,
}

impl<'a> Proofs<'a> {
    pub fn new(instance: &'a Instance, search: &'a SearchRun<'a>, bounds: &'a Bounds<'a>) -> Self {
        let demands = instance.demands().len();
        // Lightpaths of one width and any length leave weights on whole links nothing to gain.
        let is_plain = || {
            let width = |demand| instance.service(demand).carriers().iter().map(|one| one.width).collect::<Vec<_>>();
            let mut widths = (0..demands).flat_map(width);
            !instance.limits_reach() && widths.next().is_none_or(|first| widths.all(|width| width == first))
        };
        let is_over = demands > MOST_DEMANDS || (demands > MOST_DEMANDS_FOR_CASES && is_plain());
        Self { instance, search, bounds, prover: None, is_over }
    }

    /// Whether further turns can bring nothing.
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// Its turn after one of this length for the search.
    pub fn turn_after(&self, turn: Duration) -> Duration {
        let ratio = DEMANDS_FOR_EQUAL_TURNS / self.instance.demands().len() as f64;
        turn.mul_f64((ratio * ratio).clamp(0.5, 16.0))
    }

    /// Raises the bound by weights on links alone.
    pub fn run_links(&mut self, clock: &Clock) {
        self.raise(clock, true, |_| Strength::Links);
    }

    /// One turn. Unless it `steers`, the search gets neither its plans nor its weights.
    pub fn run(&mut self, clock: &Clock, steers: bool) {
        let demands = self.instance.demands().len();
        let strength = |slots: u32| match demands {
            ..=MOST_DEMANDS_FOR_CASES if demands * slots as usize <= MOST_STARTS => Strength::Cases,
            ..=MOST_DEMANDS_FOR_CASES => Strength::Routes,
            _ => Strength::Links,
        };
        self.is_over = !self.raise(clock, steers, strength);
    }

    /// Returns whether the clock has paused it.
    fn raise(&mut self, clock: &Clock, steers: bool, strength: impl Fn(u32) -> Strength) -> bool {
        while let Some(known) = self.bounds.best_checkable().filter(|_| !self.is_over) {
            if clock.stop().is_some() {
                return true;
            }
            let prover = self.prover.get_or_insert_with(|| Prover::new(self.instance));
            match prover.advance(&known, strength(known.slots), clock, &mut { u64::MAX }) {
                Finding::Bound(bound) if steers => self.bounds.offer(&bound),
                Finding::Bound(bound) => self.bounds.offer_slots(&bound),
                Finding::Plan(plan) => {
                    // The prover has verified it.
                    let _ = steers.then(|| self.search.offer_plan(&plan));
                    break;
                }
                Finding::Paused => return true,
                Finding::Finished | Finding::GaveUp => break,
            }
        }
        false
    }
}
