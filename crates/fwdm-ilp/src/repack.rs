//! First fit, to turn a plan into one that a formulation admits.

use std::collections::HashMap;

use fwdm_model::{Features, Lightpath, Metric, Occupancy, Plan, Router};

use crate::problem::Problem;
use crate::settings::Formulation;

/// Precondition: each lightpath may take other slots, and another route, by itself.
const SOUND_UNDER: Features = Features::VERSION_1;

/// The shortest routes that a lightpath also tries if `with_detours` is set.
const DETOURS: usize = 4;

/// Places the lightpaths again, lowest first, each as low as it fits, on routes that the model has.
/// One takes another candidate route only if its first would end above the plan's own slots.
///
/// If all keep their routes and the paper's rules do not apply, none moves up, and each then
/// starts at 0 or right above another. None if a lightpath has no route, time runs out, or the
/// precondition fails.
pub(crate) fn repack(problem: &Problem<'_>, plan: &Plan, with_detours: bool) -> Option<Plan> {
    let instance = problem.instance;
    instance.features().is_subset(SOUND_UNDER).then_some(())?;
    let mut order: Vec<_> = plan.lightpaths.iter().collect();
    order.sort_by_key(|path| path.first_slot);
    let mut router = Router::new(instance, Metric::Hops);
    let mut packing =
        Packing { problem, occupancy: Occupancy::new(instance), of_demand: HashMap::new() };
    let slots = plan.slots();
    let mut lightpaths = Vec::new();
    for path in order {
        if problem.clock.stop().is_some() {
            return None;
        }
        let carrier = instance.service(path.demand).carrier(path.mode)?;
        let (own, ends) = (path.arcs(instance).collect(), &instance.demands()[path.demand]);
        let candidates = match &problem.routes {
            Some(routes) if !routes.of_demand[path.demand].contains(&own) => {
                routes.within(instance, path.demand, carrier.reach_mm).cloned().collect()
            }
            _ if with_detours => {
                [vec![own], router.k_shortest(ends.from, ends.to, carrier.reach_mm, DETOURS)]
                    .concat()
            }
            _ => vec![own],
        };
        let mut fits = candidates.into_iter().map(|route| (packing.first_fit(path, &route), route));
        let first = fits.next()?;
        let (slot, route) = match first.0 + path.width <= slots {
            true => first,
            false => std::iter::once(first).chain(fits).min_by_key(|&(slot, _)| slot)?,
        };
        lightpaths.push(Lightpath::new(instance, path.demand, &carrier, &route, slot));
        packing.take(path, route, slot);
    }
    Some(Plan::with_fibres_assigned(instance, lightpaths))
}

struct Packing<'a> {
    problem: &'a Problem<'a>,
    occupancy: Occupancy<'a>,
    /// Kept only for `ilp-paper`.
    of_demand: HashMap<usize, Vec<Placed>>,
}

struct Placed {
    mode: Option<usize>,
    first_slot: u32,
    route: Vec<usize>,
}

impl Packing<'_> {
    fn first_fit(&self, path: &Lightpath, route: &[usize]) -> u32 {
        let mut slot = self.occupancy.first_fit(route, path.width, 0);
        while self.breaks_paper_rules(path, route, slot) {
            slot = self.occupancy.first_fit(route, path.width, slot + 1);
        }
        slot
    }

    /// Constraints (2), (10) and (11).
    fn breaks_paper_rules(&self, path: &Lightpath, route: &[usize], slot: u32) -> bool {
        let span = path.width + self.problem.instance.guard_slots();
        self.of_demand.get(&path.demand).into_iter().flatten().any(|other| {
            let is_near = other.mode == path.mode && other.first_slot.abs_diff(slot) < span;
            other.first_slot == slot || is_near && other.route.iter().any(|arc| route.contains(arc))
        })
    }

    fn take(&mut self, path: &Lightpath, route: Vec<usize>, first_slot: u32) {
        self.occupancy.take(&route, first_slot, path.width);
        if self.problem.settings.formulation == Formulation::Paper {
            let placed = Placed { mode: path.mode, first_slot, route };
            self.of_demand.entry(path.demand).or_default().push(placed);
        }
    }
}
