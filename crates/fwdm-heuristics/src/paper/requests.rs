//! The lightpaths that the demands ask for, and the order in which they are placed.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use fwdm_model::{
    Carrier, Clock, Goal, Instance, Occupancy, Protection, RateSelector, Router, Stop, TieRule,
};
use fwdm_service::needs::{missing_backups, protected_mix};
use fwdm_service::{Barred, LegalRoutes, RouteCarriers, carriers};

/// Equal lightpaths, or pairs of them, that one demand needs.
pub(super) struct Request {
    pub demand: usize,
    /// Narrowest first. In each band, a lightpath takes the first that its route allows.
    pub carriers: Vec<Carrier>,
    /// The routes that at least one of the carriers may take.
    pub routes: LegalRoutes,
    pub count: u64,
    pub role: Role,
    /// What each lightpath, or pair, must carry.
    pub capacity: u64,
    /// With bands: the same request on the next slower modes, for when these find no room in theirs.
    pub slower: Option<Box<Request>>,
    /// The distance times the width, by which requests are sorted.
    size: u128,
}

impl Request {
    /// First fit on a legal route.
    pub fn fit_on(
        &self,
        instance: &Instance,
        occupancy: &Occupancy,
        route: &[usize],
    ) -> (Carrier, u32) {
        let allowed = RouteCarriers::new(instance, self.demand, route);
        carriers::lowest_fit(occupancy, (route, &allowed), self.carriers.iter().copied())
            .expect("the route is legal")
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
    let request = |mut carriers: Vec<Carrier>, (count, capacity), role| {
        carriers.sort_by_key(|carrier| carrier.width);
        let size = distance * u128::from(carriers.first()?.width);
        let routes = LegalRoutes::new(instance, demand, &carriers);
        Some(Request { demand, carriers, routes, count, role, capacity, slower: None, size })
    };
    let mut requests = Vec::new();
    for backup in missing_backups(instance, demand) {
        requests.push(request(
            backup.carriers,
            (1, backup.capacity),
            Role::BackupOf(backup.working, backup.barred),
        )?);
    }
    if service.required() == 0 {
        return Some(requests);
    }
    let mix = match ends.protection {
        None => selector.select_within_band(demand, tie),
        Some(_) => protected_mix(instance, demand, router, selector, tie),
    };
    let has_bands = !instance.bands().is_empty();
    let role = || ends.protection.map_or(Role::Alone, Role::Pair);
    let at_least =
        |least: u64| service.carriers().iter().copied().filter(move |one| one.capacity >= least);
    for &(carrier, count) in &mix {
        // The paper chooses a mix before its routes. A single lightpath gets its mode from its route, and any
        // lightpath from its band.
        let has_choice = ends.protection.is_some() || !service.may_split() || has_bands;
        let least = carrier.capacity.min(service.required());
        let others = at_least(least).filter(|one| has_choice && *one != carrier);
        let mut own =
            request([carrier].into_iter().chain(others).collect(), (count, least), role())?;
        let rates = service
            .carriers()
            .iter()
            .map(|one| one.capacity)
            .filter(|&rate| has_bands && rate < least);
        for rate in BTreeSet::from_iter(rates) {
            let next = request(at_least(rate).collect(), (1, rate), role())?;
            own.slower = Some(Box::new(Request { slower: own.slower.take(), ..next }));
        }
        requests.push(own);
    }
    (!mix.is_empty()).then_some(requests)
}
