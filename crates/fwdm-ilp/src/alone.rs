//! A plan of each demand's cheapest lightpaths, chosen as if it had all the spectrum to itself.

use std::cmp::Reverse;
use std::collections::HashSet;

use fwdm_model::{Plan, caps};
use fwdm_service::cheapest::Cheapest;
use fwdm_service::needs::missing_backups;

use crate::added::{Added, Mate};
use crate::objective::Objective;
use crate::problem::Problem;
use crate::repack::repack;

/// The plan serves every demand that can be served, whatever slots that takes. Its lightpaths are
/// the cheapest under the objective; if that is slots, they hold few cells.
/// None if the model's routes cannot serve a demand, or if the search is too long.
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
        for missing in missing_backups(instance, demand) {
            added.push(Added {
                path: cheapest.backup(demand, &missing)?,
                mate: Mate::Fixed(missing.working),
            });
        }
        for (choice, count) in cheapest.mix(demand)? {
            if count + added.len() as u64 > caps::MAX_LIGHTPATHS as u64 {
                return None;
            }
            for _ in 0..count {
                let mate =
                    if choice.lightpaths.len() > 1 { Mate::Pair(added.len()) } else { Mate::None };
                added.extend(
                    choice.lightpaths.iter().map(|path| Added { path: path.clone(), mate }),
                );
            }
        }
    }
    added.sort_by_key(|one| Reverse(one.path.width as usize * one.path.links.len()));
    repack(problem, added, false)
}
