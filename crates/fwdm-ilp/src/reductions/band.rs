//! The model has only as many slots as an optimal plan can need.
//!
//! When slots are minimised, the slots of any plan are enough. Under `traffic`, so are those of a plan
//! that carries every servable demand. For cost, power, hops and km, an optimum may need more. But in a
//! wide enough band the demands do not interact. So packing each demand's cheapest lightpaths in any
//! order gives an optimal plan, and its slots are enough.

use fwdm_model::{Feature, Features, Instance, Plan, RateSelector, TieRule};

use crate::alone;
use crate::objective::Objective;
use crate::problem::Problem;

/// Precondition: demands interact only through slots, and a plan that is packed by first fit either is
/// valid or ends above `max_slots`.
const SOUND_UNDER: Features = Features::VERSION_3;
/// Precondition for the demands' cheapest lightpaths to form an optimum: no demand may be blocked.
const OPTIMUM_SOUND_UNDER: Features = SOUND_UNDER.without(Feature::MostTraffic);
/// Precondition for stacked mixes to form a valid plan: no slot is reserved or fixed, and a demand's
/// lightpaths do not constrain each other.
const STACKING_SOUND_UNDER: Features = fwdm_service::INDEPENDENT_LIGHTPATHS;

/// The model's band. It is at most `widest`, and exactly that if the user has set a band. `given` is
/// the starting plan and `optimum` the plan of [`optimum_without_conflicts`]; both must be feasible in
/// the model. Narrowing the band to `given` needs no precondition.
pub(crate) fn size(
    problem: &Problem<'_>,
    widest: u32,
    given: Option<&Plan>,
    optimum: Option<&Plan>,
) -> u32 {
    let (settings, instance) = (problem.settings, problem.instance);
    let is_extended = settings.is_extended();
    let is_set = settings.band.is_some() || settings.more_than.is_some();
    if is_set || is_extended && instance.max_slots().is_some() {
        return widest;
    }
    let slots = |plan: &Plan| u64::from(plan.slots());
    let enough = match (settings.objective, is_extended) {
        (Objective::Slots, false) => {
            let whole = given.filter(|plan| plan.blocked(instance).is_empty());
            // A start that blocks some demands must still fit.
            whole.map(slots).or_else(|| Some(room_for_all(problem)?.max(given.map_or(0, slots))))
        }
        (_, false) => optimum.map(slots),
        // No band is sure to suffice for an extended model, so its result states the band that was
        // used.
        (Objective::Slots, true) => room_for_all(problem),
        (_, true) => optimum.map(slots).zip(room_for_all(problem)).map(|(a, b)| a.max(b)),
    };
    enough.map_or(widest, |enough| enough.min(widest.into()) as u32)
}

/// A number of slots in which the model can serve every servable demand.
fn room_for_all(problem: &Problem<'_>) -> Option<u64> {
    let (instance, features) = (problem.instance, problem.instance.features());
    if features.is_subset(STACKING_SOUND_UNDER) {
        return Some(stacked(problem));
    }
    let plan = features.is_subset(SOUND_UNDER).then(|| alone::packed(problem))??;
    let guard = u64::from(instance.guard_slots());
    let spans = plan.without_fixed(instance).into_iter().map(|path| u64::from(path.width) + guard);
    // An extended model gets extra room: the slots of all new lightpaths stacked.
    let spare = if problem.settings.is_extended() { spans.sum() } else { 0 };
    Some(u64::from(plan.slots()) + spare)
}

/// A number of slots that holds any lightpaths of which none is spare, one above the other.
pub(crate) fn room_for_any_routing(instance: &Instance) -> u32 {
    let of_demand = |demand: usize| {
        let service = instance.service(demand);
        let carriers = || service.carriers().iter();
        let working =
            carriers().map(|one| service.required().div_ceil(one.capacity)).max().unwrap_or(0);
        let backups = service
            .protection()
            .map_or(0, |_| working + instance.fixed_without_backup(demand).len() as u64);
        let widest = carriers().map(|one| one.width + instance.guard_slots()).max().unwrap_or(0);
        (working + backups).saturating_mul(widest.into())
    };
    let taken = (0..instance.network().lanes().len()).flat_map(|lane| instance.taken(lane));
    let lowest = taken.map(|run| run.cells.end.into()).max().unwrap_or(0);
    (0..instance.demands().len())
        .map(of_demand)
        .fold(lowest, u64::saturating_add)
        .try_into()
        .unwrap_or(u32::MAX)
}

/// The slots of all demands' narrowest mixes, one above the other.
fn stacked(problem: &Problem<'_>) -> u64 {
    let instance = problem.instance;
    let guard = u64::from(instance.guard_slots());
    let mut selector = RateSelector::new(instance);
    let mut total = 0_u64;
    for demand in 0..instance.demands().len() {
        let (carriers, required) = (problem.carriers(demand), instance.required(demand));
        for (carrier, count) in selector.select_among(&carriers, required, TieRule::Paper) {
            total = total.saturating_add(count.saturating_mul(u64::from(carrier.width) + guard));
        }
    }
    total.saturating_sub(guard)
}

/// A plan of each demand's cheapest lightpaths, in as many slots as it takes. Returns none under the
/// instance's own objective, or if the search gives up.
pub(crate) fn optimum_without_conflicts(problem: &Problem<'_>) -> Option<Plan> {
    let is_sound = problem.instance.features().is_subset(OPTIMUM_SOUND_UNDER);
    (is_sound && problem.settings.objective != Objective::Slots).then(|| alone::packed(problem))?
}
