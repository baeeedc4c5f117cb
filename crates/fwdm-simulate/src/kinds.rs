//! What requests ask for, apart from their ends, and the carriers that the model gives each.

use std::collections::HashMap;

use fwdm_model::{Carrier, Demand, Instance, Protection, RateSelector, Service, TieRule, Traffic};

use fwdm_service::carriers::{by_reach, distinct_reaches, goes_wherever};
use fwdm_service::{LegalRoutes, RouteCarriers};

use crate::Candidate;

/// What limits a request's routes, whatever its ends: the rules on them, and its protection.
pub(crate) type RouteLimit = (LegalRoutes, Option<Protection>);

pub(crate) struct Kind {
    /// A request of this kind.
    pub demand: Demand,
    pub service: Service,
    /// The mixes that serve the whole of it.
    pub mixes: ByReach,
    /// Its position in [`Kinds::limits`].
    pub limit: usize,
}

/// For each reach, the narrowest mix that goes so far. The narrower mixes come first.
pub(crate) struct ByReach(Vec<Mix>);

#[derive(Clone, Copy)]
pub(crate) struct Mix {
    /// The mix may take every route that this carrier may.
    pub reach: Carrier,
    /// Its widest lightpath, which is placed first.
    pub widest: Carrier,
    /// Its cells on one fibre, over those of the widest.
    scale: f64,
}

impl Mix {
    pub fn on<'r>(&self, route: &'r [usize]) -> Candidate<'r> {
        Candidate { route, carrier: self.widest, scale: self.scale }
    }
}

impl ByReach {
    pub fn new(
        instance: &Instance,
        selector: &mut RateSelector,
        service: &Service,
        missing: u64,
        narrower_than: u32,
    ) -> Self {
        let mut carriers = service.carriers().to_vec();
        carriers.retain(|carrier| instance.fits(carrier.width) && carrier.width < narrower_than);
        let carriers = by_reach(carriers);
        let cells = |carrier: &Carrier| f64::from(carrier.width + instance.guard_slots());
        let mix = |reach: Carrier| {
            let going =
                Vec::from_iter(carriers.iter().copied().filter(|one| goes_wherever(one, &reach)));
            let mix = selector.select_among(&going, missing, TieRule::Cost);
            let all: f64 = mix.iter().map(|(carrier, count)| cells(carrier) * *count as f64).sum();
            let (widest, _) = mix.into_iter().max_by_key(|(one, _)| (one.width, one.capacity))?;
            Some(Mix { reach, widest, scale: all / cells(&widest) })
        };
        let mut mixes = Vec::from_iter(distinct_reaches(&carriers).into_iter().filter_map(mix));
        mixes.sort_by_key(|mix| (mix.scale * cells(&mix.widest)).round() as u64);
        Self(mixes)
    }

    pub fn all(&self) -> &[Mix] {
        &self.0
    }

    pub fn on(&self, route: &RouteCarriers) -> Option<&Mix> {
        self.0.iter().find(|mix| route.contains(&mix.reach))
    }
}

/// A size as its bits and whether they are Gb/s, a `max_km` as its bits, a protection, and the
/// routes of a demand that has its own rules on them.
type Key = ((u64, bool), Option<u64>, Option<Protection>, Option<LegalRoutes>);

pub(crate) struct Kinds<'a> {
    instance: &'a Instance,
    selector: RateSelector<'a>,
    positions: HashMap<Key, usize>,
    limit_positions: HashMap<RouteLimit, usize>,
    pub all: Vec<Kind>,
    pub limits: Vec<RouteLimit>,
}

impl<'a> Kinds<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            selector: RateSelector::new(instance),
            positions: HashMap::new(),
            limit_positions: HashMap::new(),
            all: Vec::new(),
            limits: Vec::new(),
        }
    }

    /// The position of a demand's kind, or why the instance could not have that demand.
    pub fn add(&mut self, demand: &Demand) -> Result<usize, String> {
        let service = self.instance.service_for(demand)?;
        let (size, unit) = size(demand.traffic);
        let size = (size.to_bits(), unit == GBPS);
        let own = LegalRoutes::of_request(&service, (demand.from, demand.to), service.carriers());
        let own = Some(own).filter(LegalRoutes::has_own_rules);
        let key = (size, demand.max_km.map(f64::to_bits), demand.protection, own);
        let position = *self.positions.entry(key).or_insert(self.all.len());
        if position == self.all.len() {
            let mixes = ByReach::new(
                self.instance,
                &mut self.selector,
                &service,
                service.required(),
                u32::MAX,
            );
            let reaches = Vec::from_iter(mixes.0.iter().map(|mix| mix.reach));
            let limit = (LegalRoutes::of_request(&service, (0, 0), &reaches), demand.protection);
            let limit = *self.limit_positions.entry(limit).or_insert_with_key(|limit| {
                self.limits.push(limit.clone());
                self.limits.len() - 1
            });
            self.all.push(Kind { demand: demand.clone(), service, mixes, limit });
        }
        Ok(position)
    }

    /// The unit of all sizes, if they have only one.
    pub fn unit(&self) -> Option<&'static str> {
        common(self.all.iter().map(|kind| size(kind.demand.traffic).1))
    }

    /// The protection of all requests, if they have only one.
    pub fn protection(&self) -> Option<Option<Protection>> {
        common(self.all.iter().map(|kind| kind.demand.protection))
    }
}

const GBPS: &str = "Gb/s";

/// How much is asked for, and in what unit.
pub(crate) fn size(traffic: Traffic) -> (f64, &'static str) {
    match traffic {
        Traffic::Gbps(gbps) => (gbps, GBPS),
        Traffic::Slots(slots) => (slots.into(), "slots"),
        _ => unreachable!("a simulation refuses the rules that it does not know"),
    }
}

/// The value that all have, if they have only one.
pub(crate) fn common<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    values.next().filter(|first| values.all(|value| value == *first))
}
