//! The objective `traffic` as a minimisation: the weight of the demands that are blocked.

use fwdm_backend::good_lp::Expression;
use fwdm_model::{Goal, Instance, Plan};

use crate::program::Program;

/// The largest total weight. Above it, a solver's rounding errors could hide a whole unit.
const MOST_WEIGHT: u64 = 1_000_000_000;
/// With a larger coefficient, a binary within the solver's tolerance could break a row by a whole unit.
const LARGEST_COEFFICIENT: u64 = 100_000;

/// A demand's weight is its [value units](Instance::value_units). If their total is too large, all are
/// divided and rounded down. A bound then still holds, but may not be tight.
#[derive(Clone, Copy)]
pub(crate) struct Weights<'a> {
    instance: &'a Instance,
    total: u64,
    divisor: u64,
}

impl<'a> Weights<'a> {
    /// None unless the objective is `traffic`.
    pub fn new(instance: &'a Instance) -> Option<Self> {
        let total: u64 = instance.value_units().iter().sum();
        let divisor = total.div_ceil(MOST_WEIGHT).max(1);
        (instance.objective() == Goal::Traffic).then_some(Self { instance, total, divisor })
    }

    /// `sum of weight[d] * blocked[d]`
    pub fn blocked(self, program: &Program<'_>) -> Expression {
        self.blocked_in(self.divisor, program)
    }

    fn blocked_in(self, divisor: u64, program: &Program<'_>) -> Expression {
        let weight = |demand: usize| (self.instance.value_units()[demand] / divisor) as f64;
        program.blocked.iter().map(|(&demand, &blocked)| weight(demand) * blocked).sum()
    }

    /// The weight that a plan blocks.
    pub fn blocked_by(self, plan: &Plan) -> u64 {
        let units = self.instance.value_units();
        plan.blocked(self.instance).iter().map(|&demand| units[demand] / self.divisor).sum()
    }

    /// The most value that a plan carries if it blocks at least this weight.
    pub fn most_carried(self, blocked: u64) -> f64 {
        self.instance
            .value_of_units(self.total.saturating_sub(blocked.saturating_mul(self.divisor)))
    }

    /// The least weight that a plan blocks if it carries at most this value.
    pub fn least_blocked(self, carried: f64) -> u64 {
        let units = self.total.saturating_sub(self.instance.units_of_value(carried));
        if self.divisor == 1 { units } else { 0 }
    }

    /// Rounds a value down to whole units, and to at most the total of all demands.
    pub fn rounded_down(self, value: f64) -> f64 {
        self.instance.value_of_units(self.instance.units_of_value(value).min(self.total))
    }

    /// `sum of value[d] * blocked[d] < total - value`. Rounding admits more plans, never fewer.
    pub fn require_more_than(self, value: f64, program: &mut Program<'_>) {
        let largest = self.instance.value_units().iter().copied().max().unwrap_or(1);
        let divisor = largest.div_ceil(LARGEST_COEFFICIENT);
        let spare = self.total.checked_sub(self.instance.units_of_value(value).saturating_add(1));
        let row =
            self.blocked_in(divisor, program).leq(spare.map_or(-1.0, |s| (s / divisor) as f64));
        program.require("carried", "all", row);
    }
}
