//! A plan as it was read.

use std::collections::HashSet;

use fwdm_model::{
    Claims, Goal, Instance, Outcome, Plan, Violation, verify, verify_bound, verify_claims,
};

/// What a plan's file holds. Nothing in it is to be trusted, nor used as an
/// index, until [`violations`](Self::violations) finds nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlanFile {
    /// The plan if there is one, and the bound, cause, model result, stop, statistics and progress.
    pub outcome: Outcome,
    /// What the file claims about the plan.
    pub claims: Claims,
    /// The solver that it names.
    pub solver: Option<String>,
    /// The lower edge of slot 0, if it states or implies one.
    pub start_thz: Option<f64>,
    /// What its user should know about how it was read.
    pub warnings: Vec<String>,
    /// Violations that only the file shows, such as a name that the instance lacks.
    pub(super) found: Vec<Violation>,
    /// Pairs of a lightpath and a rule whose violation is in `found`, so that the verifier's is dropped.
    pub(super) explained: HashSet<(usize, &'static str)>,
}

impl PlanFile {
    /// The plan, if the file has one.
    pub fn plan(&self) -> Option<&Plan> {
        self.outcome.plan.as_ref()
    }

    /// The instance under the priced objective that the file states, if the instance's own is `slots`.
    ///
    /// A plan that was solved with `--objective cost` is checked under it without that flag: both
    /// objectives allow the same plans. [`violations`](Self::violations) and the verdict do so by themselves.
    pub fn priced_instance(&self, instance: &Instance) -> Option<Instance> {
        let stated = self.claims.objective.filter(|goal| goal.is_priced())?;
        (instance.objective() == Goal::Slots).then(|| instance.with_objective(stated).ok())?
    }

    /// The violations of lightpaths that the reader found, such as an unknown node or mode.
    pub(crate) fn misreadings(&self) -> impl Iterator<Item = &Violation> {
        self.found.iter().filter(|violation| !violation.lightpaths.is_empty())
    }

    /// Everything that is wrong with the plan, its claims, and its certificate or proof.
    /// Of a result without a plan, only the bound is checked.
    pub fn violations(&self, instance: &Instance) -> Vec<Violation> {
        let (priced, mut violations) = (self.priced_instance(instance), self.found.clone());
        let instance = priced.as_ref().unwrap_or(instance);
        if let Some(plan) = self.plan() {
            let is_new = |violation: &Violation| match violation.lightpaths[..] {
                [lightpath] => !self.explained.contains(&(lightpath, violation.rule)),
                _ => true,
            };
            violations.extend(verify(instance, plan).into_iter().filter(is_new));
            violations.extend(verify_claims(instance, plan, &self.claims));
        } else if let Some(bound) = &self.claims.bound {
            violations.extend(verify_bound(instance, bound, None));
        }
        violations
    }
}
