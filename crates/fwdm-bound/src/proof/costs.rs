//! The objective of the relaxation: what a column and an overflow cost, and how duals become weights.

use super::column::Column;
use super::problem::Problem;
use super::weights::{Row, Weights};

/// Duals are multiplied by this and rounded. Its many divisors keep simple fractions exact.
const SCALE: f64 = 720_720.0 * 16.0;
/// The cost of one block on one lane, where a block of overflow costs 1. Without this cost the LP is
/// degenerate: its solution wanders from case to case, and keeps violating new rows.
const SPECTRUM_COST: f64 = 1e-4;
/// Prices are scaled so that a demand costs about this much, far above the LP solver's tolerances.
const COST_OF_A_DEMAND: f64 = 1e3;
/// Under prices, a block of overflow costs this at first. Each time that overflow remains in an optimum,
/// its cost grows by the factor, up to the most.
const FIRST_OVERFLOW_COST: f64 = 2.0 * COST_OF_A_DEMAND;
const OVERFLOW_COST_FACTOR: f64 = 30.0;
const MOST_OVERFLOW_COST: f64 = 1e10;
/// Under prices, weights are scaled so that a typical lightpath pays at most this on a lane. Sums then
/// stay exact in the floats by which mixes are compared.
const MOST_PAID: f64 = (1u64 << 42) as f64;

#[derive(Clone, Copy)]
pub(super) enum Costs {
    /// Only overflow counts, and spectrum breaks ties.
    Slots,
    /// A row limits the blocked value, in which a unit has this coefficient. Spectrum is free, since its
    /// cost would outweigh small differences of value.
    Traffic(f64),
    /// A column costs its price.
    Prices { of_unit: f64, of_overflow: f64 },
}

impl Costs {
    pub fn new(problem: &Problem) -> Self {
        if problem.tariff.is_some() {
            let of_unit = COST_OF_A_DEMAND / problem.typical_price;
            return Self::Prices { of_unit, of_overflow: FIRST_OVERFLOW_COST };
        }
        // Blocking a demand must cost less than letting its narrowest lightpath overflow a single lane.
        let blocks_per_unit = (0..problem.services.len()).filter_map(|demand| {
            let blocks =
                problem.carriers[demand].iter().map(|carrier| problem.blocks(carrier)).min();
            Some(f64::from(blocks.unwrap_or(1)) / problem.value(demand)? as f64)
        });
        blocks_per_unit.reduce(f64::min).map_or(Self::Slots, |least| Self::Traffic(least / 2.0))
    }

    /// The coefficient of a unit in the row of the blocked value, if there is that row.
    pub fn of_blocked_unit(self) -> Option<f64> {
        if let Self::Traffic(coefficient) = self { Some(coefficient) } else { None }
    }

    pub fn of_spectrum(self) -> f64 {
        if matches!(self, Self::Slots) { SPECTRUM_COST } else { 0.0 }
    }

    pub fn of_column(self, column: &Column) -> f64 {
        match self {
            Self::Prices { of_unit, .. } => of_unit * column.price() as f64,
            Self::Slots | Self::Traffic(_) => self.of_spectrum() * column.spectrum(),
        }
    }

    pub fn of_overflow(self) -> f64 {
        if let Self::Prices { of_overflow, .. } = self { of_overflow } else { 1.0 }
    }

    /// These costs with a dearer overflow; none if it can grow no more.
    pub fn with_dearer_overflow(self) -> Option<Self> {
        let Self::Prices { of_unit, of_overflow } = self else { return None };
        (of_overflow < MOST_OVERFLOW_COST)
            .then_some(Self::Prices { of_unit, of_overflow: of_overflow * OVERFLOW_COST_FACTOR })
    }

    /// Rounds the duals of the capacity rows, and that of the row of the blocked value, all as positive
    /// numbers. Also returns the factor from the LP's costs to the weights.
    pub fn weights(
        self,
        problem: &Problem,
        duals: impl Iterator<Item = (Row, f64)> + Clone,
        of_blocked: f64,
    ) -> (Weights, f64) {
        let Self::Prices { of_unit, .. } = self else {
            return Weights::rounded(
                duals,
                of_blocked * self.of_blocked_unit().unwrap_or(0.0),
                SCALE,
            );
        };
        let most = MOST_PAID / f64::from(problem.widest.max(1));
        let in_units = duals.map(|(row, dual)| (row, (dual / of_unit).min(most)));
        let highest =
            in_units.clone().map(|(row, dual)| dual * row.pattern.scale()).fold(0.0, f64::max);
        let finest = (MOST_PAID / problem.typical_price)
            .min(most / highest)
            .min((1u64 << 60) as f64 / problem.dearest_price);
        let (weights, scale) = Weights::rounded(in_units, 1.0, finest.clamp(1.0, SCALE).floor());
        (weights, scale / of_unit)
    }
}
