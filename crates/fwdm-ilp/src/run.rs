//! Hands a model to its backend, passes on the progress, and turns the answer into an outcome.

use std::time::Instant;

use fwdm_backend::{self as backend, Answer, Options, Point, Watcher, whole_bound};
use fwdm_model::{Event, Limits, Observer, Outcome, Plan, SolveError, Statistic, Stop, verify};

use crate::build::{Built, build};
use crate::claims::{self, Findings};
use crate::decoding::decode;
use crate::errors::{backend_error, unbounded};
use crate::formulation::Formulation;
use crate::objective::Objective;
use crate::polish::polish;
use crate::setup::Setup;

pub(crate) fn solve(
    setup: &Setup<'_>,
    limits: &Limits,
    observer: &dyn Observer,
) -> Result<Outcome, SolveError> {
    let (settings, clock) = (setup.problem.settings, &setup.problem.clock);
    let built = clock.stop().is_none().then(|| build(setup)).transpose()?;
    let build_seconds = clock.elapsed().as_secs_f64();
    let (Some(built), None) = (built, clock.stop()) else {
        let mut outcome = claims::outcome(setup, Findings::unsolved(setup, fallback(setup)));
        outcome.stop = clock.stop().unwrap_or_default();
        outcome.warnings.extend(unused_start(setup, None));
        return Ok(outcome);
    };
    let model = &built.program.model;
    debug_assert!(
        settings.is_extended()
            || setup.warm_start().is_none()
            || built.start.clone().is_some_and(|values| model.check(values).is_ok()),
        "the model rejects its warm start"
    );
    let mut relay = Relay::new(setup, &built, observer);
    let options = options(setup, &built, limits);
    let answer = backend::solve_confirmed(&*settings.backend, model, &options, &mut relay)
        .map_err(backend_error)?;
    refuse_impossible(setup, &answer)?;
    let plan = answer.best.as_ref().map(|point| plan(setup, &built, point)).transpose()?;
    let plan =
        plan.filter(|plan| setup.problem.carries_enough(plan)).map(|plan| polish(setup, plan));

    let mut outcome = claims::outcome(setup, Findings::new(setup, &built, &answer, plan));
    if !matches!(answer.status, backend::Status::Optimal | backend::Status::Infeasible) {
        let ran_out = answer.confirmation.is_some_and(|second| second.stopped_first);
        outcome.stop = clock.stop().or(ran_out.then_some(Stop::TimeLimit)).unwrap_or_default();
    }
    outcome.withheld.clone_from(&answer.withheld);
    outcome.warnings.extend(unused_start(setup, Some(&built)));
    outcome.statistics.extend(statistics(setup, &built, Some(&answer)));
    outcome.statistics.insert("build_seconds".into(), Statistic::Number(build_seconds));
    Ok(outcome)
}

/// The warning that the user's starting plan was of no use to the backend.
fn unused_start(setup: &Setup<'_>, built: Option<&Built<'_>>) -> Option<String> {
    let settings = setup.problem.settings;
    let cause = |error| match error {
        backend::Error::BadSolution(cause) => cause,
        error => error.to_string(),
    };
    let by_model = || {
        let built = settings.rigid_start().and(built)?;
        let model = &built.program.model;
        setup.warm_start()?;
        let error = built.start.clone().map(|values| model.check(values).err().map(cause));
        Some(match error {
            None => "the model has no such lightpaths".to_owned(),
            Some(error) if model.columns().len() > built.own_columns + built.program.sums.len() => {
                format!("with the extension's own variables at 0, {}", error?)
            }
            Some(error) => format!("in the extended model, {}", error?),
        })
    };
    Some(format!("the starting plan is not used: {}", setup.unfit_start.clone().or_else(by_model)?))
}

/// The plan to return if there was no time to solve the model. It must be feasible in the model.
fn fallback(setup: &Setup<'_>) -> Option<Plan> {
    let settings = setup.problem.settings;
    if settings.is_extended() || !settings.warm_start {
        return None;
    }
    // If time ran out while the plan was being fitted to the model, only ilp-flow can take it as it is.
    let is_admitted = |plan: &&Plan| {
        settings.formulation == Formulation::Flow
            && settings.band.is_none_or(|band| plan.slots() <= band)
            && setup.problem.carries_enough(plan)
    };
    setup.start.as_ref().or(settings.start.as_ref().filter(is_admitted)).cloned()
}

