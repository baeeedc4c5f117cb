//! The lightpaths that the demands ask for, and the order in which they are placed.

use std::cmp::Reverse;

use fwdm_model::units::UNLIMITED;
use fwdm_model::{Carrier, Clock, Goal, Instance, Protection, RateSelector, Router, Stop, TieRule};

/// Equal lightpaths, or pairs of them, that one demand needs.
pub(super) struct Request {
    pub demand: usize,
    /// Each lightpath takes the first of these that reaches, which is the narrowest.
    pub carriers: Vec<Carrier>,
    pub count: u64,
    pub role: Role,
    /// Distance times width.
    size: u128,
}

impl Request {
    pub fn reach_mm(&self) -> u64 {
        self.carriers.iter().map(|carrier| carrier.reach_mm).fold(0, u64::max)
    }

    /// The carrier on a route that is within [reach](Self::reach_mm).
    pub fn carrier_on(&self, instance: &Instance, route: &[usize]) -> Carrier {
        let mm = instance.network().route_mm(route);
        *self.carriers.iter().find(|carrier| mm <= carrier.reach_mm).expect("one reaches")
    }
}

#[derive(Clone, Copy)]
pub(super) enum Role {
    Alone,
    Pair(Protection),
    /// The backup of this fixed lightpath.
    BackupOf(usize, Protection),
}

/// The largest come first. Under `traffic`, the demands that must be carried come first, and then
/// those with the most value for their size.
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

/// None if the demand cannot be served.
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
        Some(Request { demand, carriers, count, role, size })
    };
    let mut requests = Vec::new();
    for &fixed in instance.fixed_without_backup(demand) {
        let carriers = service.backups_of(instance.fixed()[fixed].mode).collect();
        requests.push(request(carriers, 1, Role::BackupOf(fixed, ends.protection?))?);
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

/// The narrowest mix that reaches along both routes of a short disjoint pair; empty if there is no pair.
pub(crate) fn protected_mix(
    instance: &Instance,
    demand: usize,
    router: &mut Router,
    selector: &mut RateSelector,
    tie: TieRule,
) -> Vec<(Carrier, u64)> {
    let (ends, service) = (&instance.demands()[demand], instance.service(demand));
    let mut carriers = service.carriers().to_vec();
    if carriers.iter().any(|carrier| instance.fits(carrier.width)) {
        carriers.retain(|carrier| instance.fits(carrier.width));
    }
    let mut longer_mm = |carriers: &[Carrier]| {
        let reach = carriers.iter().map(|carrier| carrier.reach_mm).max()?;
        if carriers.iter().all(|carrier| carrier.reach_mm == UNLIMITED) {
            return router
                .has_disjoint_pair(ends.from, ends.to, reach, ends.protection?)?
                .then_some(0);
        }
        let pair = router.disjoint_pair(ends.from, ends.to, reach, ends.protection?)?;
        pair.iter().map(|route| instance.network().route_mm(route)).max()
    };
    let longer = longer_mm(&carriers).or_else(|| {
        carriers = service.carriers().to_vec();
        longer_mm(&carriers)
    });
    carriers.retain(|carrier| longer.is_some_and(|mm| mm <= carrier.reach_mm));
    selector.select_among(&carriers, service.required(), tie)
}
