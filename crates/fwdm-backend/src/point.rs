//! A vector that has been checked against its model.

use std::sync::Arc;

use fnv::FnvHashMap;
use good_lp::{Solution, SolutionStatus, Variable};

use crate::model::label;
use crate::{Error, Model};

/// Ten times the solvers' own feasibility tolerance.
const TOLERANCE: f64 = 1e-5;

/// A feasible solution of a [`Model`]. Integer variables are exactly whole.
///
/// Read it through [`good_lp::Solution`], whose `status` means nothing here:
/// [`Answer::status`](crate::Answer::status) says what was proved.
#[derive(Debug, Clone)]
pub struct Point {
    positions: Arc<FnvHashMap<Variable, usize>>,
    values: Vec<f64>,
    objective: f64,
}

impl Point {
    /// The objective, recomputed from the values.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// One value for each column.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

impl Solution for Point {
    fn status(&self) -> SolutionStatus {
        SolutionStatus::GapLimit
    }

    fn value(&self, variable: Variable) -> f64 {
        self.values[self.positions[&variable]]
    }
}

impl Model {
    /// Checks one value for each column against integrality, the bounds and every row.
    pub fn check(&self, mut values: Vec<f64>) -> Result<Point, Error> {
        let broken = |cause: String| Err(Error::BadSolution(cause));
        if values.len() != self.columns().len() {
            return broken(format!("{} values for {} columns", values.len(), self.columns().len()));
        }
        let mut objective = self.constant();
        for (position, (column, value)) in self.columns().iter().zip(&mut values).enumerate() {
            let name = || label("column", position, &column.name);
            if column.integer {
                if (*value - value.round()).abs() > TOLERANCE {
                    return broken(format!("{} is {value}, which is not whole", name()));
                }
                *value = value.round();
            }
            let slack = TOLERANCE * if column.integer { 1.0 } else { value.abs().max(1.0) };
            let inside = (column.lower - slack..=column.upper + slack).contains(value);
            if !(value.is_finite() && inside) {
                return broken(format!("{} is {value}, outside its bounds", name()));
            }
            objective += column.cost * *value;
        }
        for (position, row) in self.rows().iter().enumerate() {
            let (mut excess, mut scale) = (-row.rhs, 1.0_f64);
            for &(column, weight) in &row.terms {
                let term = weight * values[column];
                excess += term;
                // Integer columns have been rounded, so their terms get a much smaller tolerance.
                let noisy = if self.columns()[column].integer { 1e-6 } else { 1.0 };
                scale = scale.max(term.abs() * noisy);
            }
            let excess = if row.equality { excess.abs() } else { excess };
            if excess > TOLERANCE * scale {
                let name = label("row", position, &row.name);
                return broken(format!("{name} is violated by {excess}"));
            }
        }
        Ok(Point { positions: self.positions.clone(), values, objective })
    }
}
