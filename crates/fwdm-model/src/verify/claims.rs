//! What a plan's file says about the plan.

use std::collections::BTreeSet;

use super::{Violation, certified_slots};
use crate::tariff::Tariff;
use crate::{Bound, Goal, Instance, Plan, Score, Status};

/// The claims that come with a plan; each may be missing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Claims {
    /// Its status.
    pub status: Option<Status>,
    /// Its slots.
    pub slots: Option<u32>,
    /// The value that it carries.
    pub carried: Option<f64>,
    /// The objective under which the other claims are made.
    pub objective: Option<Goal>,
    /// Its value under a priced objective.
    pub value: Option<f64>,
    /// The demands that it leaves out.
    pub blocked: Option<Vec<usize>>,
    /// A bound.
    pub bound: Option<Bound>,
    /// Its transponder cost.
    pub cost: Option<f64>,
    /// Its transponder power.
    pub watts: Option<f64>,
}

/// Every way in which a bound is wrong: its certificate or proof does not show it, or a plan beats it.
pub fn verify_bound(instance: &Instance, bound: &Bound, plan: Option<&Plan>) -> Vec<Violation> {
    let &Bound {
        slots: claimed,
        carried,
        value,
        method: _,
        ref certificate,
        ref proof,
        side: _,
        complete: _,
    } = bound;
    let is_sound =
        |value: f64| instance.objective() == Goal::Traffic && value >= 0.0 && claimed == 0;
    if !carried.is_none_or(is_sound) {
        let message =
            "a bound on carried needs the objective traffic, a value of 0 or more, and no slots";
        return vec![Violation::new("certificate", message)];
    }
    let is_sound = |value: f64| instance.objective().is_priced() && value >= 0.0 && claimed == 0;
    if !value.is_none_or(is_sound) {
        let message =
            "a bound on the value needs a priced objective, a value of 0 or more, and no slots";
        return vec![Violation::new("certificate", message)];
    }
    if certificate.is_some() && value.is_some() {
        return vec![Violation::new(
            "certificate",
            "a bound on the value needs a proof, not a certificate",
        )];
    }
    let mut violations = match certificate.as_ref().map(|given| certified_slots(instance, given)) {
        Some(Err(violations)) => violations,
        Some(Ok(proved)) if proved < claimed => {
            vec![Violation::new(
                "certificate",
                format!("the bound is {claimed} slots, but its weights prove only {proved}"),
            )]
        }
        _ => Vec::new(),
    };
    violations.extend(proof.as_ref().and_then(|proof| super::proof::check(instance, bound, proof)));
    if let Some(slots) = plan.map(Plan::slots).filter(|&slots| slots < claimed) {
        violations.push(Violation::claim(format!(
            "the bound of {claimed} slots is above the plan's {slots}"
        )));
    }
    if let Some((most, own)) = carried.zip(plan.and_then(|plan| plan.carried(instance)))
        && Score::Carried(own).beats(Score::Carried(most))
    {
        violations.push(Violation::claim(format!(
            "the bound of {most} is below the {own} that the plan carries"
        )));
    }
    if let Some((least, own)) = value.zip(plan.and_then(|plan| plan.value(instance)))
        && own < least
    {
        violations.push(Violation::claim(format!(
            "the bound of {least} is above the plan's value of {own}"
        )));
    }
    violations
}

/// A claimed value may be off by the rounding of a sum of floats, but never by half a unit.
fn wrong_value(instance: &Instance, claimed: f64, score: Score) -> Option<Violation> {
    let (Some(tariff), Score::Value(own)) = (Tariff::of(instance), score) else {
        return Some(Violation::claim("value is given, but the objective is not a priced one"));
    };
    let is_true = (claimed - own).abs() <= (1e-6 * own).min(tariff.value(1) / 2.0);
    (!is_true).then(|| {
        Violation::claim(format!("value is given as {claimed}, but the lightpaths come to {own}"))
    })
}

