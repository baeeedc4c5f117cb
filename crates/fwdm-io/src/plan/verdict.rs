//! What `fwdm verify` says of a plan and its claims.

use std::fmt;

use fwdm_model::{
    Balance, Bound, Feature, Goal, Instance, Outcome, Score, Status, Violation, verify_bound,
};
use serde_json::{Value, json};

use super::file::PlanFile;
use crate::error::count;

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
    is_proved_infeasible: bool,
    gap: Option<f64>,
    objective: Goal,
    /// The bound in words.
    claim: String,
    has_model: bool,
    has_listed_routes: bool,
}

#[derive(Clone, Copy, Debug)]
struct Figures {
    slots: u32,
    ghz: f64,
    lightpaths: usize,
    backups: usize,
    fixed: usize,
    cost: f64,
    watts: f64,
    /// The value that it carries, and the number of blocked demands.
    traffic: Option<(f64, usize)>,
    value: Option<f64>,
}

impl PlanFile {
    /// The verdict on this file. Unlike for [`violations`](Self::violations), it is a fault to hold no plan.
    pub fn verdict(&self, instance: &Instance) -> Verdict {
        let priced = self.priced_instance(instance);
        let instance = priced.as_ref().unwrap_or(instance);
        let (outcome, mut violations) = (&self.outcome, self.violations(instance));
        let score = outcome.plan.as_ref().map(|plan| plan.score(instance));
        let scores = score.zip(outcome.bound.as_ref().map(Bound::score));
        // The bound that is reported must be the one that is checked, even if a caller has changed it.
        if let Some(bound) = outcome.bound.as_ref().filter(|_| outcome.bound != self.claims.bound) {
            violations.extend(verify_bound(instance, bound, outcome.plan.as_ref()));
        }
        let says_infeasible = outcome.status() == Status::Infeasible;
        let is_proved_infeasible =
            says_infeasible && violations.is_empty() && rules_out_every_plan(instance, outcome);
        if outcome.plan.is_none() {
            let proved = match (says_infeasible, is_proved_infeasible) {
                (true, true) => ", which is proved",
                (true, false) => ", which is not proved",
                (false, _) => "",
            };
            let status = outcome.status().as_str();
            let cause = format!("the file holds no plan: its status is {status}{proved}");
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
                backups: plan.lightpaths.iter().filter(|path| path.backup_of.is_some()).count(),
                fixed: instance.fixed().len(),
                cost: plan.cost(instance),
                watts: plan.watts(instance),
                traffic: plan
                    .carried(instance)
                    .map(|carried| (carried, plan.blocked(instance).len())),
                value: plan.value(instance),
            }),
            objective: instance.objective(),
            claim: outcome.bound.as_ref().map(|bound| bound.claim(instance)).unwrap_or_default(),
            bound: outcome.bound.clone(),
            is_optimal: scores.is_some_and(|(own, bound)| own.meets(bound)),
            is_proved_infeasible,
            gap: scores.map(|(own, bound)| own.gap(bound)),
            has_model: outcome.model.is_some(),
            has_listed_routes: instance.features().contains(Feature::ListedRoutes),
        }
    }
}

/// Whether infeasibility is proved: by a checked bound above the band, or by a demand that cannot
/// be served. The caller has checked the bound.
fn rules_out_every_plan(instance: &Instance, outcome: &Outcome) -> bool {
    let band = instance.max_slots().unwrap_or(u32::MAX);
    outcome.bound.as_ref().is_some_and(|bound| bound.is_checkable() && bound.slots > band)
        || Balance::new(instance, band, &[]).is_ok_and(|balance| balance.rules_out())
}

impl Verdict {
    /// The verdict on an outcome in memory, which need not have been verified.
    pub fn new(instance: &Instance, outcome: &Outcome) -> Self {
        let mut file = PlanFile { outcome: outcome.clone(), ..PlanFile::default() };
        file.claims.status = outcome.infeasible.as_ref().map(|_| Status::Infeasible);
        file.verdict(instance)
    }

    /// Everything that is wrong with the plan, its claims, and its certificate or proof.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }

    /// Whether there is a plan, and nothing is wrong.
    pub fn is_valid(&self) -> bool {
        self.violations.is_empty()
    }

    /// Whether it is claimed that no plan exists, and that has been checked.
    pub fn is_proved_infeasible(&self) -> bool {
        self.is_proved_infeasible
    }

    /// Whether a bound is claimed and its certificate or proof holds. If not, it is only a solver's word.
    pub fn is_bound_certified(&self) -> bool {
        self.bound.as_ref().is_some_and(Bound::is_checkable)
            && self.violations.iter().all(|violation| violation.rule != "certificate")
    }

