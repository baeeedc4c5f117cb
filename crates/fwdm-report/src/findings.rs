//! The verifier's findings on an outcome. The page presents nothing else as checked.

use fwdm_model::{Bound, Instance, Outcome, Score, Violation, verify, verify_bound};

use crate::bottleneck::Bottleneck;

/// What a bound rests on.
#[derive(Debug)]
pub(crate) enum Proof {
    /// A certificate or proof that was checked here.
    Certificate(Bottleneck),
    /// The word of the solver that has just run.
    SolversWord,
    /// A file claims it, without a certificate or proof.
    Unchecked,
    /// Its certificate or proof fails, or a valid plan beats it.
    Refuted,
}

#[derive(Debug)]
pub(crate) struct Findings {
    pub violations: Vec<Violation>,
    /// Whether the lightpaths obey every rule, whatever is claimed about them.
    pub valid: bool,
    pub bound: Option<(Bound, Proof)>,
    pub from_file: bool,
}

impl Findings {
    /// `of_reader` are the violations that a file's reader found. Where it found none, this checks again.
    pub fn new(instance: &Instance, outcome: &Outcome, of_reader: Option<Vec<Violation>>) -> Self {
        let (plan, from_file) = (outcome.plan.as_ref(), of_reader.is_some());
        let mut violations = of_reader.unwrap_or_default();
        let is_claim = |found: &Violation| matches!(found.rule, "claim" | "certificate");
        if let Some(plan) = plan.filter(|_| violations.iter().all(is_claim)) {
            violations.extend(verify(instance, plan));
        }
        if let Some(bound) = outcome.bound.as_ref().filter(|_| !violations.iter().any(is_claim)) {
            violations.extend(verify_bound(instance, bound, plan));
        }
        let valid = plan.is_some() && violations.iter().all(is_claim);
        let bound = outcome.bound.clone().map(|mut bound| {
            let undercut = plan.filter(|_| valid).is_some_and(|plan| {
                plan.slots() < bound.slots || plan.score(instance).beats(bound.score())
            });
            let proof = match Bottleneck::of(instance, &bound) {
                _ if undercut => Proof::Refuted,
                Some(bottleneck) => {
                    bound.slots = bottleneck.slots;
                    Proof::Certificate(bottleneck)
                }
                None if bound.is_checkable() => Proof::Refuted,
                None if !verify_bound(instance, &bound, None).is_empty() => Proof::Refuted,
                None if from_file => Proof::Unchecked,
                None => Proof::SolversWord,
            };
            (bound, proof)
        });
        Self { violations, valid, bound, from_file }
    }

    /// The bound, if there is reason to believe it.
    pub fn trusted_bound(&self) -> Option<Score> {
        let (bound, proof) = self.bound.as_ref()?;
        matches!(proof, Proof::Certificate(_) | Proof::SolversWord).then_some(bound.score())
    }

    /// The trusted bound, if it is a bound on slots.
    pub fn trusted_slots(&self) -> Option<u32> {
        if let Score::Slots(slots) = self.trusted_bound()? { Some(slots) } else { None }
    }

    /// The bound, if its certificate or proof was checked and it is on slots.
    pub fn certified_slots(&self) -> Option<u32> {
        self.trusted_slots().filter(|_| matches!(self.bound, Some((_, Proof::Certificate(_)))))
    }

    pub fn bottleneck(&self) -> Option<&Bottleneck> {
        match &self.bound {
            Some((_, Proof::Certificate(bottleneck))) if bottleneck.is_shown => Some(bottleneck),
            _ => None,
        }
    }

    /// A lane's weight in the certificate or proof, as a share of the heaviest.
    pub fn weight(&self, lane: usize) -> f64 {
        self.bottleneck().map_or(0.0, |bottleneck| bottleneck.share(lane))
    }
}

/// The lane on which two lightpaths clash.
pub(crate) fn lane_of(instance: &Instance, violation: &Violation) -> Option<usize> {
    let network = instance.network();
    Some(network.arcs()[network.arc(violation.link?, violation.from?)?].lane)
}
