//! The check of a [`Proof`]: whole numbers only, and no solver.

mod answers;
mod cells;
mod charges;
mod flow;
mod listed;
mod pairs;
mod price;
mod routes;
mod task;

use super::Violation;
use crate::caps::{MAX_PRICE_UNITS, MAX_PROOF_CASES, MAX_PROOF_DEPTH, MAX_PROOF_WEIGHTS};
use crate::tariff::Tariff;
use crate::{Bound, Case, CellWeight, Feature, Instance, Proof, Question, Score, Step};
use answers::Answers;
use cells::Cells;
use charges::Charges;

/// The two sides of a proof's inequality for one set of weights: the weight that the demands must use,
/// and the weight that is available.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Balance {
    /// The least that all demands pay together; none if one of them has no way to be served.
    pub needed: Option<u128>,
    /// The total weight of the free cells, plus the most that blocked demands, or the lightpaths' prices, can pay.
    pub offered: u128,
}

impl Balance {
    /// Computes both sides for the plans that fit in `slots`. An error says what is wrong with the
    /// weights.
    pub fn new(instance: &Instance, slots: u32, weights: &[CellWeight]) -> Result<Self, String> {
        Self::of_case(instance, slots, Score::Slots(slots), &Case::new(weights.to_vec()), &[])
    }

    /// Computes both sides for the plans that would beat a bound.
    pub fn against(instance: &Instance, bound: &Bound, case: &Case) -> Result<Self, String> {
        Self::of_case(instance, bound.slots_in_proof(instance), bound.score(), case, &[])
    }

    /// Whether the demands need more than is available, so that none of those plans exists.
    pub fn rules_out(&self) -> bool {
        self.needed.is_none_or(|needed| needed > self.offered)
    }

    fn of_case(
        instance: &Instance,
        slots: u32,
        to_beat: Score,
        case: &Case,
        path: &[(&Question, bool)],
    ) -> Result<Self, String> {
        if let Some(rule) = instance.features().iter().find(|&rule| !holds_under(rule)) {
            return Err(format!("weights on cells prove nothing under {rule}"));
        }
        let &Case { ref weights, value_weight } = case;
        let tariff = Tariff::of(instance).filter(|_| matches!(to_beat, Score::Value(_)));
        let charges = tariff.map(|tariff| Charges::new(instance, tariff, value_weight));
        if charges.is_some()
            && instance.max_slots().is_none()
            && !(weights.is_empty() && path.is_empty())
        {
            return Err(
                "without max_slots, a proof of a value has no weights on cells and no questions"
                    .into(),
            );
        }
        let cells =
            Cells::by_fibre(instance, slots, weights, charges.is_some_and(Charges::are_on_links))?;
        let offered = cells.iter().map(|cells| cells.offered).sum();
        let answers = Answers::new(instance, path)?;
        let Some(allowance) = allowance(instance, to_beat, tariff)? else {
            return Ok(Self { needed: None, offered });
        };
        let needed =
            price::of_all_demands(instance, slots, &cells, (value_weight, charges), &answers)?;
        Ok(Self { needed, offered: offered + u128::from(value_weight) * u128::from(allowance) })
    }
}

/// The most units that a plan can spend if it beats a score by one unit: on blocked demands, or on the
/// prices of its new lightpaths. None if no plan can beat it.
fn allowance(
    instance: &Instance,
    to_beat: Score,
    tariff: Option<Tariff>,
) -> Result<Option<u64>, String> {
    let total: u64 = instance.value_units().iter().sum();
    Ok(match (to_beat, tariff) {
        (Score::Carried(most), _) => {
            total.checked_sub(instance.units_of_value(most).saturating_add(1))
        }
        (Score::Value(least), Some(tariff)) => {
            let units = tariff.units_reaching(least);
            if units > MAX_PRICE_UNITS {
                return Err(format!("it is over the limit of {MAX_PRICE_UNITS} units of price"));
            }
            u128::from(units)
                .checked_sub(tariff.of_all(instance.fixed()) + 1)
                .map(|left| left as u64)
        }
        (Score::Slots(_) | Score::Value(_), _) => Some(total),
    })
}

/// Whether a proof is valid under a rule, which it is if this check accounts for the rule. Even a rule
/// that only removes plans needs thought, because the check leaves out modes that others can replace.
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
        | Feature::Avoid
        | Feature::LeastPrice
        | Feature::Bands
        | Feature::Noise
        | Feature::FibreContinuity => true,
    }
}

/// The first reason why a proof does not show that no plan beats a bound.
pub(super) fn check(instance: &Instance, bound: &Bound, proof: &Proof) -> Option<Violation> {
    let Proof { steps } = proof;
    let slots = bound.slots_in_proof(instance);
    let check_case = |step: usize, case: &Case, path: &[(&Question, bool)]| {
        let place = if steps.len() == 1 { String::new() } else { format!("at step {step}, ") };
        match Balance::of_case(instance, slots, bound.score(), case, path) {
            Ok(Balance { needed: Some(needed), offered }) if needed <= offered => Err(format!(
                "{place}the demands need only {needed}, and {slots} slots offer {offered}"
            )),
            Ok(_) => Ok(()),
            Err(cause) => Err(format!("{place}{cause}")),
        }
    };
    // The size and the tree's shape are checked first, so that no time goes into pricing a malformed
    // proof.
    let cause = (check_size(proof))
        .and_then(|()| for_each_case(steps, |_, _, _| Ok(())))
        .and_then(|()| for_each_case(steps, check_case))
        .err()?;
    let claim = bound.claim(instance);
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
