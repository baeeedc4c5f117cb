//! What is settled before a model is built: its band and its starting plan.

use fwdm_model::{Plan, caps};

use crate::objective::Objective;
use crate::problem::Problem;
use crate::reductions::identical_demands::IdenticalDemands;
use crate::reductions::{band, mixes};
use crate::repack::repack;
use crate::settings::Formulation;

pub(crate) struct Setup<'a> {
    pub problem: Problem<'a>,
    /// The slots that the model has.
    pub band: u32,
    /// The slots that are known to be needed, and so need no variable to count them.
    pub floor: u32,
    /// A plan that the model admits.
    pub start: Option<Plan>,
    pub identical: IdenticalDemands,
}

impl<'a> Setup<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        let settings = problem.settings;
        let limits = [settings.band, problem.instance.max_slots()];
        let widest = limits.into_iter().flatten().fold(caps::MAX_TOTAL_SLOTS, u32::min);
        let fitted = |plan: &Plan| admitted(&problem, plan).filter(|plan| plan.slots() <= widest);
        let given = settings.start.as_ref().and_then(fitted);
        let optimum = band::optimum_without_conflicts(&problem).as_ref().and_then(fitted);
        Self {
            band: band::size(&problem, widest, given.as_ref(), optimum.as_ref()),
            floor: settings.known_bound().map_or(0, |bound| bound.slots),
            start: optimum.or(given),
            identical: IdenticalDemands::find(&problem),
            problem,
        }
    }

    /// The starting plan, if the backend is to see it.
    pub fn warm_start(&self) -> Option<&Plan> {
        self.start.as_ref().filter(|_| self.problem.settings.warm_start)
    }
}

/// A valid plan, changed so that it obeys the formulation's own rules and survives its reductions.
fn admitted(problem: &Problem<'_>, plan: &Plan) -> Option<Plan> {
    let settings = problem.settings;
    match settings.formulation {
        Formulation::Paper => repack(problem, plan, settings.objective == Objective::Slots),
        Formulation::Flow if settings.is_extended() => Some(plan.clone()),
        Formulation::Flow | Formulation::Path(_) => {
            repack(problem, &mixes::without_replaceable(problem, plan), false)
        }
    }
}
