//! What a solved model proves about the problem, and what only about itself.

use fwdm_backend::{self as backend, Answer, Point, whole_bound};
use fwdm_model::{Bound, ModelResult, Outcome, Plan, Status};

use crate::build::Built;
use crate::objective::Objective;
use crate::settings::Formulation;
use crate::setup::Setup;

/// What is known about the model itself.
pub(crate) struct Findings {
    plan: Option<Plan>,
    status: Status,
    /// The built-in objective; none if an extension has set its own.
    objective: Option<Objective>,
    value: Option<f64>,
    bound: Option<f64>,
}

impl Findings {
    /// For a model that was never solved: at most a plan that it admits.
    pub fn unsolved(setup: &Setup<'_>, plan: Option<Plan>) -> Self {
        let objective = setup.problem.settings.objective;
        Self {
            status: if plan.is_some() { Status::Feasible } else { Status::Unknown },
            objective: Some(objective),
            value: plan.as_ref().map(|plan| objective.value(setup.problem.instance, plan)),
            bound: None,
            plan,
        }
    }

    /// From the backend's answer, and the plan that was made of its solution.
    pub fn new(setup: &Setup<'_>, built: &Built<'_>, answer: &Answer, plan: Option<Plan>) -> Self {
        let settings = setup.problem.settings;
        let mut findings = Self::unsolved(setup, plan);
        if built.program.objective_is_replaced {
            (findings.objective, findings.value) =
                (None, answer.best.as_ref().map(Point::objective));
        }
        if answer.status == backend::Status::Infeasible {
            findings.status = Status::Infeasible;
        } else if findings.objective.is_none() || !settings.any_plan_will_do {
            let is_whole = matches!(findings.objective, Some(Objective::Slots | Objective::Hops));
            let bound = answer.bound.map(|bound| bound / built.scale);
            findings.bound = bound.map(|b| if is_whole { whole_bound(b) as f64 } else { b });
            // In an extended model, the plan's own value need not be that of the objective.
            let rounds_up_to_value = is_whole
                && !settings.is_extended()
                && findings.bound.is_some_and(|bound| Some(bound) == findings.value);
            if answer.status == backend::Status::Optimal || rounds_up_to_value {
                findings.status = Status::Optimal;
            }
        }
        findings
    }

    fn is_about_slots(&self) -> bool {
        self.objective == Some(Objective::Slots)
    }
}

/// Only an exact model proves a bound. What any other proves goes under `model`.
pub(crate) fn outcome(setup: &Setup<'_>, findings: Findings) -> Outcome {
    let restriction = restriction(setup);
    let mut outcome = Outcome::default();
    if restriction.is_none() {
        outcome.bound = proved_bound(setup, &findings);
        outcome.infeasible = proved_infeasible(setup, &findings);
    }
    if let Some(known) = setup.problem.settings.known_bound()
        && outcome.bound.as_ref().is_none_or(|proved| !proved.is_tighter_than(known))
    {
        outcome.bound = Some(known.clone());
    }
    if restriction.is_some() || !findings.is_about_slots() {
        outcome.model = Some(model_result(setup, &findings, restriction));
    }
    outcome.plan = findings.plan;
    outcome
}

/// How the model differs from the unrestricted problem, apart from its band and objective.
/// None if it is exact.
pub(crate) fn restriction(setup: &Setup<'_>) -> Option<String> {
    let problem = &setup.problem;
    if problem.settings.is_extended() {
        return Some(format!(
            "an extended model in a band of {} slots: it says nothing about the original problem",
            setup.band
        ));
    }
    let difference = match problem.settings.formulation {
        Formulation::Flow => return None,
        Formulation::Path(_) if problem.routes.as_ref().is_some_and(|routes| routes.are_all) => {
            return None;
        }
        Formulation::Path(k) => {
            format!("only the shortest routes of each demand are offered (K = {k})")
        }
        Formulation::Paper => {
            "the paper's ILP never starts two lightpaths of a demand on one slot".to_owned()
        }
    };
    Some(format!("{difference}: its optimum can lie above the true one"))
}

/// An exact model knows nothing of plans beyond its band, so it proves at most one slot more.
fn proved_bound(setup: &Setup<'_>, findings: &Findings) -> Option<Bound> {
    let most = setup.band + 1;
    let slots = match findings.status {
        Status::Infeasible => most,
        _ => findings.bound.filter(|_| findings.is_about_slots())?.min(most.into()) as u32,
    };
    let mut bound = Bound::new(slots, setup.problem.settings.formulation.name());
    bound.complete = matches!(findings.status, Status::Optimal | Status::Infeasible);
    Some(bound)
}

/// An exact model without a solution rules out every plan only if it has the whole band.
fn proved_infeasible(setup: &Setup<'_>, findings: &Findings) -> Option<String> {
    let (name, band) = (setup.problem.settings.formulation.name(), setup.band);
    (findings.status == Status::Infeasible && setup.problem.instance.max_slots() == Some(band))
        .then(|| format!("{name} proves that no plan fits in max_slots = {band}"))
}

fn model_result(
    setup: &Setup<'_>,
    findings: &Findings,
    restriction: Option<String>,
) -> ModelResult {
    let settings = setup.problem.settings;
    let mut model = ModelResult::new(findings.status);
    let name = findings.objective.map_or("custom", Objective::as_str);
    model.objective = (!findings.is_about_slots()).then(|| name.to_owned());
    model.value = findings.value;
    // At an optimum, the plan's value is the bound without the solver's rounding noise.
    let is_exactly_known = findings.status == Status::Optimal && !settings.is_extended();
    model.bound = if is_exactly_known { findings.value } else { findings.bound };
    // An extended model's restriction already names the band.
    let narrowed = (settings.band.is_some() && !settings.is_extended())
        .then(|| format!("the band is held to {} slots", setup.band));
    model.note = restriction.into_iter().chain(narrowed).reduce(|a, b| format!("{a}; {b}"));
    model
}
