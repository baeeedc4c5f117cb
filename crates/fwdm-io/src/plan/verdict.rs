//! What `fwdm verify` says of a plan and its claims.

use std::fmt;

use fwdm_model::{Bound, Instance, Outcome, Status, Violation, verify_bound};
use serde_json::{Value, json};

use super::file::PlanFile;

/// Whether a plan is valid, and how much of what is claimed about it has been checked.
/// It prints as `fwdm verify` does.
#[derive(Clone, Debug)]
pub struct Verdict {
    instance: String,
    violations: Vec<Violation>,
    /// For each violation, the id of its node `from`.
    from_ids: Vec<Option<String>>,
    plan: Option<Figures>,
    bound: Option<Bound>,
    is_optimal: bool,
    gap: Option<f64>,
    has_model: bool,
}

#[derive(Clone, Copy, Debug)]
struct Figures {
    slots: u32,
    ghz: f64,
    lightpaths: usize,
    cost: f64,
    watts: f64,
}

impl PlanFile {
    /// The verdict on this file. Unlike for [`violations`](Self::violations), it is a fault to hold no plan.
    pub fn verdict(&self, instance: &Instance) -> Verdict {
        let (outcome, mut violations) = (&self.outcome, self.violations(instance));
        // The bound that is reported must be the one that is checked, even if a caller has changed it.
        if let Some(bound) = outcome.bound.as_ref().filter(|_| outcome.bound != self.claims.bound) {
            violations.extend(verify_bound(instance, bound, outcome.plan.as_ref()));
        }
        if outcome.plan.is_none() {
            let cause =
                format!("the file holds no plan: its status is {}", outcome.status().as_str());
            violations.push(Violation::new("coverage", cause));
        }
        let id = |node: usize| instance.nodes()[node].id.clone();
        Verdict {
            instance: instance.name().to_owned(),
            from_ids: violations.iter().map(|violation| violation.from.map(id)).collect(),
            violations,
            plan: outcome.plan.as_ref().map(|plan| Figures {
                slots: plan.slots(),
                ghz: (f64::from(plan.slots()) * instance.slot_ghz() * 1e6).round() / 1e6,
                lightpaths: plan.lightpaths.len(),
                cost: plan.cost(instance),
                watts: plan.watts(instance),
            }),
            bound: outcome.bound.clone(),
            is_optimal: outcome.status() == Status::Optimal,
            gap: outcome.gap(),
            has_model: outcome.model.is_some(),
        }
    }
}

impl Verdict {
    /// The verdict on an outcome in memory, which need not have been verified.
    pub fn new(instance: &Instance, outcome: &Outcome) -> Self {
        let mut file = PlanFile { outcome: outcome.clone(), ..PlanFile::default() };
        file.claims.status = outcome.infeasible.as_ref().map(|_| Status::Infeasible);
        file.verdict(instance)
    }

    /// Everything that is wrong with the plan, its claims and its certificate.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }

    /// Whether there is a plan, and nothing is wrong.
    pub fn is_valid(&self) -> bool {
        self.violations.is_empty()
    }

    /// Whether a bound is claimed and its certificate proves it. If not, it is only a solver's word.
    pub fn is_bound_certified(&self) -> bool {
        self.bound.as_ref().is_some_and(|bound| bound.certificate.is_some())
            && self.violations.iter().all(|violation| violation.rule != "certificate")
    }

    /// Whether the plan is valid and meets a certified bound.
    pub fn is_proved_optimal(&self) -> bool {
        self.is_valid() && self.is_optimal && self.is_bound_certified()
    }

    /// What `fwdm verify --json` prints, with a final newline.
    pub fn json(&self) -> String {
        let certified = self.is_bound_certified();
        let bound = (self.bound.as_ref()).map(
            |bound| json!({"slots": bound.slots, "method": bound.method, "certified": certified}),
        );
        let violations = self.violations.iter().zip(&self.from_ids);
        let verdict = json!({
            "format": "fwdm-verdict",
            "version": 1,
            "instance": self.instance,
            "valid": self.is_valid(),
            "slots": self.plan.map(|plan| plan.slots),
            "cost": self.plan.map(|plan| plan.cost),
            "watts": self.plan.map(|plan| plan.watts),
            "bound": bound,
            "proved_optimal": self.is_proved_optimal(),
            "violations": violations.map(|(found, from)| describe(found, from.as_deref())).collect::<Value>(),
        });
        format!("{verdict:#}\n")
    }

    fn bound_in_words(&self) -> String {
        let Some(Bound { slots, .. }) = &self.bound else { return "none is claimed".to_owned() };
        if !self.is_bound_certified() {
            format!(
                "{slots} slots, NOT checked: it has no certificate and rests on the solver's word"
            )
        } else if self.is_proved_optimal() {
            format!("{slots} slots, proved by its certificate, so the plan is optimal")
        } else {
            let gap = 100.0 * self.gap.unwrap_or_default();
            format!("{slots} slots, proved by its certificate; the gap is {gap:.1}%")
        }
    }
}

fn describe(violation: &Violation, from: Option<&str>) -> Value {
    let fields = [
        ("rule", json!(violation.rule)),
        ("message", json!(violation.message)),
        ("lightpaths", json!(violation.lightpaths)),
        ("demand", json!(violation.demand)),
        ("link", json!(violation.link)),
        ("from", json!(from)),
        ("first_slot", json!(violation.slots.as_ref().map(|slots| slots.start))),
        ("width", json!(violation.slots.as_ref().map(ExactSizeIterator::len))),
    ];
    fields.into_iter().filter(|(_, value)| !value.is_null()).collect()
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count: usize| if count == 1 { "" } else { "s" };
        let Some(Figures { slots, ghz, lightpaths, .. }) = self.plan.filter(|_| self.is_valid())
        else {
            self.violations.iter().try_for_each(|violation| writeln!(f, "{violation}"))?;
            let count = self.violations.len();
            return writeln!(f, "invalid: {count} violation{}", plural(count));
        };
        writeln!(
            f,
            "valid: {slots} slots ({ghz} GHz), {lightpaths} lightpath{}",
            plural(lightpaths)
        )?;
        writeln!(f, "bound: {}", self.bound_in_words())?;
        if self.has_model {
            writeln!(f, "model: NOT checked: what a restricted model proves has no certificate")?;
        }
        Ok(())
    }
}
