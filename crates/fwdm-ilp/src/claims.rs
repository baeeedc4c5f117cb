//! Separates what a solved model proves about the problem from what holds only within the model.

use std::collections::HashSet;

use fwdm_backend::{self as backend, Answer, Point, whole_bound};
use fwdm_model::{Bound, ModelResult, Outcome, Plan, Score, Status};

use crate::build::Built;
use crate::formulation::Formulation;
use crate::objective::Objective;
use crate::setup::Setup;
use crate::traffic::Weights;

/// What is known about the model itself.
pub(crate) struct Findings {
    plan: Option<Plan>,
    status: Status,
    /// The built-in objective; none if an extension has set its own.
    objective: Option<Objective>,
    /// Whether the value and the bound measure carried traffic, which is maximised.
    is_maximised: bool,
    value: Option<f64>,
    bound: Option<f64>,
    variables: Vec<(String, f64)>,
}

impl Findings {
    /// The findings for a model that was never solved. `plan` must be feasible in the model.
    pub fn unsolved(setup: &Setup<'_>, plan: Option<Plan>) -> Self {
        let (instance, objective) = (setup.problem.instance, setup.problem.settings.objective);
        let value = |plan: &Plan| match objective {
            Objective::Slots => plan.score(instance).number(),
            _ => objective.value(instance, plan),
        };
        Self {
            status: if plan.is_some() { Status::Feasible } else { Status::Unknown },
            objective: Some(objective),
            is_maximised: setup.problem.maximised().is_some(),
            value: plan.as_ref().map(value),
            bound: None,
            variables: Vec::new(),
            plan,
        }
    }

    /// The findings from the backend's answer. `plan` is its decoded solution.
    pub fn new(setup: &Setup<'_>, built: &Built<'_>, answer: &Answer, plan: Option<Plan>) -> Self {
        let settings = setup.problem.settings;
        let mut findings = Self::unsolved(setup, plan);
        let values = answer.best.iter().flat_map(Point::values);
        let sums: HashSet<_> =
            built.program.sums.iter().map(|&(sum, _)| built.program.column(sum)).collect();
        let columns = built.program.model.columns().iter().zip(values).enumerate();
        let added = columns
            .skip(built.own_columns)
            .filter(|(at, _)| !sums.contains(at))
            .map(|(_, one)| one);
        // Adding 0 turns a solver's -0 into 0.
        findings.variables =
            added.map(|(column, &value)| (column.name.clone(), value + 0.0)).collect();
        let solved = answer.best.as_ref().map(|point| point.objective() / built.scale);
        if built.program.custom_objective.is_some() {
            (findings.objective, findings.is_maximised) = (None, false);
            findings.value = solved;
        }
        if answer.status == backend::Status::Infeasible {
            findings.status = Status::Infeasible;
        } else if let Some(weights) = setup.problem.weights.filter(|_| findings.is_maximised) {
            findings.bound = answer.bound.map(|blocked| most_carried(setup, weights, blocked));
            let both = findings.value.zip(findings.bound);
            if both.is_some_and(|(value, bound)| Score::Carried(value).meets(Score::Carried(bound)))
            {
                findings.status = Status::Optimal;
            }
        } else if findings.objective.is_none() || !settings.any_plan_will_do {
            let is_whole = matches!(
                findings.objective,
                Some(Objective::Slots | Objective::Hops | Objective::SlotHops)
            );
            let bound = answer.bound.map(|bound| bound / built.scale);
            findings.bound = bound.map(|b| if is_whole { whole_bound(b) as f64 } else { b });
            // In an extended model, the plan's own value need not be that of the objective.
            let is_too_low =
                |(value, bound): (f64, f64)| value < bound - 1e-6 * bound.abs().max(1.0);
            if settings.is_extended() && findings.value.zip(findings.bound).is_some_and(is_too_low)
            {
                findings.value = solved.map(|value| if is_whole { value.round() } else { value });
            }
            let rounds_up_to_value = is_whole
                && !settings.is_extended()
                && findings.bound.is_some_and(|bound| Some(bound) == findings.value);
            let is_solved = answer.status == backend::Status::Optimal && findings.plan.is_some();
            let is_cheapest = findings.plan.as_ref().is_some_and(|plan| setup.is_cheapest(plan));
            if is_cheapest {
                findings.bound = findings.value;
            }
            if is_solved || rounds_up_to_value || is_cheapest {
                findings.status = Status::Optimal;
            }
        }
        findings
    }

    /// Whether the model minimises slots, or maximises traffic.
    fn is_on_slots_or_traffic(&self) -> bool {
        self.objective == Some(Objective::Slots)
    }
}

/// Turns a solver's lower bound on the blocked weight into an upper bound on carried traffic. The
/// result also covers the plans that `carrying_more_than` has excluded from the model.
pub(crate) fn most_carried(setup: &Setup<'_>, weights: Weights<'_>, blocked: f64) -> f64 {
    let unsought =
        setup.problem.settings.more_than.map_or(0.0, |value| weights.rounded_down(value));
    weights.most_carried(whole_bound(blocked)).max(unsought)
}

