//! Divides a protected demand in Gb/s into pairs of a working and a backup lightpath. The division
//! stays fixed during one attempt of packing.

use fwdm_model::{Carrier, Instance};
use fwdm_service::{RouteCarriers, carriers, cheapest_cover};
use rand::RngCore;

use crate::search::random::{chance, choose};
use crate::search::solution::{Path, arcs_of};
use crate::search::unit::Unit;

/// The most steps of one search for a mix of modes.
const MOST_STEPS: u64 = 10_000;

/// Whether any protected demand may be split, so that its division is a choice.
pub(super) fn has_choices(instance: &Instance) -> bool {
    let is_protected = |demand: &usize| instance.demands()[*demand].protection.is_some();
    (0..instance.demands().len())
        .filter(is_protected)
        .any(|demand| instance.service(demand).may_split())
}

/// Divides each such demand again, into the narrowest pairs on the two routes of one of its present
/// pairs. With probability `varying`, one new pair has a random rate. No lightpath is wider than
/// `widest` cells, and the other demands keep theirs.
pub(super) fn redivide(
    instance: &Instance,
    mut paths: Vec<Path>,
    (unit, widest): (Unit, u32),
    varying: f32,
    rng: &mut impl RngCore,
) -> Vec<Path> {
    paths.sort_by_key(|path| (path.demand, path.leg));
    let mut all = Vec::new();
    for own in paths.chunk_by(|a, b| a.demand == b.demand) {
        let demand = own[0].demand as usize;
        let service = instance.service(demand);
        let (backups, pairs) = own.split_at(instance.fixed_without_backup(demand).len());
        all.extend_from_slice(backups);
        if service.protection().is_none() || !service.may_split() || pairs.is_empty() {
            all.extend_from_slice(pairs);
            continue;
        }
        let routes = choose(pairs.as_chunks::<2>().0, rng).each_ref().map(|path| &path.route);
        let allowed = routes
            .map(|route| RouteCarriers::new(instance, demand, &arcs_of(instance, demand, route)));
        let pair_for = |rate: &Carrier| {
            let fitting = || {
                service.backups_of(rate.mode).filter(|one| unit.cells(one.lowest_end()) <= widest)
            };
            let [one, other] = allowed.map(|route| carriers::narrowest_on(&route, fitting()));
            Some([one?, other?])
        };
        let cells = |rate: &Carrier| {
            let each = pair_for(rate)?.into_iter().zip(routes);
            Some(
                each.map(|(one, route)| f64::from(unit.cells(one.width)) * route.len() as f64)
                    .sum(),
            )
        };
        let first = Some(*choose(service.carriers(), rng));
        let first = first.filter(|rate| chance(varying, rng) && pair_for(rate).is_some());
        let missing = service.required().saturating_sub(first.map_or(0, |rate| rate.capacity));
        let Some(mix) = cheapest_cover(service.carriers(), missing, cells, &mut { MOST_STEPS })
        else {
            all.extend_from_slice(pairs);
            continue;
        };
        let rates =
            mix.into_iter().flat_map(|(rate, count)| (0..count).map(move |_| rate)).chain(first);
        let legs =
            rates.filter_map(|rate| pair_for(&rate)).flat_map(|pair| pair.into_iter().zip(routes));
        for ((carrier, route), leg) in legs.zip(backups.len() as u32..) {
            let mut path = Path::new(demand, unit.kind(&carrier));
            (path.route, path.leg) = (route.clone(), leg);
            all.push(path);
        }
    }
    all
}
