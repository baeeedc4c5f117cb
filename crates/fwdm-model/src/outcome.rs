//! What a solver knows when it stops.

use std::collections::BTreeMap;

use crate::{Bound, Instance, Plan, Score, Stop};

/// What is known about an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// A plan meets a bound.
    Optimal,
    /// There is a plan, and no bound meets it.
    Feasible,
    /// No plan exists.
    Infeasible,
    /// No plan was found, and none is ruled out.
    Unknown,
}

impl Status {
    /// The word that files use.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
        }
    }
}

/// What a restricted or changed model proves about itself. It says nothing
/// about the unrestricted problem.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelResult {
    /// The status within the model.
    pub status: Status,
    /// The lower bound on the model's objective.
    pub bound: Option<f64>,
    /// The name of the objective, if it is not `slots`.
    pub objective: Option<String>,
    /// The objective's value for the plan.
    pub value: Option<f64>,
    /// How the model differs from the unrestricted problem.
    pub note: Option<String>,
    /// For `ilp-route`, and `auto` with an extension: whether the model has every legal route, so that its bound
    /// holds for the changed problem. If not, the bound holds only for the routes that `note` names.
    pub all_routes: Option<bool>,
    /// The variables that an extension has added, in their order, each with its name and its value
    /// in the solution. A plan's file does not hold them.
    pub variables: Vec<(String, f64)>,
}

impl ModelResult {
    /// A result with only a status.
    pub fn new(status: Status) -> Self {
        Self {
            status,
            bound: None,
            objective: None,
            value: None,
            note: None,
            all_routes: None,
            variables: Vec::new(),
        }
    }
}

/// A figure about a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Statistic {
    /// A whole number.
    Count(u64),
    /// Any other number.
    Number(f64),
    /// A name or a version.
    Text(String),
}

/// The best plan and bound at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time since the start.
    pub seconds: f64,
    /// The slots of the best plan.
    pub best: Option<u32>,
    /// The best bound.
    pub bound: Option<u32>,
    /// For the objective `traffic`, in place of `best`: what the best plan carries.
    pub carried: Option<f64>,
    /// For the objective `traffic`, in place of `bound`: the best upper bound.
    pub carried_bound: Option<f64>,
    /// For a priced objective, in place of `best`: the value of the best plan.
    pub value: Option<f64>,
    /// For a priced objective, in place of `bound`: the best lower bound on the value.
    pub value_bound: Option<f64>,
}

impl Progress {
    /// The best plan and bound after `seconds`.
    pub fn new(seconds: f64, best: Option<u32>, bound: Option<u32>) -> Self {
        let [carried, carried_bound, value, value_bound] = [None; 4];
        Self { seconds, best, bound, carried, carried_bound, value, value_bound }
    }

    /// The score of the best plan.
    pub fn best_score(&self) -> Option<Score> {
        Score::of_fields(self.best, self.carried, self.value)
    }

    /// The score of the best bound.
    pub fn bound_score(&self) -> Option<Score> {
        Score::of_fields(self.bound, self.carried_bound, self.value_bound)
    }
}

/// The result of a solve. Start from [`Outcome::default`] or a [`Plan`] and set what is known.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The best plan.
    pub plan: Option<Plan>,
    /// For the objective `traffic`: what the plan carries. [`solve_verified`](crate::solve_verified) sets it.
    pub carried: Option<f64>,
    /// For a priced objective: the plan's [value](Plan::value). It is set as `carried` is.
    pub value: Option<f64>,
    /// The best bound on the unrestricted problem.
    pub bound: Option<Bound>,
    /// Why no plan exists, if that is proved.
    pub infeasible: Option<String>,
    /// What a restricted model proves about itself.
    pub model: Option<ModelResult>,
    /// Why the bound, or the result under `model`, is weaker than the MILP solver claimed.
    pub withheld: Option<String>,
    /// What its user should know about the solve, such as a start that could not be used.
    pub warnings: Vec<String>,
    /// Why the solver stopped.
    pub stop: Stop,
    /// Figures about the run, by name.
    pub statistics: BTreeMap<String, Statistic>,
    /// Each improvement; [`solve_verified`](crate::solve_verified) records them.
    pub progress: Vec<Progress>,
}

impl From<Plan> for Outcome {
    fn from(plan: Plan) -> Self {
        Self { plan: Some(plan), ..Self::default() }
    }
}

impl Outcome {
    /// The outcome of a proof that no plan exists.
    pub fn infeasible(cause: impl Into<String>) -> Self {
        Self { infeasible: Some(cause.into()), ..Self::default() }
    }

    /// The outcome of this plan, with what it carries or its value.
    pub fn of_plan(instance: &Instance, plan: Plan) -> Self {
        Self::default().with_plan(instance, Some(plan))
    }

    /// Replaces the plan, together with what it carries or its value.
    #[must_use]
    pub fn with_plan(self, instance: &Instance, plan: Option<Plan>) -> Self {
        let carried = plan.as_ref().and_then(|plan| plan.carried(instance));
        let value = plan.as_ref().and_then(|plan| plan.value(instance));
        Self { plan, carried, value, ..self }
    }

    /// The slots of the plan.
    pub fn slots(&self) -> Option<u32> {
        self.plan.as_ref().map(Plan::slots)
    }

    /// The score of the plan.
    pub fn score(&self) -> Option<Score> {
        Score::of_fields(Some(self.slots()?), self.carried, self.value)
    }

    /// Optimal exactly when the plan meets the bound.
    pub fn status(&self) -> Status {
        match (self.score(), &self.bound) {
            (Some(score), Some(bound)) if score.meets(bound.score()) => Status::Optimal,
            (Some(_), _) => Status::Feasible,
            (None, _) if self.infeasible.is_some() => Status::Infeasible,
            (None, _) => Status::Unknown,
        }
    }

    /// The [gap](Score::gap) between the plan and the bound.
    pub fn gap(&self) -> Option<f64> {
        Some(self.score()?.gap(self.bound.as_ref()?.score()))
    }
}
