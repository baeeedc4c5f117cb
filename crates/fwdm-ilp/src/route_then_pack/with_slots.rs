//! For a small instance that routing and packing leave open: `ilp-path` on the same routes, with a copy of the
//! extension's rows.

use std::collections::HashMap;
use std::sync::Arc;

use fwdm_backend::good_lp::Expression;
use fwdm_model::{Limits, Outcome, Silent, SolveError};

use super::check::Checked;
use super::matrix::{Matrix, constraint, definition};
use crate::formulation::Formulation;
use crate::problem::Problem;
use crate::program::Program;
use crate::settings::Settings;
use crate::setup::Setup;
use crate::{Objective, build, run};

/// A larger model is seldom solved within seconds.
const MOST_NONZEROS: u64 = 100_000;

/// None if the model is too large. Its value and bound, under `model`, are in the matrix's unit.
pub(super) fn solve(
    setup: &Setup<'_>,
    matrix: &Arc<Matrix>,
    best: Option<&Checked>,
    limits: &Limits,
) -> Result<Option<Outcome>, SolveError> {
    let (own, initial) = (matrix.clone(), best.map(|best| best.values.clone()));
    let narrowed = best.filter(|_| matrix.minimises_only_slots());
    let settings = Settings {
        formulation: Formulation::Path(usize::MAX),
        objective: Objective::Slots,
        band: Some(narrowed.map_or(setup.band, |best| best.values[matrix.slots] as u32)),
        start: best.map(|best| best.plan.clone()),
        is_start_given: true,
        extensions: vec![Arc::new(move |program: &mut Program<'_>| {
            copy_extension(&own, initial.as_deref(), program);
            Ok(())
        })],
        ..setup.problem.settings.clone()
    };
    let (routes, clock) = (setup.problem.routes.clone(), limits.start());
    let setup = Setup::new(Problem { settings: &settings, routes, clock, ..setup.problem });
    let is_small = build::size(&setup).nonzeros <= MOST_NONZEROS;
    is_small.then(|| run::solve(&setup, limits, &Silent)).transpose()
}

fn copy_extension(matrix: &Matrix, initial: Option<&[f64]>, program: &mut Program<'_>) {
    let mut columns = HashMap::from([(matrix.slots, program.slots())]);
    for x in program.route_variables() {
        let column = matrix.column_of_kind.get(&(x.demand, x.mode, x.width, x.band, x.arcs));
        columns.extend(column.map(|&at| (at, x.variable.into())));
    }
    columns.extend(program.blocked.iter().map(|(demand, &b)| (matrix.blocked[demand], b.into())));
    for (at, column) in matrix.columns.iter().enumerate().skip(matrix.own_columns) {
        let own = definition(column).initial(initial.map_or(0.0, |values| values[at]));
        columns.insert(at, program.add_variable(own).into());
    }
    // A lightpath for which no slots are free has no variable here.
    let column = |at| columns.get(&at).map_or_else(Expression::default, Expression::clone);
    for row in matrix.added_rows() {
        program.require("copied", &row.name, constraint(row, column, 0.0));
    }
    program.require("copied", "floor", program.slots().geq(matrix.columns[matrix.slots].lower));
    program.minimise(matrix.objective_over(column));
}