/// Only an exact model proves a bound. A restricted model's results go under `model`.
pub(crate) fn outcome(setup: &Setup<'_>, findings: Findings) -> Outcome {
    let restriction = restriction(setup);
    let mut outcome = Outcome::default();
    let is_exact = is_exact(setup);
    if is_exact {
        outcome.bound = proved_bound(setup, &findings);
        outcome.infeasible = proved_infeasible(setup, &findings);
    }
    if let Some(known) = setup.problem.settings.known_bound()
        && outcome.bound.as_ref().is_none_or(|proved| {
            // A bound on slots says that the band holds no plan, which no bound on the value tells.
            !(proved.is_tighter_than(known) || known.value.is_some() && proved.value.is_none())
        })
    {
        outcome.bound = Some(known.clone());
    }
    if !is_exact || !findings.is_on_slots_or_traffic() {
        outcome.model = Some(model_result(setup, &findings, restriction));
    }
    outcome.with_plan(setup.problem.instance, findings.plan)
}

/// Turns a solver's lower bound on the price into a bound on the value, if it holds for every band.
pub(crate) fn least_value(setup: &Setup<'_>, price: f64) -> Option<f64> {
    let tariff = setup.problem.tariff().filter(|_| setup.holds_an_optimum && price.is_finite())?;
    // A solver's bound is good to about six digits, however fine the unit is.
    let units = price / tariff.value(1);
    Some(tariff.value((units - 1e-3 - 1e-6 * units).ceil() as u128))
}

/// Whether what the model proves holds for the problem.
pub(crate) fn is_exact(setup: &Setup<'_>) -> bool {
    restriction(setup).is_none() && !setup.problem.is_narrowed()
}

/// How the model differs from the unrestricted problem, apart from its band and objective.
/// None if it is exact.
fn restriction(setup: &Setup<'_>) -> Option<String> {
    let problem = &setup.problem;
    if problem.settings.is_extended() {
        return Some(format!(
            "an extended model in a band of {} slots: it says nothing about the original problem",
            setup.band
        ));
    }
    let difference = match &problem.routes {
        Some(routes) if !routes.are_all => {
            format!("only {} are offered {}", routes.name(), routes.extent())
        }
        None if problem.settings.formulation == Formulation::Paper => {
            "the paper's ILP never starts two lightpaths of a demand on one slot".to_owned()
        }
        _ => return None,
    };
    let side = if problem.maximised().is_some() { "below" } else { "above" };
    Some(format!("{difference}: its optimum can lie {side} the true one"))
}

/// An exact model says nothing about plans that exceed its band, so its bound is at most the band plus
/// 1.
fn proved_bound(setup: &Setup<'_>, findings: &Findings) -> Option<Bound> {
    let (settings, most) = (setup.problem.settings, setup.band + 1);
    let (name, found) =
        (settings.formulation.name(), findings.bound.filter(|_| findings.is_on_slots_or_traffic()));
    let mut bound = match (setup.problem.weights, findings.status) {
        (Some(weights), Status::Infeasible) => {
            Bound::on_carried(weights.rounded_down(settings.more_than?), name)
        }
        (Some(_), _) => Bound::on_carried(found?, name),
        (None, Status::Infeasible) => Bound::new(most, name),
        (None, _) if setup.problem.tariff().is_some() => {
            Bound::of_score(Score::Value(least_value(setup, findings.bound?)?), name)
        }
        (None, _) => Bound::new(found?.min(most.into()) as u32, name),
    };
    bound.complete = matches!(findings.status, Status::Optimal | Status::Infeasible);
    Some(bound)
}

/// An infeasible exact model proves the instance infeasible only if its band is all of `max_slots` and
/// `carrying_more_than` has excluded no plan.
fn proved_infeasible(setup: &Setup<'_>, findings: &Findings) -> Option<String> {
    let (settings, band) = (setup.problem.settings, setup.band);
    let has_all = setup.problem.instance.max_slots() == Some(band) && settings.more_than.is_none();
    (findings.status == Status::Infeasible && has_all).then(|| {
        let is_stated = setup.problem.instance.stated_max_slots() == Some(band);
        let room = if is_stated { format!("max_slots = {band}") } else { "the bands".to_owned() };
        format!("{} proves that no plan fits in {room}", settings.formulation.name())
    })
}

/// The name of a built-in objective or of an extension's own; none for slots.
pub(crate) fn objective_name(objective: Option<Objective>, is_maximised: bool) -> Option<String> {
    match objective {
        _ if is_maximised => Some("carried".into()),
        Some(Objective::Slots) => None,
        other => Some(other.map_or("custom", Objective::as_str).into()),
    }
}

fn model_result(
    setup: &Setup<'_>,
    findings: &Findings,
    restriction: Option<String>,
) -> ModelResult {
    let settings = setup.problem.settings;
    let mut model = ModelResult::new(findings.status);
    model.objective = objective_name(findings.objective, findings.is_maximised);
    model.value = findings.value;
    model.variables.clone_from(&findings.variables);
    // At an optimum, the plan's value is the bound without the solver's rounding noise.
    let is_exactly_known = findings.status == Status::Optimal && !settings.is_extended();
    model.bound = if is_exactly_known { findings.value } else { findings.bound };
    // An extended model's restriction already names the band.
    let narrowed = (settings.band.is_some() && !settings.is_extended())
        .then(|| format!("the band is held to {} slots", setup.band));
    model.note = restriction.into_iter().chain(narrowed).reduce(|a, b| format!("{a}; {b}"));
    model
}
