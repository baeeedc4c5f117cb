//! A plan of each demand's cheapest lightpaths, chosen as if it had all the spectrum to itself.

use std::cmp::Reverse;
use std::collections::HashSet;

use fwdm_model::Plan;
use fwdm_service::cheapest::Cheapest;

use crate::added::{Added, Mate};
use crate::objective::Objective;
use crate::problem::Problem;
use crate::repack::repack;

/// Serves every servable demand, in as many slots as that takes. The lightpaths are the cheapest under
/// the objective, or use few slot-hops if the objective is slots. Returns none if the model's routes
/// cannot serve a demand, or if the search gives up.
pub(crate) fn packed(problem: &Problem<'_>) -> Option<Plan> {
    let (instance, objective) = (problem.instance, problem.settings.objective);
    let mut cheapest = Cheapest::new(instance, objective.price(), &problem.clock);
    cheapest.offered = problem.routes.as_ref().map(|routes| &routes.of_demand[..]);
    cheapest.is_exact = objective != Objective::Slots;
    let hopeless: HashSet<_> = match problem.weights {
        Some(_) => instance.obstacles().map(|(demand, _)| demand).collect(),
        None => HashSet::new(),
    };
    let mut added = Vec::new();
    for demand in (0..instance.demands().len()).filter(|demand| !hopeless.contains(demand)) {
        let (first, unprotected) = (added.len(), instance.fixed_without_backup(demand));
        for (leg, mut path) in cheapest.service(demand)?.into_iter().enumerate() {
            let mate = match unprotected.get(leg) {
                Some(&working) => Mate::Fixed(working),
                None if instance.demands()[demand].protection.is_none() => Mate::None,
                None => Mate::Pair(first + (leg - unprotected.len()) / 2),
            };
            path.fibres.clear();
            added.push(Added { path, mate });
        }
    }
    added.sort_by_key(|one| Reverse(one.path.width as usize * one.path.links.len()));
    repack(problem, added, false)
}
