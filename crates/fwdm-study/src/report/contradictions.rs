//! Claims that another run's plan, or a list's values, disprove.

use fwdm_model::{Goal, Score};

use super::row::Row;
use crate::design::INFEASIBLE;
use crate::manifest::Case;
use crate::record::Status;

const NO_PLAN: &str = "says that no plan exists";

/// What is wrong with a run's claim, given the instance's best plan and the solver that found it.
pub fn disproof(row: &Row, best: Option<(Score, &str)>) -> Option<String> {
    let ((best, finder), verdict) = best.zip(row.verdict())?;
    let claim = match row.claimed_bound() {
        _ if verdict.status == Status::Infeasible => NO_PLAN.to_owned(),
        Some(bound) if best.beats(bound) => format!("claims a bound of {}", bound.number()),
        _ => return None,
    };
    let plan = match row.case.objective() {
        Goal::Traffic => format!("that carries {}", best.number()),
        Goal::Slots => format!("of {} slots", best.number()),
        priced => format!("whose {} is {}", priced.as_str(), best.number()),
    };
    Some(format!("{claim}, but {finder} has a verified plan {plan}"))
}

/// Whether the list's reference values are for another objective than the instance has in this study.
pub fn is_listed_otherwise(case: &Case) -> bool {
    let listed = case.columns.get("ref_objective").and_then(|word| word.as_str()?.parse().ok());
    ["ref_best", "ref_bound"].iter().any(|&column| case.columns.contains_key(column))
        && listed.unwrap_or(Goal::Slots) != case.objective()
}

pub fn clash_with_list(row: &Row) -> Option<String> {
    let verdict = row.verdict().filter(|_| !is_listed_otherwise(row.case))?;
    let cell = |column: &str| row.case.columns.get(&format!("ref_{column}"));
    let listed = |column: &str| cell(column)?.as_f64();
    let beats = |one: f64, other: f64| match row.case.objective() {
        Goal::Traffic => Score::Carried(one).beats(Score::Carried(other)),
        Goal::Slots => one < other,
        // A list may give a price to fewer digits than it has.
        _ => one < other * (1.0 - 1e-5),
    };
    if let Some(best) = listed("best") {
        // The list's plan need not fit in a band that the study sets.
        let has_own_band = row.case.columns.contains_key("max_slots");
        let claim = match row.claimed_bound().map(Score::number) {
            Some(bound) if beats(best, bound) => Some(format!("claims a bound of {bound}")),
            _ if verdict.status == Status::Infeasible && !has_own_band => Some(NO_PLAN.to_owned()),
            _ => None,
        };
        if let Some(claim) = claim {
            return Some(format!("{claim}, but the list's `best` is {best}"));
        }
    }
    let own = row.score()?.number();
    let says_infeasible = |column: &&str| cell(column).is_some_and(|cell| cell == INFEASIBLE);
    let (column, value) = match ["bound", "best"].into_iter().find(says_infeasible) {
        Some(column) => (column, INFEASIBLE.to_owned()),
        None => ("bound", listed("bound").filter(|&bound| beats(own, bound))?.to_string()),
    };
    Some(format!("has a verified plan of {own}, but the list's `{column}` is {value}"))
}
