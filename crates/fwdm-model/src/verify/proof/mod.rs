//! The check of a [`Proof`]: whole numbers only, and no solver.

mod answers;
mod cells;
mod listed;
mod pairs;
mod price;
mod routes;

use super::Violation;
use crate::caps::{MAX_PROOF_CASES, MAX_PROOF_DEPTH, MAX_PROOF_WEIGHTS};
use crate::{Bound, Case, CellWeight, Feature, Instance, Proof, Question, Step};
use answers::Answers;
use cells::Cells;

/// The two sides of the rule, for one set of weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Balance {
    /// The least that all demands pay together; none if one of them has no way to be served.
    pub needed: Option<u128>,
    /// The most that the cells, and any blocked demands, can collect.
    pub offered: u128,
}

impl Balance {
    /// Weighs the plans that fit in `slots`. An error says what is wrong with the weights.
    pub fn new(instance: &Instance, slots: u32, weights: &[CellWeight]) -> Result<Self, String> {
        Self::of_case(instance, slots, None, &Case::new(weights.to_vec()), &[])
    }

    /// Weighs the plans that would beat a bound.
    pub fn against(instance: &Instance, bound: &Bound, case: &Case) -> Result<Self, String> {
        Self::of_case(instance, bound.slots_in_proof(instance), bound.carried, case, &[])
    }

    /// Whether there is no such plan.
    pub fn rules_out(&self) -> bool {
        self.needed.is_none_or(|needed| needed > self.offered)
    }

    fn of_case(
        instance: &Instance,
        slots: u32,
        carried: Option<f64>,
        case: &Case,
        path: &[(&Question, bool)],
    ) -> Result<Self, String> {
        if let Some(rule) = instance.features().iter().find(|&rule| !holds_under(rule)) {
            return Err(format!("weights on cells prove nothing under {rule}"));
        }
        let &Case { ref weights, value_weight } = case;
        let cells = Cells::new(instance, slots, weights)?;
        let answers = Answers::new(instance, path)?;
        // To beat the bound, a plan must carry one unit more, and so can block only the rest.
        let total: u64 = instance.value_units().iter().sum();
        let wanted = carried.map_or(0, |value| instance.units_of_value(value).saturating_add(1));
        let Some(may_block) = total.checked_sub(wanted) else {
            return Ok(Self { needed: None, offered: cells.offered });
        };
        let needed = price::of_all_demands(instance, slots, &cells, value_weight, &answers)?;
        Ok(Self {
            needed,
            offered: cells.offered + u128::from(value_weight) * u128::from(may_block),
        })
    }
}

/// The rule holds under one that it accounts for. One that only takes plans away needs a look too,
/// because a tree of cases leaves out the modes that others can replace.
fn holds_under(feature: Feature) -> bool {
    match feature {
        Feature::RateDemands
        | Feature::SlotDemands
        | Feature::Reach
        | Feature::Guard
        | Feature::MaxSlots
        | Feature::Duplex
        | Feature::Fibres
        | Feature::ParallelLinks
        | Feature::OneWayLinks
        | Feature::Modulations
        | Feature::NoSplit
        | Feature::Protection
        | Feature::Reserved
        | Feature::Fixed
        | Feature::MostTraffic
        | Feature::ListedRoutes
        | Feature::MaxHops
        | Feature::Avoid => true,
    }
}

/// The first reason why a proof does not show that no plan beats a bound.
pub(super) fn check(instance: &Instance, bound: &Bound, proof: &Proof) -> Option<Violation> {
    let Proof { steps } = proof;
    let slots = bound.slots_in_proof(instance);
    let check_case = |step: usize, case: &Case, path: &[(&Question, bool)]| {
        let place = if steps.len() == 1 { String::new() } else { format!("at step {step}, ") };
        match Balance::of_case(instance, slots, bound.carried, case, path) {
            Ok(Balance { needed: Some(needed), offered }) if needed <= offered => Err(format!(
                "{place}the demands need only {needed}, and {slots} slots offer {offered}"
            )),
            Ok(_) => Ok(()),
            Err(cause) => Err(format!("{place}{cause}")),
        }
    };
    // The shape comes first, so that a proof that is too large costs no time.
    let cause = (check_size(proof))
        .and_then(|()| for_each_case(steps, |_, _, _| Ok(())))
        .and_then(|()| for_each_case(steps, check_case))
        .err()?;
    let claim = bound
        .carried
        .map_or(format!("{} slots", bound.slots), |most| format!("at most {most} carried"));
    Some(Violation::new("certificate", format!("the proof of {claim} fails: {cause}")))
}

fn check_size(proof: &Proof) -> Result<(), String> {
    let weights = proof.cases().map(|case| case.weights.len()).sum();
    for (what, count, most) in
        [("cases", proof.cases().count(), MAX_PROOF_CASES), ("weights", weights, MAX_PROOF_WEIGHTS)]
    {
        if count > most {
            return Err(format!("it has {count} {what}, over the limit of {most}"));
        }
    }
    Ok(())
}

/// Visits each set of weights with its position, and the questions and answers that lead to it.
fn for_each_case(
    steps: &[Step],
    visit: impl Fn(usize, &Case, &[(&Question, bool)]) -> Result<(), String>,
) -> Result<(), String> {
    let mut path = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        match step {
            Step::Question(_) if path.len() == MAX_PROOF_DEPTH => {
                return Err(format!("its depth is over the limit of {MAX_PROOF_DEPTH} questions"));
            }
            Step::Question(question) => path.push((question, true)),
            Step::Case(case) => {
                visit(index, case, &path)?;
                match path.iter().rposition(|&(_, answer)| answer) {
                    Some(open) => {
                        path.truncate(open + 1);
                        path[open].1 = false;
                    }
                    None if index + 1 == steps.len() => return Ok(()),
                    None => return Err(format!("step {} belongs to no question", index + 1)),
                }
            }
        }
    }
    Err("it ends before every case has its weights".into())
}

/// Numbers the directions that have cells of their own: two for each link, of which a duplex link uses one.
fn direction(instance: &Instance, link: usize, from: usize) -> Result<usize, String> {
    match instance.links().get(link) {
        None => Err(format!("link {link}, which does not exist")),
        Some(cable) if from == cable.from => Ok(2 * link),
        Some(cable) if from == cable.to && !cable.one_way => {
            Ok(2 * link + usize::from(!instance.duplex()))
        }
        Some(_) => Err(format!("link {link}, in a direction that it does not have")),
    }
}
