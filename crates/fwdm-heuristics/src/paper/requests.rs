//! The lightpaths that the demands ask for, and the order in which they are placed.

use std::cmp::Reverse;

use fwdm_model::{Carrier, Clock, Goal, Instance, Protection, RateSelector, Router, Stop, TieRule};
use fwdm_service::needs::{missing_backups, protected_mix};
use fwdm_service::{Barred, LegalRoutes, RouteCarriers, carriers};

/// Equal lightpaths, or pairs of them, that one demand needs.
pub(super) struct Request {
    pub demand: usize,
    /// Narrowest first. Each lightpath takes the first that its route allows.
    pub carriers: Vec<Carrier>,
    /// The routes that at least one of the carriers may take.
    pub routes: LegalRoutes,
    pub count: u64,
    pub role: Role,
    /// The distance times the width, by which requests are sorted.
    size: u128,
}

impl Request {
    /// The narrowest carrier that a legal route allows.
    pub fn carrier_on(&self, instance: &Instance, route: &[usize]) -> Carrier {
        let allowed = RouteCarriers::new(instance, self.demand, route);
        carriers::narrowest_on(&allowed, self.carriers.iter().copied()).expect("the route is legal")
    }
}

pub(super) enum Role {
    Alone,
    Pair(Protection),
    /// The backup of the fixed lightpath at this position, and what the backup must keep off.
    BackupOf(usize, Barred),
}

/// All requests, the largest first. Under `traffic`, the demands that must be carried come first,
/// and then the demands with the most value for their size.
pub(super) fn requests(
    instance: &Instance,
    router: &mut Router,
    tie: TieRule,
    clock: &Clock,
) -> Result<Vec<Request>, Stop> {
    let (mut selector, mut requests) = (RateSelector::new(instance), Vec::new());
    let mut densities = Vec::new();
    for demand in 0..instance.demands().len() {
        let own = of_demand(instance, demand, router, &mut selector, tie);
        clock.stop().map_or(Ok(()), Err)?;
        let own = own.or(instance.may_block(demand).then(Vec::new)).ok_or(Stop::Finished)?;
        let size: f64 = own.iter().map(|one| one.size as f64 * one.count as f64).sum();
        densities.extend(instance.value_units().get(demand).map(|&units| {
            if instance.may_block(demand) { units as f64 / size } else { f64::INFINITY }
        }));
        requests.extend(own);
    }
    match instance.objective() {
        Goal::Traffic => {
            requests.sort_by(|a, b| densities[b.demand].total_cmp(&densities[a.demand]))
        }
        _ => requests.sort_by_key(|request| Reverse(request.size)),
    }
    Ok(requests)
}

/// The requests of one demand; none if it cannot be served.
fn of_demand(
    instance: &Instance,
    demand: usize,
    router: &mut Router,
    selector: &mut RateSelector,
    tie: TieRule,
) -> Option<Vec<Request>> {
    let (ends, service) = (&instance.demands()[demand], instance.service(demand));
    let distance = u128::from(router.distance(ends.from, ends.to)?);
    let request = |mut carriers: Vec<Carrier>, count, role| {
        carriers.sort_by_key(|carrier| carrier.width);
        let size = distance * u128::from(carriers.first()?.width);
        let routes = LegalRoutes::new(instance, demand, &carriers);
        Some(Request { demand, carriers, routes, count, role, size })
    };
    let mut requests = Vec::new();
    for backup in missing_backups(instance, demand) {
        requests.push(request(backup.carriers, 1, Role::BackupOf(backup.working, backup.barred))?);
    }
    if service.required() == 0 {
        return Some(requests);
    }
    let mix = match ends.protection {
        None => selector.select_within_band(demand, tie),
        Some(_) => protected_mix(instance, demand, router, selector, tie),
    };
    for &(carrier, count) in &mix {
        // The paper chooses a mix before its routes. A single lightpath gets its mode from its route.
        let has_choice = ends.protection.is_some() || !service.may_split();
        let least = carrier.capacity.min(service.required());
        let is_other = |one: &&Carrier| has_choice && one.capacity >= least && **one != carrier;
        let others = service.carriers().iter().filter(is_other).copied();
        let role = ends.protection.map_or(Role::Alone, Role::Pair);
        requests.push(request([carrier].into_iter().chain(others).collect(), count, role)?);
    }
    (!mix.is_empty()).then_some(requests)
}