    /// Whether the plan is valid and meets a certified bound.
    pub fn is_proved_optimal(&self) -> bool {
        self.is_valid() && self.is_optimal && self.is_bound_certified()
    }

    /// What `fwdm verify --json` prints, with a final newline.
    pub fn json(&self) -> String {
        let certified = self.is_bound_certified();
        let bound = self.bound.as_ref().map(|bound| {
            let (key, number) = match bound.score() {
                Score::Carried(carried) => ("carried", json!(carried)),
                Score::Value(value) => ("value", json!(value)),
                _ => ("slots", json!(bound.slots)),
            };
            json!({key: number, "method": bound.method, "certified": certified})
        });
        let violations = self.violations.iter().zip(&self.from_ids);
        let mut verdict = json!({
            "format": "fwdm-verdict",
            "version": 1,
            "instance": self.instance,
            "valid": self.is_valid(),
            "slots": self.plan.map(|plan| plan.slots),
            "cost": self.plan.map(|plan| plan.cost),
            "watts": self.plan.map(|plan| plan.watts),
            "bound": bound,
            "proved_optimal": self.is_proved_optimal(),
            "proved_infeasible": self.is_proved_infeasible,
            "violations": violations.map(|(found, from)| describe(found, from.as_deref())).collect::<Value>(),
        });
        if let Some((carried, _)) = self.plan.and_then(|plan| plan.traffic) {
            verdict["carried"] = json!(carried);
        }
        if self.objective.is_priced() {
            verdict["objective"] = json!(self.objective.as_str());
            verdict["value"] = json!(self.plan.and_then(|plan| plan.value));
        }
        format!("{verdict:#}\n")
    }

    fn bound_in_words(&self) -> String {
        let Some(Bound { proof, .. }) = &self.bound else {
            return "none is claimed".to_owned();
        };

        let scope = if self.has_listed_routes { " over the listed routes" } else { "" };
        let (claim, over_them) =
            (self.claim.clone() + scope, if scope.is_empty() { "" } else { " over them" });
        let evidence = match proof.as_ref().map(|proof| proof.cases().count()) {
            None => "its certificate".to_owned(),
            Some(1) => "its weights on cells".to_owned(),
            Some(cases) => format!("its weights in each of {cases} cases"),
        };
        if !self.is_bound_certified() {
            format!("{claim}, NOT checked: it has no certificate and rests on the solver's word")
        } else if self.is_proved_optimal() {
            format!("{claim}, proved by {evidence}, so the plan is optimal{over_them}")
        } else if let Some(gap) = self.gap {
            format!("{claim}, proved by {evidence}; the gap is {:.1}%", 100.0 * gap)
        } else {
            format!("{claim}, proved by {evidence}")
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
        if self.is_proved_infeasible {
            let scope = if self.has_listed_routes { " on the listed routes" } else { "" };
            writeln!(f, "infeasible: it is proved that no plan exists{scope}")?;
            return self
                .bound
                .iter()
                .try_for_each(|_| writeln!(f, "bound: {}", self.bound_in_words()));
        }
        let Some(Figures { slots, ghz, lightpaths, backups, fixed, traffic, value, .. }) =
            self.plan.filter(|_| self.is_valid())
        else {
            self.violations.iter().try_for_each(|violation| writeln!(f, "{violation}"))?;
            if self.plan.is_none() && self.is_bound_certified() {
                writeln!(f, "bound: {}", self.bound_in_words())?;
            }
            return writeln!(f, "invalid: {}", count(self.violations.len(), "violation"));
        };
        write!(f, "valid: {slots} slots ({ghz} GHz), {}", count(lightpaths, "lightpath"))?;
        let backups = (backups > 0).then(|| count(backups, "backup"));
        let among = backups.into_iter().chain((fixed > 0).then(|| format!("{fixed} fixed")));
        match among.reduce(|a, b| format!("{a}, {b}")) {
            Some(among) => writeln!(f, " ({among})")?,
            None => writeln!(f)?,
        }
        if let Some((carried, blocked)) = traffic {
            writeln!(f, "carried: {carried}, with {} blocked", count(blocked, "demand"))?;
        }
        if let Some(value) = value {
            writeln!(f, "objective: {} {value}", self.objective.as_str())?;
        }
        writeln!(f, "bound: {}", self.bound_in_words())?;
        if self.has_model {
            writeln!(f, "model: NOT checked: what a restricted model proves has no certificate")?;
        }
        Ok(())
    }
}
