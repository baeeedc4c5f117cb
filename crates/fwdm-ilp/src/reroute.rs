//! Moves the pairs and backups of a plan onto the routes that `ilp-path` offers.
//! [`repack`](crate::repack) moves every other lightpath.

use std::collections::HashSet;

use fwdm_model::{Carrier, Instance, Lightpath};
use fwdm_service::carriers::narrowest_on;
use fwdm_service::needs::barred_by;
use fwdm_service::{Barred, RouteCarriers};

use crate::added::{Added, Mate, pairs};
use crate::problem::Problem;
use crate::routes::Routes;

/// The carriers that a lightpath without a partner may use on another route. If its demand may
/// split, it must keep its mode, for the mix to stay sufficient.
pub(crate) fn carriers_for(instance: &Instance, path: &Lightpath) -> Vec<Carrier> {
    let service = instance.service(path.demand);
    let is_kept =
        |one: &&Carrier| !service.may_split() || (one.mode, one.width) == (path.mode, path.width);
    service.carriers().iter().filter(is_kept).copied().collect()
}

/// A rerouted lightpath loses its fibres, and keeps its first slot only to set its order in `repack`. A
/// demand with no usable route is dropped. Returns none if such a demand may not be blocked.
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
        let mut carriers = instance.carriers(path.demand);
        carriers.retain(|one| one.capacity >= capacity);
        let on = |route: &Vec<usize>| {
            let allowed = RouteCarriers::new(instance, path.demand, route);
            let carrier = narrowest_on(&allowed, carriers.iter().copied())?;
            let first_slot = if carrier.window().contains(&path.first_slot) {
                path.first_slot
            } else {
                carrier.window().start
            };
            let mut moved = Lightpath::new(instance, path.demand, &carrier, route, first_slot);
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
            Mate::None if !routes.has_any(instance, demand, &carriers_for(instance, &one.path)) => {
                lost.insert(demand);
            }
            Mate::None | Mate::Pair(_) => {}
        }
    }
    added.retain(|one| !lost.contains(&one.path.demand));
    lost.iter().all(|&demand| instance.may_block(demand)).then_some(added)
}