fn options(setup: &Setup<'_>, built: &Built<'_>, limits: &Limits) -> Options {
    let mut options = setup.problem.settings.options.clone();
    let left = setup.problem.clock.remaining();
    options.deadline = left.and_then(|left| Instant::now().checked_add(left));
    (options.threads, options.seed, options.start) =
        (limits.threads, limits.seed, built.start.clone());
    options.in_process |= limits.in_process;
    options.known_bound = known_bound(setup, built);
    let backend = &setup.problem.settings.backend;
    let tuned = (tuning(setup).iter().filter(|(name, value)| backend.is_harmless(name, value)))
        .map(|&(name, value)| (name.into(), value.into()));
    options.pass_through.splice(..0, tuned);
    options
}

/// A known lower bound on the model's objective. A solver's bound up to this value needs no second
/// solve.
fn known_bound(setup: &Setup<'_>, built: &Built<'_>) -> Option<f64> {
    let settings = setup.problem.settings;
    let given = settings.options.known_bound.map(|bound| bound * built.scale);
    let carried = settings.known_bound().and_then(|bound| bound.carried);
    let least = match setup.problem.maximised().zip(carried) {
        Some((weights, carried)) => weights.least_blocked(carried) as f64,
        None if setup.problem.minimises_slots() => f64::from(setup.floor),
        // No built-in objective is ever negative.
        None => setup.least_value.map_or(0.0, |least| least * built.scale),
    };
    match built.program.custom_objective.is_some() {
        true => given,
        false => Some(given.unwrap_or(least).max(least)),
    }
}

/// Options that suit the reduced models. They come first, so that the user's own override them.
///
/// HiGHS's presolve takes seconds to remove a tenth of such a model, and can lose the warm start.
/// Its simplex method stalls on the root LP while the `y` are free.
fn tuning(setup: &Setup<'_>) -> &'static [(&'static str, &'static str)] {
    let settings = setup.problem.settings;
    let is_reduced = settings.formulation != Formulation::Paper && !settings.is_extended();
    match is_reduced && settings.backend.name() == "highs" {
        true if setup.problem.counts_slots() => &[("presolve", "off"), ("mip_lp_solver", "ipm")],
        true if setup.start.is_some() && !settings.any_plan_will_do => &[("presolve", "off")],
        _ => &[],
    }
}

fn refuse_impossible(setup: &Setup<'_>, answer: &Answer) -> Result<(), SolveError> {
    let settings = setup.problem.settings;
    match answer.status {
        backend::Status::Unbounded => Err(unbounded()),
        backend::Status::Infeasible if setup.start.is_some() && !settings.is_extended() => {
            let backend = settings.backend.name();
            Err(SolveError::Failed(format!(
                "{backend} calls a model infeasible that has a solution"
            )))
        }
        _ => Ok(()),
    }
}

/// The verified plan of a solution.
pub(crate) fn plan(
    setup: &Setup<'_>,
    built: &Built<'_>,
    point: &Point,
) -> Result<Plan, SolveError> {
    let plan = decode(&built.program, setup, point.values())?;
    let violations = verify(setup.problem.instance, &plan);
    if violations.is_empty() { Ok(plan) } else { Err(SolveError::Rejected(violations)) }
}

/// `answer` is none if the model did not have to be solved.
pub(crate) fn statistics(
    setup: &Setup<'_>,
    built: &Built<'_>,
    answer: Option<&Answer>,
) -> impl Iterator<Item = (String, Statistic)> {
    let (model, backend) = (&built.program.model, &setup.problem.settings.backend);
    let count = |count: usize| Statistic::Count(count as u64);
    let figures = [
        ("columns", count(model.columns().len())),
        ("rows", count(model.rows().len())),
        ("nonzeros", count(model.nonzeros())),
        ("band", Statistic::Count(setup.band.into())),
        ("nodes", Statistic::Count(answer.map_or(0, |answer| answer.nodes))),
        (
            "solve_seconds",
            Statistic::Number(answer.map_or(0.0, |answer| answer.solve_time.as_secs_f64())),
        ),
        ("backend", Statistic::Text(backend.name().into())),
        ("backend_version", Statistic::Text(backend.version())),
    ];
    let root_lp = answer
        .and_then(|answer| answer.root_lp)
        .map(|value| ("root_lp", Statistic::Number(value / built.scale)));
    let confirmation =
        answer.and_then(|answer| answer.confirmation).into_iter().flat_map(|second| {
            [
                ("confirm_seconds", Statistic::Number(second.time.as_secs_f64())),
                ("confirm_nodes", Statistic::Count(second.nodes)),
            ]
        });
    figures.into_iter().chain(root_lp).chain(confirmation).map(|(key, value)| (key.into(), value))
}

/// Passes the backend's plans and bounds to the observer, if they hold for the unrestricted problem.
struct Relay<'a> {
    setup: &'a Setup<'a>,
    built: &'a Built<'a>,
    observer: &'a dyn Observer,
    /// The objective of the solver's best plan, in slots or blocked weight. `bound` is in the same
    /// unit.
    best: Option<u64>,
    bound: u64,
    /// Whether the solver has a plan that [no other can undercut](Setup::is_cheapest).
    has_cheapest: bool,
}

