//! The negotiation's tuned constants. Costs are in units of one free slot on one lane.

/// The pace scales the search to the length of the routes, since one penalty matters less to a
/// longer route. It multiplies `PENALTY` and `MULTIPLIER_GAIN`, and divides `EFFORT_PER_BUILDING`,
/// `FIRST_EFFORT` and `RESPLITTING`.
pub(super) fn pace(mean_hops: f32) -> f32 {
    ((mean_hops - 4.0) / 3.0).clamp(1.0, 6.0)
}

/// What one penalty adds to the cost of a cell, for each overlap.
pub(super) const PENALTY: f32 = 0.1;
/// A free cell pays for its history as if it had this many overlaps.
pub(super) const FREE_OVERLAPS: f32 = 1.5;
/// How many times every history cost is halved at the end of a period.
pub(super) const HISTORY_HALVINGS: u32 = 3;
/// What a lane's multiplier gains in a period with one penalty for each of its cells.
pub(super) const MULTIPLIER_GAIN: f32 = 0.15;
/// The share of its multiplier that a lane keeps from one period to the next.
pub(super) const MULTIPLIER_KEPT: f32 = 0.998;
/// The factor by which a lane's multiplier adds to its base cost.
pub(super) const BASE_FACTOR: f32 = 3.0;
/// The value of `BASE_FACTOR` at the start of a cycle of diversification.
pub(super) const LEAST_BASE_FACTOR: f32 = 0.2;
/// On a large instance, that starting value is this times the number of lightpaths instead.
pub(super) const BASE_FACTOR_PER_LIGHTPATH: f32 = 1e-4;
/// The least multiplier of the lane that a certificate weighs most.
pub(super) const HEAVIEST_LANE_MULTIPLIER: f32 = 4.0;
/// A period has as many steps as there are lightpaths, but at least this many.
pub(super) const SHORTEST_PERIOD: usize = 500;

/// The least slack of each level's candidate graphs, in lanes of mean length.
pub(super) const SLACK_IN_LANES: [f32; 4] = [0.7, 1.4, 2.8, 11.2];
/// The least slack of each level's candidate graphs, as a share of the shortest route.
pub(super) const SLACK_IN_ROUTES: [f32; 4] = [0.12, 0.24, 0.4, 0.6];
/// The probability of trying the next larger candidate graph: before and after the search stalls.
pub(super) const WIDENING: [f32; 2] = [0.03, 0.1];
/// Candidate graphs are rebuilt after the search has spent this multiple of their effort.
pub(super) const EFFORT_PER_BUILDING: u64 = 80;

/// The SIMD relaxations that a step may spend near its lightpath's own slot.
pub(super) const NEAR_EFFORT: usize = 400;
/// The SIMD relaxations that a step may spend in a random part of the band.
pub(super) const FAR_EFFORT: usize = 4 * NEAR_EFFORT;
/// The SIMD relaxations that a step may spend on a lightpath that has no slot yet.
pub(super) const FIRST_EFFORT: usize = 32 * NEAR_EFFORT;
/// The probability of pricing a random part of the band, if a step cannot price all of it.
pub(super) const LOOKING_FAR: f32 = 0.3;
/// The probability that a step tries another mix of modes.
pub(super) const RESPLITTING: f32 = 0.05;
/// The probability that a step first tries the exchange move.
pub(super) const EXCHANGING: f32 = 0.6;

/// What a step counts as if it can do nothing, so that the turn soon goes back to packing.
pub(super) const EFFORT_OF_WAITING: u64 = 200_000;

/// The search has stalled after this many steps for each lightpath at one target.
pub(super) const PATIENCE: u64 = 100;
/// A cycle of diversification starts with a penalty factor of this over the lightpath count.
pub(super) const TOTAL_PENALTY_FACTOR: f32 = 50.0;
/// The cap on that penalty factor.
pub(super) const MOST_PENALTY_FACTOR: f32 = 0.2;
/// How many times the cycles double in length.
pub(super) const CYCLE_DOUBLINGS: u32 = 4;
/// The effort for each lightpath that the price search may spend on ties of the objective.
pub(super) const EFFORT_FOR_TIES: u64 = 200_000;
/// The cap on that effort for all lightpaths together.
pub(super) const MOST_EFFORT_FOR_TIES: u64 = 60_000_000;
/// The effort added for each lightpath after the cap, so that every demand gets its routes.
pub(super) const LEAST_EFFORT_FOR_TIES: u64 = 20_000;
/// The effort for each lightpath that may go into lowering the transponder cost.
pub(super) const EFFORT_FOR_COST: u64 = 200_000;
/// The cap on that effort for all lightpaths together.
pub(super) const MOST_EFFORT_FOR_COST: u64 = 200_000_000;
/// The effort added for each lightpath after the cap, so that every demand gets a turn.
pub(super) const LEAST_EFFORT_FOR_COST: u64 = 10_000;

/// Under `traffic`: the most classes of demands that are drawn to find a blocked demand.
pub(super) const CLASSES_DRAWN: usize = 30;
/// A demand is drawn half as often if the price of its cells exceeds its value by this share.
pub(super) const EXCESS_FOR_HALF_ACCEPTANCE: f32 = 0.1;
/// The probability that a step tries a blocked demand in place of a lightpath in conflict.
pub(super) const SUBSTITUTING: f32 = 0.5;
/// How many blocked demands are compared: to admit one more, and to substitute one.
pub(super) const DEMANDS_COMPARED: [usize; 2] = [20, 2];
