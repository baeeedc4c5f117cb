//! Diversification: how a stalled search changes its costs to leave a local optimum.
//!
//! The lanes' multipliers keep growing while the search stalls. Left alone they would outweigh
//! the history costs and forbid every detour. So the search reheats in cycles that grow longer:
//! each starts with heavy history costs and cheap detours, and returns slowly to the normal costs.

use super::tuning;

/// The shares of a lane's multiplier that go into its costs.
#[derive(Clone, Copy)]
pub(super) struct Diversification {
    /// Into each penalty of its cells' history costs.
    pub penalty_share: f32,
    /// Into its base cost.
    pub base_share: f32,
}

impl Diversification {
    pub const NONE: Self = Self { penalty_share: 0.0, base_share: tuning::BASE_SHARE };

    /// After so many steps at one target; none for the first `patience` of them.
    pub fn after(steps: u64, patience: u64, lightpaths: usize) -> Self {
        let Some(cycle) = (steps / patience).checked_ilog2() else { return Self::NONE };
        let length = patience << cycle.min(tuning::CYCLE_DOUBLINGS);
        let gone = (steps % length) as f32 / length as f32;
        let peak =
            (tuning::TOTAL_PENALTY_SHARE / lightpaths as f32).min(tuning::MOST_PENALTY_SHARE);
        let least = (tuning::BASE_SHARE_PER_LIGHTPATH * lightpaths as f32)
            .clamp(tuning::LEAST_BASE_SHARE, tuning::BASE_SHARE);
        Self {
            penalty_share: peak * (1.0 - gone) * (1.0 - gone),
            base_share: least + (tuning::BASE_SHARE - least) * gone * gone * gone * gone,
        }
    }
}
