//! What a demand needs beyond its fixed lightpaths: their missing backups, and new lightpaths or pairs
//! for the capacity that is still [required](Instance::required).

use std::collections::HashMap;

use fwdm_model::internal::{Barred, LegalRoutes, RouteCarriers};
use fwdm_model::{Carrier, Instance, RateSelector, Router, TieRule};

/// The backup that a fixed lightpath lacks.
#[derive(Clone, Debug)]
pub struct MissingBackup {
    /// The position of the fixed lightpath.
    pub working: usize,
    /// What the backup must carry at least.
    pub capacity: u64,
    /// The carriers that are fast enough.
    pub carriers: Vec<Carrier>,
    /// The links or nodes that the backup's route must keep off.
    pub barred: Barred,
}

/// The backups that a demand's fixed lightpaths lack, in the order of the fixed lightpaths.
pub fn missing_backups(instance: &Instance, demand: usize) -> impl Iterator<Item = MissingBackup> {
    instance.fixed_without_backup(demand).iter().map(move |&working| {
        let (service, path) = (instance.service(demand), &instance.fixed()[working]);
        MissingBackup {
            working,
            capacity: service.capacity([path.mode]) as u64,
            carriers: service.backups_of(path.mode).collect(),
            barred: barred_by(instance, demand, &Vec::from_iter(path.arcs(instance))),
        }
    })
}

/// The links or nodes that the protection partner of a lightpath on this route must keep off. It is empty
/// if the demand is not protected.
pub fn barred_by(instance: &Instance, demand: usize, route: &[usize]) -> Barred {
    let protection = instance.demands()[demand].protection;
    protection.map(|kind| Barred::by(instance.network(), kind, route)).unwrap_or_default()
}

/// For a protected demand: the narrowest mix that both routes of a short disjoint pair allow, with
/// one lightpath standing for each pair. It is empty if there are no such routes.
pub fn protected_mix(
    instance: &Instance,
    demand: usize,
    router: &mut Router,
    selector: &mut RateSelector,
    tie: TieRule,
) -> Vec<(Carrier, u64)> {
    let service = instance.service(demand);
    let mut on_a_pair = |mut carriers: Vec<Carrier>| {
        let protection = service.protection().filter(|_| !carriers.is_empty())?;
        let legal = |carriers: &[Carrier]| LegalRoutes::new(instance, demand, carriers);
        if carriers.iter().all(|&one| legal(&[one]).are_unlimited()) {
            return legal(&carriers).has_disjoint_pair(router, protection)?.then_some(carriers);
        }
        let pair = legal(&carriers).disjoint_pair(router, protection)?;
        let [one, other] = pair.map(|route| RouteCarriers::new(instance, demand, &route));
        let on_both = Vec::from_iter(
            carriers.iter().copied().filter(|it| one.contains(it) && other.contains(it)),
        );
        if !on_both.is_empty() {
            return Some(on_both);
        }
        // Listed routes, or routes in different bands, may have no carrier in common.
        // A pair then carries what its slower one does.
        let fastest = |route: RouteCarriers| {
            carriers.iter().filter(|it| route.contains(it)).map(|it| it.capacity).max()
        };
        let most = fastest(one).min(fastest(other))?;
        carriers.retain(|it| it.capacity <= most && (one.contains(it) || other.contains(it)));
        Some(carriers)
    };
    let fitting = service.carriers().iter().copied().filter(|one| instance.fits(one.lowest_end()));
    let carriers = on_a_pair(fitting.collect()).or_else(|| on_a_pair(service.carriers().to_vec()));
    selector.select_among(&carriers.unwrap_or_default(), service.required(), tie)
}

/// Each demand's class, numbered from 0 in order of appearance. Two demands share a class if both may
/// be blocked and they are interchangeable in every plan.
pub fn classes_of_demands(instance: &Instance) -> Vec<usize> {
    let mut numbers = HashMap::new();
    let class_of = |demand: usize| {
        let (service, ends) = (instance.service(demand), &instance.demands()[demand]);
        let kind = |&one: &Carrier| {
            (one.width, one.capacity, one.band(), LegalRoutes::new(instance, demand, &[one]))
        };
        let kinds = Vec::from_iter(service.carriers().iter().map(kind));
        let value = instance.value_units().get(demand).filter(|_| instance.may_block(demand));
        let key =
            (ends.from, ends.to, ends.protection, kinds, service.required(), value.ok_or(demand));
        let next = numbers.len();
        *numbers.entry(key).or_insert(next)
    };
    (0..instance.demands().len()).map(class_of).collect()
}
