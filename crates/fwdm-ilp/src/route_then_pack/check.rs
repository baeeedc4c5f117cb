//! Checks a plan against an extension's rows, and finds the best values of its variables for that plan.

use std::collections::HashMap;
use std::time::Duration;

use fwdm_backend::good_lp::Expression;
use fwdm_backend::{self as backend, Backend, Model, Options, Row};
use fwdm_model::{Instance, Limits, Plan, SolveError};

use super::matrix::{Matrix, constraint, definition, excess};
use crate::errors::{backend_error, unbounded};

/// A plan that was found in the last moment still gets this long for its check.
const LEAST_TIME: Duration = Duration::from_millis(300);

/// A plan that keeps the extension's rows.
#[derive(Clone)]
pub(super) struct Checked {
    pub plan: Plan,
    pub values: Vec<f64>,
    pub objective: f64,
}

/// The checked plan, or a sentence for each row that it breaks. `plan` must be valid. `hint` has values
/// for the extension's variables, to be tried first.
pub(super) fn check(
    (instance, matrix): (&Instance, &Matrix),
    plan: Plan,
    hint: &[f64],
    (backend, limits): (&dyn Backend, &Limits),
) -> Result<Result<Checked, Vec<String>>, SolveError> {
    let refuse = |cause: String| Ok(Err(vec![cause]));
    let band = matrix.columns[matrix.slots].upper;
    if f64::from(plan.slots()) > band {
        return refuse(format!("it needs {} slots, and the band has {band}", plan.slots()));
    }
    let Some(mut values) = matrix.values_of(instance, &plan) else {
        return refuse("the model has no such lightpaths".into());
    };
    values[matrix.own_columns..].copy_from_slice(&hint[matrix.own_columns..]);
    // `S` is only at least the plan's slots, so a row that asks for more is met by raising it.
    let is_open = |&(at, weight): &(usize, f64), row: &Row| {
        at >= matrix.own_columns || at == matrix.slots && (weight < 0.0 || row.equality)
    };
    let (open, closed): (Vec<_>, Vec<_>) = (matrix.added_rows().iter())
        .partition(|row| row.terms.iter().any(|term| is_open(term, row)));
    let broken = Vec::from_iter(closed.iter().filter_map(|row| breach(row, &values)));
    if !broken.is_empty() {
        return Ok(Err(broken));
    }
    let free = Vec::from_iter([matrix.slots].into_iter().chain(matrix.own_columns..values.len()));
    if free.len() > 1 || !open.is_empty() || matrix.columns[matrix.slots].cost < 0.0 {
        let model = model_of_free(matrix, &free, &values);
        let mut options =
            Options::default().with_start(free.iter().map(|&at| values[at]).collect());
        options.in_process = limits.in_process;
        let options =
            limits.time.iter().fold(options, |it, &time| it.with_time_limit(time.max(LEAST_TIME)));
        let answer = backend::solve(backend, &model, &options, &mut ()).map_err(backend_error)?;
        match (answer.best, answer.status) {
            (_, backend::Status::Unbounded) => return Err(unbounded()),
            (Some(best), _) => {
                free.iter().zip(best.values()).for_each(|(&at, &x)| values[at] = x + 0.0)
            }
            (None, backend::Status::Infeasible) => {
                return refuse("no values of the extension's variables satisfy its rows".into());
            }
            (None, _) => return refuse("there was no time to check it".into()),
        }
    }
    Ok(Ok(Checked { objective: matrix.objective(&values), plan, values }))
}

fn breach(row: &Row, values: &[f64]) -> Option<String> {
    let (excess, rounding) = excess(row, values);
    let is_broken = excess > rounding || row.equality && excess < -rounding;
    is_broken.then(|| format!("it breaks the row {}", row.name))
}

/// The extension's rows and the objective over the `free` columns, with all others at `values`.
fn model_of_free(matrix: &Matrix, free: &[usize], values: &[f64]) -> Model {
    let mut model = Model::new();
    let add = |&at: &usize| {
        let own = definition(&matrix.columns[at]);
        (at, model.add_variable(if at == matrix.slots { own.min(values[at]) } else { own }))
    };
    let variables: HashMap<_, _> = free.iter().map(add).collect();
    let column = |at: usize| variables.get(&at).map_or(Expression::from(values[at]), |&x| x.into());
    for row in matrix.added_rows() {
        if row.terms.iter().any(|(at, _)| variables.contains_key(at)) {
            model.add_constraint(constraint(row, column, 0.0));
        }
    }
    model.minimise(matrix.objective_over(column));
    model
}
