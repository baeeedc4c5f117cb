//! All that a user can set on a formulation.

use std::sync::Arc;

use fwdm_backend::{Backend, Highs, Options};
use fwdm_model::{Bound, Metric, Plan, SolveError, Solver};

use crate::formulation::Formulation;
use crate::objective::Objective;
use crate::program::Program;

/// A model of this size takes about 2 GB inside a solver.
pub(crate) const DEFAULT_MAX_NONZEROS: u64 = 10_000_000;

type Extension = dyn Fn(&mut Program<'_>) -> Result<(), SolveError> + Send + Sync;

/// Each field is described at its setter in [`Ilp`](crate::Ilp).
#[derive(Clone)]
pub(crate) struct Settings {
    pub formulation: Formulation,
    pub metric: Option<Metric>,
    /// The solver that assigns the slots of `ilp-route`.
    pub packer: Option<Arc<dyn Solver>>,
    pub backend: Arc<dyn Backend>,
    pub options: Options,
    pub objective: Objective,
    pub start: Option<Plan>,
    /// Whether the user has chosen `start`. If so, a warning says when it cannot be used.
    pub is_start_given: bool,
    pub warm_start: bool,
    pub lower_bound: Option<Bound>,
    pub band: Option<u32>,
    /// The model has no objective: it only asks for a plan within `band`.
    pub any_plan_will_do: bool,
    /// Only plans that carry more than this are sought.
    pub more_than: Option<f64>,
    pub max_nonzeros: u64,
    pub extensions: Vec<Arc<Extension>>,
}

impl Settings {
    pub fn new(formulation: Formulation) -> Self {
        Self {
            formulation,
            metric: None,
            packer: None,
            backend: Arc::new(Highs),
            options: Options::default(),
            objective: Objective::Slots,
            start: None,
            is_start_given: false,
            warm_start: true,
            lower_bound: None,
            band: None,
            any_plan_will_do: false,
            more_than: None,
            max_nonzeros: DEFAULT_MAX_NONZEROS,
            extensions: Vec::new(),
        }
    }

    /// A plan that must be taken as it is, since moving a lightpath could break an extension's rules.
    pub fn rigid_start(&self) -> Option<&Plan> {
        self.start.as_ref().filter(|_| self.is_start_given && self.is_extended())
    }

    /// A plan whose routes are offered beside the shortest.
    pub fn start_with_routes(&self) -> Option<&Plan> {
        match self.formulation {
            Formulation::Route(k) => {
                self.start.as_ref().filter(|_| self.is_start_given || k.is_none())
            }
            _ => self.rigid_start(),
        }
    }

    pub fn is_extended(&self) -> bool {
        !self.extensions.is_empty()
    }

    /// The bound that was given; none for an extended model, in which it may not hold.
    pub fn known_bound(&self) -> Option<&Bound> {
        self.lower_bound.as_ref().filter(|_| !self.is_extended())
    }
}
