//! Improves what a model's objective leaves open: the cost at equal slots, or the slots at equal cost.

use fwdm_model::{Features, Instance, Plan};

use crate::claims::restriction;
use crate::objective::Objective;
use crate::repack::repack;
use crate::setup::Setup;

/// Precondition: a spare lightpath may be dropped, and any other may change its mode.
const SOUND_UNDER: Features = Features::VERSION_1;

pub(crate) fn polish(setup: &Setup<'_>, plan: Plan) -> Plan {
    let (settings, instance) = (setup.problem.settings, setup.problem.instance);
    if !setup.problem.allows(SOUND_UNDER) {
        return plan;
    }
    if settings.objective != Objective::Slots {
        let packed = repack(&setup.problem, &plan, false);
        return packed.filter(|packed| packed.slots() < plan.slots()).unwrap_or(plan);
    }
    let cheaper = with_cheaper_modes(instance, plan.clone());
    if restriction(setup).is_some() {
        // With fewer slots, the plan would lie below what the restricted model proves.
        return if cheaper.score(instance) == plan.score(instance) { cheaper } else { plan };
    }
    let is_better = |start: &&Plan| {
        start.score(instance) == cheaper.score(instance)
            && start.cost(instance) < cheaper.cost(instance)
    };
    settings.start.as_ref().filter(is_better).cloned().unwrap_or(cheaper)
}

/// Drops each lightpath that its demand does not need, and gives each other one the cheapest mode
/// that fits in its slots. Nothing moves.
fn with_cheaper_modes(instance: &Instance, mut plan: Plan) -> Plan {
    let mut offered = vec![0_u128; instance.demands().len()];
    for path in &plan.lightpaths {
        offered[path.demand] += instance.service(path.demand).capacity([path.mode]);
    }
    plan.lightpaths.retain_mut(|path| {
        let service = instance.service(path.demand);
        let Some(mut best) = service.carrier(path.mode) else { return true };
        let offered = &mut offered[path.demand];
        *offered -= u128::from(best.capacity);
        let needed = u128::from(service.required()).saturating_sub(*offered);
        if needed == 0 {
            return false;
        }
        let mm = instance.network().route_mm(&path.arcs(instance).collect::<Vec<_>>());
        for &carrier in service.carriers() {
            let serves = u128::from(carrier.capacity) >= needed && carrier.reach_mm >= mm;
            if serves && carrier.width <= path.width && carrier.cost < best.cost {
                best = carrier;
            }
        }
        (path.mode, path.width) = (best.mode, best.width);
        *offered += u128::from(best.capacity);
        true
    });
    plan
}
