//! The tuned constants of the price search.

use crate::search::packing::tuning::Regime;

/// The routes that a listing adds: within the longest reach, and within each shorter one.
pub(super) const ROUTES: [usize; 2] = [5, 3];
/// The same, for routes that are disjoint from a mate's.
pub(super) const ROUTES_BESIDE_MATE: [usize; 2] = [2, 1];
/// Routes are listed again once the search has spent this multiple of the effort that they took.
pub(super) const EFFORT_PER_LISTING: u64 = 16;

/// The pressure at the start. At 1, a lightpath's price counts as much as its congestion.
pub(super) const FIRST_PRESSURE: f32 = 3.0;
/// The least and the most pressure. A descent has the most.
pub(super) const PRESSURES: [f32; 2] = [0.01, 1000.0];
/// A period is easy if more than this share of its steps have an empty pool.
pub(super) const SHARE_COMPLETE: f32 = 0.02;
/// The factor on the pressure after a hard period, and after an easy one.
pub(super) const PRESSURE_FACTORS: [f32; 2] = [0.93, 1.15];
/// The share of the bound's duals that a placed lightpath is charged.
pub(super) const SHARE_OF_DUALS: f32 = 0.7;

/// The probability that a step moves a placed lightpath instead of serving the pool.
pub(super) const PERTURBING: f32 = 0.1;
/// With an empty pool, the probability that a step looks for a demand that pays too much.
pub(super) const SEEKING_DEAR: f32 = 0.7;
/// The most lightpaths that it draws to find one.
pub(super) const DRAWS_FOR_DEAR: usize = 20;
/// The most further lightpaths of a demand that are ejected with the first.
pub(super) const MOST_DISTURBED: usize = 7;

/// A descent goes back to the best solution if its pool stays filled for this many steps.
pub(super) const PATIENCE_IN_DESCENT: u64 = 30;
/// A descent copies its solution at most this often in one step for each lightpath.
pub(super) const COPIES_PER_SWEEP: u64 = 100;
/// The first oscillation ends after this many steps for each lightpath without a success. Each later
/// one has twice as many.
pub(super) const FIRST_STALL: u64 = 100;

/// Its `patience` is not used.
pub(super) const REGIME: Regime = Regime {
    weight_gain: 0.04,
    weight_kept: 0.7,
    even_share: 0.35,
    patience: 0,
    starts_compared: 3,
};
