//! Kinds of request: what a request asks for apart from its ends, and the carriers for it.

use std::collections::HashMap;

use fwdm_model::{Carrier, Demand, Instance, Protection, RateSelector, Service, TieRule, Traffic};

use fwdm_service::carriers::{by_reach, distinct_reaches};
use fwdm_service::{LegalRoutes, RouteCarriers};

use crate::Candidate;

/// What limits a request's routes, whatever its ends: the rules on them, and its protection.
pub(crate) type RouteLimit = (LegalRoutes, Option<Protection>);

pub(crate) struct Kind {
    /// A request of this kind.
    pub demand: Demand,
    pub service: Service,
    /// The mixes that serve a whole request of this kind.
    pub mixes: ByReach,
    /// Its position in [`Kinds::limits`].
    pub limit: usize,
}

/// For each band from the lowest up, and each reach, the narrowest mix that has at least that reach. Within a
/// band, the narrower mixes come first.
pub(crate) struct ByReach(Vec<Vec<Mix>>);

#[derive(Clone, Copy)]
pub(crate) struct Mix {
    /// The mix may take every route that this carrier may.
    pub reach: Carrier,
    /// Its widest lightpath, which is placed first.
    pub widest: Carrier,
    /// The cells of the whole mix on one fibre, divided by the cells of its widest lightpath.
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
        carriers
            .retain(|carrier| instance.fits(carrier.lowest_end()) && carrier.width < narrower_than);
        let mut carriers = by_reach(carriers);
        carriers.sort_by_key(|carrier| carrier.window().start);
        let cells = |carrier: &Carrier| f64::from(carrier.width + instance.guard_slots());
        let mut mix = |carriers: &[Carrier], reach: Carrier| {
            let going =
                Vec::from_iter(carriers.iter().copied().filter(|one| one.goes_wherever(&reach)));
            let mix = selector.select_among(&going, missing, TieRule::Cost);
            let all: f64 = mix.iter().map(|(carrier, count)| cells(carrier) * *count as f64).sum();
            let (widest, _) = mix.into_iter().max_by_key(|(one, _)| (one.width, one.capacity))?;
            Some(Mix { reach, widest, scale: all / cells(&widest) })
        };
        let of_band = |carriers: &[Carrier]| {
            let reaches = distinct_reaches(carriers).into_iter();
            let mut mixes = Vec::from_iter(reaches.filter_map(|reach| mix(carriers, reach)));
            mixes.sort_by_key(|mix| (mix.scale * cells(&mix.widest)).round() as u64);
            mixes
        };
        Self(carriers.chunk_by(|a, b| a.band() == b.band()).map(of_band).collect())
    }

    pub fn all(&self) -> impl Iterator<Item = &Mix> {
        self.0.iter().flatten()
    }

    pub fn by_band(&self) -> impl Iterator<Item = &[Mix]> {
        self.0.iter().map(Vec::as_slice)
    }

    /// The narrowest mix of each band that a route allows.
    pub fn on(&self, route: RouteCarriers) -> impl Iterator<Item = &Mix> {
        self.by_band().filter_map(move |mixes| mixes.iter().find(|mix| route.contains(&mix.reach)))
    }
}

/// What tells kinds apart: the size (as float bits, and whether it is in Gb/s), `max_km` (as float
/// bits) and `max_noise`, the protection, and the legal routes if the demand has its own rules on routes.
type Key = ((u64, bool), [Option<u64>; 2], Option<Protection>, Option<LegalRoutes>);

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
        let key =
            (size, [demand.max_km.map(f64::to_bits), demand.max_noise], demand.protection, own);
        let position = *self.positions.entry(key).or_insert(self.all.len());
        if position == self.all.len() {
            let mixes = ByReach::new(
                self.instance,
                &mut self.selector,
                &service,
                service.required(),
                u32::MAX,
            );
            let reaches = Vec::from_iter(mixes.all().map(|mix| mix.reach));
            let limit = (LegalRoutes::of_request(&service, (0, 0), &reaches), demand.protection);
            let limit = *self.limit_positions.entry(limit).or_insert_with_key(|limit| {
                self.limits.push(limit.clone());
                self.limits.len() - 1
            });
            self.all.push(Kind { demand: demand.clone(), service, mixes, limit });
        }
        Ok(position)
    }

    /// The size of each kind, in Gb/s or slots.
    pub fn sizes(&self) -> impl Iterator<Item = f64> {
        self.all.iter().map(|kind| size(kind.demand.traffic).0)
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

/// The value that all items share; none if they differ.
pub(crate) fn common<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    values.next().filter(|first| values.all(|value| value == *first))
}
