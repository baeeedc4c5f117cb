//! What a plan's file says about the plan.

use super::{Violation, certified_slots};
use crate::{Bound, Instance, Plan, Score, Status};

/// The claims that come with a plan; each may be missing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Claims {
    /// Its status.
    pub status: Option<Status>,
    /// Its slots.
    pub slots: Option<u32>,
    /// A lower bound.
    pub bound: Option<Bound>,
    /// Its transponder cost.
    pub cost: Option<f64>,
    /// Its transponder power.
    pub watts: Option<f64>,
}

/// Every way in which a bound is wrong: its certificate or proof does not show it, or a plan lies below it.
pub fn verify_bound(instance: &Instance, bound: &Bound, plan: Option<&Plan>) -> Vec<Violation> {
    let &Bound { slots: claimed, method: _, ref certificate, ref proof, side: _, complete: _ } =
        bound;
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
    violations
        .extend(proof.as_ref().and_then(|proof| super::proof::check(instance, claimed, proof)));
    if let Some(slots) = plan.map(Plan::slots).filter(|&slots| slots < claimed) {
        violations.push(Violation::claim(format!(
            "the bound of {claimed} slots is above the plan's {slots}"
        )));
    }
    violations
}

/// Every claim that is wrong. A bound without a certificate or proof can only be held against the plan.
pub fn verify_claims(instance: &Instance, plan: &Plan, claims: &Claims) -> Vec<Violation> {
    let mut violations = Vec::new();
    let &Claims { status, slots: claimed_slots, ref bound, cost, watts } = claims;
    let Score::Slots(slots) = plan.score(instance);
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
    let (actual, because) = match bound {
        Some(bound) if bound.slots == slots => {
            (Status::Optimal, "its slots equal the bound".to_owned())
        }
        Some(bound) => {
            (Status::Feasible, format!("it has {slots} slots and the bound is {}", bound.slots))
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
