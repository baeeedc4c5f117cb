//! Runs the heuristics that a user has added to `auto`, and keeps their verified plans and certified bounds.

use std::sync::Arc;

use fwdm_heuristics::SearchRun;
use fwdm_model::{Instance, Silent, SolveError, Solver, solve_verified};

use super::bounds::Bounds;

/// Runs the heuristics in turn until nothing is left to gain. They share half of the time left.
pub(super) fn run(
    heuristics: &[Arc<dyn Solver>],
    instance: &Instance,
    search: &SearchRun<'_>,
    bounds: &Bounds<'_>,
) -> Result<(), SolveError> {
    let mut limits = search.limits().threads(1);
    limits.time = limits.time.map(|time| time / 2 / heuristics.len().max(1) as u32);
    for solver in heuristics.iter().take_while(|_| limits.start().stop().is_none()) {
        // Its progress is not passed on, because only its outcome is verified.
        let outcome = solve_verified(&**solver, instance, &limits, &Silent)
            .map_err(|error| with_name(solver.name(), error))?;
        outcome.plan.iter().try_for_each(|plan| search.offer_plan(plan))?;
        let certified = outcome.bound.iter().filter(|bound| bound.is_checkable());
        certified.for_each(|bound| bounds.offer(bound));
    }
    Ok(())
}

/// Without the name, its error would look like one of `auto`'s own.
fn with_name(name: &str, error: SolveError) -> SolveError {
    let message = format!("{name}, inside auto: {error}");
    match error {
        SolveError::Unsupported(_) => SolveError::Unsupported(message),
        _ => SolveError::Failed(message),
    }
}
