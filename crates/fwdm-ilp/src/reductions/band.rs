//! The model has only as many slots as an optimal plan can need.
//!
//! When slots are minimised, any plan shows how many that is. For cost, power, hops and km it
//! does not. But with slots to spare the demands do not interact, so each demand's own optimum,
//! packed anyhow, is optimal and shows how many are enough.

use std::cmp::Reverse;

use fwdm_model::{Carrier, Features, Lightpath, Metric, Plan, RateSelector, Router, TieRule, caps};

use crate::objective::Objective;
use crate::problem::Problem;
use crate::repack::repack;

/// Precondition: demands interact only through slots, every slot is free at first, and a demand's
/// lightpaths do not constrain each other.
const SOUND_UNDER: Features = Features::VERSION_1;

/// Steps of the search for all demands' cheapest mixes.
const MOST_STEPS: u64 = 5_000_000;

/// The slots of the model: at most `widest`, and all of those if the user has set them.
/// `given` and `optimum` are plans that the model admits: the starting plan, and that of
/// [`optimum_without_conflicts`]. Narrowing to `given` needs no precondition.
pub(crate) fn size(
    problem: &Problem<'_>,
    widest: u32,
    given: Option<&Plan>,
    optimum: Option<&Plan>,
) -> u32 {
    let settings = problem.settings;
    let is_extended = settings.is_extended();
    if settings.band.is_some() || is_extended && problem.instance.max_slots().is_some() {
        return widest;
    }
    let slots = |plan: &Plan| u64::from(plan.slots());
    let enough = match (settings.objective, is_extended) {
        (Objective::Slots, false) => given.map(slots).or_else(|| stacked(problem)),
        (_, false) => optimum.map(slots),
        // Nothing is known to be enough for an extension, so its result names the band.
        (Objective::Slots, true) => stacked(problem),
        (_, true) => optimum.map(slots).zip(stacked(problem)).map(|(a, b)| a.max(b)),
    };
    enough.map_or(widest, |enough| enough.min(widest.into()) as u32)
}

/// The slots of all demands' narrowest mixes, one above the other.
fn stacked(problem: &Problem<'_>) -> Option<u64> {
    let instance = problem.instance;
    instance.features().is_subset(SOUND_UNDER).then_some(())?;
    let guard = u64::from(instance.guard_slots());
    let mut selector = RateSelector::new(instance);
    let mut total = 0_u64;
    for demand in 0..instance.demands().len() {
        let (carriers, required) = (problem.carriers(demand), instance.required(demand));
        for (carrier, count) in selector.select_among(&carriers, required, TieRule::Paper) {
            total = total.saturating_add(count.saturating_mul(u64::from(carrier.width) + guard));
        }
    }
    Some(total.saturating_sub(guard))
}

/// A plan of each demand's best lightpaths, whatever slots it takes.
/// None if slots are minimised, or if the search is too long.
pub(crate) fn optimum_without_conflicts(problem: &Problem<'_>) -> Option<Plan> {
    let (instance, objective) = (problem.instance, problem.settings.objective);
    (objective != Objective::Slots && instance.features().is_subset(SOUND_UNDER)).then_some(())?;
    let metric = if objective == Objective::Km { Metric::Km } else { Metric::Hops };
    let mut router = Router::new(instance, metric);
    let (mut lightpaths, mut steps_left) = (Vec::new(), MOST_STEPS);
    for (index, demand) in instance.demands().iter().enumerate() {
        let mut best_route = |carrier: &Carrier| match &problem.routes {
            Some(routes) => (routes.within(instance, index, carrier.reach_mm))
                .min_by_key(|route| router.length(route))
                .cloned(),
            None => router.shortest(demand.from, demand.to, carrier.reach_mm, |_| true),
        };
        let price = |carrier: &Carrier| {
            let arcs = best_route(carrier)?.into_iter();
            let of_route: f64 = arcs.map(|arc| objective.of_arc(instance, arc)).sum();
            Some(objective.of_mode(instance, carrier.mode) + of_route)
        };
        for (carrier, count) in instance.service(index).cheapest_mix(price, &mut steps_left)? {
            if count + lightpaths.len() as u64 > caps::MAX_LIGHTPATHS as u64 {
                return None;
            }
            let path = Lightpath::new(instance, index, &carrier, &best_route(&carrier)?, 0);
            lightpaths.extend(std::iter::repeat_n(path, count as usize));
        }
    }
    lightpaths.sort_by_key(|path| Reverse(path.width as usize * path.links.len()));
    repack(problem, &Plan::new(lightpaths), false)
}
