//! What is settled before a model is built: its band and its starting plan.

use std::collections::HashSet;

use fwdm_model::{Instance, Plan, caps};

use crate::added::{Added, plan_with};
use crate::formulation::Formulation;
use crate::objective::Objective;
use crate::problem::Problem;
use crate::reductions::identical_demands::IdenticalDemands;
use crate::reductions::{band, mixes};
use crate::repack::repack;
use crate::reroute::onto_offered;

pub(crate) struct Setup<'a> {
    pub problem: Problem<'a>,
    /// The slots that the model has.
    pub band: u32,
    /// A known lower bound on the slots. The slots below it need no `y` variables.
    pub floor: u32,
    /// A plan that is feasible in the model.
    pub start: Option<Plan>,
    /// Why the user's starting plan could not be made feasible in the model.
    pub unfit_start: Option<String>,
    pub identical: IdenticalDemands,
    /// Under a price: a value below which the model has no plan, as each demand's cheapest lightpaths show.
    pub least_value: Option<f64>,
    /// Under a price: whether the band is sure to hold an optimal plan, if there is any.
    pub holds_an_optimum: bool,
}

impl<'a> Setup<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        let (settings, instance) = (problem.settings, problem.instance);
        let limits = [settings.band, instance.max_slots()];
        let widest = limits.into_iter().flatten().fold(caps::MAX_TOTAL_SLOTS, u32::min);
        if !settings.formulation.has_slots() {
            return Self::without_slots(problem, widest);
        }
        let fitted = |plan: &Plan| {
            let plan = admitted(&problem, plan).ok_or_else(|| match problem.clock.stop() {
                Some(_) => "there was no time to fit it to the model".to_owned(),
                None => "the model has no such lightpaths".to_owned(),
            })?;
            let slots = plan.slots();
            let plan = within(instance, plan, widest).ok_or_else(|| {
                format!("it needs {slots} slots in the model, whose band has {widest}")
            })?;
            (problem.carries_enough(&plan).then_some(plan))
                .ok_or_else(|| "it does not carry more than is asked for".to_owned())
        };
        let given = settings.start.as_ref().map(fitted).transpose();
        let unfit_start = given.as_ref().err().filter(|_| settings.is_start_given).cloned();
        let given = given.ok().flatten();
        let alone = band::optimum_without_conflicts(&problem);
        let optimum = alone.as_ref().and_then(|plan| fitted(plan).ok());
        // A router counts a link of 0 km as 1 mm, so its shortest route may be off by that.
        let has_zero = || instance.network().arcs().iter().any(|arc| arc.mm == 0);
        let is_least =
            !(settings.is_extended() || settings.objective == Objective::Km && has_zero());
        let band = band::size(&problem, widest, given.as_ref(), optimum.as_ref());
        Self {
            least_value: alone
                .filter(|_| is_least)
                .map(|plan| settings.objective.value(instance, &plan)),
            holds_an_optimum: instance.max_slots() == Some(band) || is_least && optimum.is_some(),
            band,
            floor: settings
                .known_bound()
                .map_or(0, |bound| bound.slots)
                .max(instance.fixed_slots()),
            start: optimum.or(given),
            unfit_start,
            identical: IdenticalDemands::find(&problem),
            problem,
        }
    }

    /// The most lightpaths of a demand that one variable can count, given the fibres and the cells at its ends.
    pub fn on_one_start(&self, fibres: u64, cells: u64) -> u64 {
        if self.problem.settings.formulation.has_slots() { fibres } else { cells }
    }

    /// For `ilp-route`, which checks its start against the built model.
    fn without_slots(problem: Problem<'a>, widest: u32) -> Self {
        let (settings, instance) = (problem.settings, problem.instance);
        let is_set = settings.band.or(instance.max_slots()).is_some();
        let start = settings.start.as_ref().map_or(0, Plan::slots);
        Self {
            band: if is_set {
                widest
            } else {
                band::room_for_any_routing(instance).max(start).min(widest)
            },
            // Every plan of a changed problem is one of the instance, so a bound on slots still holds.
            floor: settings
                .lower_bound
                .as_ref()
                .map_or(0, |bound| bound.slots)
                .max(instance.fixed_slots()),
            start: None,
            unfit_start: None,
            identical: IdenticalDemands::default(),
            least_value: None,
            holds_an_optimum: false,
            problem,
        }
    }

    /// Whether a plan meets the [least value](Self::least_value), so that it is optimal in the model.
    pub fn is_cheapest(&self, plan: &Plan) -> bool {
        let value = || self.problem.settings.objective.value(self.problem.instance, plan);
        // The margin is the rounding of two sums of the same prices.
        self.least_value.is_some_and(|least| value() <= least * (1.0 + 1e-15))
    }

    /// The starting plan, if the backend is to see it.
    pub fn warm_start(&self) -> Option<&Plan> {
        self.start.as_ref().filter(|_| self.problem.settings.warm_start)
    }
}

/// Changes a valid plan so that it meets the formulation's own constraints and uses only variables that
/// the reductions keep.
fn admitted(problem: &Problem<'_>, plan: &Plan) -> Option<Plan> {
    let (settings, mut added) = (problem.settings, Added::of(problem.instance, plan));
    if let Some(routes) = &problem.routes {
        added = onto_offered(problem, routes, added)?;
    }
    match settings.formulation {
        Formulation::Paper => repack(problem, added, settings.objective == Objective::Slots),
        Formulation::Flow if settings.is_extended() => Some(plan.clone()),
        Formulation::Path(_) if settings.rigid_start().is_some() => Some(plan.clone()),
        _ => repack(problem, mixes::without_replaceable(problem, added), false),
    }
}

/// The plan without the demands that end above `slots`; none if one of them may not be blocked.
fn within(instance: &Instance, plan: Plan, slots: u32) -> Option<Plan> {
    let above = plan.lightpaths.iter().filter(|path| path.end_slot() > slots);
    let above: HashSet<_> = above.map(|path| path.demand).collect();
    if above.is_empty() {
        return Some(plan);
    }
    let mut added = Added::of(instance, &plan);
    added.retain(|one| !above.contains(&one.path.demand));
    above.iter().all(|&demand| instance.may_block(demand)).then(|| plan_with(instance, added))
}
