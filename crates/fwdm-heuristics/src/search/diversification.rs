//! Diversification: how a stalled search changes its costs to leave a local optimum.
//!
//! The lanes' multipliers keep growing while the search stalls. Left alone they would outweigh
//! the history costs and forbid every detour. So the search reheats in cycles that grow longer:
//! each starts with heavy history costs and cheap detours, and returns slowly to the normal costs.

use super::tuning;

/// The factors by which a lane's multiplier enters its costs.
#[derive(Clone, Copy)]
pub(super) struct Diversification {
    /// Each penalty of a cell adds this multiple of the multiplier to its history cost.
    pub penalty_factor: f32,
    /// The lane's base cost includes this multiple of the multiplier.
    pub base_factor: f32,
}

impl Diversification {
    pub const NONE: Self = Self { penalty_factor: 0.0, base_factor: tuning::BASE_FACTOR };

    /// The factors after `steps` steps at one target. They first change after `patience` steps.
    pub fn after(steps: u64, patience: u64, lightpaths: usize) -> Self {
        let Some(cycle) = (steps / patience).checked_ilog2() else { return Self::NONE };
        let length = patience << cycle.min(tuning::CYCLE_DOUBLINGS);
        let gone = (steps % length) as f32 / length as f32;
        let peak =
            (tuning::TOTAL_PENALTY_FACTOR / lightpaths as f32).min(tuning::MOST_PENALTY_FACTOR);
        let least = (tuning::BASE_FACTOR_PER_LIGHTPATH * lightpaths as f32)
            .clamp(tuning::LEAST_BASE_FACTOR, tuning::BASE_FACTOR);
        Self {
            penalty_factor: peak * (1.0 - gone) * (1.0 - gone),
            base_factor: least + (tuning::BASE_FACTOR - least) * gone * gone * gone * gone,
        }
    }
}
