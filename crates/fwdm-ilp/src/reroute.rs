//! Moves the pairs and backups of a plan onto the routes that `ilp-path` offers.
//! [`repack`](crate::repack) moves every other lightpath.

use std::collections::HashSet;

use fwdm_model::{Barred, Carrier, Lightpath, Service};

use crate::added::{Added, Mate, pairs};
use crate::problem::Problem;
use crate::routes::Routes;

/// The narrowest carrier of at least this capacity for a route of this length.
pub(crate) fn carrier_on(service: &Service, capacity: u64, route_mm: u64) -> Option<Carrier> {
    let serves = |carrier: &&Carrier| carrier.capacity >= capacity && carrier.reach_mm >= route_mm;
    service.carriers().iter().filter(serves).min_by_key(|carrier| carrier.width).copied()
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
            let carrier = carrier_on(&service, capacity, network.route_mm(route))?;
            let mut moved = Lightpath::new(instance, path.demand, &carrier, route, path.first_slot);
            moved.fibres.clear();
            route.iter().all(|&arc| barred.allows(network, arc)).then_some(moved)
        };
        routes.of_demand[path.demand].iter().filter_map(on).collect()
    };
    let mut lost = HashSet::new();
    for [first, second] in pairs(&added) {
        if is_offered(&added[first]) && is_offered(&added[second]) {
            continue;
        }
        let (one, other) = (&added[first].path, &added[second].path);
        let capacity = problem.offered_by([one, other]);
        let with_mate = |path: Lightpath| {
            let mates = moved(other, capacity, &problem.barred_by(&path));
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
                let all = moved(&one.path, problem.capacity(working), &problem.barred_by(working));
                one.path = all.into_iter().min_by_key(cells)?;
            }
            Mate::None => {
                let service = instance.service(demand);
                let own = service.carrier(one.path.mode).map(|carrier| carrier.reach_mm);
                let reach = if service.may_split() { own } else { service.longest_reach() };
                if routes.within(instance, demand, reach?).next().is_none() {
                    lost.insert(demand);
                }
            }
            Mate::Pair(_) => {}
        }
    }
    added.retain(|one| !lost.contains(&one.path.demand));
    lost.iter().all(|&demand| instance.may_block(demand)).then_some(added)
}