/// Every claim that is wrong. A bound without a certificate or proof can only be held against the plan.
pub fn verify_claims(instance: &Instance, plan: &Plan, claims: &Claims) -> Vec<Violation> {
    let mut violations = Vec::new();
    let &Claims {
        status,
        slots: claimed_slots,
        carried,
        objective,
        value,
        ref blocked,
        ref bound,
        cost,
        watts,
    } = claims;
    let (slots, score) = (plan.slots(), plan.score(instance));
    let is_true = |claimed: f64| claimed >= 0.0 && Score::Carried(claimed).meets(score);
    if let Some(claimed) = carried.filter(|&claimed| !is_true(claimed)) {
        violations.push(Violation::claim(match score {
            Score::Carried(own) => {
                format!("carried is given as {claimed}, but the lightpaths carry {own}")
            }
            _ => "carried is given, but the objective is not traffic".to_owned(),
        }));
    }
    if let Some(claimed) = objective.filter(|&claimed| claimed != instance.objective()) {
        let [claimed, own] = [claimed, instance.objective()].map(Goal::as_str);
        violations.push(Violation::claim(format!(
            "the objective is given as {claimed}, but the instance's is {own}"
        )));
    }
    violations.extend(value.and_then(|claimed| wrong_value(instance, claimed, score)));
    if let Some(claimed) = blocked {
        let [claimed, own] = [claimed.clone(), plan.blocked(instance)].map(BTreeSet::from_iter);
        violations.extend(claimed.symmetric_difference(&own).next().map(|demand| {
            Violation::claim(match own.contains(demand) {
                true => format!("demand {demand} has no lightpath, but is not among the blocked"),
                false => format!("demand {demand} is given as blocked, but is not"),
            })
        }));
    }
    if let Some(claimed) = claimed_slots.filter(|&claimed| claimed != slots) {
        violations.push(Violation::claim(format!(
            "slots is given as {claimed}, but the lightpaths use {slots}"
        )));
    }
    for (what, claimed, actual) in
        [("cost", cost, plan.cost(instance)), ("watts", watts, plan.watts(instance))]
    {
        if let Some(claimed) = claimed
            .filter(|claimed| claimed.is_nan() || (claimed - actual).abs() > 1e-6 * actual.max(1.0))
        {
            violations.push(Violation::claim(format!(
                "{what} is given as {claimed}, but the lightpaths come to {actual}"
            )));
        }
    }
    if let Some(bound) = bound {
        violations.extend(verify_bound(instance, bound, Some(plan)));
    }
    let (actual, because) = match bound.as_ref().map(|bound| (score, bound.score())) {
        Some((Score::Slots(_), bound)) if score.meets(bound) => {
            (Status::Optimal, "its slots equal the bound".to_owned())
        }
        Some((_, bound)) if score.meets(bound) => {
            (Status::Optimal, "it meets the bound".to_owned())
        }
        Some((Score::Slots(_), bound)) => {
            (Status::Feasible, format!("it has {slots} slots and the bound is {}", bound.number()))
        }
        Some((Score::Carried(own), Score::Carried(most))) => {
            (Status::Feasible, format!("it carries {own} and the bound is {most}"))
        }
        Some((Score::Value(own), Score::Value(least))) => {
            (Status::Feasible, format!("its value is {own} and the bound is {least}"))
        }
        Some((Score::Carried(_) | Score::Value(_), _)) => {
            let objective = instance.objective().as_str();
            (Status::Feasible, format!("its bound is on slots, and the objective is {objective}"))
        }
        None => (Status::Feasible, "it has lightpaths and no bound".to_owned()),
    };
    if let Some(claimed) = status.filter(|&claimed| claimed != actual) {
        violations.push(Violation::claim(format!(
            "the status is given as {}, but {because}",
            claimed.as_str()
        )));
    }
    violations
}
