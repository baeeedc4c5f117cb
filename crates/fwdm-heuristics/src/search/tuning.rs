//! The negotiation's tuned constants. Costs are in units of one free slot on one lane.

/// A penalty means less to a longer route, so the search's pace rises with the mean hops of the lightpaths.
/// It multiplies `PENALTY` and `MULTIPLIER_GAIN`, and divides `EFFORT_PER_BUILDING`, `FIRST_EFFORT` and `RESPLITTING`.
pub(super) fn pace(mean_hops: f32) -> f32 {
    ((mean_hops - 4.0) / 3.0).clamp(1.0, 6.0)
}

/// What one penalty adds to the cost of a cell, for each overlap.
pub(super) const PENALTY: f32 = 0.1;
/// A free cell pays for its history as if it had this many overlaps.
pub(super) const FREE_OVERLAPS: f32 = 1.5;
/// How many times a period's end halves every history.
pub(super) const HISTORY_HALVINGS: u32 = 3;
/// What a lane's multiplier gains in a period with one penalty for each of its cells.
pub(super) const MULTIPLIER_GAIN: f32 = 0.15;
/// The share of its multiplier that a lane keeps from one period to the next.
pub(super) const MULTIPLIER_KEPT: f32 = 0.998;
/// The factor by which a lane's multiplier adds to its base cost.
pub(super) const BASE_FACTOR: f32 = 3.0;
/// The same factor at the start of a cycle of diversification.
pub(super) const LEAST_BASE_FACTOR: f32 = 0.2;
/// On a large instance, a cycle starts with this much for each lightpath instead.
pub(super) const BASE_FACTOR_PER_LIGHTPATH: f32 = 1e-4;
/// The least multiplier of the lane that a certificate weighs most.
pub(super) const HEAVIEST_LANE_MULTIPLIER: f32 = 4.0;
/// A period has as many steps as there are lightpaths, but at least this many.
pub(super) const SHORTEST_PERIOD: usize = 500;

/// The slack of the candidate graphs of each level: this many lanes of mean length,
pub(super) const SLACK_IN_LANES: [f32; 4] = [0.7, 1.4, 2.8, 11.2];
/// or this share of the shortest route, if that is more.
pub(super) const SLACK_IN_ROUTES: [f32; 4] = [0.12, 0.24, 0.4, 0.6];
/// How often a step tries the next larger candidate graph: at first, and once the search has stalled.
pub(super) const WIDENING: [f32; 2] = [0.03, 0.1];
/// Candidate graphs are built anew after this much effort for each unit that went into building them.
pub(super) const EFFORT_PER_BUILDING: u64 = 80;

/// The vectors that a step may relax near its lightpath's own slot,
pub(super) const NEAR_EFFORT: usize = 400;
/// in a random part of the target,
pub(super) const FAR_EFFORT: usize = 4 * NEAR_EFFORT;
/// and for a lightpath that has no slot yet.
pub(super) const FIRST_EFFORT: usize = 32 * NEAR_EFFORT;
/// How often a step that cannot price every first slot looks at a random part.
pub(super) const LOOKING_FAR: f32 = 0.3;
/// How often a step tries another mix of modes.
pub(super) const RESPLITTING: f32 = 0.05;
/// How often a step first tries to trade slots with a lightpath that shares an end of its route.
pub(super) const EXCHANGING: f32 = 0.6;

/// Steps for each lightpath after which a target counts as stalled.
pub(super) const PATIENCE: u64 = 100;
/// The penalty factor at the start of a cycle of diversification is this over the lightpaths,
pub(super) const TOTAL_PENALTY_FACTOR: f32 = 50.0;
/// but at most this.
pub(super) const MOST_PENALTY_FACTOR: f32 = 0.2;
/// How many times the cycles double in length.
pub(super) const CYCLE_DOUBLINGS: u32 = 4;
/// The effort for each lightpath that may go into lowering the transponder cost,
pub(super) const EFFORT_FOR_COST: u64 = 200_000;
/// but at most this much in all,
pub(super) const MOST_EFFORT_FOR_COST: u64 = 200_000_000;
/// and then this much more for each lightpath, so that every demand gets a turn.
pub(super) const LEAST_EFFORT_FOR_COST: u64 = 10_000;

/// Under `traffic`: the classes of demands that are drawn to find a blocked one.
pub(super) const CLASSES_DRAWN: usize = 30;
/// A demand is drawn half as often if its cells are worth this share more than itself.
pub(super) const EXCESS_FOR_HALF_APPEAL: f32 = 0.1;
/// How often a step tries a blocked demand in place of a lightpath in conflict.
pub(super) const SUBSTITUTING: f32 = 0.5;
/// The blocked demands that are compared to raise the target, and in such a step.
pub(super) const DEMANDS_COMPARED: [usize; 2] = [20, 2];
