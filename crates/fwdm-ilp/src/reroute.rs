//! Moves the pairs and backups of a plan onto the routes that `ilp-path` offers.
//! [`repack`](crate::repack) moves every other lightpath.

use std::collections::HashSet;

use fwdm_model::{Carrier, Lightpath, Service};
use fwdm_service::carriers::narrowest_on;
use fwdm_service::needs::barred_by;
use fwdm_service::{Barred, RouteCarriers};

use crate::added::{Added, Mate, pairs};
use crate::problem::Problem;
use crate::routes::Routes;

/// The narrowest carrier of at least this capacity that a route allows.
pub(crate) fn carrier_on(
    service: &Service,
    capacity: u64,
    route: &RouteCarriers,
) -> Option<Carrier> {
    narrowest_on(route, service.carriers().iter().copied().filter(|one| one.capacity >= capacity))
}

/// A lightpath that moves keeps its first slot, as its turn to be packed, and has no fibres.
/// A demand that finds no route is blocked; none if it may not be.
pub(crate) fn onto_offered(
    problem: &Problem<'_>,
    routes: &Routes,
    mut added: Vec<Added>,
) -> Option<Vec<Added>> {
    let (instance, network) = (problem.instance, problem.instance.network());
    let is_offered = |one: &Added| routes.of_demand[one.path.demand].contains(&one.arcs(instance));
    let cells =
        |path: &Lightpath| (path.width + instance.guard_slots()) as usize * path.links.len();
    let moved = |path: &Lightpath, capacity: u64, barred: &Barred| -> Vec<Lightpath> {
        let service = instance.service(path.demand);
        let on = |route: &Vec<usize>| {
            let carrier =
                carrier_on(&service, capacity, &RouteCarriers::new(instance, path.demand, route))?;
            let mut moved = Lightpath::new(instance, path.demand, &carrier, route, path.first_slot);
            moved.fibres.clear();
            barred.allows_route(network, route).then_some(moved)
        };
        routes.of_demand[path.demand].iter().filter_map(on).collect()
    };
    let beside =
        |path: &Lightpath| barred_by(instance, path.demand, &Vec::from_iter(path.arcs(instance)));
    let mut lost = HashSet::new();
    for [first, second] in pairs(&added) {
        if is_offered(&added[first]) && is_offered(&added[second]) {
            continue;
        }
        let (one, other) = (&added[first].path, &added[second].path);
        let capacity = problem.offered_by([one, other]);
        let with_mate = |path: Lightpath| {
            let mates = moved(other, capacity, &beside(&path));
            Some([mates.into_iter().min_by_key(cells)?, path])
        };
        let all = moved(one, capacity, &Barred::default()).into_iter().filter_map(with_mate);
        match all.min_by_key(|[a, b]| cells(a) + cells(b)) {
            Some([mate, path]) => (added[first].path, added[second].path) = (path, mate),
            None => _ = lost.insert(one.demand),
        }
    }
    for one in added.iter_mut().filter(|one| !is_offered(one)) {
        let demand = one.path.demand;
        match one.mate {
            Mate::Fixed(working) => {
                let working = &instance.fixed()[working];
                let all = moved(&one.path, problem.capacity(working), &beside(working));
                one.path = all.into_iter().min_by_key(cells)?;
            }
            Mate::None => {
                let service = instance.service(demand);
                let own = service.carrier_of(one.path.mode, one.path.width);
                let carriers =
                    if service.may_split() { own.as_slice() } else { service.carriers() };
                if !routes.has_any(instance, demand, carriers) {
                    lost.insert(demand);
                }
            }
            Mate::Pair(_) => {}
        }
    }
    added.retain(|one| !lost.contains(&one.path.demand));
    lost.iter().all(|&demand| instance.may_block(demand)).then_some(added)
}
