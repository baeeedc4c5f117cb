//! Solves `ilp-route`: the MILP solver routes without slots, and the packer assigns them.
//!
//! The MILP gives a bound and a routing. `balance` spreads that routing's load, `alternatives` lets each
//! lightpath move where the extension's rows allow it, and `packing` hands the lightpaths to the packer.
//! `check` holds every plan against those rows. `schedule` repeats these steps, and `board` keeps the best.

mod alternatives;
mod balance;
mod board;
mod check;
mod matrix;
mod packing;
mod schedule;
mod with_slots;

use fwdm_backend::Point;
use fwdm_model::{
    Limits, ModelResult, Observer, Outcome, Plan, Silent, SolveError, Statistic, Status, Stop,
};

use board::{Board, Known, meets};
use check::Checked;
use matrix::Matrix;
use schedule::{Schedule, turn};

use crate::build::{Built, build};
use crate::claims::{most_carried, objective_name};
use crate::setup::Setup;
use crate::{Objective, run};

/// What an extension says of a plan.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RowCheck {
    /// Why the plan does not keep the extension's rows, in a sentence for each cause. It is empty if it does.
    pub broken: Vec<String>,
    /// If it keeps them: the model's objective, with the extension's variables at their best values.
    pub value: Option<f64>,
}

/// Whether the model's objective is the instance's, so that the instance's bounds hold for it.
fn has_own_objective(setup: &Setup<'_>, built: &Built<'_>) -> bool {
    built.program.custom_objective.is_none()
        && setup.problem.settings.objective == Objective::of(setup.problem.instance)
}

fn board<'a>(setup: &'a Setup<'_>, built: &Built<'_>, observer: &'a dyn Observer) -> Board<'a> {
    let (problem, is_own) = (&setup.problem, has_own_objective(setup, built));
    let is_for_traffic = is_own && problem.weights.is_some();
    Board::new(
        (problem.instance, Matrix::new(built)),
        problem.settings,
        is_own.then_some(observer),
        is_for_traffic,
    )
}

pub(crate) fn solve(
    setup: &Setup<'_>,
    limits: &Limits,
    observer: &dyn Observer,
) -> Result<Outcome, SolveError> {
    let (problem, clock) = (&setup.problem, &setup.problem.clock);
    let built = clock.stop().is_none().then(|| build(setup)).transpose()?;
    let (Some(built), None) = (built, clock.stop()) else {
        let mut outcome = Outcome::default();
        (outcome.stop, outcome.model) =
            (clock.stop().unwrap_or_default(), Some(ModelResult::new(Status::Unknown)));
        return Ok(outcome);
    };
    let (board, build_seconds) = (board(setup, &built, observer), clock.elapsed().as_secs_f64());
    let mut outcome = Outcome::default();
    // Precondition: the changed problem's plans are all plans of the instance, with the same objective.
    outcome.bound =
        problem.settings.lower_bound.clone().filter(|_| has_own_objective(setup, &built));
    if let Some(bound) = &outcome.bound {
        board.raise_bound(match (problem.weights.zip(bound.carried), bound.value) {
            (Some((weights, carried)), _) => weights.least_blocked(carried) as f64 * built.scale,
            (None, value) => value.unwrap_or(bound.slots.into()) * built.scale,
        });
    }
    if let Some(plan) = problem.settings.start.clone() {
        let unused =
            board.offer(plan, &built.program.initial, &limits.left_on(&clock.share(0.1)))?.err();
        let causes = unused.into_iter().flatten().filter(|_| problem.settings.is_start_given);
        outcome
            .warnings
            .extend(causes.take(1).map(|cause| format!("the starting plan is not used: {cause}")));
    }
    let answer = Schedule { setup, built: &built, board: &board, limits }.run()?;
    if !board.is_settled() {
        outcome.stop =
            clock.stop().or(limits.iterations.map(|_| Stop::IterationLimit)).unwrap_or_default();
    }
    outcome.statistics.insert("build_seconds".into(), Statistic::Number(build_seconds));
    outcome.statistics.extend(run::statistics(setup, &built, answer.as_ref()));
    outcome.withheld = answer.and_then(|answer| answer.withheld).filter(|_| !board.is_settled());
    let mut known = board.known().clone();
    if known
        .best
        .as_ref()
        .is_some_and(|best| known.bound > best.objective + 1e-4 + 1e-6 * best.objective.abs())
    {
        known.bound = f64::NEG_INFINITY;
        outcome.withheld =
            Some(format!("a plan refutes the bound of {}", problem.settings.backend.name()));
    }
    outcome.model = Some(model_result(setup, &built, &known));
    Ok(outcome.with_plan(problem.instance, known.best.map(|best| best.plan)))
}

