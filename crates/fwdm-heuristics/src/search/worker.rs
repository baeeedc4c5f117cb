//! One thread of the search: it sets a target below the incumbent, and steps until no overlap is left.

use std::sync::Arc;

use fwdm_model::{Clock, Stop};

use super::diversification::Diversification;
use super::incumbent::Incumbent;
use super::state::State;
use super::tuning;

/// The effort between two looks at the incumbent and the clock: well under a millisecond.
const EFFORT_PER_ROUND: u64 = 200_000;

/// One thread's part of a [`SearchRun`](crate::SearchRun). It keeps its state between calls.
pub struct Worker<'a> {
    incumbent: &'a Incumbent<'a>,
    state: State<'a>,
    /// The slots into which it tries to fit every lightpath.
    target: u32,
    /// The most slots by which the target may lie below the incumbent.
    largest_decrease: u32,
    target_set_at_step: u64,
    weights: Arc<[u64]>,
}

impl<'a> Worker<'a> {
    /// `state` holds a solution of so many `slots`.
    pub(super) fn new(incumbent: &'a Incumbent<'a>, mut state: State<'a>, slots: u32) -> Self {
        state.exchanging = tuning::EXCHANGING;
        Self {
            incumbent,
            state,
            target: slots,
            largest_decrease: u32::MAX,
            target_set_at_step: 0,
            weights: Arc::new([]),
        }
    }

    /// Takes at most `steps` more steps, and says why it stopped.
    pub fn run(&mut self, steps: u64, clock: &Clock) -> Stop {
        let last_step = self.state.steps.saturating_add(steps);
        loop {
            let lowest = self.incumbent.lowest_target();
            if self.incumbent.is_settled() || self.incumbent.slots() <= lowest {
                return Stop::Finished;
            }
            if self.state.steps >= last_step {
                return Stop::IterationLimit;
            }
            if let Some(stop) = clock.stop() {
                return stop;
            }
            self.adopt_new_weights();
            self.update_target(lowest);
            let before = self.state.steps;
            if self.negotiate(last_step) {
                self.incumbent.offer(self.state.solution());
            }
            self.incumbent.add_steps(self.state.steps - before);
        }
    }

    /// One round; true if it ended the last conflict.
    fn negotiate(&mut self, last_step: u64) -> bool {
        let last_effort = self.state.placer.effort + EFFORT_PER_ROUND;
        while self.state.placer.effort < last_effort && self.state.steps < last_step {
            if !self.state.step() {
                return true;
            }
        }
        false
    }

    fn adopt_new_weights(&mut self) {
        let weights = self.incumbent.weights();
        if !weights.is_empty() && !Arc::ptr_eq(&weights, &self.weights) {
            self.state.raise_multipliers(&weights);
            self.weights = weights;
        }
    }

    /// Keeps the target below the incumbent and not below `lowest`, and diversifies when stalled.
    fn update_target(&mut self, lowest: u32) {
        let best = self.incumbent.slots();
        let patience = tuning::PATIENCE * (self.state.paths.len() as u64 + 100);
        let steps = self.state.steps - self.target_set_at_step;
        let stalled = steps > patience;
        self.state.placer.widening = tuning::WIDENING[usize::from(stalled)];
        self.state.diversification =
            Diversification::after(steps, patience, self.state.paths.len());
        if stalled && self.target + 1 < best {
            // The bound may be weak, and the target out of reach.
            self.largest_decrease = (best - self.target) / 2;
        } else if (lowest..best).contains(&self.target) {
            return;
        }
        let gap = best.saturating_sub(lowest);
        let decrease = (gap / if gap > best / 4 { 4 } else { 8 }).clamp(1, self.largest_decrease);
        self.target = best.saturating_sub(decrease).max(lowest);
        self.target_set_at_step = self.state.steps;
        self.state.set_target(self.target);
    }
}
