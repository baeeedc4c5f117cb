//! A demand's capacity row, in numbers that a MILP solver takes well.

use fwdm_model::Carrier;
use num_integer::gcd;

/// `sum of capacity * count >= required` in the smallest whole numbers: the weights, then the
/// right-hand side.
pub(crate) fn knapsack(carriers: &[Carrier], required: u64) -> (Vec<f64>, f64) {
    const LARGEST_COEFFICIENT: u64 = 1_000_000;
    let partial =
        carriers.iter().map(|carrier| carrier.capacity).filter(|&capacity| capacity < required);
    let unit = partial.reduce(gcd).unwrap_or(required.max(1));
    let needed = required.div_ceil(unit);
    let weight = |c: &Carrier| if c.capacity < required { c.capacity / unit } else { needed };
    // Solvers misjudge huge coefficients. Rounding up loses no plan, so proofs still hold.
    let scaled = needed.min(LARGEST_COEFFICIENT);
    let shrunk = |c| (u128::from(weight(c)) * u128::from(scaled)).div_ceil(needed.max(1).into());
    (carriers.iter().map(|carrier| shrunk(carrier) as f64).collect(), scaled as f64)
}
