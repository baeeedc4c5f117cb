//! Breaks the ties that a model's objective leaves: lowers the cost at equal slots, or the slots at
//! equal cost.

use fwdm_model::{Carrier, Features, Instance, Lightpath, Plan};
use fwdm_service::{Price, RouteCarriers};

use crate::added::Added;
use crate::claims::is_exact;
use crate::objective::Objective;
use crate::repack::repack;
use crate::setup::Setup;

/// Precondition: a new lightpath or pair may be dropped if its capacity is not needed, and may change
/// its mode.
const SOUND_UNDER: Features = Features::VERSION_3;

pub(crate) fn polish(setup: &Setup<'_>, plan: Plan) -> Plan {
    let (settings, instance) = (setup.problem.settings, setup.problem.instance);
    if !setup.problem.allows(SOUND_UNDER) {
        return plan;
    }
    if settings.objective != Objective::Slots {
        let packed = repack(&setup.problem, Added::of(instance, &plan), false);
        return packed.filter(|packed| packed.slots() < plan.slots()).unwrap_or(plan);
    }
    let cheaper = with_cheaper_modes(instance, plan.clone());
    if !is_exact(setup) {
        // A plan of fewer slots would contradict the bound that the restricted model reports.
        return if cheaper.score(instance) == plan.score(instance) { cheaper } else { plan };
    }
    let is_better = |start: &&Plan| {
        start.score(instance) == cheaper.score(instance)
            && start.cost(instance) < cheaper.cost(instance)
    };
    settings.start.as_ref().filter(is_better).cloned().unwrap_or(cheaper)
}

/// Drops each lightpath or pair that its demand does not need, and gives every other lightpath the
/// cheapest mode that fits in its slots. No route or first slot changes. The fixed lightpaths must come
/// first in `plan`.
fn with_cheaper_modes(instance: &Instance, mut plan: Plan) -> Plan {
    let (paths, fixed) = (&mut plan.lightpaths, instance.fixed().len());
    let capacity = |path: &Lightpath| instance.service(path.demand).capacity([path.mode]);
    let (mut offered, mut backups) =
        (vec![0_u128; instance.demands().len()], vec![None; paths.len()]);
    let mut working = Vec::new();
    for at in fixed..paths.len() {
        match paths[at].backup_of {
            Some(mate) if mate < fixed => {
                let needed = capacity(&paths[mate]);
                take_cheapest_mode(instance, &mut paths[at], needed);
            }
            Some(mate) => backups[mate] = Some(at),
            None => {
                offered[paths[at].demand] += capacity(&paths[at]);
                working.push(at);
            }
        }
    }
    let mut is_kept = vec![true; paths.len()];
    for mut at in working {
        let demand = paths[at].demand;
        offered[demand] -= capacity(&paths[at]);
        let needed = u128::from(instance.required(demand)).saturating_sub(offered[demand]);
        for own in backups[at].into_iter().chain([at]) {
            is_kept[own] = needed > 0;
            take_cheapest_mode(instance, &mut paths[own], needed);
        }
        if let Some(backup) =
            backups[at].filter(|&own| capacity(&paths[own]) < capacity(&paths[at]))
        {
            (paths[at].backup_of, paths[backup].backup_of) = (Some(backup), None);
            at = backup;
        }
        offered[demand] += if needed > 0 { capacity(&paths[at]) } else { 0 };
    }
    let kept: Vec<_> = (0..paths.len()).filter(|&at| is_kept[at]).collect();
    let renumbered = |&at: &usize| {
        let mut path = paths[at].clone();
        path.backup_of = path.backup_of.map(|mate| kept.partition_point(|&own| own < mate));
        path
    };
    Plan::new(kept.iter().map(renumbered).collect())
}

fn take_cheapest_mode(instance: &Instance, path: &mut Lightpath, needed: u128) {
    let service = instance.service(path.demand);
    let Some(mut best) = path.carrier(instance) else { return };
    let route = Vec::from_iter(path.arcs(instance));
    let allowed = RouteCarriers::new(instance, path.demand, &route);
    let cost = |carrier: &Carrier| Price::Cost.of_lightpath(instance, path.demand, carrier, &route);
    for &carrier in service.carriers() {
        let serves = u128::from(carrier.capacity) >= needed && allowed.contains(&carrier);
        if serves
            && carrier.width <= path.width
            && carrier.band() == best.band()
            && cost(&carrier) < cost(&best)
        {
            best = carrier;
        }
    }
    (path.mode, path.width) = (best.mode, best.width);
}