impl<'a> Relay<'a> {
    /// Reports the warm start to the observer as the first plan.
    fn new(setup: &'a Setup<'a>, built: &'a Built<'a>, observer: &'a dyn Observer) -> Self {
        let mut relay = Self { setup, built, observer, best: None, bound: 0, has_cheapest: false };
        // The root LP is solved first, and must not be cut short.
        let is_started = built.start.is_some() && !setup.problem.settings.options.root_lp;
        relay.has_cheapest =
            is_started && setup.warm_start().is_some_and(|plan| setup.is_cheapest(plan));
        if let Some(plan) = setup.warm_start().filter(|_| relay.plans_are_progress()) {
            relay.tell_of(plan);
            relay.best = built.start.as_ref().and(relay.best);
        }
        relay
    }

    fn tell_of(&mut self, plan: &Plan) {
        let problem = &self.setup.problem;
        self.best =
            Some(problem.weights.map_or(plan.slots().into(), |weights| weights.blocked_by(plan)));
        self.observer.notify(Event::of_plan(plan.score(problem.instance)));
    }

    /// Under another objective a later plan may need more slots, and only the last one counts.
    fn plans_are_progress(&self) -> bool {
        let settings = self.setup.problem.settings;
        settings.objective == Objective::of(self.setup.problem.instance) && !settings.is_extended()
    }
}

impl Watcher for Relay<'_> {
    fn should_stop(&mut self) -> bool {
        // A solver whose presolve has lost the warm start does not see that it is done.
        let is_closed = self.best.is_some_and(|best| self.bound >= best.max(1));
        is_closed || self.has_cheapest || self.setup.problem.clock.stop().is_some()
    }

    fn incumbent(&mut self, point: &Point) {
        if (self.plans_are_progress() || self.setup.least_value.is_some())
            && let Ok(plan) = plan(self.setup, self.built, point)
            && self.setup.problem.carries_enough(&plan)
        {
            self.has_cheapest |= self.setup.is_cheapest(&plan);
            if self.plans_are_progress() {
                self.tell_of(&plan);
            }
        }
    }

    fn bound(&mut self, bound: f64) {
        let (setup, problem) = (self.setup, &self.setup.problem);
        let event = match problem.maximised() {
            _ if problem.settings.is_extended() => return,
            Some(weights) => {
                self.bound = whole_bound(bound);
                Event::CarriedBound(claims::most_carried(setup, weights, bound))
            }
            None if problem.minimises_slots() => {
                self.bound = whole_bound(bound).min(u64::from(setup.band) + 1);
                Event::Bound(self.bound as u32)
            }
            None => match claims::least_value(setup, bound / self.built.scale) {
                Some(least) => Event::ValueBound(least),
                None => return,
            },
        };
        if claims::is_exact(setup) {
            self.observer.notify(event);
        }
    }
}
