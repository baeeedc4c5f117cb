//! The check of a [`Proof`]: whole numbers only, and no solver.

mod answers;
mod cells;
mod price;

use super::Violation;
use crate::caps::{MAX_PROOF_CASES, MAX_PROOF_DEPTH, MAX_PROOF_WEIGHTS};
use crate::{CellWeight, Feature, Instance, Proof, Question, Step};
use answers::Answers;
use cells::Cells;

/// The two sides of the rule, for one set of weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Balance {
    /// The least that all demands pay together; none if one of them has no way to be served.
    pub needed: Option<u128>,
    /// The most that the cells can collect.
    pub offered: u128,
}

impl Balance {
    /// Weighs the plans that fit in `slots`. An error says what is wrong with the weights.
    pub fn new(instance: &Instance, slots: u32, weights: &[CellWeight]) -> Result<Self, String> {
        Self::of_case(instance, slots, weights, &[])
    }

    /// Whether there is no such plan.
    pub fn rules_out(&self) -> bool {
        self.needed.is_none_or(|needed| needed > self.offered)
    }

    fn of_case(
        instance: &Instance,
        slots: u32,
        weights: &[CellWeight],
        path: &[(&Question, bool)],
    ) -> Result<Self, String> {
        if let Some(rule) = instance.features().iter().find(|&rule| !holds_under(rule)) {
            return Err(format!("weights on cells prove nothing under {rule}"));
        }
        let cells = Cells::new(instance, slots, weights)?;
        let answers = Answers::new(instance, path)?;
        let needed = price::of_all_demands(instance, slots, &cells, &answers)?;
        Ok(Self { needed, offered: cells.offered })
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
        | Feature::OneWayLinks => true,
    }
}

/// The first reason why a proof does not show that every plan has at least `bound` slots.
pub(super) fn check(instance: &Instance, bound: u32, proof: &Proof) -> Option<Violation> {
    let Proof { steps } = proof;
    let slots = bound.saturating_sub(1);
    let check_case = |step: usize, weights: &[CellWeight], path: &[(&Question, bool)]| {
        let place = if steps.len() == 1 { String::new() } else { format!("at step {step}, ") };
        match Balance::of_case(instance, slots, weights, path) {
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
    Some(Violation::new("certificate", format!("the proof of {bound} slots fails: {cause}")))
}

fn check_size(proof: &Proof) -> Result<(), String> {
    let weights = proof.cases().map(<[_]>::len).sum();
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
    visit: impl Fn(usize, &[CellWeight], &[(&Question, bool)]) -> Result<(), String>,
) -> Result<(), String> {
    let mut path = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        match step {
            Step::Question(_) if path.len() == MAX_PROOF_DEPTH => {
                return Err(format!("its depth is over the limit of {MAX_PROOF_DEPTH} questions"));
            }
            Step::Question(question) => path.push((question, true)),
            Step::Weights(weights) => {
                visit(index, weights, &path)?;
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