/// The verified plan of another solver's solution.
pub(crate) fn plan(
    setup: &Setup<'_>,
    built: &Built<'_>,
    point: &Point,
) -> Result<Plan, SolveError> {
    let (board, limits) = (board(setup, built, &Silent), Limits::default());
    let routing =
        Schedule { setup, built, board: &board, limits: &limits }.routing(point.values())?;
    board.pack(&routing, &turn((&limits, &limits.start()), 1, 0))?;
    let best = board.known().best.take().map(|best| best.plan);
    best.ok_or_else(|| {
        SolveError::Unsupported("its routing could not be packed into the band".into())
    })
}

/// Checks the starting plan, whose routes the model has.
pub(crate) fn check_start(setup: &Setup<'_>, limits: &Limits) -> Result<RowCheck, SolveError> {
    let (built, plan) =
        (build(setup)?, setup.problem.settings.start.clone().expect("there is a plan to check"));
    Ok(match board(setup, &built, &Silent).offer(plan, &built.program.initial, limits)? {
        Ok(checked) => RowCheck { broken: Vec::new(), value: Some(value(setup, &built, &checked)) },
        Err(broken) => RowCheck { broken, value: None },
    })
}

/// The model's objective in the user's unit. A built-in one is the plan's own, without the rounding of the model's sum.
fn value(setup: &Setup<'_>, built: &Built<'_>, checked: &Checked) -> f64 {
    let (instance, objective) = (setup.problem.instance, setup.problem.settings.objective);
    match has_own_objective(setup, built) {
        true if instance.objective() != fwdm_model::Goal::Slots => {
            checked.plan.score(instance).number()
        }
        false if built.program.custom_objective.is_none() => {
            objective.value(instance, &checked.plan)
        }
        _ => checked.objective / built.scale,
    }
}

fn model_result(
    setup: &Setup<'_>,
    built: &Built<'_>,
    Known { best, bound }: &Known,
) -> ModelResult {
    let problem = &setup.problem;
    let is_custom = built.program.custom_objective.is_some();
    let maximised = problem.maximised().filter(|_| !is_custom);
    let mut model = ModelResult::new(match best {
        Some(best) if meets(best.objective, *bound) => Status::Optimal,
        Some(_) => Status::Feasible,
        None if *bound == f64::INFINITY => Status::Infeasible,
        None => Status::Unknown,
    });
    model.objective = objective_name(
        Some(problem.settings.objective).filter(|_| !is_custom),
        maximised.is_some(),
    );
    model.value = best.as_ref().map(|best| value(setup, built, best));
    model.bound = match (model.status, maximised) {
        (Status::Optimal, _) => model.value,
        _ if !bound.is_finite() => None,
        (_, Some(weights)) => Some(most_carried(setup, weights, bound / built.scale)),
        (_, None) => Some(bound / built.scale),
    };
    let own = built.program.model.columns().iter().zip(best.iter().flat_map(|best| &best.values));
    model.variables =
        own.skip(built.own_columns).map(|(column, &x)| (column.name.clone(), x)).collect();
    let routes = problem.routes.as_ref().expect("ilp-route has routes");
    model.all_routes = Some(routes.are_all);
    // The default band holds any routing without spare lightpaths, but an extension may ask for those. If a
    // plan has been found and only slots count, whatever lies beyond the band is worse.
    let may_bind = problem.settings.is_extended()
        && problem.instance.max_slots().is_none()
        && (best.is_none() || is_custom || problem.settings.objective != Objective::Slots);
    let band = (problem.settings.band.is_some() || may_bind)
        .then(|| format!(", in a band of {} slots", setup.band));
    let of = if problem.settings.is_extended() { "the changed problem" } else { "the problem" };
    model.note = Some(match routes.are_all {
        true => {
            format!("its bound holds for {of} over all legal routes{}", band.unwrap_or_default())
        }
        false => format!(
            "its bound holds for {of} only over {} {}{}",
            routes.name(),
            routes.extent(),
            band.unwrap_or_default()
        ),
    });
    model
}
