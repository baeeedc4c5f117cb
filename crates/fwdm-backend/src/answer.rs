//! What comes out of a solve.

use std::time::Duration;

use crate::Point;

/// What a solve proved.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The best solution meets the dual bound.
    Optimal,
    /// There is a solution, but a limit, the gap or a cancellation came before the proof.
    Feasible,
    /// The model has no solution.
    Infeasible,
    /// The relaxation has no finite optimum: the model is unbounded, or possibly infeasible.
    Unbounded,
    /// The solve stopped with neither a solution nor a proof.
    Unknown,
}

/// The checked result of [`solve`](crate::solve()). Values include the objective's constant.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Answer {
    /// What was proved.
    pub status: Status,
    /// The best solution, never worse than a feasible warm start.
    pub best: Option<Point>,
    /// No solution lies below this, on the solver's word. See [`whole_bound`].
    pub bound: Option<f64>,
    /// For an optimal pure LP, one dual for each row, in the order in which they were added.
    ///
    /// good_lp stores `a >= b` as `b - a <= 0`, so an inequality's dual is never positive: it is
    /// the change of the objective for each unit by which the row is loosened.
    pub duals: Option<Vec<f64>>,
    /// The optimum of the plain relaxation, if it was asked for and found in time.
    pub root_lp: Option<f64>,
    /// Branch-and-bound nodes, without those of a [`confirmation`](Self::confirmation).
    pub nodes: u64,
    /// Wall-clock time, without the separate solves for [`root_lp`](Self::root_lp) and a
    /// [`confirmation`](Self::confirmation).
    pub solve_time: Duration,
    /// Why the status and the bound say less than the solver did, if they do.
    pub withheld: Option<String>,
    /// The second solve of [`solve_confirmed`](crate::solve_confirmed), if there was one.
    pub confirmation: Option<Confirmation>,
}

/// What a second solve took.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Confirmation {
    /// Wall-clock time.
    pub time: Duration,
    /// Branch-and-bound nodes.
    pub nodes: u64,
    /// Whether the first solve was stopped before the deadline, to leave time for the second.
    pub stopped_first: bool,
}

/// The least whole number that a floating dual bound proves for a whole, non-negative objective.
///
/// It rounds up, but gives away a margin for the solver's noise: 11.000002 proves 11, not 12.
pub fn whole_bound(bound: f64) -> u64 {
    if bound.is_finite() { round_up(bound).max(0.0) as u64 } else { 0 }
}

pub(crate) fn round_up(bound: f64) -> f64 {
    let margin = (1e-3 + 1e-6 * bound.abs()).min(0.5);
    // Adding 0 turns -0 into 0.
    (bound - margin).ceil() + 0.0
}
