//! A second MILP, which spreads a routing's load so that few lanes are nearly full.

use fwdm_backend::Model;
use fwdm_backend::good_lp::{Expression, variable};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::matrix::{Matrix, excess};

/// A lane pays this much more for each cell within this share of its room from the top.
const PENALTIES: [(f64, f64); 2] = [(0.1, 3.0), (0.03, 10.0)];

/// The model, whose first columns are the matrix's, and its start. It admits no worse objective than that of
/// `values`, and keeps the slots and the extension's whole variables as they are there.
pub(super) fn balancing(
    matrix: &Matrix,
    values: &[f64],
    margin: u32,
    seed: u64,
) -> (Model, Vec<f64>) {
    let is_held =
        |at: usize| at == matrix.slots || at >= matrix.own_columns && matrix.columns[at].integer;
    let (mut model, variables) = matrix.model(margin, |at, column| {
        if is_held(at) {
            (column.lower, column.upper) = (values[at], values[at]);
        }
    });
    let reached = matrix.objective(values);
    let objective = matrix.objective_over(|at| variables[at].into());
    model.add_constraint(objective.leq(reached + 1e-9 * reached.abs()));
    let (mut rng, mut start) = (Xoshiro256PlusPlus::seed_from_u64(seed), values.to_vec());
    let mut total = Expression::default();
    for &(at, fibres) in &matrix.load_rows {
        let row = &matrix.rows()[at];
        let terms = || row.terms.iter().filter(|&&(at, _)| at != matrix.slots);
        let load: Expression = terms().map(|&(at, weight)| weight * variables[at]).sum();
        let now: f64 = terms().map(|&(at, weight)| weight * values[at]).sum();
        let room = now - excess(row, values).0 - f64::from(fibres) * f64::from(margin);
        let weight = rng.random_range(0.8..1.25) / f64::from(fibres);
        for (share, penalty) in PENALTIES {
            let (above, level) =
                (model.add_variable(variable().min(0)), ((1.0 - share) * room).floor());
            model.add_constraint((load.clone() - above).leq(level));
            start.push((now - level).max(0.0));
            total += weight * penalty * above;
        }
        total += weight * load;
    }
    model.minimise(total);
    (model, start)
}
