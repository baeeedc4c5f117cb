//! The negotiation: it sets a target below the incumbent, and steps until no overlap is left.

use super::incumbent::Incumbent;
use super::state::State;
use super::tuning;

pub(super) struct Negotiation<'a> {
    incumbent: &'a Incumbent<'a>,
    state: State<'a>,
    /// The cells of a lane into which all lightpaths are to fit.
    target: u32,
    /// The most cells by which the target may lie below the incumbent.
    largest_decrease: u32,
    /// An estimate of the optimum in cells, which guides the target while the bound is weak.
    estimate: u32,
    target_set_at_step: u64,
}

impl<'a> Negotiation<'a> {
    /// `state` holds a solution that needs `cells` cells on a lane.
    pub fn new(
        incumbent: &'a Incumbent<'a>,
        mut state: State<'a>,
        cells: u32,
        estimate: u32,
    ) -> Self {
        state.exchanging = tuning::EXCHANGING;
        Self {
            incumbent,
            state,
            target: cells,
            largest_decrease: u32::MAX,
            estimate,
            target_set_at_step: 0,
        }
    }

    pub fn steps(&self) -> u64 {
        self.state.steps
    }

    pub fn effort(&self) -> u64 {
        self.state.placer.effort
    }

    /// Steps until either limit is reached or no conflict is left; true if that gave a new incumbent.
    pub fn round(&mut self, steps: u64, effort: u64) -> bool {
        self.state.adopt_weights(self.incumbent.weights());
        self.adopt_far_better_incumbent();
        self.update_target(self.incumbent.lowest_target());
        let (last_step, last_effort) = (self.steps().saturating_add(steps), self.effort() + effort);
        while self.effort() < last_effort && self.steps() < last_step {
            if !self.state.step() {
                return self.incumbent.offer(self.state.solution());
            }
        }
        false
    }

    /// Restarts from the incumbent if it is at least two cells below the target. Otherwise the
    /// thread keeps its own lightpaths, so that the threads stay diverse.
    fn adopt_far_better_incumbent(&mut self) {
        if self.incumbent.cells() + 1 < self.target
            && let Some(best) = self.incumbent.solution()
        {
            self.state.replace_lightpaths(&best);
        }
    }

    /// Keeps the target below the incumbent and not below `lowest`, and diversifies when stalled.
    fn update_target(&mut self, lowest: u32) {
        let best = self.incumbent.cells();
        let stalled = self.state.diversify_if_stalled(self.target_set_at_step);
        if stalled && self.target + 1 < best {
            // The bound may be weak, and the target out of reach.
            self.largest_decrease = (best - self.target) / 2;
        } else if (lowest..best).contains(&self.target) {
            return;
        }
        let gap = best.saturating_sub(lowest.max(self.estimate));
        let decrease = (gap / if gap > best / 4 { 4 } else { 8 }).clamp(1, self.largest_decrease);
        self.target = best.saturating_sub(decrease).max(lowest);
        self.target_set_at_step = self.state.steps;
        self.state.set_target(self.target);
    }
}
